//! Isotropic compaction: six smooth platens close in until the grains bear a pressure p on each.
//!
//! ```text
//! v = α (p A - F)/(K T)        |v| ≤ 0.1 √(p/ρ)
//! ```
//! F and K are the elastic force and the stiffness of the contacts on a platen of area A, as means of the two on an axis. Each
//! period T takes up the fraction α of the error, were the grains to stand still. At the top speed, ρv² is 1 % of the pressure.

use super::surfaces::{Surface, SurfaceKind};
use crate::geometry::{Bounds, Vec3, box_sides};
use crate::grains::settings::compaction::CompactionSettings;
use crate::grains::settings::inputs::Surroundings;
use crate::input::units::vector;
use crate::input::{InputError, require};

/// The steps between two updates of the servo.
pub(crate) const SERVO_STEPS: u64 = 16;
const TOP_SPEED: f64 = 0.1;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Servo {
    pub pressure: f64,
    pub start: Bounds,
    pub top_speed: f64,
}

impl Servo {
    /// The key of an error is relative to the table.
    pub fn new(own: &CompactionSettings, surroundings: &Surroundings, density: f64) -> Result<Self, InputError> {
        require(own.pressure.0 > 0.0, "pressure", "must be positive")?;
        require(own.speed.is_none_or(|speed| speed.0 > 0.0), "speed", "must be positive")?;
        let is_possible = surroundings.periodic != [true; 3];
        require(is_possible, "pressure", "needs an axis that is not periodic, for its platens")?;
        let (low, high) = surroundings.bounds;
        let [min, max] = [(own.min, low), (own.max, high)]
            .map(|(given, usual)| given.map_or(usual, |own| surroundings.origin.local(&vector(&own))));
        require(min < max, "max", "must exceed `min` along every axis")?;
        let mut start = Bounds { min, max }.intersection(&Bounds { min: low, max: high });
        require(start.min < start.max, "min", "puts the box outside the domain; check its units")?;
        for axis in (0..3).filter(|&axis| surroundings.periodic[axis]) {
            (start.min[axis], start.max[axis]) = (low[axis], high[axis]);
        }
        let top_speed = own.speed.map_or(TOP_SPEED * (own.pressure.0 / density).sqrt(), |speed| speed.0);
        Ok(Self { pressure: own.pressure.0, start, top_speed })
    }

    pub fn conditions(&self) -> [f64; 2] {
        [self.pressure, self.top_speed]
    }

    /// The lower and the upper one of each axis that is not periodic.
    pub fn platens(&self, surroundings: &Surroundings) -> impl Iterator<Item = Surface> + use<> {
        let Surroundings { origin, periodic, .. } = *surroundings;
        let sides = box_sides(&self.start.min, &self.start.max).into_iter().enumerate();
        sides.filter(move |(side, _)| !periodic[side / 2]).map(move |(side, triangles)| {
            let name = format!("compaction.{}_{}", ["x", "y", "z"][side / 2], ["min", "max"][side % 2]);
            let surface = Surface::new(&name, SurfaceKind::Slip, Vec3::zeros(), &triangles, 0.0);
            let triangles = triangles.map(|own| own.map(|corner| origin.world(&corner)));
            Surface { triangles: triangles.to_vec(), is_platen: true, permeable: true, ..surface }
        })
    }
}
