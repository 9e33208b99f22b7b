//! A body in a stream: the coefficients of its force, the frequency at which it sheds vortices, and the length of its wake.
//!
//! ```text
//! C = F/(½ ρ U² A)        St = f L/U
//! ```

use super::probe::Probes;
use super::walls::ForceTarget;
use crate::geometry::{Mat3, Vec3};
use crate::input::units::vector;
use crate::input::{InputError, require};
use crate::output::sample::selection::arguments::{direction, needed};
use crate::output::sample::settings::SampleSettings;
use crate::output::{Setup, Snapshot};
use crate::parallel;
use std::f64::consts::{PI, TAU};

pub(crate) const COEFFICIENT_COLUMNS: [&str; 3] = ["drag_coefficient", "lift_coefficient", "side_coefficient"];
pub(crate) const SHEDDING_COLUMNS: [&str; 3] = ["strouhal_number", "frequency", "cycles"];
/// A cycle counts once the lift has passed this fraction of its standard deviation on both sides of its mean.
const SWING: f64 = 0.5;
/// Below this fraction of the whole force, a varying lift is noise.
const NOTICED: f64 = 1e-4;
const FEWEST_FOR_SPECTRUM: f64 = 4.0;

/// A force, along the directions of the drag, the lift and the side force.
pub(crate) struct Stream {
    pub target: ForceTarget,
    axes: Mat3,
    speed: f64,
}

impl Stream {
    pub fn new(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        let drag = direction(settings, Vec3::x())?;
        let across = |own: Vec3| (own - drag * drag.dot(&own)).try_normalize(1e-6 * own.norm());
        let flat = setup.mesh.flat_directions().next();
        let in_plane = flat.and_then(|normal| across(normal.cross(&drag))).map(|own| own * own[own.iamax()].signum());
        let lift = match &settings.lift_direction {
            Some(given) => across(vector(given)),
            None => in_plane.or(across(Vec3::z())).or(across(Vec3::x())),
        };
        let lift = lift.ok_or_else(|| InputError::at_key("lift_direction", "must point across the stream"))?;
        let (axes, speed) =
            (Mat3::from_columns(&[drag, lift, lift.cross(&drag)]).transpose(), needed(&settings.speed, "speed")?.0);
        require(speed > 0.0, "speed", "must be positive")?;
        Ok(Self { target: ForceTarget::new(settings, setup)?, axes, speed })
    }

    fn force(&self, snapshot: &Snapshot) -> Vec3 {
        self.axes * Vec3::from_row_slice(&self.target.measure(snapshot)[..3])
    }
}

pub(crate) struct Coefficients {
    pub stream: Stream,
    unit: f64,
}

impl Coefficients {
    pub fn new(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        let (stream, area) = (Stream::new(settings, setup)?, needed(&settings.area, "area")?.0);
        require(area > 0.0, "area", "must be positive")?;
        Ok(Self { unit: 0.5 * setup.density * stream.speed.powi(2) * area, stream })
    }

    pub fn measure(&self, snapshot: &Snapshot) -> Vec<f64> {
        (self.stream.force(snapshot) / self.unit).as_slice().to_vec()
    }
}

pub(crate) struct Shedding {
    pub stream: Stream,
    pub since: f64,
    length: f64,
}

impl Shedding {
    pub fn new(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        let (stream, length) = (Stream::new(settings, setup)?, needed(&settings.length, "length")?.0);
        require(length > 0.0, "length", "must be positive")?;
        Ok(Self { stream, since: settings.since.map_or(0.0, |since| since.0), length })
    }

    /// Adds this instant's time, lift and whole force to `series`.
    pub fn watch(&self, snapshot: &Snapshot, series: &mut Vec<[f64; 3]>) {
        let force = self.stream.force(snapshot);
        if series.last().is_none_or(|last| last[0] < snapshot.time) {
            series.push([snapshot.time, force.y, force.norm()]);
        }
    }

    pub fn measure(&self, series: &[[f64; 3]]) -> Vec<f64> {
        let rises = rises(series);
        let cycles = rises.len().saturating_sub(1) as f64;
        let frequency = rises.first().zip(rises.last()).map_or(f64::NAN, |(first, last)| cycles / (last - first));
        let frequency = if cycles >= FEWEST_FOR_SPECTRUM { strongest(series, frequency) } else { frequency };
        vec![frequency * self.length / self.stream.speed, frequency, cycles]
    }
}

