//! The permeability of what lies in a box of a lattice, by Darcy's law:
//!
//! ```text
//! k = μ q / (ρ a − dp/dx)        q = Σ ε (u − v) ΔV / V
//! ```
//! a drives the fluid, v is the grains' mean velocity, and dp/dx lies between the first and the last layer of cells.

use crate::input::InputError;
use crate::lattice::Lattice;
use crate::output::sample::selection::slabs::{Slabs, layers_between};
use crate::output::sample::selection::vertical_line::vertical;
use crate::output::sample::selection::window::Window;
use crate::output::sample::settings::SampleSettings;
use crate::output::{GrainView, Setup};

pub(crate) const COLUMNS: [&str; 4] = ["permeability", "superficial_velocity", "pressure_gradient", "porosity"];

pub(crate) struct Permeability {
    window: Window,
    along: usize,
}

impl Permeability {
    pub fn new(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        let along = settings.along.map_or(vertical(setup), |axis| axis as usize);
        Ok(Self { window: Window::new(settings, setup, along)?, along })
    }

    pub fn measure(&self, lattice: &Lattice, grains: &GrainView) -> Vec<f64> {
        let (Self { window, along }, grid, scales) = (self, lattice.grid, lattice.scales());
        let (along, ends) = (*along, [window.low[*along], window.high[*along]]);
        let (slabs, layers) =
            (Slabs::new(lattice, along, [window.low, window.high]), layers_between(&grid, along, ends));
        let pressure = |layer: usize| slabs.layer(layer).mean(lattice, "excess_pressure");
        let gradient = match grid.periodic[along] && layers.len() == grid.cells[along] {
            true => 0.0,
            false => {
                (pressure(layers.end - 1) - pressure(layers.start)) / ((layers.len() - 1) as f64 * grid.size[along])
            }
        };
        let parts =
            (0..grains.id.len()).map(|grain| (window.volume(grains, grain, 0..3), grains.velocity[grain][along]));
        let [solid, moved] =
            grains.ranks.sum(parts.fold([0.0; 2], |sum, (volume, speed)| [sum[0] + volume, sum[1] + volume * speed]));
        let whole = slabs.between(ends);
        let flux =
            (whole.flow()[along] - whole.pores() * if solid > 0.0 { moved / solid } else { 0.0 }) / whole.volume();
        let drive = lattice.acceleration[along] - gradient / scales.density;
        let permeability = if drive == 0.0 { f64::NAN } else { scales.viscosity * flux / drive };
        vec![permeability, flux, gradient, whole.pores() / whole.volume()]
    }
}
