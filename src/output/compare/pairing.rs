//! Sets each measured value beside the simulated one.

use super::measured::{Measured, Point};
use super::sampled::{Curve, Sampled, interpolate};
use super::settings::Statistic;
use super::terms::Terms;
use crate::output::{coordinate, rounded};
use std::ops::Range;

/// The measurements of one time, and the simulated curve at that time.
pub(super) struct Layer {
    pub time: Option<f64>,
    pub curve: Curve,
    pub measured: Curve,
    /// The two ends of each error bar.
    pub bars: Vec<[(f64, f64); 2]>,
    /// Its stretch of the pairs.
    pub pairs: Range<usize>,
}

#[derive(Default)]
pub(super) struct Pairing {
    pub layers: Vec<Layer>,
    /// Measured and simulated values.
    pub pairs: Vec<(f64, f64)>,
    /// Measured points beyond the sampled places or times.
    pub outside: usize,
    /// Those of them that are later than the end of the run.
    pub unreached: usize,
    /// Of each pair that has an error bar, whether the simulated value lies within it.
    pub within_bars: Vec<bool>,
    /// Whether each layer's curve is the simulated values at the measured points of a map.
    pub is_map: bool,
    /// Which of the table's columns was taken for what.
    pub columns: Vec<String>,
    pub notes: Vec<String>,
}

impl Pairing {
    /// The error is a message for the user.
    pub fn of_table(measured: &Measured, sampled: &Sampled, terms: &Terms) -> Result<Self, String> {
        let read_as = |factors: [f64; 2]| {
            let scaled = |point: &Point| Point {
                time: point.time,
                along: point.along * factors[0],
                across: point.across.map(|across| across * factors[0]),
                value: point.value * factors[1],
                error: point.error.map(|error| error * factors[1]),
            };
            Self::of_points(measured.points.iter().map(scaled), sampled, terms)
        };
        if sampled.is_averaged && measured.has_spare_place {
            let (places, along) = (terms.places.join(", "), &terms.along.name);
            let is_repeated = |pair: &[Point]| pair[0].along == pair[1].along && pair[0].time == pair[1].time;
            let mut points = measured.points.clone();
            points.sort_by(|a, b| {
                a.time.unwrap_or(0.0).total_cmp(&b.time.unwrap_or(0.0)).then(a.along.total_cmp(&b.along))
            });
            if points.windows(2).any(is_repeated) {
                return Err(format!(
                    "it is a map in {places}, but this sample can be compared only along {along}; keep one section"
                ));
            }
        }
        let (mut pairing, mut open_unit) = (read_as([1.0; 2]), "in m (");
        // Lengths without a unit are metres, unless that is absurd and millimetres alone make sense of both columns.
        let [along_is_open, value_is_open] = measured.unit_is_open;
        if value_is_open && terms.is_profile() && !(along_is_open && pairing.mostly_overlaps()) {
            let reading = |factor: f64, value: f64| read_as([if along_is_open { factor } else { 1.0 }, value]);
            let (millimetres, centimetres) = (reading(1e-3, 1e-3), reading(1e-2, 1e-2));
            let explains = millimetres.mostly_overlaps() && 30.0 * millimetres.rms() < reading(1e-3, 1.0).rms();
            if explains && centimetres.mostly_overlaps() && centimetres.rms() <= millimetres.rms() {
                return Err(
                    "its lengths have no unit and are not metres; state the unit in a header, as in `x (cm)`".into()
                );
            } else if explains {
                pairing = millimetres;
                open_unit = "in mm (";
                pairing
                    .notes
                    .push("lengths without a unit were read as millimetres, since as metres they do not fit".into());
            }
        }
        if pairing.pairs.is_empty() {
            return Err(no_overlap(measured, sampled, terms));
        }
        let is_depth = measured.names[1].as_ref().is_some_and(|name| name.to_lowercase().contains("depth"));
        if is_depth && !terms.column.scaled && terms.column.name == "elevation" {
            pairing
                .notes
                .push("a depth was compared with an elevation; if it counts downward, set `scale` to -1".into());
        }
        if sampled.is_averaged && !pairing.is_map {
            pairing.notes.push(format!(
                "the sample has several values at each {}, and their mean was compared",
                terms.along.name
            ));
        }
        pairing.notes.extend(measured.reading.notes.iter().cloned());
        pairing.columns = measured.reading.columns.iter().map(|column| column.replace("in m (", open_unit)).collect();
        Ok(pairing)
    }

