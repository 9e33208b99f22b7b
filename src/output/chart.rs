//! Lines and marks on two axes, as SVG.

use plotters::coord::Shift;
use plotters::prelude::*;
use std::error::Error;
use std::io;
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
const METRES: &str = " (m)";
const SIZE: [u32; 2] = [900, 500];
const LEGEND_ROWS: usize = 18;
const MOST_MARKS: usize = 150;
/// A longer line is drawn by the extremes of so many stretches.
const MOST_STRETCHES: usize = 500;

pub(super) struct Chart {
    pub title: String,
    pub remark: String,
    pub labels: [String; 2],
    /// The stretch that is shown; by default, all.
    pub along: Option<[f64; 2]>,
    pub traces: Vec<Trace>,
}

pub(super) struct Trace {
    /// In the legend, unless it is empty.
    pub name: String,
    pub points: Vec<(f64, f64)>,
    pub colour: RGBColor,
    pub style: Style,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Style {
    Line,
    Marks,
    Both,
}

pub(super) fn colour(number: usize) -> RGBColor {
    COLOURS[number % COLOURS.len()]
}

/// From pale at 0 to the first colour at 1.
pub(super) fn fading(share: f64) -> RGBColor {
    let (RGBColor(red, green, blue), strength) = (COLOURS[0], 0.2 + 0.8 * share);
    let [red, green, blue] = [red, green, blue].map(|own| (255.0 - strength * f64::from(255 - own)) as u8);
    RGBColor(red, green, blue)
}

/// At most `count` of the `items`, evenly spread, with the first and the last.
pub(super) fn spread<T>(items: &[T], count: usize) -> Vec<&T> {
    let count = count.min(items.len());
    (0..count).map(|n| &items[items.len() - 1 - (count - 1 - n) * (items.len() - 1) / (count - 1).max(1)]).collect()
}

/// The charts, two abreast.
pub(super) fn svg(charts: &[Chart]) -> io::Result<String> {
    let (mut text, columns) = (String::new(), charts.len().clamp(1, 2));
    let rows = charts.len().div_ceil(columns).max(1);
    let page =
        SVGBackend::with_string(&mut text, (SIZE[0] * columns as u32, SIZE[1] * rows as u32)).into_drawing_area();
    let draw = || -> Result<(), Box<dyn Error>> {
        page.fill(&WHITE)?;
        page.split_evenly((rows, columns)).iter().zip(charts).try_for_each(|(area, chart)| chart.draw(area))?;
        Ok(page.present()?)
    };
    draw().map_err(|error| io::Error::other(error.to_string()))?;
    drop(page);
    Ok(text)
}

impl Chart {
    fn draw(&self, area: &DrawingArea<SVGBackend, Shift>) -> Result<(), Box<dyn Error>> {
        let places = || extent(self.traces.iter().flat_map(|trace| &trace.points).map(|point| point.0));
        let x = Axis::new(&self.labels[0], self.along.unwrap_or_else(places), 0.02);
        let is_shown = |point: &(f64, f64)| x.range.contains(&(point.0 - x.offset)) && point.1.abs() < 1e30;
        let shown = |trace: &Trace| Vec::from_iter(trace.points.iter().copied().filter(is_shown));
        let y = Axis::new(&self.labels[1], extent(self.traces.iter().flat_map(shown).map(|point| point.1)), 0.08);
        let placed = |point: (f64, f64)| (point.0 - x.offset, point.1 - y.offset);

        let (left, legend) = area.split_horizontally(SIZE[0] - 190);
        left.draw(&Text::new(plain(&self.title), (110, 12), (FONT, 26)))?;
        left.draw(&Text::new(plain(&self.remark), (110, 42), (FONT, 19)))?;
        let mut builder = ChartBuilder::on(&left);
        builder.margin(10).margin_top(68).x_label_area_size(55).y_label_area_size(100);
        let mut chart = builder.build_cartesian_2d(x.range.clone(), y.range.clone())?;
        (chart.configure_mesh().max_light_lines(0).bold_line_style(BLACK.mix(0.1)).label_style((FONT, 19)))
            .x_labels(7)
            .y_labels(7)
            .x_label_formatter(&tick_label(&x.range))
            .y_label_formatter(&tick_label(&y.range))
            .x_desc(plain(&x.label))
            .y_desc(plain(&y.label))
            .draw()?;
        for trace in &self.traces {
            let points = shown(trace);
            // A missing value leaves a gap.
            for stretch in
                trace.points.split(|own| !is_shown(own)).filter(|own| own.len() > 1 && trace.style != Style::Marks)
            {
                chart.draw_series(LineSeries::new(
                    thinned(stretch).into_iter().map(placed),
                    trace.colour.stroke_width(2),
                ))?;
            }
            if trace.style != Style::Line || points.len() == 1 {
                let marks = points.iter().step_by(points.len().div_ceil(MOST_MARKS).max(1));
                chart.draw_series(marks.map(|&point| Circle::new(placed(point), 3, trace.colour.stroke_width(1))))?;
            }
        }
        for (row, trace) in (0..).zip(self.traces.iter().filter(|trace| !trace.name.is_empty()).take(LEGEND_ROWS)) {
            let y = 76 + 22 * row;
            match trace.style {
                Style::Marks => legend.draw(&Circle::new((14, y), 3, trace.colour.stroke_width(1)))?,
                _ => legend.draw(&PathElement::new([(4, y), (24, y)], trace.colour.stroke_width(2)))?,
            }
            legend.draw(&Text::new(plain(&trace.name), (30, y - 7), (FONT, 18)))?;
        }
        Ok(())
    }
}

fn thinned(points: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let extremes = |stretch: &[(f64, f64)]| {
        let by_value = |a: &usize, b: &usize| stretch[*a].1.total_cmp(&stretch[*b].1);
        let mut ends = Vec::from_iter([(0..stretch.len()).min_by(by_value), (0..stretch.len()).max_by(by_value)]);
        ends.sort();
        ends.dedup();
        ends.into_iter().flatten().map(|n| stretch[n]).collect::<Vec<_>>()
    };
    points.chunks(points.len().div_ceil(MOST_STRETCHES).max(1)).flat_map(extremes).collect()
}

pub(super) fn extent(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| [low.min(value), high.max(value)])
}

