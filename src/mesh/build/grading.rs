//! The spacing of points along a line: geometric progressions, end to end.

use crate::geometry::{Vec3, round_off};
use crate::input::units::{Number, Quantity};
use serde::de::value::{SeqAccessDeserializer, StrDeserializer};
use serde::de::{self, Deserializer, IntoDeserializer, SeqAccess, Visitor};
use serde::{Deserialize, Serialize};
use std::marker::PhantomData;

/// `End` is a coordinate in a box, and a share of the edge in a block.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(untagged)]
pub(crate) enum Grading<End> {
    /// The size of the last cell over that of the first.
    Ratio(Number),
    Segments(Vec<Segment<End>>),
}

/// A stretch of a graded axis or edge.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Segment<End> {
    /// Where the graded segment ends: a coordinate in a box mesh, or a fraction of the edge's length in a block.
    pub end: End,
    /// The number of cells in the graded segment. The segments' counts are scaled to add up to the count of the whole
    /// axis.
    pub cells: usize,
    /// The size of the graded segment's last cell over that of its first.
    #[serde(default = "even")]
    pub ratio: Number,
}

fn even() -> Number {
    Quantity(1.0)
}

// Written out because an untagged enum would hide what is wrong inside a segment.
impl<'de, End: Deserialize<'de>> Deserialize<'de> for Grading<End> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Either<End>(PhantomData<End>);
        impl<'de, End: Deserialize<'de>> Visitor<'de> for Either<End> {
            type Value = Grading<End>;

            fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
                formatter.write_str("a ratio, or a list of segments such as { end = 0.5, cells = 20, ratio = 2 }")
            }

            fn visit_f64<E: de::Error>(self, ratio: f64) -> Result<Self::Value, E> {
                Number::deserialize(ratio.into_deserializer()).map(Grading::Ratio)
            }

            fn visit_i64<E: de::Error>(self, ratio: i64) -> Result<Self::Value, E> {
                self.visit_f64(ratio as f64)
            }

            fn visit_u64<E: de::Error>(self, ratio: u64) -> Result<Self::Value, E> {
                self.visit_f64(ratio as f64)
            }

            fn visit_str<E: de::Error>(self, ratio: &str) -> Result<Self::Value, E> {
                Number::deserialize(StrDeserializer::new(ratio)).map(Grading::Ratio)
            }

            fn visit_seq<A: SeqAccess<'de>>(self, segments: A) -> Result<Self::Value, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(segments)).map(Grading::Segments)
            }
        }
        deserializer.deserialize_any(Either(PhantomData))
    }
}

/// The `cells + 1` positions from `start` to `end`. Segments share the cells in proportion to their own counts, so
/// that a mesh is refined by changing `cells` alone.
pub(super) fn positions<const L: i8>(
    grading: Option<&Grading<Quantity<0, L, 0>>>,
    cells: usize,
    start: f64,
    end: f64,
) -> Result<Vec<f64>, String> {
    let whole = |ratio| vec![Segment { end: Quantity(end), cells, ratio }];
    let segments = match grading {
        None => whole(even()),
        Some(Grading::Ratio(ratio)) => whole(*ratio),
        Some(Grading::Segments(segments)) => segments.clone(),
    };
    let tolerance = (1e-9 * (end - start)).max(round_off(&Vec3::repeat(end)));
    if segments.last().is_none_or(|last| (last.end.0 - end).abs() > tolerance) {
        return Err(format!("the last segment must end at {end}"));
    }
    if cells < segments.len() {
        return Err(format!("{} segments cannot share {cells} cells", segments.len()));
    }
    let stated: f64 = segments.iter().map(|segment| segment.cells as f64).sum();
    let (mut positions, mut passed) = (vec![start], 0.0);
    for (n, segment) in segments.iter().enumerate() {
        let (done, later) = (positions.len() - 1, segments.len() - 1 - n);
        let (from, to) = (positions[done], if later == 0 { end } else { segment.end.0 });
        if to <= from || to > end {
            return Err(format!("the ends of the segments must rise from {start} to {end}"));
        }
        if segment.ratio.0 <= 0.0 || segment.cells == 0 {
            return Err("ratios and numbers of cells must be positive".into());
        }
        passed += segment.cells as f64;
        let count = ((passed / stated * cells as f64).round() as usize).clamp(done + 1, cells - later) - done;
        positions.extend((1..count).map(|i| from + (to - from) * progression(i, count, segment.ratio.0)));
        positions.push(to);
    }
    if !positions.is_sorted_by(|a, b| a < b) {
        return Err("makes cells too thin to tell their sides apart".into());
    }
    Ok(positions)
}

/// The share of a line that its first `i` of `count` cells take.
fn progression(i: usize, count: usize, ratio: f64) -> f64 {
    let growth = ratio.ln() / (count - 1) as f64;
    if growth == 0.0 {
        i as f64 / count as f64
    } else {
        (growth * i as f64).exp_m1() / (growth * count as f64).exp_m1()
    }
}