    fn of_points(points: impl Iterator<Item = Point>, sampled: &Sampled, terms: &Terms) -> Self {
        let mut points = Vec::from_iter(points.filter(|point| terms.in_range(point.along)));
        points.sort_by(|a, b| a.time.unwrap_or(0.0).total_cmp(&b.time.unwrap_or(0.0)));
        let is_map = points.iter().any(|point| point.across.is_some());
        let (mut pairing, mut between) = (Self { is_map, ..Self::default() }, Vec::new());
        for points in points.chunk_by(|a, b| a.time == b.time) {
            let (time, start, mut on_map) = (points[0].time, pairing.pairs.len(), Curve::new());
            let (curve, blended) = sampled.at(time).unwrap_or_default();
            for point in points {
                let simulated = match point.across {
                    Some(across) => sampled.on_map(time, point.along, across),
                    None => interpolate(&curve, point.along, overhang(terms)),
                };
                let instant =
                    if terms.is_profile() { time } else { Some(point.along * terms.along.scale + terms.along.offset) };
                pairing.unreached += usize::from(instant.is_some_and(|time| time > sampled.times()[1] * (1.0 + 1e-9)));
                pairing.outside += usize::from(simulated.is_none());
                let Some(simulated) = simulated else { continue };
                pairing.pairs.push((point.value, simulated));
                pairing.within_bars.extend(point.error.map(|error| (simulated - point.value).abs() <= error));
                on_map.push((point.along, simulated));
            }
            between.extend(time.filter(|_| blended));
            if !curve.is_empty() {
                let bar = |point: &Point| {
                    point.error.map(|error| [-error, error].map(|own| (point.along, point.value + own)))
                };
                pairing.layers.push(Layer {
                    time: terms.is_profile().then(|| time.unwrap_or(sampled.times()[1])),
                    curve: if is_map { on_map } else { curve },
                    measured: points.iter().map(|point| (point.along, point.value)).collect(),
                    bars: points.iter().filter_map(bar).collect(),
                    pairs: start..pairing.pairs.len(),
                });
            }
        }
        pairing.note_interpolated(&between);
        pairing
    }

    pub fn of_figure(
        figure: Option<f64>,
        statistic: Option<Statistic>,
        sampled: &Sampled,
        terms: &Terms,
    ) -> Result<Self, String> {
        let time = terms.time.unwrap_or(sampled.times()[1]);
        let nothing = || format!("the sample has no value there; it ends at {} s", rounded(sampled.times()[1]));
        let (curve, blended) = sampled.at(terms.time.filter(|_| terms.is_profile())).ok_or_else(nothing)?;
        let mut part: Curve = curve.iter().copied().filter(|point| terms.in_range(point.0)).collect();
        for end in terms.range.into_iter().filter(|end| end.is_finite()) {
            let beyond = || format!("`range` reaches to {}, where the sample has no value", coordinate(end));
            let value = interpolate(&curve, end, overhang(terms)).ok_or_else(beyond)?;
            part.insert(part.partition_point(|point| point.0 < end), (end, value));
        }
        let least = part.iter().copied().min_by(|a, b| a.1.total_cmp(&b.1)).ok_or_else(nothing)?;
        let most = part.iter().copied().max_by(|a, b| a.1.total_cmp(&b.1)).ok_or_else(nothing)?;
        let (start, end) = (part[0].0, part[part.len() - 1].0);
        let area: f64 = part.windows(2).map(|pair| (pair[1].0 - pair[0].0) * (pair[0].1 + pair[1].1) / 2.0).sum();
        let (place, value) = match statistic {
            Some(Statistic::Min) => least,
            Some(Statistic::Max) => most,
            Some(Statistic::Peak) => (most.0, most.0),
            Some(Statistic::Mean) => ((start + end) / 2.0, if end > start { area / (end - start) } else { least.1 }),
            Some(Statistic::Spread) => (most.0, most.1 - least.1),
            Some(Statistic::Slope) => ((start + end) / 2.0, slope(&part).ok_or("a slope needs two sampled points")?),
            Some(Statistic::Crossing) => {
                let place = crossing(&part).ok_or("the sample does not change its sign; `offset` sets the level")?;
                (place, place)
            }
            None => {
                let place = terms.along.to_measured(time);
                (place, interpolate(&curve, place, 0.0).ok_or_else(nothing)?)
            }
        };
        let drawn = |figure: f64| match statistic {
            Some(Statistic::Spread) => vec![(place, least.1 + figure)],
            Some(Statistic::Crossing) => vec![(figure, 0.0)],
            Some(Statistic::Peak) => vec![(figure, most.1)],
            Some(Statistic::Slope) => [start, end].map(|x| (x, area / (end - start) + figure * (x - place))).to_vec(),
            _ => vec![(place, figure)],
        };
        let measured = figure.iter().chain(terms.bounds.iter().flatten()).flat_map(|&figure| drawn(figure)).collect();
        let layer = Layer { time: terms.is_profile().then_some(time), curve, measured, bars: Vec::new(), pairs: 0..1 };
        let pairs = vec![(figure.unwrap_or(value), value)];
        let mut pairing = Self { layers: vec![layer], pairs, ..Self::default() };
        pairing.note_interpolated(Some(time).filter(|_| blended).as_slice());
        Ok(pairing)
    }

