//! Decides how long the next step is, and by which rule.

use crate::coupling::Resolved;
use crate::fluid::StepLimit;
use crate::grains::Grains;
use crate::input::units::vector;
use crate::output::next_multiple;
use crate::parallel::Traffic;
use crate::simulation::clock::{Marks, Pace, Stride};
use crate::simulation::{Simulation, Stop, format};

/// A dry run takes up to so many steps between two rows of its history.
const DRY_BATCH: u64 = 100;
/// Unless the case sets a floor, a step has collapsed at this share of the mean step of its stage.
const COLLAPSE: f64 = 1e-4;
/// A fixed step that would need more parts than this belongs to a run that is diverging.
const MOST_PARTS: u64 = 10_000;
/// A count of steps this near to a whole number is that number.
const ROUNDING: f64 = 1e-6;

impl Simulation {
    /// Enters the stage that is due, shares the cells out anew if the ranks need it, and chooses the stride.
    pub fn next_stride(&mut self) -> Result<Stride, Stop> {
        if self.plan.stage_at(self.time()) != self.stage || self.is_lopsided() {
            let state = self.whole_state();
            self.restore(state)?;
        }
        // That of the output and the set-up is not a step's.
        Traffic::take();
        let (pace, batch) = match self.lattice() {
            Some(lattice) => self.lattice_pace(lattice.scales().step)?,
            None if self.fluid().is_some() => (self.fluid_pace()?, 1),
            None => self.dry_pace(),
        };
        let stride = self.clock.stride(pace, batch, &self.marks());
        Ok(Stride { off_track: stride.off_track || (stride.time >= self.end() && self.ends_with_round()), ..stride })
    }

    pub fn marks(&self) -> Marks {
        let output = self.settings().output.every.map_or(f64::INFINITY, |every| next_multiple(self.time(), every.0));
        Marks {
            output: output.min(self.next_wear_mark()),
            stage_end: self.stage.map_or(f64::INFINITY, |stage| self.plan.stages[stage].end),
            end: self.end(),
        }
    }

    /// Below it, the fluid's step has collapsed.
    pub fn least_step(&self) -> f64 {
        let time = &self.settings().time;
        let floor = time.min_step.map_or(COLLAPSE * self.clock.mean_step(), |least| least.0).max(1e-13 * self.time());
        time.max_step.map_or(floor, |most| floor.min(most.0))
    }

    fn fluid_pace(&mut self) -> Result<Pace, Stop> {
        let time = &self.settings().time;
        if let Some(step) = time.step {
            self.last_step.limit = None;
            return Ok(Pace::Fixed(step.0));
        }
        let limit = self.fluid_limit();
        let floor = self.least_step();
        if limit.step < floor || limit.step == 0.0 {
            return Err(Stop::Collapsed { time: self.time(), limit, floor });
        }
        self.last_step.limit = Some(limit);
        Ok(Pace::AtMost(self.clock.eased(limit.step)))
    }

    /// The longest step that the flow, the grains in it and the case allow.
    pub fn fluid_limit(&self) -> StepLimit {
        let courant = self.settings().courant();
        let limits = self.fluid().map(|fluid| fluid.step_limit(courant)).into_iter();
        let limits = limits.chain(self.grains().map(|grains| self.travel_limit(grains, courant)));
        let limits = limits.chain(self.coupling_limit(self.steps.fluid == 0));
        let most =
            self.settings().time.max_step.map(|most| StepLimit { step: most.0, rule: "`time.max_step`", place: None });
        limits.chain(most).fold(StepLimit { step: f64::INFINITY, rule: "nothing", place: None }, StepLimit::min)
    }

    /// Into how many parts a fixed step is cut, since fine, crowded grains diverge on a long one at any Courant number.
    pub fn parts_of(&self, stride: &Stride) -> u64 {
        let limit = self.settings().time.step.and_then(|_| self.coupling_limit(false));
        limit.map_or(1, |limit| ((stride.step / limit.step).ceil() as u64).clamp(1, MOST_PARTS))
    }

