//! The law of the wall at any y⁺, after Reichardt (1951):
//!
//! u⁺ = ln(1 + κy⁺)/κ + C (1 − e^(−y⁺/11) − (y⁺/11) e^(−y⁺/3))
//!
//! C gives the logarithmic law the intercept 5.2. Sand roughness k_s lowers u⁺ by ln(1 + 0.27 k_s⁺)/κ, Colebrook's
//! form, which tends to Nikuradse's ln(30 y/k_s)/κ.

pub(crate) const KARMAN: f64 = 0.41;
const C: f64 = 7.375;
const ROUGH: f64 = 0.27;

/// u⁺ and du⁺/dy⁺ over a smooth wall.
fn smooth(y: f64) -> (f64, f64) {
    let (logarithm, slope) = ((KARMAN * y).ln_1p() / KARMAN, 1.0 / (1.0 + KARMAN * y));
    if y > 200.0 {
        return (logarithm + C, slope);
    }
    let (slow, fast) = ((-y / 11.0).exp(), (-y / 3.0).exp());
    (logarithm + C * (1.0 - slow - y / 11.0 * fast), slope + C / 11.0 * (slow - fast + y / 3.0 * fast))
}

/// The flow at a distance y from a wall, in wall units.
#[derive(Debug, Clone, Copy)]
pub(in crate::fluid) struct WallLaw {
    pub y_plus: f64,
    /// du⁺/dy⁺, which is also the viscous fraction of the shear stress.
    pub slope: f64,
    /// y⁺/u⁺: the wall's shear stress over that of laminar flow.
    pub stress_ratio: f64,
}

/// The wall law in a cell beside a wall.
pub(in crate::fluid) struct NearWall {
    pub law: WallLaw,
    /// Kinematic.
    pub viscosity: f64,
    /// y.
    pub distance: f64,
}

impl WallLaw {
    /// Solves y⁺u⁺ = `reynolds`, which is u y / ν, starting from an earlier stress ratio. `roughness` is k_s / y.
    pub fn new(reynolds: f64, roughness: f64, earlier_ratio: f64) -> Self {
        if reynolds < 1.0 {
            return Self { y_plus: reynolds.sqrt(), slope: 1.0, stress_ratio: 1.0 };
        }
        let (mut y, mut slope) = ((reynolds * earlier_ratio.max(1.0)).sqrt(), 1.0);
        for _ in 0..30 {
            let mut u;
            (u, slope) = smooth(y);
            if roughness > 0.0 {
                // Down among the roughness the shifted law would turn negative.
                u = (u - (ROUGH * roughness * y).ln_1p() / KARMAN).max(u.min((30.0 / roughness).ln_1p() / KARMAN));
            }
            // Newton's step, taken in logarithms, where the law is nearly straight.
            let factor = (reynolds / (y * u)).powf(1.0 / (1.0 + (y * slope / u).min(1.2)));
            y *= factor;
            if (factor - 1.0).abs() < 1e-2 {
                break;
            }
        }
        Self { y_plus: y, slope: slope.min(1.0), stress_ratio: (y * y / reynolds).max(1.0) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn speed(reynolds: f64, roughness: f64) -> (f64, f64) {
        let flow = WallLaw::new(reynolds, roughness, WallLaw::new(reynolds, roughness, 1.0).stress_ratio);
        (flow.y_plus, reynolds / flow.y_plus)
    }

    #[test]
    fn the_law_meets_the_viscous_the_logarithmic_and_the_rough_limits() {
        let (y, u) = speed(4.0, 0.0);
        assert!((u / y - 1.0).abs() < 0.01);
        let (y, u) = speed(2e4, 0.0);
        assert!((u / (y.ln() / 0.41 + 5.2) - 1.0).abs() < 0.002);
        let (_, u) = speed(1e6, 0.1);
        assert!((u / (10.0_f64.ln() / 0.41 + 8.5) - 1.0).abs() < 0.015);
    }
}
