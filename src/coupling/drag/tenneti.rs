//! Tenneti, Garg and Subramaniam (2011), from resolved runs up to Re 300 and φ = 0.5:
//!
//! G = ε² {G₀/ε³ + 5.81 φ/ε³ + 0.48 φ^⅓/ε⁴ + φ³ Re (0.95 + 0.61 φ³/ε²)}

pub(super) fn factor(porosity: f64, reynolds: f64) -> f64 {
    let (solid, square) = (1.0 - porosity, porosity * porosity);
    let isolated = super::schiller_naumann::factor(porosity, reynolds);
    let inertial = solid.powi(3) * reynolds * (0.95 * square + 0.61 * solid.powi(3));
    (isolated + 5.81 * solid) / porosity + 0.48 * solid.cbrt() / square + inertial
}