    fn coupling_limit(&self, is_first: bool) -> Option<StepLimit> {
        let (fluid, grains) = self.fluid().zip(self.grains())?;
        Some(match &self.models.coupling {
            Some(coupling) if is_first => coupling.first_step_limit(fluid, grains),
            Some(coupling) => coupling.step_limit(fluid, grains),
            None => Resolved::step_limit(fluid, grains),
        })
    }

    /// The fluid's hold on a grain is renewed once a step, so a grain must not outrun its cell, or its own diameter if that
    /// is larger and it is not resolved.
    fn travel_limit(&self, grains: &Grains, courant: f64) -> StepLimit {
        let (gravity, diameter) = (vector(&self.settings().gravity).norm(), grains.largest_diameter());
        let (rate, place) = grains.fastest(|grain| {
            if grains.is_fixed(grain) {
                return 0.0;
            }
            let cell = self.models.coupling.as_ref().map(|coupling| coupling.host_cell(grains, grain).volume);
            let reach = courant
                * match self.fluid().filter(|fluid| self.models.resolved.is_some() && !fluid.is_frozen()) {
                    Some(fluid) => {
                        Some(fluid.surroundings(grain).cell_width).filter(|&width| width > 0.0).unwrap_or(diameter)
                    }
                    None => cell.map_or(diameter, |volume| volume.cbrt().max(diameter)),
                };
            (grains.velocity(grain).norm() / reach).max((gravity / reach).sqrt())
        });
        StepLimit { step: rate.recip(), rule: "travel of a grain", place }
    }

    fn dry_pace(&self) -> (Pace, u64) {
        let cap = self.settings().time.max_step.map_or(self.clock.longest_step(), |most| most.0);
        let step = self.particle_step();
        let (step, batch) = if step <= cap { (step, DRY_BATCH) } else { (cap, 1) };
        let pace = if self.settings().time.particle_step.is_some() { Pace::Fixed(step) } else { Pace::AtMost(step) };
        (pace, self.steps_until_sample(step, batch))
    }

    /// No more than `batch`.
    pub fn steps_until_sample(&self, step: f64, batch: u64) -> u64 {
        let intervals = self.settings().sample.values().filter_map(|sample| sample.every);
        let until =
            intervals.map(|every| ((next_multiple(self.time(), every.0) - self.time()) / step - ROUNDING).ceil());
        until.fold(batch as f64, f64::min).max(1.0) as u64
    }

    /// The length and the number of the grains' steps in `stride`.
    pub fn particle_stride(&self, stride: &Stride) -> (f64, u64) {
        if self.fluid().is_some() { self.particle_steps_in(stride.step) } else { (stride.step, stride.count) }
    }

    /// The same in a time for which a fluid has loaded them.
    pub fn particle_steps_in(&self, duration: f64) -> (f64, u64) {
        let count = (duration / self.particle_step() - ROUNDING).ceil().max(1.0);
        self.grains().map_or((0.0, 0), |_| (duration / count, count as u64))
    }

    /// The longest step of the grains: infinite if none can move.
    fn particle_step(&self) -> f64 {
        let stable = || self.grains().map_or(f64::INFINITY, |grains| grains.stable_step().step);
        self.settings().time.particle_step.map_or_else(stable, |step| step.0)
    }

    /// The last step, and the rule that limited it.
    pub fn describe_step(&self) -> String {
        if let Some(scales) = self.lattice().map(|lattice| lattice.scales()) {
            let (time, mach) = (scales.relaxation_time(), scales.mach_number(self.last_step.courant * scales.speed()));
            return format!("step {} s: relaxation time {time:.4}, Mach number {mach:.3}", format::number(scales.step));
        }
        let rule = match (self.last_step.limit, self.fluid(), self.grains()) {
            (Some(limit), ..) => format::rule(&limit),
            (None, Some(_), _) => format!("fixed, Courant number {}", format::number(self.last_step.courant)),
            (None, None, Some(grains)) if self.settings().time.particle_step.is_none() => grains.stable_step().rule,
            _ => "fixed".to_owned(),
        };
        format!("step {} s: {rule}", format::number(self.clock.step))
    }
}
