//! What a Gmsh file holds, whichever its version.

use crate::geometry::Vec3;
use crate::mesh::Jagged;
use std::collections::{BTreeMap, HashMap, HashSet};

/// A point, curve, surface or volume of the geometry: its dimension and its tag.
pub(super) type Entity = (usize, i64);

/// A curve or surface that was meshed as a copy of another.
pub(super) struct Link {
    pub original: Entity,
    /// The map from the original to the copy, as a 4 by 4 matrix in rows.
    pub affine: Option<[f64; 16]>,
    /// Each point of the original, and its copy. Gmsh lists none for a transfinite or extruded surface.
    pub pairs: Vec<[u32; 2]>,
}

#[derive(Default)]
pub(super) struct Content {
    pub points: Vec<Vec3>,
    /// The corners of the elements of each dimension.
    pub elements: [Jagged<u32>; 4],
    /// For each dimension below 3, pairs of an element and a physical group that it is in.
    pub members: [Vec<(usize, u64)>; 3],
    /// The names of physical groups, by dimension and number.
    pub names: BTreeMap<(usize, u64), String>,
    pub links: Vec<Link>,
    /// The points that are known to lie on each entity below a volume.
    pub points_on: HashMap<Entity, Vec<u32>>,
    /// The tags of the entities that bound each.
    pub borders: HashMap<Entity, Vec<u64>>,
    pub has_higher_order: bool,
}

impl Content {
    /// The points on an entity and on its borders.
    pub fn closure(&self, entity: Entity) -> HashSet<u32> {
        let mut entities = HashSet::from([entity]);
        for dimension in (0..entity.0).rev() {
            let above = entities.iter().filter(|own| own.0 == dimension + 1);
            let tags: Vec<u64> = above.filter_map(|own| self.borders.get(own)).flatten().copied().collect();
            entities.extend(tags.into_iter().map(|tag| (dimension, tag as i64)));
        }
        entities.iter().filter_map(|own| self.points_on.get(own)).flatten().copied().collect()
    }
}
