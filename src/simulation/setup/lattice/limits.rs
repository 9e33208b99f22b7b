//! The range in which a lattice is sound, and the refusal of a case outside it.

use super::time_step::COURANT_MARGIN;
use crate::grains::Grains;
use crate::input::{InputError, require};
use crate::lattice::{Scales, Setup};
use crate::simulation::Settings;
use crate::simulation::format::number;
use crate::simulation::setup::threshold::Threshold;

pub(crate) const MACH_NUMBER: Threshold = Threshold { warning: 0.3, refusal: 0.6 };
pub(crate) const DENSITY_CHANGE: Threshold = Threshold { warning: 0.1, refusal: 0.5 };
pub(crate) const RELAXATION_TIME: Threshold = Threshold { warning: 1.5, refusal: 20.0 };
pub(crate) const CELL_REYNOLDS_NUMBER: Threshold = Threshold { warning: 15.0, refusal: 1000.0 };
pub(crate) const CELLS_PER_DIAMETER: Threshold = Threshold { warning: 5.5, refusal: 2.0 };

fn step_key(settings: &Settings) -> &'static str {
    if settings.time.step.is_some() { "time.step" } else { "lattice.relaxation_time" }
}

pub(crate) fn shorter_step(settings: &Settings, scales: &Scales, speed: f64) -> String {
    let step = scales.round_step(COURANT_MARGIN * settings.courant() * scales.spacing / speed);
    format!("leave `{}` out, or take a step of {} s", step_key(settings), number(step))
}

/// The group of the smallest grains, and the cells in their diameter.
pub(crate) fn coarsest<'a>(settings: &'a Settings, scales: &Scales, grains: &Grains) -> Option<(&'a str, f64)> {
    let groups = settings.particles.keys().enumerate();
    let sizes =
        groups.filter_map(|(group, name)| Some((name.as_str(), grains.smallest_diameter(group)? / scales.spacing)));
    sizes.min_by(|a, b| a.1.total_cmp(&b.1))
}

/// `speed` is the highest that the case imposes, and `span` the range of its pressures.
pub(crate) fn refuse_unsound(
    settings: &Settings,
    setup: &Setup,
    speed: f64,
    span: f64,
    grains: Option<&Grains>,
) -> Result<(), InputError> {
    let (scales, key) = (&setup.scales, step_key(settings));
    require(scales.step.is_normal(), "fluid", "leaves the lattice no step that can be counted; check the units")?;
    let (mach, change, time) = (scales.mach_number(speed), span / scales.pressure(), scales.relaxation_time());
    let remedy = shorter_step(settings, scales, speed.max((span / scales.density).sqrt()));
    require(
        mach <= MACH_NUMBER.refusal,
        key,
        &format!("gives a Mach number of {}, at which a lattice fails; {remedy}", number(mach)),
    )?;
    let message =
        format!("lets the pressures of the boundaries change the density by {:.0} %; {remedy}", 100.0 * change);
    require(change <= DENSITY_CHANGE.refusal, key, &message)?;
    let message =
        format!("gives a relaxation time of {}, at which a lattice is no longer a fluid; {remedy}", number(time));
    require(time <= RELAXATION_TIME.refusal, key, &message)?;
    let reynolds = speed * scales.spacing / scales.viscosity;
    let message = format!(
        "are too coarse for a laminar flow: the relaxation time is {time:.6}, and a cell's Reynolds number {}; \
         use finer cells, or `fluid.turbulence = \"smagorinsky\"`",
        number(reynolds)
    );
    require(setup.has_eddies || reynolds <= CELL_REYNOLDS_NUMBER.refusal, "domain.cells", &message)?;
    grains.and_then(|grains| coarsest(settings, scales, grains)).map_or(Ok(()), |(group, cells)| {
        let message = format!(
            "give the smallest grains of `{group}` {} cells per diameter, and a lattice needs 8; \
             use finer cells, or finite volumes, which do not resolve the grains",
            number(cells)
        );
        require(cells >= CELLS_PER_DIAMETER.refusal, "domain.cells", &message)
    })
}
