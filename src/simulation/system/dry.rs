//! Grains without a fluid: plain DEM.

use super::step::{Fault, Step};
use crate::fluid::StepReport;
use crate::grains::Grains;
use crate::simulation::timing::{Seconds, timed};

pub(crate) struct Dry {
    pub grains: Grains,
}

impl Dry {
    pub fn step(&mut self, step: &Step, seconds: &mut Seconds) -> Result<StepReport, Fault> {
        timed(&mut seconds.grains, || step.move_grains(&mut self.grains))?;
        Ok(StepReport::default())
    }
}
