//! The simulated side of a comparison: the curves in a sample's file.

use super::map::Map;
use super::terms::Terms;
use crate::geometry::{Vec3, round_off};
use crate::input::InputError;
use crate::output::SampleFile;

/// Points in rising order of their first coordinate, joined by straight lines.
pub(super) type Curve = Vec<(f64, f64)>;

/// A profile at each sampled time, or a history as a single curve, in the terms of the measurements.
pub(super) struct Sampled {
    pub frames: Vec<(f64, Curve)>,
    /// One for each frame, if the sample has two coordinates.
    maps: Vec<Map>,
    /// Whether a point of a curve is the mean of several rows.
    pub is_averaged: bool,
}

impl Sampled {
    pub fn new(file: &SampleFile, terms: &Terms) -> Result<Self, InputError> {
        let index = |name: &String| {
            file.index(name).ok_or_else(|| InputError::in_file(&file.path, None, format!("has no column `{name}`")))
        };
        let (along, column) = (index(&terms.along.name)?, index(&terms.column.name)?);
        let frame = |rows: &[Vec<f64>]| {
            let point = |row: &Vec<f64>| (terms.along.to_measured(row[along]), terms.column.to_measured(row[column]));
            let mut curve: Curve = rows.iter().map(point).filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
            curve.sort_by(|a, b| a.0.total_cmp(&b.0));
            (rows[rows.len() - 1][0], curve)
        };
        let mut frames: Vec<_> = file.rows.chunk_by(|a, b| !terms.is_profile() || a[0] == b[0]).map(frame).collect();
        if frames.iter().any(|(_, curve)| curve.len() > 1 && curve[0].0 == curve[curve.len() - 1].0) {
            let message = format!("`{}` is the same all along the line; name another coordinate", terms.along.name);
            return Err(InputError::at_key("along", message));
        }
        // The rows of a map or of a wall that share a place count as their mean.
        let mean =
            |points: &[(f64, f64)]| (points[0].0, points.iter().map(|own| own.1).sum::<f64>() / points.len() as f64);
        let count = |frames: &[(f64, Curve)]| frames.iter().map(|frame| frame.1.len()).sum::<usize>();
        let rows = count(&frames);
        for (_, curve) in &mut frames {
            let same = tolerance(curve, 1e-12);
            *curve = curve.chunk_by(|a, b| (a.0 - b.0).abs() <= same).map(mean).collect();
        }
        let mut maps = Vec::new();
        if let Some(variable) = &terms.across {
            let across = index(&variable.name)?;
            let point = |row: &Vec<f64>| {
                [
                    terms.along.to_measured(row[along]),
                    variable.to_measured(row[across]),
                    terms.column.to_measured(row[column]),
                ]
            };
            maps.extend(file.instants().into_iter().map(|rows| Map::new(rows.iter().map(point).collect())));
        }
        Ok(Self { is_averaged: terms.is_profile() && count(&frames) < rows, frames, maps })
    }

    /// The value of a map at `time`, by default the last.
    pub fn on_map(&self, time: Option<f64>, along: f64, across: f64) -> Option<f64> {
        let time = time.unwrap_or(self.times()[1]);
        let next = self.frames.partition_point(|frame| frame.0 < time - 1e-9 * time.abs());
        let around = self.frames.iter().zip(&self.maps).take(next + 1).skip(next.saturating_sub(1));
        interpolate(
            &Curve::from_iter(around.filter_map(|(frame, map)| Some((frame.0, map.at(along, across)?)))),
            time,
            0.0,
        )
    }

    pub fn times(&self) -> [f64; 2] {
        [self.frames[0].0, self.frames[self.frames.len() - 1].0]
    }

    /// The curve at `time`, by default the last, and whether it lies between two sampled ones.
    pub fn at(&self, time: Option<f64>) -> Option<(Curve, bool)> {
        let time = time.unwrap_or(self.times()[1]);
        if let Some((_, curve)) = self.frames.iter().find(|frame| (frame.0 - time).abs() <= 1e-9 * time.abs()) {
            return Some((curve.clone(), false));
        }
        let next = self.frames.iter().position(|frame| frame.0 > time)?;
        let ((start, before), (end, after)) = (&self.frames[next.checked_sub(1)?], &self.frames[next]);
        let share = (time - start) / (end - start);
        let blend =
            |&(x, late): &(f64, f64)| interpolate(before, x, 0.0).map(|early| (x, early + (late - early) * share));
        Some((after.iter().filter_map(blend).collect(), true))
    }
}

/// That fraction of the curve's furthest place. Far from the origin it goes by the curve's length.
fn tolerance(curve: &[(f64, f64)], fraction: f64) -> f64 {
    let [first, last] = [curve.first(), curve.last()].map(|end| end.map_or(0.0, |end| end.0));
    let furthest = first.abs().max(last.abs());
    let size = if last > first { furthest.min(100.0 * (last - first)) } else { furthest };
    (fraction * size).max(round_off(&Vec3::repeat(furthest)))
}

/// The value of `curve` at `x`. Its ends hold for `overhang` times the spacing of their points, and no further.
pub(super) fn interpolate(curve: &[(f64, f64)], x: f64, overhang: f64) -> Option<f64> {
    let (first, last) = (curve.first()?, curve.last()?);
    let next = curve.partition_point(|point| point.0 < x);
    if next == 0 || next == curve.len() {
        let (end, inner) = if next == 0 { (first, curve.get(1)) } else { (last, curve.iter().nth_back(1)) };
        let reach = overhang * inner.map_or(0.0, |inner| (inner.0 - end.0).abs()) + tolerance(curve, 1e-9);
        return ((x - end.0).abs() <= reach).then_some(end.1);
    }
    let (before, after) = (curve[next - 1], curve[next]);
    Some(after.1 + (before.1 - after.1) * (after.0 - x) / (after.0 - before.0))
}
