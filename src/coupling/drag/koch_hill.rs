//! G = ε² (F₀ + ½ F₃ Re), from lattice Boltzmann runs of random arrays (Koch and Hill 2001).
//!
//! It is meant for beds. For an isolated grain it is 21 % high at Re 100, and 87 % at Re 400.

pub(super) fn factor(porosity: f64, reynolds: f64) -> f64 {
    let solid = 1.0 - porosity;
    let viscous = if solid >= 0.4 {
        10.0 * solid / porosity.powi(3)
    } else if solid > 0.0 {
        let above = 1.0 + 3.0 * (solid / 2.0).sqrt() + 135.0 / 64.0 * solid * solid.ln() + 16.14 * solid;
        above / (1.0 + 0.681 * solid - 8.48 * solid.powi(2) + 8.16 * solid.powi(3))
    } else {
        1.0
    };
    let inertial = 0.0673 + 0.212 * solid + 0.0232 / porosity.powi(5);
    porosity * porosity * (viscous + 0.5 * inertial * reynolds)
}
