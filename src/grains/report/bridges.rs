//! What the bridges tell about themselves: their number, their gaps and their forces.

use super::summary::ContactLine;
use crate::geometry::Vec3;
use crate::grains::bridges::at_walls::WallBridges;
use crate::grains::bridges::block::pull;
use crate::grains::contact::batch::{Batch, ROWS};
use crate::grains::data::store::vector;
use crate::grains::model::Grains;
use crate::grains::walls::contacts::{ContactPoint, WallScene};
use crate::parallel;

#[derive(Debug, Clone, Copy)]
pub(crate) struct BridgeLine {
    pub line: ContactLine,
    /// Zero in contact.
    pub gap: f64,
}

impl Grains {
    pub fn has_liquid(&self) -> bool {
        self.liquid.is_some()
    }

    /// Between grains, and between a wall and a grain that is not fixed.
    pub fn bridge_count(&self) -> usize {
        let in_blocks = parallel::map(&self.blocks, |block| {
            let at_walls = block.bridges.at_walls.intact().iter();
            block.bridges.own().count() + at_walls.filter(|bridge| !self.is_fixed(bridge.grain as usize)).count()
        });
        self.ranks().total(in_blocks.into_iter().sum())
    }

    pub fn bridge_lines(&self) -> Vec<BridgeLine> {
        let Some(liquid) = &self.liquid else { return Vec::new() };
        let (packed_states, mut batch, mut lines) = (self.present_packed_states(), Batch::EMPTY, Vec::new());
        let mut add = |line: ContactLine| {
            let radii: f64 = line.grains().map(|grain| self.body(grain).radius).sum();
            lines.push(BridgeLine { line, gap: ((line.ends[1] - line.ends[0]).norm() - radii).max(0.0) });
        };
        let pairs: Vec<_> = self.blocks.iter().flat_map(|block| block.bridges.own()).collect();
        for pairs in pairs.chunks(ROWS) {
            pull(liquid, &self.still_scene(&packed_states), pairs.iter().copied(), &mut batch);
            pairs.iter().zip(&batch.linear).for_each(|(pair, force)| add(self.line_between(pair, vector(force))));
        }
        self.each_wall_bridge(|touch, force| add(self.line_to_wall(touch, force)));
        lines
    }

    /// Calls `found(touch, force on the grain)`.
    pub(in crate::grains) fn each_wall_bridge(&self, mut found: impl FnMut(&ContactPoint, Vec3)) {
        let Some(liquid) = &self.liquid else { return };
        let (scene, mut batch) = (self.still_scene(&self.packed_states), Batch::EMPTY);
        for block in &self.blocks {
            let mut entries = block.walls.nearby.clone();
            entries.retain(|entry| !self.is_fixed(entry.grain as usize));
            let mut bridges = WallBridges::new(block.bridges.at_walls.intact().to_vec());
            let apply = |touch: &ContactPoint, force: &[f32; 4], _| found(touch, vector(force));
            let near = WallScene { first: 0, bodies: &self.bodies, walls: &self.walls, scene: &scene };
            bridges.evaluate(&near, &entries, liquid, &mut batch, apply);
        }
    }
}
