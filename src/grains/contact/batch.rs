//! Contacts copied into rows, so that the law can take sixteen at a time, between grains and at walls alike.

use super::law::{Constants, Contacts, TINY};
use crate::grains::data::lanes::{LANES, Lanes, Vectors, only, whole};
use crate::grains::data::materials::Materials;
use crate::grains::data::space::{Image, Space};
use crate::grains::data::store::PackedState;
use crate::parallel::dispatch;
use fearless_simd::prelude::*;

pub(crate) const ROWS: usize = 64;

/// What a contact remembers. Both vectors change sign if the two bodies change places.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct History {
    /// The stretch of the tangential spring.
    pub shear: [f32; 3],
    /// The moment against rolling, over the reduced radius.
    pub roll: [f32; 3],
}

impl History {
    pub fn turned(self) -> Self {
        Self { shear: self.shear.map(|part| -part), roll: self.roll.map(|part| -part) }
    }
}

/// How the rows of a batch are to be read.
#[derive(Clone, Copy)]
pub(crate) struct BatchParameters<'a> {
    pub materials: &'a Materials,
    /// The pairing of every row, where they are all alike.
    pub pairing: Option<u16>,
    pub walls: bool,
    pub quantum: f32,
    pub step: f32,
    /// A row's history counts only if it bears this stamp. It comes back with the next one.
    pub stamp: f32,
}

impl<'a> BatchParameters<'a> {
    pub fn new(materials: &'a Materials, pairing: Option<u16>, space: &Space, step: f64) -> Self {
        Self { materials, pairing, walls: false, quantum: space.quantum as f32, step: step as f32, stamp: 0.0 }
    }
}

#[repr(C, align(64))]
pub(crate) struct Batch {
    /// From the second centre, or the wall, to the first, and the sum of the radii; in fixed-point units.
    pub separation: [[i32; 4]; ROWS],
    /// In: the first's velocity and radius, less the second's. Out: the force on the first.
    pub linear: [[f32; 4]; ROWS],
    /// In: each body's spin and inverse mass. Out: the torque on it, and 1 if they touch.
    pub angular: [[[f32; 4]; ROWS]; 2],
    /// The history's `shear`, and its stamp.
    pub shear: [[f32; 4]; ROWS],
    pub roll: [[f32; 4]; ROWS],
    pub pairing: [u16; ROWS],
}

#[inline(always)]
pub(crate) fn separation(first: &PackedState, second: &PackedState, image: Image, space: &Space) -> [i32; 4] {
    let (mut parts, shift) = ([0; 4], space.fixed_shift(image));
    for (part, flip) in [-1, -1, -1, 0].into_iter().enumerate() {
        // Flipping the bits and adding one negates the centre, and leaves the radius, in a single vector operation each.
        let other = (second.sphere[part].wrapping_add(shift[part]) ^ flip).wrapping_sub(flip);
        parts[part] = first.sphere[part].wrapping_add(other);
    }
    parts
}

impl Batch {
    pub const EMPTY: Self = Self {
        separation: [[0; 4]; ROWS],
        linear: [[0.0; 4]; ROWS],
        angular: [[[0.0; 4]; ROWS]; 2],
        shear: [[0.0; 4]; ROWS],
        roll: [[0.0; 4]; ROWS],
        pairing: [0; ROWS],
    };

    #[inline(always)]
    pub fn set_bodies(&mut self, row: usize, first: &PackedState, second: &PackedState, image: Image, space: &Space) {
        self.set_motion(row, first, second, image, space);
        (self.angular[0][row], self.angular[1][row]) = (first.angular, second.angular);
    }

    /// Leaves out the spins.
    #[inline(always)]
    pub fn set_motion(&mut self, row: usize, first: &PackedState, second: &PackedState, image: Image, space: &Space) {
        let ([a, b, c, d], [e, f, g, h]) = (first.linear, second.linear);
        self.separation[row] = separation(first, second, image, space);
        self.linear[row] = [a - e, b - f, c - g, d - h];
    }

    /// Stamps it zero.
    #[inline]
    pub fn set_history(&mut self, row: usize, history: &History) {
        (self.shear[row], self.roll[row]) = (stamped(history.shear, 0.0), stamped(history.roll, 0.0));
    }

    /// Turns the first `count` rows from inputs into outputs.
    pub fn evaluate(&mut self, count: usize, terms: &BatchParameters) {
        dispatch!(simd => self.evaluate_lanes(simd, count, terms));
    }

    #[inline(always)]
    fn evaluate_lanes<S: Simd>(&mut self, simd: S, count: usize, terms: &BatchParameters) {
        // The spare rows of the last group keep whatever they held, and their results are never read.
        let mut constants = self.constants(simd, 0, terms);
        for group in 0..count.div_ceil(LANES).min(ROWS / LANES) {
            if terms.pairing.is_none() && group > 0 {
                constants = self.constants(simd, group, terms);
            }
            self.evaluate_group(simd, group, &constants, terms);
        }
    }

