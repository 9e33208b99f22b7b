//! The dilute mode: sand so sparse that it neither moves the fluid nor meets itself. In each round the flow is frozen, and
//! grains are followed through it one at a time, each for an equal share of the sand's mass.

mod flow;
mod leap;
mod path;
mod rebound;

use super::drag::{Drag, Law};
use crate::fluid::Fluid;
use crate::geometry::Vec3;
use crate::grains::Flights;
use crate::input::units::{Angle, Time};
use crate::input::{InputError, require};
use crate::mesh::{Locator, Mesh};
use crate::wear::Impact;
use flow::FrozenFlow;
use path::{Fate, Path};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// The impacts of so many grains are held at once.
const BATCH: u64 = 8192;
/// How many paths of a round are kept to be drawn.
const DRAWN: u64 = 100;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct DiluteSettings {
    /// That are followed in each round.
    pub grains: u64,
    drag: Drag,
    /// Whether the eddies of a turbulent flow carry the grains about.
    dispersion: bool,
    /// The standard deviation of the slope of the walls, as a grain finds it.
    wall_roughness: Angle,
    /// After which a grain is given up.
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
pub(crate) struct Round {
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

pub(crate) struct Dilute {
    settings: DiluteSettings,
    pub flights: Flights,
    /// For each patch of the mesh, whether no fluid passes it.
    is_closed: Vec<bool>,
    gravity: Vec3,
    seed: u64,
    pub last_round: Round,
}

/// All that a path depends on.
struct Course<'a> {
    settings: &'a DiluteSettings,
    drag: Law,
    flights: &'a Flights,
    flow: FrozenFlow,
    mesh: &'a Mesh,
    locator: Locator,
    gravity: Vec3,
    seed: u64,
}

impl Dilute {
    pub fn new(
        settings: &DiluteSettings,
        flights: Flights,
        is_closed: Vec<bool>,
        (gravity, seed): (Vec3, u64),
        last_round: Round,
    ) -> Result<Self, InputError> {
        require((1..=10_000_000_000).contains(&settings.grains), "dilute.grains", "must be from 1 to 1e10")?;
        let is_gentle = (0.0..=30.0).contains(&settings.wall_roughness.0.to_degrees());
        require(is_gentle, "dilute.wall_roughness", "must be from 0 to 30 deg")?;
        require(settings.longest_flight.is_none_or(|time| time.0 > 0.0), "dilute.longest_flight", "must be positive")?;
        Ok(Self { settings: settings.clone(), flights, is_closed, gravity, seed, last_round })
    }

    /// Follows the sand of the round with this number, which lasts from a time to a duration later, and hands over its
    /// impacts. Returns its mass.
    pub fn follow(
        &mut self,
        (mesh, fluid): (&Mesh, Option<&Fluid>),
        (round, period): (u64, [f64; 2]),
        mut struck: impl FnMut(&[Impact]),
    ) -> f64 {
        let Self { settings, flights, gravity, .. } = &*self;
        let course = Course {
            settings,
            drag: settings.drag.law(),
            flights,
            flow: FrozenFlow::new(mesh, fluid, flights, &self.is_closed),
            mesh,
            locator: Locator::new(mesh),
            gravity: *gravity,
            // The draws of one path take the seeds just after this.
            seed: self.seed.wrapping_add((round + 1) << 32),
        };
        let (masses, mut record) = (flights.masses(period), Round::default());
        let whole: f64 = masses.iter().sum();
        for (stream, mass) in masses.iter().enumerate().filter(|(_, mass)| **mass > 0.0) {
            let (first, count) =
                (record.fates.followed, (settings.grains as f64 * mass / whole).round().max(1.0) as u64);
            let spacing = settings.grains.div_ceil(DRAWN);
            let path = |number: u64| {
                Path::follow(&course, (stream, number), mass / count as f64, number.is_multiple_of(spacing))
            };
            for start in (first..first + count).step_by(BATCH as usize) {
                let paths: Vec<Path> = (start..(first + count).min(start + BATCH)).into_par_iter().map(path).collect();
                struck(&paths.iter().flat_map(|path| path.impacts.iter().copied()).collect::<Vec<_>>());
                paths.into_iter().for_each(|path| record.add(path));
            }
        }
        self.last_round = record;
        whole
    }
}

impl Round {
    fn add(&mut self, path: Path) {
        let fates = &mut self.fates;
        fates.followed += 1;
        fates.flight_time += (path.time - fates.flight_time) / fates.followed as f64;
        *match path.fate {
            Fate::Left => &mut fates.left,
            Fate::AtRest => &mut fates.at_rest,
            Fate::GivenUp => &mut fates.given_up,
        } += 1;
        self.paths.extend(path.drawn);
    }
}
