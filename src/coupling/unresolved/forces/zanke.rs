//! The turbulence that a grain meets at the surface of a bed (Zanke 2003). With k = u* d / ν:
//!
//! U⁺ = u/u* = [(1 − P)/k² + P/B²]^−½,  P = 1 − e^(−0.08 k),  B = (1 − P)(2.5 ln k + 5.25) + 8.5 P
//!
//! σ⁺ = u′_rms/u* = 0.31 k e^(−0.1 k) + 1.8 e^(−0.88 d/h) (1 − e^(−0.1 k))
//!
//! u is the grain's slip, and the depth h is taken as 100 d (Gruber, Kloss and Goniva 2012).

/// The table covers these logarithms of the slip's Reynolds number. Outside them the law is a plain limit.
const SPAN: [f64; 2] = [-4.0, 10.0];
const INTERVALS: usize = 1024;

fn mean_velocity(k: f64) -> f64 {
    // B passes through zero at k = 0.12, where the law is no longer monotonic.
    if k < 0.3 {
        return k;
    }
    let rough = 1.0 - (-0.08 * k).exp();
    let log_law = (1.0 - rough) * (2.5 * k.ln() + 5.25) + 8.5 * rough;
    ((1.0 - rough) / (k * k) + rough / (log_law * log_law)).sqrt().recip()
}

fn fluctuation(k: f64) -> f64 {
    let viscous = (-0.1 * k).exp();
    0.31 * k * viscous + 1.8 * (-0.88_f64 / 100.0).exp() * (1.0 - viscous)
}

#[derive(Clone, Copy)]
pub(super) struct WallUnits {
    /// U⁺.
    pub mean: f64,
    /// σ⁺.
    pub rms: f64,
}

/// U⁺ and σ⁺ against the slip, which saves each grain from solving k U⁺(k) = Re.
pub(super) struct WallLayer {
    table: Vec<WallUnits>,
}

impl WallLayer {
    pub fn new() -> Self {
        let entry = |index: usize| {
            let reynolds = (SPAN[0] + (SPAN[1] - SPAN[0]) * index as f64 / INTERVALS as f64).exp();
            let (k, _) = (0..60).fold((0.0, 1.0 + reynolds), |(low, high), _| {
                let middle = 0.5 * (low + high);
                if middle * mean_velocity(middle) < reynolds { (middle, high) } else { (low, middle) }
            });
            WallUnits { mean: mean_velocity(k), rms: fluctuation(k) }
        };
        Self { table: (0..=INTERVALS).map(entry).collect() }
    }

    /// U⁺ and σ⁺ at Re = |w| d / ν.
    pub fn at(&self, reynolds: f64) -> WallUnits {
        let place = ((reynolds.ln() - SPAN[0]) / (SPAN[1] - SPAN[0])).clamp(0.0, 1.0) * INTERVALS as f64;
        let index = (place as usize).min(INTERVALS - 1);
        let (low, high) = (self.table[index], self.table[index + 1]);
        let between = |low: f64, high: f64| low + (place - index as f64) * (high - low);
        WallUnits { mean: between(low.mean, high.mean), rms: between(low.rms, high.rms) }
    }
}

/// Moves an Ornstein-Uhlenbeck process of unit variance on by `span` correlation times.
pub(super) fn ornstein_uhlenbeck(noise: f64, span: f64, normal: f64) -> f64 {
    let kept = (-span).exp();
    kept * noise + (1.0 - kept * kept).sqrt() * normal
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::grains::random::normal;

    #[test]
    fn the_wall_layer_gives_its_check_values() {
        for (k, mean, rms) in [(1.0, 1.0394, 0.45029), (10.0, 9.7889, 2.2683), (70.0, 8.5428, 1.8024)] {
            let WallUnits { mean: found_mean, rms: found_rms } = WallLayer::new().at(k * mean);
            assert!((found_mean / mean - 1.0).abs() < 1e-4 && (found_rms / rms - 1.0).abs() < 1e-4, "k = {k}");
        }
        for (slip, friction) in [(0.05, 0.0050783), (0.2, 0.022786), (0.5, 0.058816)] {
            let WallUnits { mean, .. } = WallLayer::new().at(slip * 2e-3 * 998.2 / 1e-3);
            assert!((slip / mean / friction - 1.0).abs() < 1e-4, "slip {slip}");
        }
    }

    #[test]
    fn the_noise_forgets_at_the_same_rate_whatever_the_step() {
        for steps in [2, 32] {
            let pairs = (0..40_000).map(|id| {
                let first = normal(1, id, 0);
                (
                    first,
                    (1..=steps)
                        .fold(first, |noise, step| ornstein_uhlenbeck(noise, 1.0 / steps as f64, normal(1, id, step))),
                )
            });
            let sums = pairs.fold([0.0; 2], |sums, (first, last)| [sums[0] + first * last, sums[1] + last * last]);
            assert!((sums[0] / 4e4 - (-1.0_f64).exp()).abs() < 0.02 && (sums[1] / 4e4 - 1.0).abs() < 0.03);
        }
    }
}
