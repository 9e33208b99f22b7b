//! G = (Re / 24) (0.63 + 4.8 / √Re)² ε^(1 − χ),  χ = 3.7 − 0.65 exp(−(1.5 − log₁₀ Re)² / 2) (Di Felice 1994).

pub(super) fn factor(porosity: f64, reynolds: f64) -> f64 {
    let exponent = 3.7 - 0.65 * (-0.5 * (1.5 - reynolds.log10()).powi(2)).exp();
    (0.63 * reynolds.sqrt() + 4.8).powi(2) / 24.0 * porosity.powf(1.0 - exponent)
}
