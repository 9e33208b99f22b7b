//! A borrowed view of the spheres, for the models that only read them.

use super::group::Group;
use super::pair::Pair;
use super::partition::Ghosts;
use super::space::Space;
use super::store::{Body, Tag};
use crate::geometry::Vec3;

/// Indices past the rank's own grains are those of ghosts.
pub(crate) struct Spheres<'a> {
    pub bodies: &'a [Body],
    pub tags: &'a [Tag],
    pub ghosts: &'a Ghosts,
    pub groups: &'a [Group],
    pub space: &'a Space,
    pub largest_diameter: f64,
}

impl<'a> Spheres<'a> {
    /// Of the rank's own.
    pub fn len(&self) -> usize {
        self.bodies.len()
    }

    /// The place of the grain's group among those of the case.
    #[inline]
    pub fn group(&self, index: usize) -> usize {
        self.tag(index).group as usize
    }

    #[inline]
    pub fn diameter(&self, index: usize) -> f64 {
        2.0 * self.body(index).radius
    }

    #[inline]
    pub fn mass(&self, index: usize) -> f64 {
        self.tag(index).mass
    }

    #[inline]
    pub fn is_fixed(&self, index: usize) -> bool {
        self.tag(index).held || self.groups[self.group(index)].fixed
    }

    /// Of a grain or a ghost.
    #[inline(always)]
    pub fn body(&self, index: usize) -> &'a Body {
        let ghosts = self.ghosts;
        self.bodies.get(index).unwrap_or_else(|| &ghosts.bodies[index - ghosts.first])
    }

    #[inline(always)]
    pub fn tag(&self, index: usize) -> &'a Tag {
        let ghosts = self.ghosts;
        self.tags.get(index).unwrap_or_else(|| &ghosts.tags[index - ghosts.first])
    }

    /// From the second centre to the first.
    #[inline]
    pub fn apart(&self, pair: &Pair) -> Vec3 {
        self.body(pair.first as usize).position
            - self.body(pair.second as usize).position
            - self.space.shift(pair.image)
    }
}
