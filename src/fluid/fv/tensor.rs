//! The gradient of a vector field, in single precision.

use super::precision::Vec3f;
use crate::geometry::Mat3;
use crate::linear::{Quad, to_vector};
use bytemuck::{Pod, Zeroable};

/// The derivatives along x, y and z.
#[derive(Clone, Copy, Default, Pod, Zeroable)]
#[repr(transparent)]
pub(in crate::fluid) struct Tensor(pub [Quad; 3]);

impl Tensor {
    /// The change over an offset.
    #[inline(always)]
    pub fn along(&self, offset: &Vec3f) -> Quad {
        self.0[0] * offset.x + self.0[1] * offset.y + self.0[2] * offset.z
    }

    /// ∂u_row/∂x_column.
    #[inline(always)]
    pub fn matrix(&self) -> Mat3 {
        Mat3::from_columns(&self.0.map(to_vector))
    }

    #[inline(always)]
    pub fn transposed(&self) -> Self {
        let [x, y, z, _] = Quad::transpose([self.0[0], self.0[1], self.0[2], Quad::ZERO]);
        Self([x, y, z])
    }

    #[inline(always)]
    pub fn trace(&self) -> f32 {
        self.0[0].to_array()[0] + self.0[1].to_array()[1] + self.0[2].to_array()[2]
    }

    #[inline(always)]
    pub fn mixed(&self, own_weight: f32, other: &Self) -> Self {
        let interpolate = |axis: usize| other.0[axis] + (self.0[axis] - other.0[axis]) * own_weight;
        Self([interpolate(0), interpolate(1), interpolate(2)])
    }

    /// S² = 2 S:S and Ω² = 2 Ω:Ω, of its symmetric and its skew part.
    #[inline(always)]
    pub fn strain_and_spin(&self) -> [f32; 2] {
        let (mut strain, mut spin) = (Quad::ZERO, Quad::ZERO);
        for (&column, row) in self.0.iter().zip(self.transposed().0) {
            strain += (column + row) * (column + row);
            spin += (column - row) * (column - row);
        }
        [0.5 * sum_of_lanes(strain), 0.5 * sum_of_lanes(spin)]
    }
}

/// In one order on every processor.
#[inline(always)]
pub(in crate::fluid) fn sum_of_lanes(vector: Quad) -> f32 {
    let [x, y, z, _] = vector.to_array();
    x + y + z
}
