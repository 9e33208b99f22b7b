//! What a checkpoint holds of a lattice.

use super::slabs::Slab;
use super::store::{Populations, Shape};
use crate::parallel::Ranks;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// All that outlives a step. A copy shares the populations until one of the two is stepped.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct State {
    pub(super) populations: Arc<Populations>,
    /// The planes that they are, unless they are all.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(super) slab: Option<Slab>,
    /// The step of whose units the populations are, and the one to take next.
    pub(super) stored_step: f64,
    pub(super) step: f64,
    pub steps: u64,
    /// The highest that has been expected, or that has outgrown a step.
    pub speed: f64,
    /// The excess pressure at which the density is that of rest.
    pub rest_pressure: f64,
    /// Volumes: at the start, and those that have come in and gone out. The first is found at the first step.
    pub(super) initial: Option<f64>,
    pub(super) passed: [f64; 2],
}

impl State {
    /// For another run to start from.
    pub fn restarted(self) -> Self {
        Self { initial: None, passed: [0.0; 2], ..self }
    }

    pub fn cells(&self) -> [usize; 3] {
        let [x, y, z] = self.populations.shape.cells;
        [x, y, self.slab.map_or(z, |slab| slab.whole)]
    }
}

impl State {
    /// If the first rank has a whole state, the others get one without planes.
    pub fn on_ranks(state: Option<Self>, ranks: Ranks) -> Option<Self> {
        let emptied = ranks.of_first(|| {
            let own = state.as_ref().filter(|own| own.slab.is_none() && ranks.are_several())?;
            let slab = Slab::bare(own.cells()[2], 0..0);
            let populations = Arc::new(Populations::new(slab.shape(own.populations.shape)).ok()?);
            Some(Self { populations, slab: Some(slab), ..own.clone() })
        });
        emptied.filter(|_| !ranks.is_first()).or(state)
    }

    /// Adds the planes of another rank, and makes room for all. False if they do not fit.
    pub fn take_in(&mut self, part: &Self) -> bool {
        let shape = Shape { cells: self.cells(), ..self.populations.shape };
        if self.slab.is_some() {
            let Ok(whole) = Populations::new(shape) else { return false };
            let own = std::mem::replace(self, Self { populations: Arc::new(whole), slab: None, ..self.clone() });
            return self.take_in(&own) && self.take_in(part);
        }
        let is_sound = |slab: &Slab| slab.shape(shape) == part.populations.shape && slab.planes().end <= shape.cells[2];
        let Some(slab) = part.slab.filter(is_sound) else { return false };
        let mut planes = Arc::make_mut(&mut self.populations).plane_bytes();
        for (z, place) in slab.planes().zip(slab.places()) {
            planes[z].iter_mut().zip(part.populations.bytes_of(place)).for_each(|(to, from)| to.copy_from_slice(from));
        }
        true
    }
}
