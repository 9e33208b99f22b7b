//! One step of the fluid, of the grains, or of both together.

use crate::coupling::Resolved;
use crate::fluid::{Divergence, StepReport};
use crate::grains::{Failure, Grains};
use crate::parallel::Traffic;
use crate::simulation::clock::Stride;
use crate::simulation::system::models::Models;
use crate::simulation::{Simulation, Stop, format};
use std::time::Instant;

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("in `{}` near {}", .0.field, format::place(&.0.place))]
    Fluid(Divergence),
    #[error("in the grains: {0}")]
    Grains(#[from] Failure),
}

impl From<Divergence> for Fault {
    fn from(divergence: Divergence) -> Self {
        Self::Fluid(divergence)
    }
}

/// Adds the wall time of `work` to `seconds`. The fluid times its own parts.
fn timed<T>(seconds: &mut f64, work: impl FnOnce() -> T) -> T {
    let started = Instant::now();
    let result = work();
    *seconds += started.elapsed().as_secs_f64();
    result
}

impl Simulation {
    /// Takes one step of the fluid, or in a dry run or on a lattice a batch of steps. After an error the state is spoilt.
    pub fn step(&mut self) -> Result<(), Stop> {
        let stride = self.next_stride()?;
        self.take(&stride)
    }

    pub fn take(&mut self, stride: &Stride) -> Result<(), Stop> {
        let (started, before) = (Instant::now(), self.clock.time);
        self.drop_whole_mesh();
        let fed = self.models.feed([before, stride.time - before]);
        let fed_at = Instant::now();
        self.follow_grains()?;
        self.seconds.refinement += fed_at.elapsed().as_secs_f64();
        if self.lattice().is_some() { self.advance_lattice(stride) } else { self.advance_in_parts(stride) }?;
        self.clock.advance(stride, &self.marks());
        let wearing = Instant::now();
        let worn = self.wear_walls(before, fed);
        self.seconds.wear += wearing.elapsed().as_secs_f64();
        self.seconds.stepping += started.elapsed().as_secs_f64();
        self.sharing.traffic.add(Traffic::take());
        worn
    }

    fn advance_in_parts(&mut self, stride: &Stride) -> Result<(), Stop> {
        let parts = self.parts_of(stride);
        let part = Stride { step: stride.step / parts as f64, ..*stride };
        for _ in 0..parts {
            let report = self.advance(&part).map_err(|fault| self.diverged(stride, &fault))?;
            (self.last_step.courant, self.last_step.pressure_iterations) = (report.courant, report.pressure_iterations);
            self.last_step.solver_failure = report.failure.or(self.last_step.solver_failure);
            self.steps.fluid += u64::from(self.fluid().is_some());
            self.seconds.add_fluid(&report.seconds);
        }
        Ok(())
    }

    fn advance(&mut self, stride: &Stride) -> Result<StepReport, Fault> {
        let (step, (particle_step, particle_steps)) = (stride.step, self.particle_stride(stride));
        let (seconds, number) = (&mut self.seconds, self.steps.fluid);
        let move_grains = |grains: &mut Grains| grains.advance(particle_step, particle_steps as usize);
        let report = match &mut self.models {
            Models { fluid: Some(fluid), grains: Some(grains), coupling: Some(coupling), .. } => {
                timed(&mut seconds.coupling, || coupling.load_grains(fluid, grains, step, number));
                timed(&mut seconds.grains, || move_grains(grains))?;
                timed(&mut seconds.coupling, || coupling.locate(grains));
                timed(&mut seconds.coupling, || coupling.gather_reaction(fluid, grains, step));
                let report = fluid.advance(step, Some(coupling.exchange()))?;
                timed(&mut seconds.coupling, || coupling.correct_grains(fluid, grains, step));
                report
            }
            Models { fluid: Some(fluid), grains: Some(grains), resolved: Some(resolved), .. } => {
                timed(&mut seconds.coupling, || resolved.load(fluid, grains, step));
                timed(&mut seconds.grains, || move_grains(grains))?;
                timed(&mut seconds.coupling, || fluid.place(&Resolved::spheres(grains)));
                let report = fluid.advance(step, None)?;
                timed(&mut seconds.coupling, || resolved.take_forces(fluid, grains, step));
                report
            }
            Models { fluid: Some(fluid), .. } => fluid.advance(step, None)?,
            Models { grains, .. } => {
                timed(&mut seconds.grains, || grains.iter_mut().try_for_each(move_grains))?;
                StepReport::default()
            }
        };
        (self.last_step.particle_step, self.steps.particle) = (particle_step, self.steps.particle + particle_steps);
        Ok(report)
    }

    fn diverged(&self, stride: &Stride, fault: &Fault) -> Stop {
        let remedy = match (fault, self.settings().time.step) {
            (Fault::Grains(_), _) => "",
            (Fault::Fluid(_), Some(_)) => ". Lower `time.step`, or leave it out so that the step adapts",
            (Fault::Fluid(_), None) => {
                ". Look at the mesh and the boundaries there, and lower `time.courant` or raise `fluid.correctors`"
            }
        };
        Stop::Diverged { time: stride.time, cause: format!("{fault}{remedy}"), kept: None }
    }
}
