//! The curved edges of blocks.

use crate::geometry::{Vec3, round_off};
use crate::input::units::{Length, vector};
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct ArcSettings {
    /// The two corners of the block that the arc joins, counted from 0.
    pub between: [usize; 2],
    /// A point on the arc, between its ends.
    pub through: Option<[Length; 3]>,
    /// The centre of the arc, as an alternative to `through`. The arc takes the shorter way around.
    pub centre: Option<[Length; 3]>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct PolylineSettings {
    /// The two corners of the block that the polyline joins, counted from 0.
    pub between: [usize; 2],
    /// The polyline's intermediate points, in order from the first corner to the second.
    pub through: Vec<[Length; 3]>,
}

/// The shape of an edge, measured from its start so that it can be moved.
#[derive(Debug, Clone)]
pub(super) enum Curve {
    /// `radial` leads from the centre to the start, and `tangent` is as long, a quarter turn on.
    Arc { radial: Vec3, tangent: Vec3, angle: f64 },
    /// Each point, with the length of the line up to it.
    Polyline(Vec<(f64, Vec3)>),
}

impl Curve {
    pub fn arc(settings: &ArcSettings, start: Vec3, end: Vec3) -> Result<Self, String> {
        let chord = end - start;
        let in_line = |a: &Vec3, b: &Vec3| a.cross(b).norm() <= (1e-9 * a.norm()).max(round_off(&start)) * b.norm();
        let (centre, axis) = match (&settings.through, &settings.centre) {
            (Some(through), None) => {
                let via = vector(through) - start;
                if in_line(&via, &chord) {
                    return Err("`through` lies on the straight line between the corners".into());
                }
                let axis = via.cross(&chord);
                let turned = chord * via.norm_squared() - via * chord.norm_squared();
                (turned.cross(&axis) / (2.0 * axis.norm_squared()), axis)
            }
            (None, Some(centre)) => {
                let centre = vector(centre) - start;
                let (first, second) = (centre.norm(), (chord - centre).norm());
                if (first - second).abs() > 0.01 * first {
                    return Err(format!("`centre` is {first:.6} from one corner and {second:.6} from the other"));
                }
                if in_line(&centre, &chord) {
                    return Err("half a circle could lie on any side of its `centre`: give `through` instead".into());
                }
                // Typed corners are rounded: move the centre to where it is equally far from both.
                (centre + chord * (0.5 - centre.dot(&chord) / chord.norm_squared()), chord.cross(&centre))
            }
            _ => return Err("an arc needs either `through` or `centre`".into()),
        };
        let (radial, tangent) = (-centre, centre.cross(&axis.normalize()));
        let angle = (chord - centre).dot(&tangent).atan2((chord - centre).dot(&radial)).rem_euclid(TAU);
        Ok(Self::Arc { radial, tangent, angle })
    }

    pub fn polyline(settings: &PolylineSettings, start: Vec3, end: Vec3) -> Self {
        let mut points = vec![(0.0, Vec3::zeros())];
        for point in settings.through.iter().map(vector).chain([end]).map(|point| point - start) {
            let (length, last) = points[points.len() - 1];
            if point != last {
                points.push((length + (point - last).norm(), point));
            }
        }
        Self::Polyline(points)
    }

    /// How far the curve departs from its chord, at a fraction of the way along both.
    pub fn bulge(&self, fraction: f64) -> Vec3 {
        if fraction <= 0.0 || fraction >= 1.0 { Vec3::zeros() } else { self.at(fraction) - self.at(1.0) * fraction }
    }

    fn at(&self, fraction: f64) -> Vec3 {
        match self {
            Self::Arc { radial, tangent, angle } => {
                let (sine, cosine) = (fraction * angle).sin_cos();
                radial * (cosine - 1.0) + tangent * sine
            }
            Self::Polyline(points) => {
                let length = fraction * points[points.len() - 1].0;
                let next = points.partition_point(|point| point.0 < length).min(points.len() - 1);
                let (from, to) = (points[next.saturating_sub(1)], points[next]);
                from.1.lerp(&to.1, (length - from.0) / (to.0 - from.0))
            }
        }
    }
}