    #[inline(always)]
    fn constants<S: Simd>(&self, simd: S, group: usize, terms: &BatchParameters) -> Constants<S> {
        let mut columns = [[0.0; LANES]; 5];
        let values = |pairing: u16| {
            let own = terms.materials.pairings.get(usize::from(pairing)).copied().unwrap_or_default();
            [own.stiffness, own.shear_ratio, own.damping, own.friction, own.rolling_friction]
        };
        if let Some(pairing) = terms.pairing {
            columns.iter_mut().zip(values(pairing)).for_each(|(column, value)| column.fill(value));
        } else {
            for (lane, &pairing) in self.pairing.as_chunks::<LANES>().0[group].iter().enumerate() {
                columns.iter_mut().zip(values(pairing)).for_each(|(column, value)| column[lane] = value);
            }
        }
        Constants::new(simd, &columns)
    }

    #[inline(always)]
    fn evaluate_group<S: Simd>(&mut self, simd: S, group: usize, constants: &Constants<S>, terms: &BatchParameters) {
        let [first_rows, second_rows] = &mut self.angular;
        let (first_rows, second_rows) = (rows(first_rows, group), rows(second_rows, group));
        let (separation, radii) = Vectors::load(simd, rows(&mut self.separation, group));
        let (approach, radius_excess) = Vectors::load(simd, rows(&mut self.linear, group));
        let (first_spin, first_inverse_mass) = Vectors::load(simd, first_rows);
        let (second_spin, second_inverse_mass) = Vectors::load(simd, second_rows);
        let (shear, stamp) = Vectors::load(simd, rows(&mut self.shear, group));

        let excess = squared_excess(separation, radii);
        let (touching, remembered) = (excess.simd_gt(0.0), stamp.simd_eq(terms.stamp));
        let (separation, radii) =
            (Vectors(whole(separation.0), whole(separation.1), whole(separation.2)), whole(radii));
        let distance = separation.dot(separation).sqrt().max(1.0);
        let normal = separation * (Lanes::splat(simd, 1.0) / distance);
        let overlap = excess.max(0.0) * terms.quantum / (radii + distance).max(1.0);
        let (distance, radii) = (distance * terms.quantum, (radii * terms.quantum).max(TINY));
        // The arms add up to the distance between the centres, which conserves angular momentum.
        let (first_arm, reduced_radius) = if terms.walls {
            (distance, radii)
        } else {
            let fraction = radius_excess / radii * 0.5 + 0.5;
            (distance * fraction, (radii - radii * fraction) * fraction)
        };
        let second_arm = distance - first_arm;
        let velocity = approach - (first_spin * first_arm + second_spin * second_arm).cross(normal);
        let inverse_mass = first_inverse_mass + second_inverse_mass;
        let contacts = Contacts { normal, overlap, reduced_radius, inverse_mass, velocity };

        let mut shear = shear.only(remembered);
        let response = contacts.respond(terms.materials.spring, constants, terms.step, &mut shear);
        let tangential = response.tangential.only(touching);
        let twist = tangential.cross(normal);
        let (mut first_torque, mut second_torque) = (twist * first_arm, twist * second_arm);
        let zero = Lanes::splat(simd, 0.0);
        if terms.materials.rolling {
            let mut roll = Vectors::load(simd, rows(&mut self.roll, group)).0.only(remembered);
            let turn = (first_spin - second_spin) * Lanes::splat(simd, terms.step);
            contacts.resist_rolling(constants, &response, turn, &mut roll);
            let roll = roll.only(touching);
            (first_torque, second_torque) =
                (first_torque + roll * reduced_radius, second_torque - roll * reduced_radius);
            roll.store(zero, rows(&mut self.roll, group));
        }
        let count = only(Lanes::splat(simd, 1.0), touching);
        (normal * only(response.normal, touching) + tangential).store(zero, rows(&mut self.linear, group));
        first_torque.store(count, first_rows);
        second_torque.store(count, second_rows);
        shear.only(touching).store(count * (terms.stamp + 1.0), rows(&mut self.shear, group));
    }
}

#[inline(always)]
fn rows<T>(column: &mut [T; ROWS], group: usize) -> &mut [T; LANES] {
    &mut column.as_chunks_mut().0[group]
}

/// The sum of the radii squared, less the distance squared. Stiff grains overlap by less than single precision can tell.
#[inline(always)]
pub(crate) fn squared_excess<S: Simd>(separation: Vectors<S>, radii: Lanes<S>) -> Lanes<S> {
    let square = |bits: f32| f64::from(bits.to_bits() as i32) * f64::from(bits.to_bits() as i32);
    let (x, y, z) = (separation.0.to_array(), separation.1.to_array(), separation.2.to_array());
    let mut excess = radii.to_array();
    for lane in 0..LANES {
        excess[lane] = (square(excess[lane]) - square(x[lane]) - (square(y[lane]) + square(z[lane]))) as f32;
    }
    Lanes::load_array(radii.simd, excess)
}

#[inline(always)]
pub(crate) fn stamped([x, y, z]: [f32; 3], stamp: f32) -> [f32; 4] {
    [x, y, z, stamp]
}

#[inline(always)]
pub(crate) fn unstamped([x, y, z, _]: [f32; 4]) -> [f32; 3] {
    [x, y, z]
}
