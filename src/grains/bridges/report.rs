//! What the bridges tell about themselves: their number, their gaps and their forces.

use super::{WallBridges, pull};
use crate::geometry::Vec3;
use crate::grains::Grains;
use crate::grains::batch::{Batch, ROWS};
use crate::grains::report::ContactLine;
use crate::grains::store::vector;
use crate::grains::wall_contacts::Touch;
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
        let (probes, mut batch, mut lines) = (self.present_probes(), Batch::EMPTY, Vec::new());
        let mut add = |line: ContactLine| {
            let radii: f64 = line.grains().map(|grain| self.body(grain).radius).sum();
            lines.push(BridgeLine { line, gap: ((line.ends[1] - line.ends[0]).norm() - radii).max(0.0) });
        };
        let pairs: Vec<_> = self.blocks.iter().flat_map(|block| block.bridges.own()).collect();
        for pairs in pairs.chunks(ROWS) {
            pull(liquid, &self.still_scene(&probes), pairs.iter().copied(), &mut batch);
            pairs.iter().zip(&batch.linear).for_each(|(pair, force)| add(self.line_between(pair, vector(force))));
        }
        self.each_wall_bridge(|touch, force| add(self.line_to_wall(touch, force)));
        lines
    }

    /// Calls `found(touch, force on the grain)`.
    pub(in crate::grains) fn each_wall_bridge(&self, mut found: impl FnMut(&Touch, Vec3)) {
        let Some(liquid) = &self.liquid else { return };
        let (scene, mut batch) = (self.still_scene(&self.probes), Batch::EMPTY);
        for block in &self.blocks {
            let mut entries = block.walls.nearby.clone();
            entries.retain(|entry| !self.is_fixed(entry.grain as usize));
            let mut bridges = WallBridges::new(block.bridges.at_walls.intact().to_vec());
            let apply = |touch: &Touch, force: &[f32; 4], _| found(touch, vector(force));
            bridges.evaluate((0, &self.bodies), (&entries, &self.walls), (liquid, &scene), &mut batch, apply);
        }
    }
}
