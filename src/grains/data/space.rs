//! Periodic images, and the fixed-point coordinates in which grains are compared.
//!
//! A coordinate is a count of fixed-point units, kept modulo 2^32. The difference of two near ones is then exact, to about 2e-9 of
//! the largest diameter, anywhere in the domain, and takes half the memory of a double.

use crate::geometry::{Bounds, LocalOrigin, Vec3};
use crate::grains::settings::inputs::Surroundings;

/// How many of the largest diameter a fixed-point coordinate spans. Listed pairs are never more than 5.25 apart.
const SPAN: f64 = 8.0;
/// Doubles of this size are whole numbers, so adding it leaves a rounded integer in the low bits.
pub(crate) const ROUNDER: f64 = (3u64 << 51) as f64;

/// A periodic copy of the domain, from -2 to 2 periods away along each axis.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Image(u8);

impl Image {
    pub const HOME: Self = Self(62);

    pub fn new(periods: [i32; 3]) -> Option<Self> {
        let [x, y, z] = periods;
        periods.iter().all(|count| (-2..=2).contains(count)).then(|| Self((62 + x + 5 * y + 25 * z) as u8))
    }

    pub fn periods(self) -> [i32; 3] {
        let code = i32::from(self.0);
        [code % 5 - 2, code / 5 % 5 - 2, code / 25 - 2]
    }

    #[inline]
    pub fn reversed(self) -> Self {
        Self(124 - self.0)
    }
}

pub(crate) struct Space {
    /// Grains are placed from here, or far from the origin the short move of one step would be lost to round-off.
    pub origin: LocalOrigin,
    /// That of the places which the case and its files give.
    pub round_off: f64,
    pub bounds: Bounds,
    /// Zero along an axis that is not periodic.
    pub period: Vec3,
    pub quantum: f64,
    pub per_quantum: f64,
    // One entry for each byte, which saves a bounds check.
    shifts: Box<[Vec3; 256]>,
    fixed_shifts: Box<[[i32; 4]; 256]>,
}

impl Space {
    pub fn new(surroundings: &Surroundings, largest_diameter: f64) -> Self {
        let (&Surroundings { origin, periodic, .. }, bounds) = (surroundings, surroundings.domain());
        let period = Vec3::from_fn(|axis, _| if periodic[axis] { bounds.size()[axis] } else { 0.0 });
        let quantum = SPAN * largest_diameter.max(1e-30) / 2f64.powi(32);
        let shift = |code: usize| Vec3::from(Image(code as u8).periods().map(f64::from)).component_mul(&period);
        let fixed =
            |code: usize| <[f64; 4]>::from(shift(code).push(0.0)).map(|part| (part / quantum).round() as i64 as i32);
        let (shifts, fixed_shifts) = (Box::new(std::array::from_fn(shift)), Box::new(std::array::from_fn(fixed)));
        Self {
            origin,
            round_off: surroundings.round_off(),
            bounds,
            period,
            quantum,
            per_quantum: 1.0 / quantum,
            shifts,
            fixed_shifts,
        }
    }

    #[inline(always)]
    pub fn shift(&self, image: Image) -> &Vec3 {
        &self.shifts[usize::from(image.0)]
    }

    #[inline(always)]
    pub fn fixed_shift(&self, image: Image) -> &[i32; 4] {
        &self.fixed_shifts[usize::from(image.0)]
    }

    /// A vector and a radius in fixed-point units.
    #[inline(always)]
    pub fn fixed(&self, vector: &Vec3, radius: f64) -> [i32; 4] {
        let count = |length: f64| (length * self.per_quantum + ROUNDER).to_bits() as i32;
        [count(vector.x), count(vector.y), count(vector.z), count(radius)]
    }

    /// The copy of a point that lies in the domain, and how many periods beyond it the point was.
    #[inline]
    pub fn wrapped(&self, point: &Vec3) -> (Vec3, [i32; 3]) {
        let (mut point, mut periods) = (*point, [0; 3]);
        for axis in 0..3 {
            let (min, max) = (self.bounds.min[axis], self.bounds.max[axis]);
            if self.period[axis] > 0.0 && (point[axis] < min || point[axis] > max) {
                let count = ((point[axis] - min) / self.period[axis]).floor();
                point[axis] = (point[axis] - count * self.period[axis]).clamp(min, max);
                periods[axis] = count.clamp(-1e6, 1e6) as i32;
            }
        }
        (point, periods)
    }

    /// The copy of `point` that is nearest to `other`.
    #[inline]
    pub fn copy_near(&self, point: &Vec3, other: &Vec3) -> Vec3 {
        let shift = |apart: f64, period: f64| if period > 0.0 { period * (apart / period).round() } else { 0.0 };
        point + (other - point).zip_map(&self.period, shift)
    }

    /// Calls `found` on each image of `other` that meets `own`.
    #[inline]
    pub fn images(&self, own: &Bounds, other: &Bounds, mut found: impl FnMut(Image)) {
        let counts = |axis: usize| {
            let (period, most) = (self.period[axis], if self.period[axis] > 0.0 { 2 } else { 0 });
            let (low, high) = (own.min[axis] - other.max[axis], own.max[axis] - other.min[axis]);
            (-most..most + 1).filter(move |&count| (low..=high).contains(&(f64::from(count) * period)))
        };
        for z in counts(2) {
            for y in counts(1) {
                counts(0).filter_map(|x| Image::new([x, y, z])).for_each(&mut found);
            }
        }
    }
}
