//! What shear and spin do to a sphere. With the slip w, the vorticity ζ, the relative spin Ω = ζ/2 − ω, and Reynolds
//! numbers Re = |w| d/ν, Re_s = |ζ| d²/ν and Re_r = |Ω| d²/ν:
//!
//! Saffman's lift (Mei 1992):  F = 1.615 d² √(ρμ/|ζ|) C w × ζ,  s = Re_s/(2 Re),
//!     C = (1 − 0.3314 √s) e^(−Re/10) + 0.3314 √s up to Re 40, and 0.0524 √(s Re) above
//!
//! Magnus lift (Oesterlé and Bui Dinh 1998):  F = (π/8) ρ d² C |w| Ω × w/|Ω|,
//!     C = 0.45 + (Re_r/Re − 0.45) exp(−0.05684 Re_r^0.4 Re^0.3)
//!
//! Torque (Dennis, Singh and Ingham 1980):  T = ½ ρ (d/2)⁵ C |Ω| Ω,
//!     C = 64π/Re_r up to Re_r 32, and 12.9/√Re_r + 128.4/Re_r above

use crate::geometry::Vec3;
use std::f64::consts::PI;

/// The greatest s, at which C is Saffman's own 1. Mei fitted it up to 0.4.
const MAX_SHEAR: f64 = 1.0 / (0.3314 * 0.3314);

pub(super) struct Sphere {
    pub diameter: f64,
    /// Of the fluid.
    pub density: f64,
    pub viscosity: f64,
}

fn saffman_factor(reynolds: f64, shear_reynolds: f64) -> f64 {
    if reynolds > 40.0 {
        return 0.0524 * (shear_reynolds / 2.0).min(MAX_SHEAR * reynolds).sqrt();
    }
    let floor = 0.3314 * (shear_reynolds / (2.0 * reynolds)).min(MAX_SHEAR).sqrt();
    (1.0 - floor) * (-reynolds / 10.0).exp() + floor
}

fn magnus_factor(reynolds: f64, spin_reynolds: f64) -> f64 {
    let ratio = spin_reynolds / reynolds;
    // The fit is for fast spin. Slow spin must give no more than Rubinow and Keller's lift, which falls to zero.
    (0.45 + (ratio - 0.45) * (-0.05684 * spin_reynolds.powf(0.4) * reynolds.powf(0.3)).exp()).min(ratio)
}

/// C Re_r.
fn torque_factor(spin_reynolds: f64) -> f64 {
    if spin_reynolds <= 32.0 { 64.0 * PI } else { 12.9 * spin_reynolds.sqrt() + 128.4 }
}

impl Sphere {
    fn reynolds(&self, speed: f64) -> f64 {
        (speed * self.diameter * self.density / self.viscosity).max(1e-100)
    }

    pub fn saffman(&self, slip: &Vec3, vorticity: &Vec3) -> Vec3 {
        let shear = vorticity.norm().max(1e-100);
        let factor = saffman_factor(self.reynolds(slip.norm()), self.reynolds(shear * self.diameter));
        slip.cross(vorticity)
            * (1.615 * self.diameter.powi(2) * (self.density * self.viscosity / shear).sqrt() * factor)
    }

    pub fn magnus(&self, slip: &Vec3, relative_spin: &Vec3) -> Vec3 {
        let spin = relative_spin.norm().max(1e-100);
        let factor = magnus_factor(self.reynolds(slip.norm()), self.reynolds(spin * self.diameter));
        relative_spin.cross(slip) / spin * (PI / 8.0 * self.density * self.diameter.powi(2) * factor * slip.norm())
    }

    /// The torque over the relative spin.
    pub fn spin_drag(&self, relative_spin: &Vec3) -> f64 {
        self.viscosity * self.diameter.powi(3) / 64.0
            * torque_factor(self.reynolds(relative_spin.norm() * self.diameter))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_law_gives_its_check_values() {
        let near = |found: f64, value: f64| assert!((found / value - 1.0).abs() < 1e-4, "{found} against {value}");
        for (reynolds, shear, value) in [(1.0, 0.2, 0.91481), (20.0, 4.0, 0.22595), (100.0, 20.0, 0.16570)] {
            near(saffman_factor(reynolds, shear), value);
        }
        for (reynolds, spin, value) in [(10.0, 20.0, 1.5143), (30.0, 60.0, 1.1388), (100.0, 400.0, 0.74555)] {
            near(magnus_factor(reynolds, spin), value);
        }
        for (spin, value) in [(10.0, 20.106), (100.0, 2.5740), (1000.0, 0.53633)] {
            near(torque_factor(spin) / spin, value);
        }
    }
}
