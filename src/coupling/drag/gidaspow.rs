//! G = G₀ ε^−2.65 above ε = 0.8 (Wen and Yu), and (150 φ + 1.75 Re) / (18 ε) below (Ergun), after Gidaspow (1994).
//!
//! G₀ is Schiller and Naumann's. The law jumps where its branches meet.

pub(super) fn factor(porosity: f64, reynolds: f64) -> f64 {
    if porosity > 0.8 {
        super::schiller_naumann::factor(porosity, reynolds) * porosity.powf(-2.65)
    } else {
        (150.0 * (1.0 - porosity) + 1.75 * reynolds) / (18.0 * porosity)
    }
}
