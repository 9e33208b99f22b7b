//! Tells when a file holds its coordinates too coarsely for the size of its own triangles, cells or grains.
//!
//! The precision is read from the numbers, so it is found whatever the format: all of them fit single precision, or none
//! has more than so many digits. Round numbers may also be exact, so rounding must show in them as well.

use super::{Bounds, LocalOrigin, Vec3, rounded_coordinate};
use std::fmt;

/// A step beyond this fraction of an edge turns faces by degrees.
const COARSE: f64 = 0.03;
/// Points and faces that are looked at for the digits and for the size.
const SAMPLE: usize = 2000;
/// A shape that is typed by hand has fewer different coordinates along an axis: near the origin, and far from it.
const MANY_NEAR: usize = 16;
const MANY_FAR: usize = 6;

/// What is known of a file, apart from its numbers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Evidence {
    None,
    /// Its format rounds every number.
    Format,
    /// Points that should be apart have run together.
    Collapse,
}

/// Lengths are in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Imprecision {
    axis: usize,
    /// The largest coordinate along the axis.
    at: f64,
    /// Between one coordinate that the file can hold and the next.
    step: f64,
    size: f64,
}

impl Imprecision {
    /// `sizes` are those of the file's things along each axis, and `unit` is the length of the file's unit.
    pub fn of(points: &[Vec3], sizes: Vec3, unit: f64, evidence: Evidence) -> Option<Self> {
        let bounds = Bounds::of(points.iter().copied());
        let sample: Vec<Vec3> = sampled(points.len()).map(|n| points[n] / unit).collect();
        let (steps, is_far) = (steps(&sample) * unit, LocalOrigin::of(&bounds).is_far());
        let shows_rounding = |&axis: &usize| {
            let mut values: Vec<f64> = points.iter().map(|point| point[axis]).collect();
            values.sort_unstable_by(f64::total_cmp);
            values.dedup();
            let is_regular = |three: &[f64]| (three[0] + three[2] - 2.0 * three[1]).abs() < 0.1 * steps[axis];
            let is_grid = values.len() > 3 && values.windows(3).all(is_regular);
            let are_many = values.len() >= if is_far { MANY_FAR } else { MANY_NEAR };
            match evidence {
                Evidence::None => are_many && !is_grid,
                Evidence::Format => (are_many || is_far) && !is_grid,
                Evidence::Collapse => are_many || is_far,
            }
        };
        let coarseness = |axis: &usize| steps[*axis] / sizes[*axis];
        let coarse = (0..3).filter(|axis| coarseness(axis) > COARSE).filter(shows_rounding);
        let axis = coarse.max_by(|a, b| coarseness(a).total_cmp(&coarseness(b)))?;
        let at = if bounds.max[axis] > -bounds.min[axis] { bounds.max[axis] } else { bounds.min[axis] };
        Some(Self { axis, at, step: steps[axis], size: sizes[axis] })
    }

    /// Of a surface or a mesh, where `face` gives the corners of each of `count` faces.
    pub fn of_faces(
        points: &[Vec3],
        count: usize,
        face: &dyn Fn(usize) -> Vec<Vec3>,
        unit: f64,
        evidence: Evidence,
    ) -> Option<Self> {
        let edges = |corners: Vec<Vec3>| -> Vec<Vec3> {
            corners.iter().zip(corners.iter().cycle().skip(1)).map(|(from, to)| to - from).collect()
        };
        let faces: Vec<Vec<Vec3>> = sampled(count).map(face).map(edges).collect();
        // An edge whose ends have the same coordinate is rounded as one, so thin layers of cells do not count.
        let size = |axis: usize| {
            let shortest =
                |edges: &Vec<Vec3>| edges.iter().filter(|edge| edge[axis] != 0.0).map(Vec3::norm).reduce(f64::min);
            median(faces.iter().filter_map(shortest).collect())
        };
        let has_collapsed = faces.iter().flatten().any(|edge| *edge == Vec3::zeros());
        let any_edge = median(faces.iter().flatten().map(Vec3::norm).filter(|length| *length > 0.0).collect());
        let flat = any_edge.filter(|_| has_collapsed).unwrap_or(f64::INFINITY);
        let sizes = Vec3::from_fn(|axis, _| size(axis).unwrap_or(flat));
        Self::of(points, sizes, unit, if has_collapsed { Evidence::Collapse } else { evidence })
    }

