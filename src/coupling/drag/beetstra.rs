//! Beetstra, van der Hoef and Kuipers (2007), from lattice Boltzmann runs up to Re 1000:
//!
//! G = ε {10 φ/ε² + ε² (1 + 1.5 √φ) + 0.413 Re / (24 ε²) × (1/ε + 3εφ + 8.4 Re^−0.343) / (1 + 10^3φ Re^−(1 + 4φ)/2)}

pub(super) fn factor(porosity: f64, reynolds: f64) -> f64 {
    let (solid, square, reynolds) = (1.0 - porosity, porosity * porosity, reynolds.max(1e-30));
    let viscous = 10.0 * solid / square + square * (1.0 + 1.5 * solid.sqrt());
    let above = porosity.recip() + 3.0 * porosity * solid + 8.4 * reynolds.powf(-0.343);
    let below = 1.0 + 10.0_f64.powf(3.0 * solid) * reynolds.powf(-0.5 - 2.0 * solid);
    porosity * (viscous + 0.413 * reynolds / (24.0 * square) * above / below)
}
