//! All that outlives a step, of a whole run or of one rank's share.

use super::clock::Clock;
use super::setup::adaptation::Adaptation;
use crate::coupling::{Resolved, TrackingRecord};
use crate::mesh::Numbering;
use crate::parallel::Ranks;
use crate::{fluid, grains, wear};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;
use std::sync::Arc;

/// A model without a state starts as the case says.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct State<'a> {
    pub clock: Clock,
    pub steps: Steps,
    pub fluid: Option<Cow<'a, fluid::State>>,
    /// Of the part of the mesh that the fluid is in, unless that is the whole.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub numbering: Option<Arc<Numbering>>,
    pub grains: Option<grains::State>,
    pub wear: Option<wear::State>,
    pub round: Option<TrackingRecord>,
    pub lattice: Option<crate::lattice::State>,
    pub resolved: Option<Resolved>,
    pub adaptation: Option<Adaptation>,
}

impl State<'_> {
    pub fn into_owned(self) -> State<'static> {
        let Self { clock, steps, fluid, numbering, grains, wear, round, lattice, resolved, adaptation } = self;
        let fluid = fluid.map(|fluid| Cow::Owned(fluid.into_owned()));
        State { clock, steps, fluid, numbering, grains, wear, round, lattice, resolved, adaptation }
    }

    /// Adds the share of another rank to that of the first. False if they do not fit together.
    pub fn take_in(&mut self, share: State) -> bool {
        if let Some((own, part)) = self.fluid.as_mut().zip(self.numbering.take()) {
            let own_share = std::mem::take(own);
            own.to_mut().take_in(&own_share, &part);
        }
        if let (Some(whole), Some(more), Some(part)) = (&mut self.fluid, &share.fluid, &share.numbering) {
            whole.to_mut().take_in(more, part);
        }
        self.grains.iter_mut().zip(share.grains).for_each(|(whole, more)| whole.take_in(more));
        self.resolved.iter_mut().zip(share.resolved).for_each(|(whole, more)| whole.take_in(more));
        self.lattice.iter_mut().zip(share.lattice).all(|(whole, more)| whole.take_in(&more))
    }

    /// Brings the ranks' shares to the first, from which a run is rebuilt. A lattice's planes stay where they are.
    pub fn gathered(mut self, ranks: Ranks) -> State<'static> {
        let (lattice, mut whole) = (self.lattice.take(), State::default());
        let share = if ranks.is_first() { std::mem::replace(&mut whole, self) } else { self };
        ranks.collect(share, |more| _ = whole.take_in(more));
        State { lattice, ..whole.into_owned() }
    }
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Steps {
    pub fluid: u64,
    pub particle: u64,
}
