//! The dilute mode: sand so sparse that it neither moves the fluid nor meets itself. In each round the flow is frozen, and
//! grains are followed through it one at a time, each for an equal share of the sand's mass.

mod flow;
mod leap;
mod path;
mod rebound;

use super::drag::Drag;
use crate::fluid::Fluid;
use crate::geometry::Vec3;
use crate::grains::Trajectories;
use crate::input::units::{Angle, Time};
use crate::input::{InputError, require};
use crate::mesh::{Finder, Mesh};
use crate::parallel::{self, Ranks};
use crate::wear::Impact;
use flow::FrozenFlow;
use path::{Fate, Leg, Path};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

/// Each rank holds the impacts of so many grains at once.
const BATCH: u64 = 8192;
/// How many paths of a round are kept to be drawn.
const DRAWN: u64 = 100;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct DiluteSettings {
    /// How many are followed in each round.
    pub grains: u64,
    /// The law of drag.
    pub drag: Drag,
    /// Whether the eddies of a turbulent flow carry the grains about.
    dispersion: bool,
    /// The standard deviation of the slope at which a grain rebounds.
    wall_roughness: Angle,
    /// After which a grain is given up. By default 20,000 steps, each of half a cell.
    longest_flight: Option<Time>,
}

impl Default for DiluteSettings {
    fn default() -> Self {
        let (drag, wall_roughness) = (Drag::SchillerNaumann, Angle(0.0));
        Self { grains: 100_000, drag, dispersion: true, wall_roughness, longest_flight: None }
    }
}

/// What became of the grains of the last round. Checkpoints hold it by the names of its fields.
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
    /// The mean time of a flight.
    pub flight_time: f64,
}

pub(crate) struct Tracker {
    settings: DiluteSettings,
    pub flights: Trajectories,
    /// The cells in which grains start.
    mouth: Arc<Finder>,
    /// For each patch of the mesh, whether no fluid passes it.
    is_closed: Vec<bool>,
    gravity: Vec3,
    seed: u64,
    pub last_record: TrackingRecord,
}

/// All that a path depends on.
struct Course<'a> {
    settings: &'a DiluteSettings,

    flights: &'a Trajectories,
    flow: FrozenFlow,
    mouth: &'a Finder,
    /// Of the rank's cells.
    finder: &'a Finder,
    gravity: Vec3,
    seed: u64,
}

impl Tracker {
    pub fn new(
        settings: &DiluteSettings,
        flights: Trajectories,
        mouth: Arc<Finder>,
        is_closed: Vec<bool>,
        gravity: Vec3,
        seed: u64,
        last_record: TrackingRecord,
    ) -> Result<Self, InputError> {
        require((1..=10_000_000_000).contains(&settings.grains), "dilute.grains", "must be from 1 to 1e10")?;
        let is_gentle = (0.0..=30.0).contains(&settings.wall_roughness.0.to_degrees());
        require(is_gentle, "dilute.wall_roughness", "must be from 0 to 30 deg")?;
        require(settings.longest_flight.is_none_or(|time| time.0 > 0.0), "dilute.longest_flight", "must be positive")?;
        Ok(Self { settings: settings.clone(), flights, mouth, is_closed, gravity, seed, last_record })
    }

    /// Follows the sand of the round with this number, which lasts from a time to a duration later, and hands over its
    /// impacts. Returns its mass.
    pub fn follow(
        &mut self,
        ranks: Ranks,
        mesh: &Arc<Mesh>,
        fluid: Option<&Fluid>,
        round: u64,
        period: [f64; 2],
        mut struck: impl FnMut(&[Impact]),
    ) -> f64 {
        let Self { settings, flights, mouth, gravity, .. } = &*self;
        let finder = mesh.ranks().are_several().then(|| Finder::new(mesh.clone()));
        let course = Course {
            settings,

            flights,
            flow: FrozenFlow::new(mesh, fluid, flights, &self.is_closed),
            mouth,
            finder: finder.as_ref().unwrap_or(mouth),
            gravity: *gravity,
            // The draws of one path take the seeds just after this.
            seed: self.seed.wrapping_add((round + 1) << 32),
        };
        let (masses, mut record, mut first) = (flights.masses(period), TrackingRecord::default(), 0);
        let (whole, batch, spacing) =
            (masses.iter().sum::<f64>(), BATCH * ranks.count as u64, settings.grains.div_ceil(DRAWN));
        for (stream, mass) in masses.iter().enumerate().filter(|(_, mass)| **mass > 0.0) {
            let count = (settings.grains as f64 * mass / whole).round().max(1.0) as u64;
            let leg = |number: u64| {
                let path = Path::launch(&course, (stream, number), mass / count as f64, number.is_multiple_of(spacing));
                path.map(|path| path.follow(&course))
            };
            for start in (first..first + count).step_by(batch as usize) {
                let numbers =
                    Vec::from_iter((start..(first + count).min(start + batch)).skip(ranks.rank).step_by(ranks.count));
                struck(&record.finish(&course, parallel::map(numbers, leg)));
            }
            first += count;
        }
        self.last_record = record.joined(ranks);
        whole
    }
}

impl TrackingRecord {
    /// Hands paths from rank to rank until all have ended, and returns the impacts on this one.
    fn finish(&mut self, course: &Course, mut legs: Vec<Option<Leg>>) -> Vec<Impact> {
        let (mesh, mut all) = (&course.finder.mesh, Vec::new());
        loop {
            let mut onward: Vec<Option<Vec<Path>>> = (0..mesh.ranks().count).map(|_| None).collect();
            for leg in legs {
                let Some(Leg { path, fate, impacts }) = leg else {
                    self.fates.add(Fate::GivenUp, 0.0);
                    continue;
                };
                all.extend(impacts);
                if let Some(fate) = fate {
                    self.fates.add(fate, path.time);
                    self.paths.extend(path.drawn);
                } else {
                    onward[mesh.find(path.address).0].get_or_insert_default().push(path);
                }
            }
            if !mesh.ranks().any(onward.iter().any(Option::is_some)) {
                return all;
            }
            let arrived = mesh.ranks().exchange_values(onward).into_iter().flatten();
            legs = parallel::map(arrived, |path| Some(path.follow(course)));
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
