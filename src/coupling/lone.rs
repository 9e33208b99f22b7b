//! Takes a grain's own traces out of the flow that it meets, where it has few neighbours.
//!
//! A drag law wants the undisturbed flow. A lone grain sees its own solid fraction φ₀, and the wake of its own reaction:
//!
//! u₀ = −F Ψ / (3πμL),  Ψ ≈ 1 / (1 + 0.2 |w| L / ν),  L³ = V / φ₀
//!
//! This is Oseen's flow under a Gaussian force (Balachandar, Liu and Lakhote 2019), with Ψ joining its two limits. Among
//! neighbours nothing is taken out, as the laws for beds count the grain itself.
//!
//! To tell itself from others, each grain spreads a random unit vector with its volume. The part of what it gathers that
//! lies along its own vector is its own: exactly so when it is alone, and on average otherwise.

use crate::geometry::Vec3;
use crate::grains::random::uniform;
use nalgebra::Vector2;
use std::f64::consts::PI;

/// Keeps the correction stable under a kernel that is narrower than the grain.
const MOST_FEEDBACK: f64 = 0.7;
/// A force on one cell moves it more than the Gaussian would, by this share. It is calibrated on lone grains that
/// settle through cubic cells of 0.5 to 3 diameters, at Reynolds numbers from 0.7 to 500.
const LATTICE_EXCESS: f64 = 0.4;

pub(super) fn signature(id: u64) -> Vector2<f64> {
    let turn = 4.0 * uniform(0, id, 0) - 2.0;
    let across = 1.0 - turn.abs();
    Vector2::new(across, (1.0 - across.abs()).copysign(turn)).normalize()
}

#[derive(Clone, Copy)]
pub(super) struct Solitude {
    /// The solid fraction for the drag law.
    pub solid: f64,
    /// φ₀.
    own: f64,
    /// 1 for a lone grain, and 0 once others make half of what it sees.
    degree: f64,
}

impl Solitude {
    /// `most_own` bounds φ₀, so that signatures which happen to agree do not single a grain out of a crowd.
    pub fn new(id: u64, solid: f64, signatures: Vector2<f64>, most_own: f64) -> Self {
        // No signature can then make half of the solid.
        if 4.0 * signatures.norm_squared() <= solid * solid || 2.0 * most_own <= solid {
            return Self { solid, own: 0.0, degree: 0.0 };
        }
        let own = signatures.dot(&signature(id)).clamp(0.0, solid.min(most_own));
        let degree = (2.0 * own / solid - 1.0).max(0.0);
        Self { solid: solid * (1.0 - degree), own, degree }
    }

    pub fn is_crowded(&self) -> bool {
        self.degree == 0.0
    }

    /// Moves the wake on by a step, and returns the factor on the drag that offsets the grain's own stresses and backflow.
    pub fn follow(&self, wake: &mut Vec3, flow: &Disturbed, step: f64) -> f64 {
        let length = (flow.volume / self.own).cbrt();
        let oseen = 1.0 / (1.0 + 0.2 * flow.slip.norm() * length * flow.density / flow.viscosity);
        let coarseness = (flow.cell_volume.cbrt() / length).min(1.0).powi(2);
        let mobility = oseen * (1.0 + LATTICE_EXCESS * coarseness) / (3.0 * PI * flow.viscosity * length);
        // Pressure bears a third of a sudden force, and the fluid under the kernel starts with the rest.
        let delay = 1.5 * flow.density * length.powi(3) * mobility;
        let steady = -flow.slip * (self.degree * (flow.drag * mobility).min(MOST_FEEDBACK));
        *wake += (steady - *wake) * (step / (step + delay));
        1.0 - self.degree * self.own * (2.0 + 2.0 * oseen) / 3.0
    }
}

/// A grain in the flow, as far as its wake goes.
pub(super) struct Disturbed {
    pub volume: f64,
    pub cell_volume: f64,
    pub slip: Vec3,
    /// In kg/s.
    pub drag: f64,
    pub density: f64,
    /// With the eddy viscosity.
    pub viscosity: f64,
}