    /// The significant digits that would hold the coordinates to a thousandth of the size.
    pub fn digits_needed(&self) -> i32 {
        ((self.at.abs() / self.size).log10().ceil() as i32 + 5).clamp(8, 17)
    }
}

/// To be followed by the name of the things that have the size.
impl fmt::Display for Imprecision {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [at, step, size] = [self.at, self.step, self.size].map(|length| rounded_coordinate(length, 2));
        let name = ["x", "y", "z"][self.axis];
        write!(out, "holds {name}, near {at} m, only to {step} m, which is coarse beside the {size} m of its")
    }
}

/// Evenly spread, by a stride that does not follow the rows of a grid.
fn sampled(count: usize) -> impl Iterator<Item = usize> {
    let spread = move |n: usize| ((n as f64 * 0.618_033_988_749_895).fract() * count as f64) as usize;
    (0..count.min(SAMPLE)).map(move |n| if count > SAMPLE { spread(n) } else { n })
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_unstable_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// Along each axis, the coarsest step that all the numbers keep to.
fn steps(points: &[Vec3]) -> Vec3 {
    // Scaling spoils the last of a double's digits.
    let digits_and_power = |value: f64| {
        let text = format!("{:.13e}", value.abs());
        let (digits, power) = text.split_once('e').unwrap_or_default();
        (digits.trim_end_matches('0').len() as i32 - 1, power.parse::<i32>().unwrap_or(0))
    };
    let written = points.iter().flatten().filter(|value| **value != 0.0).map(|value| digits_and_power(*value));
    let (digits, decimals) =
        written.fold((1, 0), |(digits, decimals), (own, power)| (own.max(digits), (own - 1 - power).max(decimals)));
    Vec3::from_fn(|axis, _| {
        let largest = points.iter().map(|point| point[axis].abs()).fold(0.0, f64::max);
        if largest == 0.0 {
            return 0.0;
        }
        let is_single = points.iter().all(|own| (f64::from(own[axis] as f32) - own[axis]).abs() <= 1e-15 * largest);
        let single = if is_single { f64::from((largest as f32).next_up() - largest as f32) } else { 0.0 };
        // Numbers that reach just to a power of ten have the step of those below it.
        let (_, power) = digits_and_power(largest * (1.0 - 1e-9));
        10f64.powi((power + 1 - digits).max(-decimals)).max(single)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The step that is found in a ring of edges of 0.1 m, whose numbers are kept by `keep`.
    fn step_of_ring(centre: Vec3, keep: fn(f64) -> f64) -> Option<f64> {
        let corner = |n: usize| centre + Vec3::new((n as f64 / 10.0).cos(), (n as f64 / 10.0).sin(), 0.0);
        let points: Vec<Vec3> = (0..63).map(|n| corner(n).map(keep)).collect();
        Imprecision::of_faces(&points, 62, &|n| points[n..n + 2].to_vec(), 1.0, Evidence::None).map(|own| own.step)
    }

    #[test]
    fn each_way_of_rounding_is_found_with_its_step() {
        let (far, near) = (Vec3::new(5e5, 5e6, 300.0), Vec3::zeros());
        let single = |value: f64| f64::from(value as f32);
        let decimals = |value: f64| format!("{value:.2}").parse().unwrap();
        assert_eq!(step_of_ring(far, single), Some(0.5));
        // Eight digits leave y evenly spaced, as an exact grid is, so the rounding shows in x.
        assert_eq!(step_of_ring(far, |value| format!("{value:.7e}").parse().unwrap()), Some(0.01));
        assert_eq!(step_of_ring(far, decimals), Some(0.01));
        assert_eq!(step_of_ring(near, decimals), Some(0.01));
        assert_eq!(step_of_ring(near, single), None);
        assert_eq!(step_of_ring(far, |value| value), None);
        assert_eq!(step_of_ring(far, |value| format!("{value:.4}").parse().unwrap()), None);
    }

    #[test]
    fn a_terrain_on_a_grid_of_whole_metres_is_exact() {
        let node =
            |n: u32| Vec3::new(5e5 + f64::from(n % 20), 5e6 + f64::from(n / 20), 300.0 + f64::from(n * n % 97) / 100.0);
        let points: Vec<Vec3> = (0..400).map(node).collect();
        assert_eq!(Imprecision::of(&points, Vec3::repeat(1.0), 1.0, Evidence::Format), None);
    }
}
