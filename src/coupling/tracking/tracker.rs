//! Tracks the particles of one morphological step, on all ranks, and counts their fates.

use super::context::Context;
use super::flow::FrozenFlow;
use super::settings::DiluteSettings;
use super::trajectory::{Fate, Segment, Trajectory};
use crate::fluid::Fluid;
use crate::geometry::Vec3;
use crate::grains::Trajectories;
use crate::input::{InputError, require};
use crate::mesh::{Finder, Mesh};
use crate::parallel::{self, Ranks};
use crate::phase;
use crate::wear::Impact;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Each rank holds the impacts of so many grains at once.
const BATCH: u64 = 8192;
/// How many trajectories of a morphological step are kept to be drawn.
const DRAWN_TRAJECTORIES: u64 = 100;

/// What became of the particles of the last morphological step. Checkpoints hold it by the names of its fields.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct TrackingRecord {
    pub fates: Fates,
    /// The places of some of them, each with the speed there. A path that crosses a periodic face starts anew.
    pub paths: Vec<Vec<(Vec3, f64)>>,
}

#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Fates {
    /// The sum of the next three.
    pub followed: u64,
    pub left: u64,
    pub at_rest: u64,
    pub given_up: u64,
    /// The mean duration of a trajectory.
    pub flight_time: f64,
}

pub(crate) struct Tracker {
    settings: DiluteSettings,
    pub trajectories: Trajectories,
    /// The cells in which grains start.
    insertion_cells: Arc<Finder>,
    /// For each patch of the mesh, whether no fluid passes it.
    is_closed: Vec<bool>,
    gravity: Vec3,
    seed: u64,
    pub last_record: TrackingRecord,
}

impl Tracker {
    pub fn new(
        settings: &DiluteSettings,
        trajectories: Trajectories,
        insertion_cells: Arc<Finder>,
        is_closed: Vec<bool>,
        gravity: Vec3,
        seed: u64,
        last_record: TrackingRecord,
    ) -> Result<Self, InputError> {
        require((1..=10_000_000_000).contains(&settings.grains), "dilute.grains", "must be from 1 to 1e10")?;
        let is_gentle = (0.0..=30.0).contains(&settings.wall_roughness.0.to_degrees());
        require(is_gentle, "dilute.wall_roughness", "must be from 0 to 30 deg")?;
        require(settings.longest_flight.is_none_or(|time| time.0 > 0.0), "dilute.longest_flight", "must be positive")?;
        Ok(Self { settings: settings.clone(), trajectories, insertion_cells, is_closed, gravity, seed, last_record })
    }

    /// Tracks the sand of the morphological step with this `index`, whose `period` is its start and its duration, and hands
    /// over the impacts. Returns the mass of that sand.
    pub fn follow(
        &mut self,
        ranks: Ranks,
        mesh: &Arc<Mesh>,
        fluid: Option<&Fluid>,
        index: u64,
        period: [f64; 2],
        mut on_impacts: impl FnMut(&[Impact]),
    ) -> f64 {
        let tracking = phase::enter("tracking dilute sand");
        let Self { settings, trajectories, insertion_cells, gravity, .. } = &*self;
        let finder = mesh.ranks().are_several().then(|| Finder::new(mesh.clone()));
        let context = Context {
            settings,
            trajectories,
            flow: FrozenFlow::new(mesh, fluid, trajectories, &self.is_closed),
            insertion_cells,
            finder: finder.as_ref().unwrap_or(insertion_cells),
            gravity: *gravity,
            // The draws of one trajectory take the seeds just after this.
            seed: self.seed.wrapping_add((index + 1) << 32),
        };
        let (masses, mut record, mut first) = (trajectories.masses(period), TrackingRecord::default(), 0);
        let (whole, batch, spacing) =
            (masses.iter().sum::<f64>(), BATCH * ranks.count as u64, settings.grains.div_ceil(DRAWN_TRAJECTORIES));
        for (stream, mass) in masses.iter().enumerate().filter(|(_, mass)| **mass > 0.0) {
            let count = (settings.grains as f64 * mass / whole).round().max(1.0) as u64;
            let segment = |number: u64| {
                let trajectory =
                    Trajectory::launch(&context, stream, number, mass / count as f64, number.is_multiple_of(spacing));
                trajectory.map(|trajectory| trajectory.follow(&context))
            };
            for start in (first..first + count).step_by(batch as usize) {
                tracking.has_done((start as f64 / settings.grains as f64).min(1.0));
                let numbers =
                    Vec::from_iter((start..(first + count).min(start + batch)).skip(ranks.rank).step_by(ranks.count));
                on_impacts(&record.finish(&context, parallel::map(numbers, segment)));
            }
            first += count;
        }
        self.last_record = record.joined(ranks);
        whole
    }
}

impl TrackingRecord {
    /// Hands trajectories from rank to rank until all have ended, and returns the impacts on this one.
    fn finish(&mut self, context: &Context, mut segments: Vec<Option<Segment>>) -> Vec<Impact> {
        let (mesh, mut all) = (&context.finder.mesh, Vec::new());
        loop {
            let mut onward: Vec<Option<Vec<Trajectory>>> = (0..mesh.ranks().count).map(|_| None).collect();
            for segment in segments {
                let Some(Segment { trajectory, fate, impacts }) = segment else {
                    self.fates.add(Fate::GivenUp, 0.0);
                    continue;
                };
                all.extend(impacts);
                if let Some(fate) = fate {
                    self.fates.add(fate, trajectory.time);
                    self.paths.extend(trajectory.polylines);
                } else {
                    onward[mesh.find(trajectory.address).0].get_or_insert_default().push(trajectory);
                }
            }
            if !mesh.ranks().any(onward.iter().any(Option::is_some)) {
                return all;
            }
            let arrived = mesh.ranks().exchange_values(onward).into_iter().flatten();
            segments = parallel::map(arrived, |trajectory| Some(trajectory.follow(context)));
        }
    }

    /// The fates of all ranks' grains. The first rank gets all the paths.
    fn joined(mut self, ranks: Ranks) -> Self {
        if ranks.are_several() {
            let Fates { followed, left, at_rest, given_up, flight_time } = self.fates;
            let [followed, left, at_rest, given_up] =
                [followed, left, at_rest, given_up].map(|own| ranks.total(own as usize) as u64);
            let flight_time = ranks.sum(flight_time * self.fates.followed as f64) / followed.max(1) as f64;
            self.fates = Fates { followed, left, at_rest, given_up, flight_time };
            let mut others = Vec::new();
            ranks.collect(&self.paths, |paths: Vec<_>| others.extend(paths));
            self.paths = if ranks.is_first() { [self.paths, others].concat() } else { Vec::new() };
        }
        self
    }
}

impl Fates {
    fn add(&mut self, fate: Fate, time: f64) {
        self.followed += 1;
        self.flight_time += (time - self.flight_time) / self.followed as f64;
        *match fate {
            Fate::Left => &mut self.left,
            Fate::AtRest => &mut self.at_rest,
            Fate::GivenUp => &mut self.given_up,
        } += 1;
    }
}