struct Axis {
    label: String,
    /// Taken off the values.
    offset: f64,
    /// Never empty, endless or too narrow for its ticks to differ.
    range: Range<f64>,
}

impl Axis {
    /// It reaches beyond the `ends` by a `share` of their distance.
    fn new(label: &str, ends: [f64; 2], share: f64) -> Self {
        let ends = if ends[0] <= ends[1] { ends.map(|end| end.clamp(-1e30, 1e30)) } else { [0.0, 1.0] };
        let offset = if label.ends_with(METRES) { survey_offset(ends) } else { 0.0 };
        let [low, high] = ends.map(|end| end - offset);
        let margin = (share * (high - low)).max(1e-4 * low.abs().max(high.abs())).max(1e-8);
        Self { label: label_less(label, offset), offset, range: low - margin..high + margin }
    }
}

/// A round number to take off coordinates that are far from the origin, so that their ticks are short. Zero for others.
pub(super) fn survey_offset([low, high]: [f64; 2]) -> f64 {
    let span = high - low;
    if low.abs() < 100.0 * span.max(1.0) {
        return 0.0;
    }
    let mut roundest_first = (0..=9).rev().map(|power| 10f64.powi(power)).map(|unit| (high / unit).floor() * unit);
    roundest_first.find(|&offset| offset >= low - 10.0 * span).unwrap_or(low.floor())
}

/// The label of a length from which `offset` is taken, such as `x − 500000 (m)`.
pub(super) fn label_less(label: &str, offset: f64) -> String {
    match label.strip_suffix(METRES).filter(|_| offset != 0.0) {
        Some(name) => format!("{name} {} {}{METRES}", if offset > 0.0 { '−' } else { '+' }, offset.abs()),
        None => label.to_owned(),
    }
}

/// Ticks are round numbers, but for round-off.
pub(super) fn tick_label(range: &Range<f64>) -> impl Fn(&f64) -> String + use<> {
    let noise = 1e-6 * (range.end - range.start);
    move |&value| {
        let value = if value.abs() < noise { 0.0 } else { format!("{value:.7e}").parse().unwrap_or(value) };
        if value == 0.0 || (1e-4..1e7).contains(&value.abs()) { format!("{value}") } else { format!("{value:e}") }
    }
}

/// The backend escapes markup, but XML has no place at all for control characters.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}
