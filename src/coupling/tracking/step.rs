//! One step of a tracked particle, and where in it the particle meets a wall.

use crate::geometry::Vec3;

/// A step, as it would be without walls.
pub(super) struct FreeStep {
    pub duration: f64,
    pub displacement: Vec3,
    pub velocity: Vec3,
    /// Whether the acceleration changes little. Otherwise drag soon brings the grain to a steady velocity.
    pub is_smooth: bool,
}

impl FreeStep {
    /// The fraction of its time in which a grain that starts at `velocity` goes a `fraction` of its way along `normal`, and its
    /// velocity then. By the cubic that has both velocities.
    pub fn at(&self, fraction: f64, velocity: &Vec3, normal: &Vec3) -> (f64, Vec3) {
        if !self.is_smooth || fraction == 0.0 {
            return (fraction, velocity.lerp(&self.velocity, fraction));
        }
        let mean = self.displacement / self.duration;
        let (square, cube) = (mean * 3.0 - velocity * 2.0 - self.velocity, velocity + self.velocity - mean * 2.0);
        let is_short =
            |time: f64| (velocity + (square + cube * time) * time).dot(normal) * time > fraction * mean.dot(normal);
        let time =
            (2..22).fold(0.5, |time, halving| time + 0.5_f64.powi(halving) * if is_short(time) { 1.0 } else { -1.0 });
        (time, velocity + (square * 2.0 + cube * (3.0 * time)) * time)
    }

    /// The part up to the top of its arc over a wall, which the grain leaves at `velocity` and comes back to.
    pub fn up_to_apex(&self, velocity: &Vec3, normal: &Vec3) -> Self {
        let straight = velocity * self.duration;
        let time = 0.5 * straight.dot(normal) / (straight - self.displacement).dot(normal);
        let displacement = (straight + (self.displacement - straight) * time) * time;
        Self { duration: self.duration * time, displacement, velocity: velocity.lerp(&self.velocity, time), ..*self }
    }
}
