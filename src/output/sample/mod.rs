//! Samples: numbers drawn from the state, each sample in one CSV file.

mod assembly;
mod bed;
mod body;
mod bulk;
mod dimensions;
mod instrument;
mod layers;
mod level;
mod memory;
mod permeability;
mod plumb;
mod pores;
mod probe;
mod rings;
mod run_out;
mod scar;
mod scour;
mod settings;
mod slabs;
#[cfg(test)]
mod tests;
mod transport;
mod wake;
mod walls;
mod window;

pub(super) use dimensions::dimension;
pub(crate) use memory::Memories;
pub(crate) use settings::SampleSettings;

use super::{Needs, Setup, Snapshot};
use crate::geometry::Vec3;
use crate::input::InputError;
use crate::input::units::vector;
use crate::lattice::Scalar;
use instrument::Instrument;
use memory::Memory;
use settings::Kind;
use wake::WakeLength;

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];
const VELOCITY: [&str; 3] = ["velocity_x", "velocity_y", "velocity_z"];

/// Where a sample's rows go, within the results.
pub(super) fn file(name: &str) -> String {
    format!("samples/{name}.csv")
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Cadence {
    Steps,
    Frames,
    Every(f64),
}

pub(super) struct Sample {
    pub name: String,
    /// Those after `time`.
    pub columns: Vec<&'static str>,
    pub cadence: Cadence,
    pub memory: Memory,
    average_from: Option<f64>,
    instrument: Instrument,
}

impl Sample {
    /// The key of an error is relative to the sample.
    pub fn new(name: &str, settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        settings.check()?;
        let instrument = Instrument::new(settings, setup)?;
        let columns = instrument.columns();
        let is_brief =
            settings.at.is_some() || matches!(settings.kind, Kind::Force | Kind::ForceCoefficients | Kind::GrainFlux);
        let usual = if is_brief && settings.average_from.is_none() { Cadence::Steps } else { Cadence::Frames };
        let cadence = settings.every.map_or(usual, |every| Cadence::Every(every.0));
        let (memory, average_from) = (Memory::new(settings.keys()), settings.average_from.map(|from| from.0));
        Ok(Self { name: name.to_owned(), columns, cadence, memory, average_from, instrument })
    }

    pub fn needs(&self) -> Needs {
        self.instrument.needs()
    }

    /// Whether it must see the state at `time`, though no row is due.
    pub fn is_watching(&self, time: f64) -> bool {
        match &self.instrument {
            Instrument::Scour(scour) => scour.awaits(&self.memory.datum, time),
            Instrument::BodyProfile(_) | Instrument::BodyMap(_) => self.memory.outline.is_none(),
            Instrument::RunOut(heap) => self.memory.first_length.is_none() && heap.has_begun(time),
            Instrument::Shedding(shedding) => time > shedding.since,
            _ => self.average_from.is_some_and(|from| time > from),
        }
    }

    /// Takes in the step that began at `previous`.
    pub fn watch(&mut self, snapshot: &Snapshot, previous: f64) {
        let duration = self.average_from.map_or(0.0, |from| snapshot.time - previous.max(from));
        let (ranks, snapshot) = (snapshot.grains.unwrap_or_default().ranks, &self.view(snapshot));
        match &self.instrument {
            Instrument::Scour(scour) if self.is_watching(snapshot.time) => {
                self.memory.datum = ranks.of_first(|| Some(scour.survey(snapshot)))
            }
            Instrument::BodyProfile(body) | Instrument::BodyMap(body) if self.is_watching(snapshot.time) => {
                self.memory.outline = ranks.of_first(|| body.outline(&snapshot.grains.unwrap_or_default()))
            }
            Instrument::RunOut(heap) if self.is_watching(snapshot.time) => {
                self.memory.first_length = ranks.of_first(|| heap.length(&snapshot.grains.unwrap_or_default()))
            }
            Instrument::Shedding(shedding) if self.is_watching(snapshot.time) => {
                shedding.watch(snapshot, &mut self.memory.lifts)
            }
            _ if duration > 0.0 => self.memory.add(&self.read(snapshot), duration),
            _ => {}
        }
    }

    /// The values of the columns, row after row. NaN stands for a value that does not exist at this time. An average
    /// has no rows before it starts.
    pub fn measure(&self, snapshot: &Snapshot) -> Vec<f64> {
        let values =
            if self.average_from.is_some() { self.memory.means.clone() } else { self.read(&self.view(snapshot)) };
        match &self.instrument {
            Instrument::Layers(layers) if !values.is_empty() => layers.finish(&values),
            Instrument::WakeLength(_) if !values.is_empty() => WakeLength::finish(&values),
            _ => values,
        }
    }

    /// A sample that needs all the grains sees the whole boundary with them, and is right only on the first rank.
    fn view<'a>(&self, snapshot: &Snapshot<'a>) -> Snapshot<'a> {
        let gathered = snapshot.gathered.filter(|_| self.needs().all_grains);
        gathered.map_or(*snapshot, |grains| Snapshot { grains: Some(grains), mesh: snapshot.mesh.hull(), ..*snapshot })
    }

    fn read(&self, snapshot: &Snapshot) -> Vec<f64> {
        self.instrument.read(snapshot, &self.memory).unwrap_or_else(|| vec![f64::NAN; self.columns.len()])
    }
}

fn direction(settings: &SampleSettings, usual: Vec3) -> Result<Vec3, InputError> {
    let direction = settings.direction.as_ref().map_or(usual, vector).try_normalize(0.0);
    direction.ok_or_else(|| InputError::at_key("direction", "must not be zero"))
}

fn needed<'a, T>(value: &'a Option<T>, key: &str) -> Result<&'a T, InputError> {
    let missing = || InputError { key: None, file: None, line: None, message: format!("this sample needs `{key}`") };
    value.as_ref().ok_or_else(missing)
}

/// The names of the fluid's scalar fields in a case.
fn scalar_fields(setup: &Setup) -> Vec<&'static str> {
    if setup.lattice.is_some() {
        return Scalar::all(setup.turbulence).into_iter().map(Scalar::name).collect();
    }
    let mut names = vec!["pressure", "porosity"];
    names.extend(setup.free_surface.then_some("water_fraction"));
    names.extend(["k", "omega", "eddy_viscosity"].into_iter().filter(|_| setup.turbulence));
    names
}

/// `count` evenly spaced shares from 0 to 1.
fn shares(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |n| n as f64 / (count - 1).max(1) as f64)
}
