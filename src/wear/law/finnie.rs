//! ER = k U² f(γ),  f = sin 2γ − 3 sin²γ up to tan γ = ⅓, and ⅓ cos²γ above (Finnie 1960).
//!
//! It is a law of cutting, for ductile walls, and gives no wear at 90°.

use super::{Law, LawSettings, positive};
use crate::input::InputError;

pub(super) fn law(settings: &LawSettings) -> Result<Law, InputError> {
    let k = positive(settings.k, None, "k")?;
    Ok(Box::new(move |speed, angle, _| {
        let (sine, cosine) = angle.sin_cos();
        let cutting = if 3.0 * sine <= cosine { sine * (2.0 * cosine - 3.0 * sine) } else { (1.0 - sine * sine) / 3.0 };
        k * speed * speed * cutting
    }))
}
