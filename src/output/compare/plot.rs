//! A chart of the simulated curves and the measured points.

use super::outcome::Comparison;
use super::pairing::{Layer, Pairing};
use super::sampled::Sampled;
use super::terms::{Terms, Variable};
use crate::output::chart::{Chart, Style, Trace, colour, extent, fading, spread};
use crate::output::rounded;
use plotters::style::BLACK;

/// Of the profiles that lead up to the one that is compared.
const EARLIER: usize = 5;

/// `names` are the measured headings, along first. They label the axes that the case scales.
pub(super) fn chart(
    comparison: &Comparison,
    pairing: &Pairing,
    sampled: &Sampled,
    terms: &Terms,
    names: &[Option<String>; 2],
) -> Chart {
    let at = |time: f64| format!("t = {} s", rounded(time));
    let (layers, mut traces) = (&pairing.layers[..], Vec::new());
    // A bed or a scar has a history that is worth seeing. A flow that has only settled has not.
    if let ([Layer { time: Some(time), .. }], "elevation" | "depth") = (layers, terms.column.name.as_str())
        && !pairing.is_map
    {
        let before = sampled.frames.partition_point(|frame| frame.0 < *time);
        for (n, (time, curve)) in spread(&sampled.frames[..before], EARLIER).into_iter().enumerate() {
            let colour = fading(0.5 * n as f64 / EARLIER as f64);
            traces.push(Trace { name: at(*time), points: curve.clone(), colour, style: Style::Line });
        }
    }
    let kind = if comparison.simulated.is_some() { "published" } else { "measured" };
    for (n, layer) in layers.iter().enumerate() {
        let name = layer.time.map_or("simulated".to_owned(), at);
        let style = if pairing.is_map { Style::Marks } else { Style::Line };
        traces.push(Trace { name, points: layer.curve.clone(), colour: colour(n), style });
        let colour = if layers.len() == 1 || pairing.is_map { BLACK } else { colour(n) };
        traces.push(Trace { name: kind.to_owned(), points: layer.measured.clone(), colour, style: Style::Marks });
        // A missing value parts each bar from the next.
        let bars = Vec::from_iter(layer.bars.iter().flat_map(|&[low, high]| [low, high, (low.0, f64::NAN)]));
        traces.extend((!bars.is_empty()).then(|| Trace {
            name: String::new(),
            points: bars,
            colour,
            style: Style::Line,
        }));
    }
    Chart {
        title: comparison.name.clone(),
        remark: comparison.dated_errors(),
        labels: [label(&terms.along, &names[0]), label(&terms.column, &names[1])],
        along: Some(shown_places(layers, terms)),
        traces,
    }
}

/// The measured stretch and a margin, since a flume is often far longer than its scour hole.
fn shown_places(layers: &[Layer], terms: &Terms) -> [f64; 2] {
    let sampled = extent(layers.iter().flat_map(|layer| &layer.curve).map(|point| point.0));
    let [low, high] = extent(layers.iter().flat_map(|layer| &layer.measured).map(|point| point.0));
    if high > low {
        let margin = (high - low) / 4.0;
        [low.min(sampled[0].max(low - margin)), high.max(sampled[1].min(high + margin))]
    } else if terms.is_profile() || terms.range[0].is_finite() {
        [sampled[0].max(terms.range[0]), sampled[1].min(terms.range[1])]
    } else {
        // The jolt of the start would flatten the rest of a history.
        [low.min(sampled[0] + (sampled[1] - sampled[0]) / 20.0), sampled[1]]
    }
}

fn label(variable: &Variable, measured: &Option<String>) -> String {
    match (variable.unit(), measured) {
        ("", Some(name)) if variable.scaled => name.clone(),
        ("", _) if variable.scaled => format!("{} / {}", variable.name, rounded(variable.scale)),
        ("", _) => variable.name.clone(),
        (unit, _) => format!("{} ({unit})", variable.name),
    }
}
