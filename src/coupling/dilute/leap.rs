//! One step of a dilute grain, and where in it the grain meets a wall.

use crate::geometry::Vec3;

/// A step, as it would be without walls.
pub(super) struct Leap {
    pub duration: f64,
    pub path: Vec3,
    pub velocity: Vec3,
    /// Whether the acceleration changes little. Otherwise drag soon brings the grain to a steady velocity.
    pub is_smooth: bool,
}

impl Leap {
    /// The share of its time in which a grain that starts at `velocity` goes a share of its way along `normal`, and its
    /// velocity then. By the cubic that has both velocities.
    pub fn at(&self, share: f64, velocity: &Vec3, normal: &Vec3) -> (f64, Vec3) {
        if !self.is_smooth || share == 0.0 {
            return (share, velocity.lerp(&self.velocity, share));
        }
        let mean = self.path / self.duration;
        let (square, cube) = (mean * 3.0 - velocity * 2.0 - self.velocity, velocity + self.velocity - mean * 2.0);
        let is_short =
            |time: f64| (velocity + (square + cube * time) * time).dot(normal) * time > share * mean.dot(normal);
        let time =
            (2..22).fold(0.5, |time, halving| time + 0.5_f64.powi(halving) * if is_short(time) { 1.0 } else { -1.0 });
        (time, velocity + (square * 2.0 + cube * (3.0 * time)) * time)
    }

    /// The part up to the top of its arc over a wall, which the grain leaves at `velocity` and comes back to.
    pub fn up_to_top(&self, velocity: &Vec3, normal: &Vec3) -> Self {
        let straight = velocity * self.duration;
        let time = 0.5 * straight.dot(normal) / (straight - self.path).dot(normal);
        let path = (straight + (self.path - straight) * time) * time;
        Self { duration: self.duration * time, path, velocity: velocity.lerp(&self.velocity, time), ..*self }
    }
}
