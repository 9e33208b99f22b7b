//! The choice among the systems, and access to the parts that several of them have.

use super::dry::Dry;
use super::flow::Flow;
use super::lattice::{LatticeFlow, LatticeGrains};
use super::resolved::ResolvedFlow;
use super::step::{Fault, Step};
use super::tracked::Tracked;
use super::unresolved::UnresolvedFlow;
use crate::coupling::{Resolved, Tracker, Unresolved};
use crate::fluid::{Fluid, StepLimit, StepReport};
use crate::grains::Grains;
use crate::lattice::Lattice;
use crate::simulation::setup::adaptation::Adaptation;
use crate::simulation::timing::Seconds;

#[derive(Default)]
#[allow(clippy::large_enum_variant, reason = "a process holds one")]
pub(crate) enum System {
    /// Between dropping one stage's models and building the next, so that two sets never have to fit in memory.
    #[default]
    Unbuilt,
    Dry(Dry),
    Flow(Flow),
    Unresolved(UnresolvedFlow),
    Resolved(ResolvedFlow),
    Lattice(LatticeFlow),
    Tracked(Tracked),
}

impl System {
    pub fn step(&mut self, step: &Step, seconds: &mut Seconds) -> Result<StepReport, Fault> {
        match self {
            Self::Unbuilt => Ok(StepReport::default()),
            Self::Dry(system) => system.step(step, seconds),
            Self::Flow(system) => system.step(step),
            Self::Unresolved(system) => system.step(step, seconds),
            Self::Resolved(system) => system.step(step, seconds),
            Self::Lattice(system) => system.step(step, seconds),
            Self::Tracked(system) => system.step(step),
        }
    }

    /// The first frame shows the fluid's forces, and the first step is limited by them.
    pub fn load_grains_at_start(&mut self) {
        match self {
            Self::Unresolved(system) => system.load_grains_at_start(),
            Self::Resolved(system) => system.load_grains_at_start(),
            Self::Lattice(system) => system.load_grains_at_start(),
            Self::Unbuilt | Self::Dry(_) | Self::Flow(_) | Self::Tracked(_) => {}
        }
    }

    /// Inserted grains take the place of fluid, and do not push it aside.
    pub fn place_inserted_grains(&mut self) {
        match self {
            Self::Unresolved(system) => system.place_inserted_grains(),
            Self::Resolved(system) => system.place_inserted_grains(),
            Self::Lattice(system) => system.locate_grains(),
            Self::Unbuilt | Self::Dry(_) | Self::Flow(_) | Self::Tracked(_) => {}
        }
    }

    /// The longest step at which the coupling to finite volumes is stable.
    pub fn coupling_limit(&self, is_first: bool) -> Option<StepLimit> {
        match self {
            Self::Unresolved(system) => Some(system.step_limit(is_first)),
            Self::Resolved(system) => Some(Resolved::step_limit(&system.fluid, &system.grains)),
            _ => None,
        }
    }

    /// In finite volumes.
    pub fn fluid(&self) -> Option<&Fluid> {
        match self {
            Self::Flow(Flow { fluid })
            | Self::Unresolved(UnresolvedFlow { fluid, .. })
            | Self::Resolved(ResolvedFlow { fluid, .. })
            | Self::Tracked(Tracked { flow: Some(Flow { fluid }), .. }) => Some(fluid),
            _ => None,
        }
    }

    pub fn fluid_mut(&mut self) -> Option<&mut Fluid> {
        match self {
            Self::Flow(Flow { fluid })
            | Self::Unresolved(UnresolvedFlow { fluid, .. })
            | Self::Resolved(ResolvedFlow { fluid, .. })
            | Self::Tracked(Tracked { flow: Some(Flow { fluid }), .. }) => Some(fluid),
            _ => None,
        }
    }

    pub fn grains(&self) -> Option<&Grains> {
        match self {
            Self::Dry(Dry { grains })
            | Self::Unresolved(UnresolvedFlow { grains, .. })
            | Self::Resolved(ResolvedFlow { grains, .. })
            | Self::Lattice(LatticeFlow { solids: Some(LatticeGrains { grains, .. }), .. }) => Some(grains),
            _ => None,
        }
    }

    pub fn grains_mut(&mut self) -> Option<&mut Grains> {
        match self {
            Self::Dry(Dry { grains })
            | Self::Unresolved(UnresolvedFlow { grains, .. })
            | Self::Resolved(ResolvedFlow { grains, .. })
            | Self::Lattice(LatticeFlow { solids: Some(LatticeGrains { grains, .. }), .. }) => Some(grains),
            _ => None,
        }
    }

    pub fn lattice(&self) -> Option<&Lattice> {
        match self {
            Self::Lattice(system) => Some(&system.lattice),
            _ => None,
        }
    }

    pub fn unresolved_coupling(&self) -> Option<&Unresolved> {
        match self {
            Self::Unresolved(system) => Some(&system.coupling),
            _ => None,
        }
    }

    pub fn resolved_coupling(&self) -> Option<&Resolved> {
        match self {
            Self::Resolved(ResolvedFlow { coupling, .. })
            | Self::Lattice(LatticeFlow { solids: Some(LatticeGrains { coupling, .. }), .. }) => Some(coupling),
            _ => None,
        }
    }

    pub fn adaptation(&self) -> Option<&Adaptation> {
        match self {
            Self::Resolved(system) => system.adaptation.as_ref(),
            _ => None,
        }
    }

    pub fn tracker(&self) -> Option<&Tracker> {
        match self {
            Self::Tracked(system) => Some(&system.tracker),
            _ => None,
        }
    }
}
