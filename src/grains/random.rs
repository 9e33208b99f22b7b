//! Random numbers that are a pure function of (seed, id, counter), so neither threads nor restarts change them.

use std::f64::consts::TAU;

/// One step of SplitMix64 (Steele, Lea and Flood 2014).
fn mix(state: u64) -> u64 {
    let bits = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

pub(super) fn bits(seed: u64, id: u64, counter: u64) -> u64 {
    mix(mix(mix(seed) ^ id) ^ counter)
}

fn fraction(bits: u64) -> f64 {
    ((bits >> 12) as f64 + 0.5) / (1u64 << 52) as f64
}

/// Between 0 and 1, and never either.
pub(crate) fn uniform(seed: u64, id: u64, counter: u64) -> f64 {
    fraction(bits(seed, id, counter))
}

/// Of mean 0 and standard deviation 1 (Box and Muller 1958).
pub(crate) fn normal(seed: u64, id: u64, counter: u64) -> f64 {
    let first = bits(seed, id, counter);
    (-2.0 * fraction(first).ln()).sqrt() * (TAU * fraction(mix(first))).cos()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn normal_numbers_have_gaussian_moments_and_no_correlation_between_neighbours() {
        let mean = |term: &dyn Fn(u64, u64) -> f64| (0..250_000).map(|k| term(k / 500, k % 500)).sum::<f64>() / 250e3;
        for (power, moment, error) in [(1, 0.0, 0.008), (2, 1.0, 0.012), (4, 3.0, 0.08)] {
            assert!((mean(&|id, step| normal(1, id, step).powi(power)) - moment).abs() < error, "power {power}");
        }
        for [seed, grain, later] in [[2, 0, 0], [1, 1, 0], [1, 0, 1]] {
            assert!(mean(&|id, step| normal(1, id, step) * normal(seed, id + grain, step + later)).abs() < 0.008);
        }
    }
}
