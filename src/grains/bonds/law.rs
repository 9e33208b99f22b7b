//! The flexible-fibre bond (Potyondy and Cundall 2004; Guo et al. 2013; Schramm et al. 2019): a massless rod of radius r and
//! rest length L₀ between two centres. With A = πr², I = πr⁴/4 and J = 2I, its loads on the first grain are
//!
//! ```text
//! stretch  N = -(E A/L₀)(L - L₀) n        twist  dM_n/dt = -(G J/L₀) Δω_n
//! shear    dQ/dt = -(G A/L₀) v_t          bend   dM_t/dt = -(E I/L₀) Δω_t
//! ```
//! Each has a dashpot of 2β √(k m*), with the reduced moment of inertia as m* for the moments. It breaks for good when
//!
//! ```text
//! |N|/A + |M_t| r/I > σ_c        or        |Q|/A + |M_n| r/J > τ_c
//! ```
//! The shear's two arms add up to L, which conserves angular momentum. Loads are kept as the strains of the rod's surface.

use crate::grains::contact::batch::squared_excess;
use crate::grains::contact::law::TINY;
use crate::grains::data::lanes::{LANES, Lanes, Vectors, only, whole};
use crate::grains::data::rod::Rod;
use fearless_simd::prelude::*;

/// The rows of sixteen bonds, laid out as those of a `Batch`, and turned from inputs into outputs in the same way.
pub(crate) struct Rows<'a> {
    pub separation: &'a [[i32; 4]; LANES],
    pub linear: &'a mut [[f32; 4]; LANES],
    pub angular: [&'a mut [[f32; 4]; LANES]; 2],
}

/// Sixteen bonds of one kind.
#[derive(Clone, Default)]
#[repr(C, align(64))]
pub(crate) struct BondLanes {
    /// In fixed-point units.
    pub rest: [i32; LANES],
    /// 1, or 0 for a broken bond or a spare lane.
    pub intact: [f32; LANES],
    /// The dashpots against stretch and against bending.
    pub damping: [[f32; LANES]; 2],
    pub shear: [[f32; LANES]; 3],
    pub bend: [[f32; LANES]; 3],
    pub twist: [f32; LANES],
}

/// Fixed-point coordinates cannot tell a separation of 2³¹ fixed-point units, or four of the largest diameter, from its opposite.
pub(crate) const LONGEST: f32 = 1.9e9;

impl BondLanes {
    #[inline(always)]
    pub fn respond<S: Simd>(&mut self, simd: S, rod: &Rod, rows: Rows, quantum: f32, step: f32) {
        let lanes = |column: &[f32; LANES]| Lanes::load_array_ref(simd, column);
        let vectors = |[x, y, z]: &[[f32; LANES]; 3]| Vectors(lanes(x), lanes(y), lanes(z));
        let (one, zero) = (Lanes::splat(simd, 1.0), Lanes::splat(simd, 0.0));
        let [first_rows, second_rows] = rows.angular;
        let (separation, radii) = Vectors::load(simd, rows.separation);
        let (approach, radius_excess) = Vectors::load(simd, rows.linear);
        let (first_spin, second_spin) = (Vectors::load(simd, first_rows).0, Vectors::load(simd, second_rows).0);

        let rest = lanes(bytemuck::cast_ref(&self.rest));
        let excess = squared_excess(separation, rest);
        let (separation, rest) = (Vectors(whole(separation.0), whole(separation.1), whole(separation.2)), whole(rest));
        let length = separation.dot(separation).sqrt().max(1.0);
        let (per_length, per_rest) = (one / length, one / rest.max(1.0));
        let normal = separation * per_length;
        let stretch = -excess * per_rest / (rest + length);
        let first_arm = length * (radius_excess / whole(radii).max(1.0) + quantum) * 0.5;
        let second_arm = length * quantum - first_arm;

        // The velocities are those of mid-step. Split along the axis of the step's end, a rigid turn would strain the bond.
        let lag = per_length * (0.5 * step / quantum);
        let (midway, shortening) = (normal - approach.across(normal) * lag, one - approach.dot(normal) * lag);
        let (parting, twisting) = (approach.dot(midway), (first_spin - second_spin).dot(midway));
        let rolling = (first_spin * first_arm + second_spin * second_arm).cross(midway) * shortening;
        let (slip, bending) = (approach - midway * parting - rolling, first_spin - second_spin - midway * twisting);
        let axial_turn = (first_spin + second_spin).dot(midway) * (0.5 * step);
        let (per_speed, radius) = (per_rest * (step / quantum), rod.radius as f32);
        let shear = carried(vectors(&self.shear), slip * (per_speed * 0.5), normal, axial_turn);
        let bend = carried(vectors(&self.bend), bending * (per_speed * (0.5 * radius)), normal, axial_turn);
        let twist = lanes(&self.twist) + twisting * (per_speed * radius);

        let [most_normal, most_shear] = rod.breaking_strains;
        let holds = (stretch.abs() + bend.dot(bend).sqrt()).simd_le(most_normal)
            & (shear.dot(shear).sqrt() + twist.abs()).simd_le(most_shear)
            & length.simd_lt(LONGEST)
            & lanes(&self.intact).simd_gt(0.0);
        let (intact, shear, bend, twist) = (only(one, holds), shear.only(holds), bend.only(holds), only(twist, holds));
        (self.intact, self.twist) = (intact.to_array(), twist.to_array());
        self.shear = [shear.0.to_array(), shear.1.to_array(), shear.2.to_array()];
        self.bend = [bend.0.to_array(), bend.1.to_array(), bend.2.to_array()];

        let (axial, lateral) = ((rod.youngs_modulus * rod.area()) as f32, (rod.shear_modulus * rod.area()) as f32);
        let (root, linear_dashpot, angular_dashpot) =
            (rod.ratio_root, lanes(&self.damping[0]), lanes(&self.damping[1]));
        let pull = only(stretch * -axial - parting * linear_dashpot, holds);
        let sideways = (shear * Lanes::splat(simd, -lateral) - slip * (linear_dashpot * root)).only(holds);
        let torsion =
            twist * (-0.5 * lateral * radius) - twisting * angular_dashpot * (root * std::f32::consts::SQRT_2);
        let moment = bend * Lanes::splat(simd, -0.25 * axial * radius) - bending * angular_dashpot + normal * torsion;
        let (moment, lever) = (moment.only(holds), sideways.cross(normal));
        (normal * pull + sideways).store(zero, rows.linear);
        (lever * first_arm + moment).store(intact, first_rows);
        (lever * second_arm - moment).store(intact, second_rows);
    }
}

/// Turns `strain` into the plane square to `normal`, and by the small angle `axial_turn` about it, at its own length. It gains
/// `half` before that, and again after.
#[inline(always)]
fn carried<S: Simd>(strain: Vectors<S>, half: Vectors<S>, normal: Vectors<S>, axial_turn: Lanes<S>) -> Vectors<S> {
    let strain = strain + half;
    let turned = strain.across(normal) + normal.cross(strain) * axial_turn;
    turned * ((strain.dot(strain) + TINY) / (turned.dot(turned) + TINY)).sqrt() + half
}
