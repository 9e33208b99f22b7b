//! Refuses a case that cannot fit in memory, before anything is allocated for it.

use crate::input::InputError;
use crate::input::memory::available;
use crate::lattice;
use crate::simulation::{Plan, Settings};

const BYTES_PER_CELL: f64 = 250.0;
/// On the first of several ranks, while it builds the whole mesh and partitions it.
const BYTES_PER_CELL_TO_SHARE: f64 = 450.0;
const BYTES_PER_FLUID_CELL: f64 = 750.0;
const BYTES_PER_COUPLED_CELL: f64 = 200.0;
const BYTES_PER_GRAIN: f64 = 1000.0;
/// For the bonds of a grain, at a coordination of 6.2.
const BYTES_PER_BONDED_GRAIN: f64 = 2500.0;
/// Where the system does not say, only what no machine could hold is refused.
const VAST: f64 = 4e12;

/// About how many bytes a large run needs at its peak. A lattice's cells are counted from the settings.
pub(crate) fn needed(settings: &Settings, cells: f64, grains: f64) -> f64 {
    let of_lattice = settings.lattice.as_ref().map(|own| lattice::bytes(settings.domain.box_cells(), own));
    let per_cell = match (settings.fluid.is_some(), settings.has_grains()) {
        (false, _) => BYTES_PER_CELL,
        (true, false) => BYTES_PER_CELL + BYTES_PER_FLUID_CELL,
        (true, true) => BYTES_PER_CELL + BYTES_PER_FLUID_CELL + BYTES_PER_COUPLED_CELL,
    };
    let has_bonds = settings.particles.values().any(|group| group.bonds.is_some());
    of_lattice.unwrap_or(per_cell * cells)
        + (BYTES_PER_GRAIN + if has_bonds { BYTES_PER_BONDED_GRAIN } else { 0.0 }) * grains
}

/// The same on the first rank's machine. That rank makes the whole mesh and all the grains before it distributes them.
fn needed_here(plan: &Plan, cells: f64, grains: f64) -> f64 {
    let whole = needed(&plan.base, cells, grains);
    let to_share = BYTES_PER_CELL_TO_SHARE * cells + needed(&plan.base, 0.0, grains) - needed(&plan.base, 0.0, 0.0);
    (whole * plan.neighbours as f64 / plan.ranks.count as f64).max(to_share.min(whole))
}

/// How many finite volumes fit.
pub(crate) fn most_cells(settings: &Settings) -> usize {
    (available().unwrap_or(VAST) / needed(settings, 1.0, 0.0)) as usize
}

/// An error at `key` if so many cells and grains do not fit.
pub(crate) fn require(plan: &Plan, cells: f64, grains: f64, key: &str) -> Result<(), InputError> {
    let (settings, needed, available) = (&plan.base, needed_here(plan, cells, grains), available().unwrap_or(VAST));
    if needed <= available {
        return Ok(());
    }
    let cells = settings.domain.planned_cells().filter(|_| settings.is_on_lattice()).map_or(cells, |own| own as f64);
    let (needed, available) = (size(needed), size(available));
    let message = format!(
        "{cells:.0} cells and {grains:.0} grains need about {needed} of memory, and this machine has {available}"
    );
    Err(InputError::at_key(key, message))
}

pub(crate) fn size(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", (bytes / 1e6).ceil()) } else { format!("{:.1} GB", bytes / 1e9) }
}
