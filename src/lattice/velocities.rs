//! The velocities c and weights w of D3Q19 and D3Q15 (Qian, d'Humières and Lallemand 1992), and the equilibrium of He and
//! Luo (1997), as its departure from rest:
//!
//! ```text
//! e = w (δρ + 3 c·u + 9/2 (c·u)² − 3/2 u²)        δρ = Σ f = 3 p        u = Σ c f
//! ```
//! Direction 0 is at rest. Pair n is the directions 2n + 1, which never points back along x, and its opposite 2n + 2.

use crate::geometry::Vec3;

pub(super) const MAX_DIRECTIONS: usize = 19;
const D3Q19: [[i64; 3]; 9] =
    [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 0], [1, -1, 0], [1, 0, 1], [1, 0, -1], [0, 1, 1], [0, 1, -1]];

const D3Q15: [[i64; 3]; 7] = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [1, 1, 1], [1, 1, -1], [1, -1, 1], [1, -1, -1]];

/// The first velocity of a pair.
#[inline(always)]
pub(super) const fn forward(directions: usize, pair: usize) -> [i64; 3] {
    if directions == 19 { D3Q19[pair] } else { D3Q15[pair] }
}

#[inline(always)]
pub(super) const fn velocity(directions: usize, direction: usize) -> [i64; 3] {
    if direction == 0 {
        return [0; 3];
    }
    let [x, y, z] = forward(directions, (direction - 1) / 2);
    if direction % 2 == 1 { [x, y, z] } else { [-x, -y, -z] }
}

#[inline(always)]
pub(super) fn vector(directions: usize, direction: usize) -> Vec3 {
    let [x, y, z] = velocity(directions, direction);
    Vec3::new(x as f64, y as f64, z as f64)
}

#[inline(always)]
pub(super) const fn opposite(direction: usize) -> usize {
    if direction == 0 { 0 } else { ((direction - 1) ^ 1) + 1 }
}

#[inline(always)]
pub(super) fn weight(directions: usize, direction: usize) -> f64 {
    let [rest, axis, diagonal] =
        if directions == 19 { [1.0 / 3.0, 1.0 / 18.0, 1.0 / 36.0] } else { [2.0 / 9.0, 1.0 / 9.0, 1.0 / 72.0] };
    match direction {
        0 => rest,
        1..=6 => axis,
        _ => diagonal,
    }
}

/// The density and the velocity of one cell.
#[derive(Debug, Clone, Copy)]
pub(super) struct Moments {
    pub density: f64,
    pub velocity: Vec3,
}

impl Moments {
    #[inline(always)]
    pub fn of(populations: &[f64]) -> Self {
        let (mut density, mut velocity) = (populations[0], [0.0; 3]);
        for (pair, [first, second]) in populations[1..].as_chunks().0.iter().enumerate() {
            let offset = forward(populations.len(), pair);
            (0..3).for_each(|axis| velocity[axis] += offset[axis] as f64 * (first - second));
            density += first + second;
        }
        Self { density, velocity: velocity.into() }
    }

    pub fn equilibrium(&self, directions: usize, direction: usize) -> f64 {
        let (along, square) = (vector(directions, direction).dot(&self.velocity), self.velocity.norm_squared());
        weight(directions, direction) * (self.density + 3.0 * along + 4.5 * along * along - 1.5 * square)
    }
}
