//! Laws of grain size. A fraction given by mass becomes one by number through dN ∝ dM / d³.

use super::new_grain::SMALLEST_DIAMETER;
use crate::grains::data::store::volume;
use crate::grains::random;
use crate::grains::settings::tables::{Basis, DiameterSettings, SpreadSettings};
use crate::input::{InputError, SieveCurve, require};
use std::path::Path;

/// A law is tabulated in this many classes between each two sizes that define it.
const CLASSES: usize = 1000;
/// A curve of many sieves shares this many classes among them, so that its cost grows no faster than its rows.
const CLASSES_OF_A_CURVE: usize = 100_000;
/// A log-normal law ends this many standard deviations from its median, unless `min` and `max` say otherwise.
const DEVIATIONS: f64 = 3.0;
const TOO_SMALL: &str = "must be positive, and at least 0.1 um";

/// Narrow classes of size: the least diameter, the greatest, and the fraction by number up to the greatest.
pub(crate) struct Sizes(Vec<(f64, f64, f64)>);

impl Sizes {
    /// The key of an error is relative to `diameter`.
    pub fn new(settings: &DiameterSettings, folder: &Path) -> Result<Self, InputError> {
        let fault = |message: &str| InputError { key: None, file: None, line: None, message: message.to_owned() };
        let SpreadSettings { min, max, median, geometric_deviation, ref sieve, by } = *match settings {
            DiameterSettings::One(diameter) if diameter.0 < SMALLEST_DIAMETER => return Err(fault(TOO_SMALL)),
            DiameterSettings::One(diameter) => return Ok(Self(vec![(diameter.0, diameter.0, 1.0)])),
            DiameterSettings::Spread(spread) => spread,
        };
        for (key, size) in [("min", min), ("max", max), ("median", median)] {
            require(size.is_none_or(|size| size.0 >= SMALLEST_DIAMETER), key, TOO_SMALL)?;
        }
        require(min.zip(max).is_none_or(|(min, max)| min.0 <= max.0), "max", "must not be less than `min`")?;
        let (classes, usual): (Vec<_>, _) = match (min, max, median, geometric_deviation, sieve) {
            (Some(min), Some(max), None, None, None) => {
                (classes(min.0, max.0, CLASSES, |diameter| diameter).collect(), Basis::Number)
            }
            (_, _, Some(median), Some(deviation), None) => {
                require(
                    deviation.0 > 1.0 && deviation.0 <= 10.0,
                    "geometric_deviation",
                    "is d84/d50: it must exceed 1, and be at most 10",
                )?;
                let min = min.map_or((median.0 * deviation.0.powf(-DEVIATIONS)).max(SMALLEST_DIAMETER), |min| min.0);
                let max = max.map_or(median.0 * deviation.0.powf(DEVIATIONS), |max| max.0);
                require((min..=max).contains(&median.0), "median", "must lie between `min` and `max`")?;
                let density = |diameter: f64| (-0.5 * (diameter / median.0).log(deviation.0).powi(2)).exp().max(1e-100);
                (classes(min, max, CLASSES, density).collect(), Basis::Mass)
            }
            (None, None, None, None, Some(file)) => {
                (sieve_classes(&folder.join(file)).map_err(|e| e.under("sieve"))?, Basis::Mass)
            }
            _ => return Err(fault("give `min` and `max`, or `median` and `geometric_deviation`, or `sieve` alone")),
        };
        let power = if by.unwrap_or(usual) == Basis::Mass { -1.5 } else { 0.0 };
        let number = |&(low, high, fraction): &(f64, f64, f64)| fraction * (low * high).powf(power);
        let (total, mut sum) = (classes.iter().map(number).sum::<f64>(), 0.0);
        let cumulated = |class: &(f64, f64, f64)| {
            sum += number(class);
            (class.0, class.1, sum / total)
        };
        Ok(Self(classes.iter().map(cumulated).collect()))
    }

    pub fn mean_volume(&self) -> f64 {
        let below = std::iter::once(0.0).chain(self.0.iter().map(|class| class.2));
        self.0
            .iter()
            .zip(below)
            .map(|(&(low, high, fraction), below)| (fraction - below) * volume((low + high) / 2.0))
            .sum()
    }

    /// The law whose fractions by number are this one's by mass.
    pub fn by_mass(mut self) -> Self {
        let (whole, mut below, mut sum) = (self.mean_volume(), 0.0, 0.0);
        for (low, high, fraction) in &mut self.0 {
            sum += (*fraction - below) * volume((*low + *high) / 2.0);
            (below, *fraction) = (*fraction, sum / whole);
        }
        self
    }

    pub fn scaled(mut self, factor: f64) -> Self {
        self.0.iter_mut().for_each(|class| *class = (class.0 * factor, class.1 * factor, class.2));
        self
    }

    /// The diameter that a fraction of the grains, by number, is finer than.
    pub fn quantile(&self, fraction: f64) -> f64 {
        let class = self.0.partition_point(|class| class.2 < fraction.max(f64::MIN_POSITIVE)).min(self.0.len() - 1);
        let ((low, high, above), below) = (self.0[class], class.checked_sub(1).map_or(0.0, |lower| self.0[lower].2));
        (low + (high - low) * (fraction - below) / (above - below)).min(high)
    }

    /// One grain from the middle of each equal fraction of the law, in random order: few grains then still follow it closely.
    pub fn draw(&self, count: usize, seed: u64, group: usize) -> Vec<f64> {
        let mut diameters: Vec<f64> =
            (0..count).map(|rank| self.quantile((rank as f64 + 0.5) / count as f64)).collect();
        for last in 1..count {
            diameters.swap(last, (random::bits(seed, last as u64, !(group as u64)) % (last as u64 + 1)) as usize);
        }
        diameters
    }
}

/// Classes of equal ratio, each with its fraction of a `density` that is per unit of ln d.
fn classes(min: f64, max: f64, count: usize, density: impl Fn(f64) -> f64) -> impl Iterator<Item = (f64, f64, f64)> {
    let edge = move |class: usize| (min * (max / min).powf(class as f64 / count as f64)).min(max);
    (0..count).map(move |class| (edge(class), edge(class + 1), density((edge(class) * edge(class + 1)).sqrt())))
}

/// The curve is straight between sieves, on the usual plot against ln d.
fn sieve_classes(path: &Path) -> Result<Vec<(f64, f64, f64)>, InputError> {
    let sieves = SieveCurve::read(path)?.sieves;
    // What passes the finest sieve is given its size.
    let mut all = vec![(sieves[0].opening, sieves[0].opening, sieves[0].passing)];
    for pair in sieves.windows(2) {
        let (finer, coarser) = (pair[0], pair[1]);
        // However many the sieves, a wide gap between two is still finely divided.
        let by_width = (CLASSES as f64 * (coarser.opening / finer.opening).ln()).ceil() as usize;
        let count = by_width.max(CLASSES_OF_A_CURVE / sieves.len()).clamp(1, CLASSES);
        let fraction = (coarser.passing - finer.passing) / count as f64;
        all.extend(classes(finer.opening, coarser.opening, count, |_| fraction));
    }
    Ok(all)
}
