//! Finds the groups whose table holds their centres too coarsely for their size.

use crate::geometry::{Evidence, Imprecision, Vec3};
use crate::grains::model::Grains;

/// Rounding that makes no overlap beyond this fraction of a diameter does no harm near the origin.
const HARMLESS_OVERLAP: f64 = 0.01;
/// Fewer grains may have been typed, at places that are round and exact.
const FEWEST_GRAINS: usize = 20;

impl Grains {
    /// The places of a fill have all their digits, so it is never among them.
    pub(super) fn imprecise_groups(&self, deepest_overlap: f64) -> Vec<String> {
        let evidence = if deepest_overlap > HARMLESS_OVERLAP { Evidence::Collapse } else { Evidence::None };
        if evidence == Evidence::None && !self.space.origin.is_far() {
            return Vec::new();
        }
        let warning = |group: usize| {
            let members = || (0..self.len()).filter(|&grain| self.group(grain) == group);
            let centres: Vec<Vec3> = members().map(|grain| self.position(grain)).collect();
            let diameter = members().map(|grain| self.diameter(grain)).sum::<f64>() / centres.len() as f64;
            let found = Imprecision::of(&centres, Vec3::repeat(diameter), 1.0, evidence)
                .filter(|_| centres.len() >= FEWEST_GRAINS)?;
            let (name, digits) = (&self.groups[group].name, found.digits_needed());
            Some(format!("`particles.{name}.file` {found} grains; write it with {digits} significant digits"))
        };
        (0..self.groups.len()).filter_map(warning).collect()
    }
}
