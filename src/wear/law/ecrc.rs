//! ER = 2.17e-7 HB^−0.59 F_s U^2.41 (5.40γ − 10.11γ² + 10.93γ³ − 6.33γ⁴ + 1.42γ⁵), of the Erosion/Corrosion Research Center
//! (Zhang et al. 2007).
//!
//! HB is the wall's Brinell hardness. F_s is 1 for sharp sand, 0.53 for semi-rounded and 0.2 for round.

use super::{Law, LawSettings, positive};
use crate::input::InputError;

pub(super) fn law(settings: &LawSettings) -> Result<Law, InputError> {
    let softness = positive(settings.brinell, None, "brinell")?.powf(-0.59);
    let factor = 2.17e-7 * softness * positive(settings.sharpness, Some(1.0), "sharpness")?;
    Ok(Box::new(move |speed: f64, angle, _| {
        let slant = [1.42, -6.33, 10.93, -10.11, 5.40].iter().fold(0.0, |sum, term| (sum + term) * angle);
        factor * speed.powf(2.41) * slant
    }))
}
