//! Rigid clumps of spheres (Favier et al. 1999).
//!
//! ```text
//! M dV/dt = Σ F        dL/dt = Σ (r × F + T)        ω = R I⁻¹ Rᵀ L
//! ```
//! A clump's spheres are grains like any other, each with its fraction of the mass. They take every kick as if they were
//! free. The clump then collects the momentum and the angular momentum that they gained, and puts them back in its shape.

use crate::geometry::Vec3;
use crate::grains::create::new_grain::NewGrain;
use crate::grains::data::shape::Shape;
use crate::grains::data::store::{Body, Tag};
use crate::grains::random;
use nalgebra::{Quaternion, UnitQuaternion};
use serde::{Deserialize, Serialize};

/// Checkpoints hold it by the names of its fields.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) struct Clump {
    /// That of its first sphere. The others follow it.
    pub id: u64,
    /// Of the sphere of the same volume.
    pub diameter: f64,
    pub centre: Vec3,
    pub velocity: Vec3,
    pub orientation: UnitQuaternion<f64>,
    /// Per mass.
    pub angular_momentum: Vec3,
}

impl Clump {
    pub fn new(id: u64, shape: &Shape, seed: &NewGrain, random_seed: u64) -> Self {
        let [w, x, y, z] = [0, 1, 2, 3].map(|part| random::normal(random_seed.rotate_left(32), id, part));
        let turn = if shape.aligned { Quaternion::identity() } else { Quaternion::new(w, x, y, z) };
        let orientation = UnitQuaternion::from_quaternion(turn);
        let inertia = shape.inverse_inertia.try_inverse().unwrap_or_default() * seed.diameter.powi(2);
        let angular_momentum = orientation * (inertia * orientation.inverse_transform_vector(&seed.spin));
        Self {
            id,
            diameter: seed.diameter,
            centre: seed.position,
            velocity: seed.velocity,
            orientation,
            angular_momentum,
        }
    }

    pub fn spin(&self, shape: &Shape) -> Vec3 {
        let own = shape.inverse_inertia * self.orientation.inverse_transform_vector(&self.angular_momentum);
        self.orientation * own / self.diameter.powi(2)
    }

    /// From the centre of mass to that of a sphere.
    pub fn arm(&self, shape: &Shape, member: usize) -> Vec3 {
        self.orientation * (shape.members[member].offset * self.diameter)
    }

    pub fn collect<'a>(&mut self, shape: &Shape, bodies: impl Iterator<Item = &'a Body>) {
        let (spin, mut gain, mut turn) = (self.spin(shape), Vec3::zeros(), Vec3::zeros());
        for (member, body) in bodies.enumerate() {
            let (arm, fraction) = (self.arm(shape, member), shape.members[member].fraction);
            let change = body.velocity - (self.velocity + spin.cross(&arm));
            gain += change * fraction;
            turn += (arm.cross(&change) + (body.spin - spin) * (0.4 * body.radius.powi(2))) * fraction;
        }
        self.velocity += gain;
        self.angular_momentum += turn;
    }

    /// The midpoint rule, since the spin changes with the orientation.
    pub fn drift(&mut self, shape: &Shape, step: f64) {
        let turned = |spin: Vec3, time: f64| UnitQuaternion::from_scaled_axis(spin * time) * self.orientation;
        let midway = Self { orientation: turned(self.spin(shape), step / 2.0), ..*self };
        self.orientation = turned(midway.spin(shape), step);
        self.orientation.renormalize_fast();
        self.centre += self.velocity * step;
    }
}

/// The clumps in the order of their ids, and where their spheres are in the store.
#[derive(Default)]
pub(crate) struct Clumps {
    pub all: Vec<Clump>,
    /// Where each clump's spheres start in `spheres`, and at last their number.
    pub starts: Vec<u32>,
    pub spheres: Vec<u32>,
}

impl Clumps {
    pub fn new(all: Vec<Clump>) -> Self {
        Self { all, ..Self::default() }
    }

    pub fn spheres(&self, clump: usize) -> impl Iterator<Item = usize> {
        self.spheres[self.starts[clump] as usize..self.starts[clump + 1] as usize].iter().map(|&own| own as usize)
    }

    /// The place in `all` of the clump that a sphere is part of.
    pub fn find(&self, tag: &Tag) -> Option<usize> {
        self.all.binary_search_by_key(&tag.whole(), |clump| clump.id).ok()
    }

    /// A clump leaves with the first of its spheres to do so.
    pub fn leave_together(&mut self, tags: &mut [Tag]) {
        let mut leaving = vec![false; self.all.len()];
        tags.iter().filter(|tag| tag.leaving).filter_map(|tag| self.find(tag)).for_each(|clump| leaving[clump] = true);
        if leaving.contains(&true) {
            tags.iter_mut().for_each(|tag| tag.leaving |= self.find(tag).is_some_and(|clump| leaving[clump]));
            let mut leaving = leaving.into_iter();
            self.all.retain(|_| leaving.next() == Some(false));
        }
    }

    /// To be called when the spheres have new places.
    pub fn index(&mut self, tags: &[Tag]) {
        let count = if self.all.is_empty() { 0 } else { tags.len() as u32 };
        self.spheres = (0..count).filter(|&own| self.find(&tags[own as usize]).is_some()).collect();
        self.spheres.sort_unstable_by_key(|&own| tags[own as usize].id);
        let firsts = (0..).zip(&self.spheres).filter(|(_, own)| tags[**own as usize].member == 0);
        self.starts = firsts.map(|(start, _)| start).chain([self.spheres.len() as u32]).collect();
    }
}
