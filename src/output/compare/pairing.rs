//! Sets each measured value beside the simulated one.

use super::measured::{Measured, Point};
use super::sampled::{Curve, Sampled, interpolate};
use super::settings::Statistic;
use super::terms::Terms;
use crate::output::rounded;
use std::collections::BTreeMap;

/// The measurements of one time, and the simulated curve at that time.
pub(super) struct Layer {
    pub time: Option<f64>,
    pub curve: Curve,
    pub measured: Curve,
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
    pub notes: Vec<String>,
}

impl Pairing {
    /// The error is a message for the user.
    pub fn of_table(measured: &Measured, sampled: &Sampled, terms: &Terms) -> Result<Self, String> {
        let read_as = |factors: [f64; 2]| {
            let scaled =
                |point: &Point| Point { along: point.along * factors[0], value: point.value * factors[1], ..*point };
            Self::of_points(measured.points.iter().map(scaled), sampled, terms)
        };
        let mut pairing = read_as([1.0; 2]);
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
        Ok(pairing)
    }

    fn of_points(points: impl Iterator<Item = Point>, sampled: &Sampled, terms: &Terms) -> Self {
        let mut by_time: BTreeMap<Option<u64>, Curve> = BTreeMap::new();
        for point in points.filter(|point| terms.in_range(point.along)) {
            by_time.entry(point.time.map(f64::to_bits)).or_default().push((point.along, point.value));
        }
        let overhang = overhang(terms);
        let (mut pairing, mut between) = (Self::default(), Vec::new());
        for (time, measured) in by_time {
            let time = time.map(f64::from_bits);
            let (curve, blended) = sampled.at(time).unwrap_or_default();
            let before = pairing.pairs.len();
            pairing
                .pairs
                .extend(measured.iter().filter_map(|&(x, value)| Some((value, interpolate(&curve, x, overhang)?))));
            pairing.outside += measured.len() - (pairing.pairs.len() - before);
            let is_late = |&&(along, _): &&(f64, f64)| {
                let time = if terms.is_profile() { time } else { Some(along * terms.along.scale + terms.along.offset) };
                time.is_some_and(|time| time > sampled.times()[1] * (1.0 + 1e-9))
            };
            pairing.unreached += measured.iter().filter(is_late).count();
            between.extend(time.filter(|_| blended));
            if !curve.is_empty() {
                let time = terms.is_profile().then(|| time.unwrap_or(sampled.times()[1]));
                pairing.layers.push(Layer { time, curve, measured });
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
            let beyond = || format!("`range` reaches to {}, where the sample has no value", rounded(end));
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
        let layer = Layer { time: terms.is_profile().then_some(time), curve, measured };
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

    /// The RMS and the largest of the errors, each as a share of `size(measured value)`.
    pub fn errors(&self, size: impl Fn(f64) -> f64) -> [f64; 2] {
        let error = |&(measured, simulated): &(f64, f64)| {
            if measured == simulated { 0.0 } else { ((simulated - measured) / size(measured)).abs() }
        };
        let squares: f64 = self.pairs.iter().map(|pair| error(pair).powi(2)).sum();
        [(squares / self.pairs.len() as f64).sqrt(), self.pairs.iter().map(error).fold(0.0, f64::max)]
    }
}

fn slope(curve: &[(f64, f64)]) -> Option<f64> {
    let middle = curve.iter().map(|point| point.0).sum::<f64>() / curve.len() as f64;
    let spread: f64 = curve.iter().map(|point| (point.0 - middle).powi(2)).sum();
    (spread > 0.0).then(|| curve.iter().map(|point| (point.0 - middle) * point.1).sum::<f64>() / spread)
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
        format!("{} to {}", rounded(low), rounded(high))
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
    let ours = extent(&mut curve.iter().map(|point| point.0));
    format!("the measured {name}, {theirs}, does not overlap the sampled one, {ours}; check the units and the origin")
}
