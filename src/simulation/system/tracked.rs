//! Dilute sand that is tracked one way through a flow, or through a vacuum, for the wear that it causes.
//!
//! A time step advances the flow alone. The sand is tracked through the frozen flow at the end of each morphological step.

use super::flow::Flow;
use super::step::{Fault, Step};
use crate::coupling::Tracker;
use crate::fluid::StepReport;

pub(crate) struct Tracked {
    pub flow: Option<Flow>,
    pub tracker: Tracker,
}

impl Tracked {
    pub fn step(&mut self, step: &Step) -> Result<StepReport, Fault> {
        self.flow.as_mut().map_or(Ok(StepReport::default()), |flow| flow.step(step))
    }
}
