//! Turns the first moments of contacts with walls into the impacts that wear them.

use crate::grains::model::Grains;
use crate::grains::walls::contacts::WallImpact;
use crate::wear::Impact;

/// A grain that comes in no faster than after a fall of this fraction of its diameter, or of two steps, is only lying down.
const SETTLING_HEIGHT: f64 = 1e-4;

impl Grains {
    pub(in crate::grains) fn record_impacts(&mut self, strikes: &mut [WallImpact], step: f64) {
        // Threads bring them in any order.
        strikes.sort_by_key(|impact| impact.touch.grain);
        for &WallImpact { touch, position, velocity } in strikes.iter().filter(|_| step > 0.0) {
            let (grain, wall) = (touch.grain as usize, &self.walls.surfaces[touch.surface as usize]);
            let (gravity, substance) = (self.gravity.norm(), self.substance(grain));
            let settling = (2.0 * gravity * SETTLING_HEIGHT * self.diameter(grain)).sqrt().max(2.0 * gravity * step);
            let material =
                wall.finish.material(self.material_ids[grain]).filter(|_| -velocity.dot(&touch.normal) > settling);
            let point = self.space.wrapped(&(position - touch.normal * touch.distance - wall.offset)).0;
            self.impacts.extend(material.map(|material| Impact {
                surface: touch.surface,
                material,
                point: self.space.origin.world(&point),
                normal: touch.normal,
                velocity,
                mass: self.tags[grain].mass / substance.fraction,
                diameter: substance.diameter,
            }));
        }
    }

    /// Those since the last call.
    pub fn take_impacts(&mut self) -> Vec<Impact> {
        std::mem::take(&mut self.impacts)
    }
}
