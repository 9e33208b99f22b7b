//! What the six sides of the box do to the fluid, in SI units.

use super::grid::Grid;
use crate::geometry::Vec3;
use crate::input::Schedule;

/// In the order x_min, x_max, y_min, ... Those of a periodic axis are never looked at.
pub(crate) type Sides = [Side; 6];

#[derive(Debug, Clone, Default)]
pub(crate) struct Side {
    pub kind: SideKind,
    /// Multiplies the velocity.
    pub schedule: Schedule,
    /// When the velocity or the pressure starts to rise from that of rest, and for how long it rises.
    pub ramp: Option<[f64; 2]>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) enum SideKind {
    #[default]
    Slip,
    Wall(Vec3),
    /// The velocity is the mean. Along each axis that is `parabolic` it falls to zero at both ends.
    Inlet {
        velocity: Vec3,
        parabolic: [bool; 3],
    },
    /// Over and above the hydrostatic pressure.
    Pressure(f64),
}

impl Side {
    /// How much of its velocity or pressure holds at a time. A ramp has no kink, which would ring as sound.
    pub(super) fn factor(&self, time: f64) -> f64 {
        let risen = self.ramp.map_or(1.0, |[start, duration]| ((time - start) / duration).clamp(0.0, 1.0));
        self.schedule.at(time) * risen * risen * (3.0 - 2.0 * risen)
    }

    /// At a place in cells, with a factor of 1.
    pub(super) fn velocity_at(&self, grid: &Grid, place: &Vec3) -> Vec3 {
        match self.kind {
            SideKind::Wall(velocity) => velocity,
            SideKind::Inlet { velocity, parabolic } => {
                let shape = |axis: usize| {
                    let fraction = (place[axis] + 0.5) / grid.cells[axis] as f64;
                    if parabolic[axis] { 6.0 * fraction * (1.0 - fraction) } else { 1.0 }
                };
                velocity * (0..3).map(shape).product::<f64>()
            }
            SideKind::Slip | SideKind::Pressure(_) => Vec3::zeros(),
        }
    }

    /// The most that it ever imposes.
    pub fn top_speed(&self) -> f64 {
        let speed = match self.kind {
            SideKind::Wall(velocity) => velocity.norm(),
            SideKind::Inlet { velocity, parabolic } => {
                parabolic.iter().fold(velocity.norm(), |speed, &is| if is { 1.5 * speed } else { speed })
            }
            SideKind::Slip | SideKind::Pressure(_) => 0.0,
        };
        speed * self.schedule.peak()
    }

    pub fn pressure(&self) -> Option<f64> {
        if let SideKind::Pressure(pressure) = self.kind { Some(pressure) } else { None }
    }

    /// A link through an edge of the box follows the side of the higher rank. So an inlet passes its whole flow, and a
    /// sliding wall takes from each cell what it gives.
    pub(super) fn rank(&self) -> u8 {
        match self.kind {
            SideKind::Slip => 0,
            SideKind::Pressure(_) => 1,
            SideKind::Wall(velocity) => 2 + u8::from(velocity != Vec3::zeros()),
            SideKind::Inlet { .. } => 4,
        }
    }
}

/// That in which a new flow starts: of the pressures that are there at once, the nearest to zero.
pub(crate) fn rest_pressure(sides: &Sides) -> f64 {
    let steady = sides.iter().filter(|side| side.ramp.is_none()).filter_map(Side::pressure);
    steady.min_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0)
}
