//! Runs the servo that sets the velocities of the platens.

use crate::geometry::Vec3;
use crate::grains::model::Grains;
use crate::grains::walls::servo::SERVO_STEPS;

const GAIN: f64 = 0.5;

impl Grains {
    /// Sets the platens' velocities for the next period, from the contacts of the step that has just closed.
    pub(in crate::grains) fn run_servo(&mut self, step: f64) {
        let Some(servo) = self.servo else { return };
        let mut loads = vec![[0.0; 2]; self.walls.surfaces.len()];
        for touch in self.blocks.iter().flat_map(|block| block.walls.touches()) {
            let (radius, kind) = (self.bodies[touch.grain as usize].radius, self.material_ids[touch.grain as usize]);
            let pairing = self.materials.pairing(kind, kind);
            let (force, stiffness) = self.materials.spring_at(pairing, radius, radius - touch.distance);
            let load = &mut loads[touch.surface as usize];
            *load = [load[0] + force, load[1] + stiffness];
        }
        self.ranks().sum_each(&mut loads);
        let axes: Vec<usize> = (0..3).filter(|&axis| self.space.period[axis] == 0.0).collect();
        let first = loads.len() - 2 * axes.len();
        let (platens, period) = (self.walls.surfaces[first..].as_chunks_mut::<2>().0, step * SERVO_STEPS as f64);
        let size = servo.start.size() - platens.iter().map(|[low, high]| low.offset - high.offset).sum::<Vec3>();
        for ((&axis, [low, high]), [a, b]) in axes.iter().zip(platens).zip(loads[first..].as_chunks().0) {
            let lacking = 2.0 * servo.pressure * size.product() / size[axis] - (a[0] + b[0]);
            // They neither open beyond their start, where grains would escape, nor meet if there is nothing between them.
            let (outward, inward) = (low.offset[axis] / period, (size[axis] - self.largest_diameter / 2.0) / period);
            let speed = (GAIN * lacking / ((a[1] + b[1]) * period)).min(inward.max(0.0) / 2.0).max(-outward);
            low.velocity = Vec3::ith(axis, speed.clamp(-servo.top_speed, servo.top_speed));
            high.velocity = -low.velocity;
        }
    }
}
