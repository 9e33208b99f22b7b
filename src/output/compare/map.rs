//! The simulated side of a comparison in two coordinates, such as that of a surveyed bed.

use super::sampled::{Curve, interpolate};

/// A station stands for the strip around it, which reaches the walls.
const OVERHANG: f64 = 0.5;

/// At each place along, in rising order, the curve across.
pub(super) struct Map(Vec<(f64, Curve)>);

impl Map {
    /// Each of the `points` is the place along, the place across and the value.
    pub fn new(mut points: Vec<[f64; 3]>) -> Self {
        points.retain(|point| point.iter().all(|part| part.is_finite()));
        points.sort_by(|a, b| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
        let line = |points: &[[f64; 3]]| (points[0][0], points.iter().map(|point| (point[1], point[2])).collect());
        Self(points.chunk_by(|a, b| a[0] == b[0]).map(line).collect())
    }

    /// Bilinear between the stations.
    pub fn at(&self, along: f64, across: f64) -> Option<f64> {
        let first = self.0.partition_point(|line| line.0 < along).saturating_sub(1).min(self.0.len().saturating_sub(2));
        let section =
            self.0.iter().skip(first).take(2).filter_map(|(x, line)| Some((*x, interpolate(line, across, OVERHANG)?)));
        interpolate(&Curve::from_iter(section), along, OVERHANG)
    }
}
