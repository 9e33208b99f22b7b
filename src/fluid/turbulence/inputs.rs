//! What a turbulence model reads of the rest of a step.

use crate::fluid::exchange::Exchange;
use crate::fluid::flow_terms::FlowTerms;
use crate::fluid::model::Model;
use crate::fluid::vof::FreeSurface;

#[derive(Clone, Copy)]
pub(in crate::fluid) struct TurbulenceInputs<'a> {
    pub model: &'a Model,
    pub flow_terms: &'a FlowTerms,
    pub surface: Option<&'a FreeSurface>,
    pub exchange: Option<&'a Exchange>,
    pub step: f64,
}
