//! Whether a lattice suits its flow and its grains: what is warned of, and what `check` reports.

use crate::input::units::vector;
use crate::lattice::{Lattice, SideKind};
use crate::simulation::Simulation;
use crate::simulation::format::{self, number};
use crate::simulation::setup::lattice::limits::{
    CELL_REYNOLDS_NUMBER, CELLS_PER_DIAMETER, DENSITY_CHANGE, MACH_NUMBER, RELAXATION_TIME, coarsest, shorter_step,
};
use crate::simulation::setup::lattice::time_step::{imposed_speed, pressure_span, settling_speed};

/// A laminar flow is easily made unstable below this relaxation time.
const LEAST_RELAXATION_TIME: f64 = 0.502;
/// A free grain may flutter unless its density over the fluid's, times the cells in its diameter, reaches this.
const LEAST_RESOLVED_DENSITY: f64 = 7.0;

/// The highest speed of the boundaries, of the initial flow, or of a settling grain.
fn expected_speed(simulation: &Simulation, lattice: &Lattice) -> f64 {
    let settings = simulation.settings();
    let settling = simulation.grains().map(|grains| settling_speed(settings, &lattice.scales(), &lattice.grid, grains));
    let initial = settings.fluid.as_ref().map(|fluid| vector(&fluid.initial_velocity).norm());
    settling.into_iter().chain(initial).fold(imposed_speed(settings, &lattice.sides), f64::max)
}

pub(crate) fn warnings(simulation: &Simulation, lattice: &Lattice) -> Vec<String> {
    let (settings, scales, speed) = (simulation.settings(), lattice.scales(), expected_speed(simulation, lattice));
    let (span, time) = (pressure_span(&lattice.sides, lattice.state().rest_pressure), scales.relaxation_time());
    let remedy = shorter_step(settings, &scales, speed.max((span / scales.density).sqrt()));
    let (mach, reynolds, mut warnings) =
        (scales.mach_number(speed), speed * scales.spacing / scales.viscosity, Vec::new());
    if mach > MACH_NUMBER.warning && settings.has_fixed_step() {
        warnings.push(format!("the Mach number will reach {}, and its square is an error; {remedy}", number(mach)));
    }
    if span / scales.pressure() > DENSITY_CHANGE.warning && settings.has_fixed_step() {
        let change = 100.0 * span / scales.pressure();
        warnings.push(format!("the pressures of the boundaries change the density by {change:.0} %; {remedy}"));
    }
    if time > RELAXATION_TIME.warning {
        warnings
            .push(format!("the relaxation time is {}, at which walls and grains seem to slip; {remedy}", number(time)));
    }
    if !lattice.has_eddies() && (time < LEAST_RELAXATION_TIME || reynolds > CELL_REYNOLDS_NUMBER.warning) {
        warnings.push(format!(
            "the relaxation time is {time:.6}, so near 0.5 that the flow may be unstable; \
             use finer cells, or `fluid.turbulence = \"smagorinsky\"`"
        ));
    }
    let (steps, step) = (simulation.end() / scales.step, number(scales.step));
    if steps > 0.0 && steps < 1.0 {
        warnings.push(format!("the run is shorter than the lattice's step of {step} s; set a `time.max_step`"));
    }
    let names = lattice.unseen.iter().filter_map(|&wall| settings.wall.get_index(wall));
    warnings.extend(names.map(|(name, _)| {
        format!("`wall.{name}` lies between no two cells, so the fluid does not meet it; check its place and `scale`, or use finer cells")
    }));
    let Some(grains) = simulation.grains() else { return warnings };
    if let Some((group, cells)) = coarsest(settings, &scales, grains).filter(|own| own.1 < CELLS_PER_DIAMETER.warning) {
        let (cells, factor) = (number(cells), number(8.0 / cells));
        warnings.push(format!(
            "the smallest grains of `{group}` have {cells} cells per diameter, so their drag is rough; \
             {factor} times as many `domain.cells` along each axis would give them 8"
        ));
    }
    warnings.extend(light_grains(simulation));
    warnings
}

/// The warning for the first group whose grains are too light for their cells.
pub(crate) fn light_grains(simulation: &Simulation) -> Option<String> {
    let (settings, scales, grains) = (simulation.settings(), simulation.lattice()?.scales(), simulation.grains()?);
    let mut free = settings.particles.iter().enumerate().filter(|(_, (_, group))| !group.fixed);
    free.find_map(|(index, (name, group))| {
        let cells =
            (LEAST_RESOLVED_DENSITY * scales.density / settings.material.get(&group.material)?.density.0).ceil();
        (grains.smallest_diameter(index)? < cells * scales.spacing * (1.0 - 1e-9)).then(|| {
            format!("the grains of `{name}` are so light that they may flutter; give them {cells} cells per diameter")
        })
    })
}

/// A fault that the flow has come to, at a time when it has been surveyed.
pub(crate) fn unsound_flow(simulation: &Simulation) -> Option<String> {
    let lattice = simulation.lattice().filter(|_| simulation.last_step.is_surveyed)?;
    let (survey, scales, time) = (lattice.survey(), lattice.scales(), number(simulation.time()));
    let (settings, [low, high]) = (simulation.settings(), survey.pressure_range);
    if settings.has_fixed_step() && scales.mach_number(survey.top_speed) > MACH_NUMBER.warning {
        let remedy = shorter_step(settings, &scales, survey.top_speed);
        return Some(format!("the Mach number passed {} at time {time} s; {remedy}", MACH_NUMBER.warning));
    }
    // An impulsive start sends pressure waves of twice its own pressure to and fro for a while.
    ((high - low) / scales.pressure() > 2.0 * DENSITY_CHANGE.warning).then(|| {
        let change = 100.0 * (high - low) / scales.pressure();
        format!("the lattice was compressed at time {time} s, by {change:.0} %; shorten the step, or give the boundaries a `ramp`")
    })
}

pub(crate) fn report(simulation: &Simulation, lattice: &Lattice) -> Vec<String> {
    let (scales, speed) = (lattice.scales(), expected_speed(simulation, lattice));
    let rule = if simulation.settings().has_fixed_step() { "fixed" } else { "which shortens if the flow outgrows it" };
    let steps = format::count((simulation.end() / scales.step).round() as usize, "step");
    let mut lines = vec![
        format!("fluid: {} s, {rule}; {steps} of it reach the end", number(scales.step)),
        format!("relaxation time: {}", (scales.relaxation_time() * 1e6).round() / 1e6),
        format!(
            "Mach number: {} at {} m/s, where sound travels at {} m/s",
            number(scales.mach_number(speed)),
            number(speed),
            number(scales.speed() / 3f64.sqrt())
        ),
    ];
    if lattice.sides.iter().filter(|side| matches!(side.kind, SideKind::Pressure(_))).count() > 1 {
        let change = number(100.0 * pressure_span(&lattice.sides, lattice.state().rest_pressure) / scales.pressure());
        lines.push(format!("change of density between the boundaries: {change} %"));
    }
    lines
}
