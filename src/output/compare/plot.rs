//! An SVG of the simulated curves and the measured points.

use super::outcome::{Comparison, rounded};
use super::pairing::Layer;
use super::terms::{Terms, Variable};
use plotters::prelude::*;
use std::error::Error;
use std::ops::Range;

/// Okabe and Ito's colours, which the colour-blind can tell apart.
const COLOURS: [RGBColor; 6] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
];
const FONT: &str = "sans-serif";
const MOST_MARKS: usize = 150;

/// `names` are the measured headings, along first. They label the axes that the case scales.
pub(super) fn svg(
    comparison: &Comparison,
    layers: &[Layer],
    terms: &Terms,
    names: &[Option<String>; 2],
) -> Result<String, Box<dyn Error>> {
    let x_range = padded(shown_places(layers, terms), 0.02);
    let shown =
        |curve: &[(f64, f64)]| curve.iter().copied().filter(|point| x_range.contains(&point.0)).collect::<Vec<_>>();
    let values = layers.iter().flat_map(|layer| [shown(&layer.curve), shown(&layer.measured)]).flatten();
    let y_range = padded(extent(values.map(|point| point.1)), 0.08);

    let mut text = String::new();
    let page = SVGBackend::with_string(&mut text, (900, 540)).into_drawing_area();
    page.fill(&WHITE)?;
    let (left, legend) = page.split_horizontally(730);
    left.draw(&Text::new(plain(&comparison.name), (95, 12), (FONT, 24)))?;
    left.draw(&Text::new(comparison.errors(), (95, 40), (FONT, 17)))?;
    let mut builder = ChartBuilder::on(&left);
    builder.margin(10).margin_top(66).x_label_area_size(50).y_label_area_size(85);
    let mut chart = builder.build_cartesian_2d(x_range.clone(), y_range.clone())?;
    let (x_tick, y_tick) = (tick_label(&x_range), tick_label(&y_range));
    (chart.configure_mesh().max_light_lines(0).bold_line_style(BLACK.mix(0.1)).label_style((FONT, 16)))
        .x_labels(8)
        .y_labels(8)
        .x_label_formatter(&x_tick)
        .y_label_formatter(&y_tick)
        .x_desc(label(&terms.along, &names[0]))
        .y_desc(label(&terms.column, &names[1]))
        .draw()?;
    for (n, layer) in layers.iter().enumerate() {
        let colour = COLOURS[n % COLOURS.len()];
        let mark = if layers.len() == 1 { BLACK } else { colour };
        chart.draw_series(LineSeries::new(shown(&layer.curve), colour.stroke_width(2)))?;
        let marks = shown(&layer.measured).into_iter().step_by(layer.measured.len().div_ceil(MOST_MARKS).max(1));
        chart.draw_series(marks.map(|point| Circle::new(point, 3, mark.stroke_width(1))))?;
        if let Some(time) = layer.time.filter(|_| n < 18) {
            legend.draw(&Text::new(
                format!("t = {} s", rounded(time)),
                (40, 122 + 22 * n as i32),
                (FONT, 16).into_font().color(&colour),
            ))?;
        }
    }
    let line = if layers.len() == 1 { COLOURS[0] } else { BLACK };
    legend.draw(&PathElement::new([(8, 76), (32, 76)], line.stroke_width(2)))?;
    legend.draw(&Text::new("simulated", (40, 70), (FONT, 16)))?;
    legend.draw(&Circle::new((20, 98), 3, BLACK.stroke_width(1)))?;
    legend.draw(&Text::new(
        if comparison.simulated.is_some() { "published" } else { "measured" },
        (40, 92),
        (FONT, 16),
    ))?;
    page.present()?;
    drop(chart);
    drop((page, left, legend));
    Ok(text)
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

fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

/// Never empty, endless or too narrow for its ticks to differ.
fn padded(ends: [f64; 2], share: f64) -> Range<f64> {
    let [low, high] = if ends[0] <= ends[1] { ends.map(|end| end.clamp(-1e30, 1e30)) } else { [0.0, 1.0] };
    let margin = (share * (high - low)).max(1e-4 * low.abs().max(high.abs())).max(1e-8);
    low - margin..high + margin
}

/// Ticks are round numbers, but for round-off.
fn tick_label(range: &Range<f64>) -> impl Fn(&f64) -> String + use<> {
    let noise = 1e-6 * (range.end - range.start);
    move |&value| {
        let value = if value.abs() < noise { 0.0 } else { format!("{value:.7e}").parse().unwrap_or(value) };
        if value == 0.0 || (1e-4..1e7).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
    }
}

fn label(variable: &Variable, measured: &Option<String>) -> String {
    match (variable.unit(), measured) {
        ("", Some(name)) if variable.scaled => plain(name),
        ("", _) if variable.scaled => format!("{} / {}", variable.name, rounded(variable.scale)),
        ("", _) => plain(&variable.name),
        (unit, _) => format!("{} ({unit})", plain(&variable.name)),
    }
}

/// The backend escapes markup, but XML has no place at all for control characters.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}
