//! What is kept of each grain, split by how often it is read.

use super::space::Space;
use crate::geometry::Vec3;
use bytemuck::{Pod, Zeroable};
use std::f64::consts::PI;

/// Grains that are stepped together, by one thread, while they are in its cache.
pub(crate) const BLOCK: usize = 512;

/// What a grain's own step reads and writes.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C, align(32))]
pub(crate) struct Body {
    /// Brought back across periodic faces only when the neighbours are searched.
    pub position: Vec3,
    pub radius: f64,
    pub velocity: Vec3,
    /// Zero while the grain is fixed or asleep.
    pub inverse_mass: f64,
    pub spin: Vec3,
    pub inverse_inertia: f64,
}

impl Body {
    /// Position, velocity and spin, each with the number after it. Moving them whole halves the cost of a drift.
    #[inline(always)]
    pub fn quads(&mut self) -> &mut [[f64; 4]; 3] {
        bytemuck::cast_mut(self)
    }

    #[inline(always)]
    pub fn is_mobile(&self) -> bool {
        self.inverse_mass > 0.0
    }

    pub fn release(&mut self, mass: f64) {
        (self.inverse_mass, self.inverse_inertia) = (1.0 / mass, 2.5 / (mass * self.radius * self.radius));
    }

    pub fn hold(&mut self) {
        (self.velocity, self.spin, self.inverse_mass, self.inverse_inertia) = Default::default();
    }

    #[inline(always)]
    pub fn packed_state(&self, space: &Space) -> PackedState {
        PackedState {
            sphere: space.fixed(&(self.position - space.bounds.min), self.radius),
            linear: quad(&self.velocity, self.radius),
            angular: quad(&self.spin, self.inverse_mass),
        }
    }
}

/// Where a grain was at the last search for neighbours, and how far from there that search holds.
#[derive(Debug, Clone, Copy)]
pub(crate) struct VerletSkin {
    pub anchor: Vec3,
    pub skin: f64,
}

impl VerletSkin {
    #[inline]
    pub fn slack(&self, body: &Body) -> f64 {
        self.skin - (body.position - self.anchor).norm()
    }
}

#[inline(always)]
pub(crate) fn quad(vector: &Vec3, last: f64) -> [f32; 4] {
    [vector.x as f32, vector.y as f32, vector.z as f32, last as f32]
}

#[inline(always)]
pub(crate) fn vector(quad: &[f32; 4]) -> Vec3 {
    Vec3::new(quad[0].into(), quad[1].into(), quad[2].into())
}

pub(crate) fn volume(diameter: f64) -> f64 {
    PI / 6.0 * diameter.powi(3)
}

/// What neighbours read of a grain.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(16))]
pub(crate) struct PackedState {
    /// Centre and radius, in fixed-point units.
    pub sphere: [i32; 4],
    /// Velocity and radius.
    pub linear: [f32; 4],
    /// Spin and inverse mass.
    pub angular: [f32; 4],
}

impl PackedState {
    #[inline(always)]
    pub fn is_mobile(&self) -> bool {
        self.angular[3] > 0.0
    }
}

/// The sum of a grain's contacts. Forces are summed in double precision, so action and reaction cancel to its round-off.
#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C, align(16))]
pub(crate) struct Load {
    pub force: [f64; 4],
    /// The last part counts the contacts.
    pub torque: [f32; 4],
}

impl Load {
    #[inline(always)]
    pub fn add(&mut self, force: &[f32; 4], sign: f64, torque: &[f32; 4]) {
        let mut sum = *self;
        for part in 0..4 {
            sum.force[part] += sign * f64::from(force[part]);
            sum.torque[part] += torque[part];
        }
        *self = sum;
    }

    /// Adds a fraction of a force through the centre, which is no contact.
    #[inline(always)]
    pub fn push(&mut self, force: &[f32; 4], fraction: f64) {
        let sum = self.force;
        self.force = std::array::from_fn(|part| sum[part] + fraction * f64::from(force[part]));
    }

    #[inline(always)]
    pub fn force(&self) -> Vec3 {
        Vec3::new(self.force[0], self.force[1], self.force[2])
    }

    #[inline(always)]
    pub fn is_touching(&self) -> bool {
        self.torque[3] > 0.0
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Tag {
    pub id: u64,
    pub mass: f64,
    pub group: u32,
    /// The grain has passed an open boundary, and goes at the next search.
    pub leaving: bool,
    /// The grain is fixed, though its group is not.
    pub held: bool,
    /// Its place among the spheres of its clump.
    pub member: u8,
}

impl Tag {
    /// As plain numbers, for another rank.
    pub fn packed(&self) -> [u64; 3] {
        let flags = u64::from(self.leaving) << 40 | u64::from(self.held) << 41;
        [self.id, self.mass.to_bits(), u64::from(self.group) | u64::from(self.member) << 32 | flags]
    }

    pub fn unpacked([id, mass, rest]: [u64; 3]) -> Self {
        let (leaving, held) = (rest >> 40 & 1 == 1, rest >> 41 & 1 == 1);
        Self { id, mass: f64::from_bits(mass), group: rest as u32, leaving, held, member: (rest >> 32) as u8 }
    }

    #[inline]
    pub fn whole(&self) -> u64 {
        self.id - u64::from(self.member)
    }
}