    fn note_interpolated(&mut self, times: &[f64]) {
        if !times.is_empty() {
            let times = times.iter().map(|&time| rounded(time)).collect::<Vec<_>>().join(", ");
            self.notes
                .push(format!("no profile was sampled at {times} s, so those before and after were interpolated"));
        }
    }

    fn mostly_overlaps(&self) -> bool {
        self.pairs.len() > self.outside
    }

    fn rms(&self) -> f64 {
        self.errors(|_| 1.0)[0]
    }

    pub fn errors(&self, size: impl Fn(f64) -> f64) -> [f64; 2] {
        errors(&self.pairs, size)
    }
}

/// The RMS and the largest of the errors, each as a share of `size(measured value)`.
pub(super) fn errors(pairs: &[(f64, f64)], size: impl Fn(f64) -> f64) -> [f64; 2] {
    let error = |&(measured, simulated): &(f64, f64)| {
        if measured == simulated { 0.0 } else { ((simulated - measured) / size(measured)).abs() }
    };
    let squares: f64 = pairs.iter().map(|pair| error(pair).powi(2)).sum();
    [(squares / pairs.len() as f64).sqrt(), pairs.iter().map(error).fold(0.0, f64::max)]
}

fn slope(curve: &[(f64, f64)]) -> Option<f64> {
    let middle = curve.iter().map(|point| point.0).sum::<f64>() / curve.len() as f64;
    let spread: f64 = curve.iter().map(|point| (point.0 - middle).powi(2)).sum();
    (spread > 0.0).then(|| curve.iter().map(|point| (point.0 - middle) * (point.1 - curve[0].1)).sum::<f64>() / spread)
}

fn crossing(curve: &[(f64, f64)]) -> Option<f64> {
    let pair = curve.windows(2).rfind(|pair| (pair[0].1 < 0.0) != (pair[1].1 < 0.0))?;
    Some(pair[0].0 + (pair[1].0 - pair[0].0) * pair[0].1 / (pair[0].1 - pair[1].1))
}

/// The stations of a bed or water profile stand for the strips around them, which reach the walls.
fn overhang(terms: &Terms) -> f64 {
    if ["elevation", "water_level"].contains(&&*terms.column.name) && terms.is_profile() { 0.5 } else { 0.0 }
}

fn no_overlap(measured: &Measured, sampled: &Sampled, terms: &Terms) -> String {
    let extent = |values: &mut dyn Iterator<Item = f64>| {
        let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
        format!("{} to {}", coordinate(low), coordinate(high))
    };
    let (name, points) = (&terms.along.name, &measured.points);
    let theirs = extent(&mut points.iter().map(|point| point.along));
    if !points.iter().any(|point| terms.in_range(point.along)) {
        return format!("no measured point lies within `range`: they have {name} from {theirs}");
    }
    let Some((curve, _)) = points.iter().find_map(|point| sampled.at(point.time)) else {
        let (theirs, ours) =
            (extent(&mut points.iter().filter_map(|point| point.time)), extent(&mut sampled.times().into_iter()));
        return format!("the measured times, {theirs} s, do not overlap the sampled ones, {ours} s");
    };
    if let Some(across) = terms.across.as_ref().filter(|_| points[0].across.is_some()) {
        let (other, others) = (&across.name, extent(&mut points.iter().filter_map(|point| point.across)));
        return format!(
            "the measured {name}, {theirs}, and {other}, {others}, lie outside the sampled map; check the units and the origin"
        );
    }
    let ours = extent(&mut curve.iter().map(|point| point.0));
    format!("the measured {name}, {theirs}, does not overlap the sampled one, {ours}; check the units and the origin")
}
