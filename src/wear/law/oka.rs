//! The volume lost, in mm³ per kg of grains, for a wall of Vickers hardness H in GPa (Oka, Okamura and Yoshida 2005):
//!
//! 65 H^−0.12 (U/104 m/s)^k₂ (d/326 µm)^0.19 (sin γ)^n₁ (1 + H (1 − sin γ))^n₂
//!
//! with k₂ = 2.3 H^0.038, n₁ = 0.71 H^0.14 and n₂ = 2.4 H^−0.94. These constants are for silica sand, in air at some 100 m/s.

use super::{Law, LawSettings};
use crate::input::{InputError, require};

pub(super) fn law(settings: &LawSettings, density: f64) -> Result<Law, InputError> {
    let missing = InputError::at_key("hardness", "is missing: this law needs it");
    let hardness = settings.hardness.ok_or(missing)?.0 / 1e9;
    let units = "is Vickers' hardness as a stress, from 0.01 to 100 GPa; mild steel has about \"1.8 GPa\"";
    require((0.01..=100.0).contains(&hardness), "hardness", units)?;
    let powers = [(65.0, -0.12), (2.3, 0.038), (0.71, 0.14), (2.4, -0.94)];
    let [square_on, k2, n1, n2] = powers.map(|(factor, power): (f64, f64)| factor * hardness.powf(power));
    Ok(Box::new(move |speed: f64, angle: f64, diameter: f64| {
        let slant = angle.sin().powf(n1) * (1.0 + hardness * (1.0 - angle.sin())).powf(n2);
        1e-9 * density * square_on * (speed / 104.0).powf(k2) * (diameter / 326e-6).powf(0.19) * slant
    }))
}
