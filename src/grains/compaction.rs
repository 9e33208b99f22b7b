//! Isotropic compaction: six smooth platens close in until the grains bear a pressure p on each.
//!
//! ```text
//! v = α (p A - F)/(K T)        |v| ≤ 0.1 √(p/ρ)
//! ```
//! F and K are the elastic force and the stiffness of the contacts on a platen of area A, as means of the two on an axis. Each
//! period T takes up the share α of the error, were the grains to stand still. At the top speed, ρv² is 1 % of the pressure.

use super::walls::{Finish, Surface};
use super::{Grains, Surroundings};
use crate::geometry::{Bounds, Vec3, box_sides};
use crate::input::units::{Length, Pressure, Speed, vector};
use crate::input::{InputError, require};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// In a period.
pub(super) const SERVO_STEPS: u64 = 16;
const GAIN: f64 = 0.5;
const TOP_SPEED: f64 = 0.1;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CompactionSettings {
    /// That the grains bear in the end, along each axis that is not periodic.
    pub pressure: Pressure,
    /// The lowest corner of the platens' box at the start. By default, the domain's.
    min: Option<[Length; 3]>,
    /// Its highest corner.
    max: Option<[Length; 3]>,
    /// That no platen passes. By default, 0.1 √(p/ρ).
    speed: Option<Speed>,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Press {
    pressure: f64,
    start: Bounds,
    top_speed: f64,
}

impl Press {
    /// The key of an error is relative to the table.
    pub fn new(own: &CompactionSettings, surroundings: &Surroundings, density: f64) -> Result<Self, InputError> {
        require(own.pressure.0 > 0.0, "pressure", "must be positive")?;
        require(own.speed.is_none_or(|speed| speed.0 > 0.0), "speed", "must be positive")?;
        let is_possible = surroundings.periodic != [true; 3];
        require(is_possible, "pressure", "needs an axis that is not periodic, for its platens")?;
        let (low, high) = surroundings.bounds;
        let (min, max) = (own.min.as_ref().map_or(low, vector), own.max.as_ref().map_or(high, vector));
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
    pub fn platens(&self, periodic: [bool; 3]) -> impl Iterator<Item = Surface> {
        let sides = box_sides(&self.start.min, &self.start.max).into_iter().enumerate();
        sides.filter(move |(side, _)| !periodic[side / 2]).map(|(side, triangles)| {
            let name = format!("compaction.{}_{}", ["x", "y", "z"][side / 2], ["min", "max"][side % 2]);
            let surface = Surface::new(&name, Finish::Slip, Vec3::zeros(), &triangles);
            Surface { triangles: triangles.to_vec(), is_platen: true, permeable: true, ..surface }
        })
    }
}

impl Grains {
    /// Sets the platens' velocities for the next period, from the contacts of the step that has just closed.
    pub(super) fn review_platens(&mut self, step: f64) {
        let Some(press) = self.press else { return };
        let mut loads = vec![[0.0; 2]; self.walls.surfaces.len()];
        for touch in self.blocks.iter().flat_map(|block| block.walls.touches()) {
            let (radius, kind) = (self.bodies[touch.grain as usize].radius, self.kinds[touch.grain as usize]);
            let pairing = self.materials.pairing(kind, kind);
            let (force, stiffness) = self.materials.spring_at(pairing, radius, radius - touch.distance);
            let load = &mut loads[touch.surface as usize];
            *load = [load[0] + force, load[1] + stiffness];
        }
        self.ranks().sum_each(&mut loads);
        let axes: Vec<usize> = (0..3).filter(|&axis| self.space.period[axis] == 0.0).collect();
        let first = loads.len() - 2 * axes.len();
        let (platens, period) = (self.walls.surfaces[first..].as_chunks_mut::<2>().0, step * SERVO_STEPS as f64);
        let size = press.start.size() - platens.iter().map(|[low, high]| low.offset - high.offset).sum::<Vec3>();
        for ((&axis, [low, high]), [a, b]) in axes.iter().zip(platens).zip(loads[first..].as_chunks().0) {
            let lacking = 2.0 * press.pressure * size.product() / size[axis] - (a[0] + b[0]);
            // They neither open beyond their start, where grains would escape, nor meet if there is nothing between them.
            let (outward, inward) = (low.offset[axis] / period, (size[axis] - self.largest_diameter / 2.0) / period);
            let speed = (GAIN * lacking / ((a[1] + b[1]) * period)).min(inward.max(0.0) / 2.0).max(-outward);
            low.velocity = Vec3::ith(axis, speed.clamp(-press.top_speed, press.top_speed));
            high.velocity = -low.velocity;
        }
    }
}