/// The peak of the lift's spectrum, within a factor of two of a frequency. A count of cycles misses the weak ones.
fn strongest(series: &[[f64; 3]], near: f64) -> f64 {
    let (start, span) = (series[0][0], series[series.len() - 1][0] - series[0][0]);
    let mean = series.iter().map(|row| row[1]).sum::<f64>() / series.len() as f64;
    let power = |frequency: f64| {
        let term = |pair: &[[f64; 3]]| {
            let ([before, ..], [time, lift, _]) = (pair[0], pair[1]);
            let (window, (sine, cosine)) =
                ((PI * (time - start) / span).sin().powi(2), (TAU * frequency * time).sin_cos());
            Vec3::new(sine, cosine, 0.0) * (window * (lift - mean) * (time - before))
        };
        series.windows(2).map(term).sum::<Vec3>().norm_squared()
    };
    let best = |low: f64, high: f64, count: usize| {
        let at = |n: usize| low + (high - low) * n as f64 / count as f64;
        at(parallel::largest(count + 1, |n| power(at(n))).1)
    };
    let rough = best(near / 2.0, 2.0 * near, (6.0 * near * span) as usize);
    best(rough - 0.25 / span, rough + 0.25 / span, 50)
}

/// The times at which the lift rises through its mean, once in each cycle.
fn rises(series: &[[f64; 3]]) -> Vec<f64> {
    let mean_of = |value: &dyn Fn(&[f64; 3]) -> f64| series.iter().map(value).sum::<f64>() / series.len() as f64;
    let mean = mean_of(&|row| row[1]);
    let swing = (SWING * mean_of(&|row| (row[1] - mean).powi(2)).sqrt()).max(NOTICED * mean_of(&|row| row[2]));
    let (mut rises, mut was_low, mut crossed) = (Vec::new(), false, 0.0);
    for (before, after) in series.iter().zip(series.iter().skip(1)) {
        was_low |= before[1] < mean - swing;
        if before[1] <= mean && after[1] > mean {
            crossed = before[0] + (after[0] - before[0]) * (mean - before[1]) / (after[1] - before[1]);
        }
        if was_low && after[1] > mean + swing {
            rises.push(crossed);
            was_low = false;
        }
    }
    rises
}

/// From the start of a line to where the flow along it turns forward again, behind its strongest backflow.
pub(crate) struct WakeLength {
    probes: Probes,
    along: Vec3,
}

impl WakeLength {
    pub fn new(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        let probes = Probes::line(settings, setup)?;
        let along = vector(needed(&settings.to, "to")?) - vector(needed(&settings.from, "from")?);
        Ok(Self { probes, along: along.normalize() })
    }

    /// Each station's distance, and its speed along the line. These are averaged in time, and not the length.
    pub fn speeds(&self, snapshot: &Snapshot) -> Vec<f64> {
        let rows = self.probes.measure(snapshot);
        let rows = rows.chunks(self.probes.columns().len());
        rows.flat_map(|row| [row[0], Vec3::from_row_slice(&row[4..7]).dot(&self.along)]).collect()
    }

    /// Zero without a backflow, and NaN if that reaches past the line's end.
    pub fn finish(speeds: &[f64]) -> Vec<f64> {
        let stations = speeds.as_chunks::<2>().0;
        let strongest = (0..stations.len()).min_by(|&a, &b| stations[a][1].total_cmp(&stations[b][1]));
        let Some(strongest) = strongest.filter(|&n| stations[n][1] < 0.0) else { return vec![0.0] };
        let turn = stations[strongest..].windows(2).find(|pair| pair[1][1] >= 0.0);
        vec![turn.map_or(f64::NAN, |own| own[0][0] + (own[1][0] - own[0][0]) * own[0][1] / (own[0][1] - own[1][1]))]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ripple_on_the_lift_adds_no_cycles_and_a_steady_lift_has_none() {
        let lift = |time: f64| 3.0 + (TAU * 1.7 * time).sin() + 0.25 * (TAU * 17.0 * time).sin();
        let series: Vec<_> = (0..5000).map(|n| f64::from(n) * 1e-3).map(|time| [time, lift(time), 5.0]).collect();
        let found = rises(&series);
        assert!(found.len() == 8 && found.windows(2).all(|pair| (1.7 * (pair[1] - pair[0]) - 1.0).abs() < 0.01));
        assert!((strongest(&series, 1.2) / 1.7 - 1.0).abs() < 0.002);
        assert!(rises(&series.iter().map(|row| [row[0], 1e-9 * row[1], 5.0]).collect::<Vec<_>>()).is_empty());
    }

    #[test]
    fn a_wake_ends_behind_its_strongest_backflow() {
        assert_eq!(WakeLength::finish(&[0.0, -0.1, 1.0, 0.1, 2.0, -3.0, 3.0, 1.0]), [2.75]);
        assert_eq!(WakeLength::finish(&[0.0, 0.0, 1.0, 0.1]), [0.0]);
        assert!(WakeLength::finish(&[0.0, 0.0, 1.0, -0.1])[0].is_nan());
    }
}
