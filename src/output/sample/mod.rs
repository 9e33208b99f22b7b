//! Samples: numbers drawn from the state, each sample in one CSV file.

mod bed;
mod bulk;
mod level;
mod plumb;
mod probe;
mod settings;
#[cfg(test)]
mod tests;

pub(crate) use settings::SampleSettings;

use super::{Needs, Setup, Snapshot};
use crate::geometry::Vec3;
use crate::input::units::{Dimension, vector};
use crate::input::{InputError, require};
use bed::BedProfile;
use level::WaterLevel;
use probe::Probes;
use settings::{Kind, Phase};

pub(super) const AXES: [&str; 3] = ["x", "y", "z"];
const VELOCITY: [&str; 3] = ["velocity_x", "velocity_y", "velocity_z"];

/// Where a sample's rows go, within the results.
pub(super) fn file(name: &str) -> String {
    format!("samples/{name}.csv")
}

/// The dimension of a column of any sample.
pub(super) fn dimension(column: &str) -> Dimension {
    match column {
        "time" => Dimension::TIME,
        "porosity" | "water_fraction" | "grains" => Dimension::NONE,
        "pressure" => Dimension::new(1, -1, -2),
        "k" => Dimension::new(0, 2, -2),
        "omega" => Dimension::new(0, 0, -1),
        "eddy_viscosity" => Dimension::new(0, 2, -1),
        "volume" => Dimension::new(0, 3, 0),
        _ if column.contains("velocity") => Dimension::new(0, 1, -1),
        _ if column.contains("force") => Dimension::new(1, 1, -2),
        _ => Dimension::LENGTH,
    }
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
    instrument: Instrument,
}

enum Instrument {
    Probes(Probes),
    WaterLevel(WaterLevel),
    BedProfile(BedProfile),
    /// On these patches.
    Force(Vec<usize>),
    WaterFront(Vec3),
    Phase(Phase),
    Mean(bulk::Mean),
}

impl Sample {
    /// The key of an error is relative to the sample.
    pub fn new(name: &str, settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        settings.check()?;
        let (has_model, model) = match settings.kind {
            Kind::Point | Kind::Line => (setup.fluid, "a `[fluid]`"),
            Kind::WaterLevel | Kind::WaterFront | Kind::Phase => (setup.free_surface, "a `[free_surface]`"),
            Kind::BedProfile => (setup.grains, "grains"),
            Kind::Force | Kind::Mean => (setup.fluid || setup.grains, "a `[fluid]` or grains"),
        };
        require(has_model, "type", &format!("needs {model}, and the case has none"))?;
        let instrument = match settings.kind {
            Kind::Point => Instrument::Probes(Probes::point(settings, setup)?),
            Kind::Line => Instrument::Probes(Probes::line(settings, setup)?),
            Kind::WaterLevel => Instrument::WaterLevel(WaterLevel::new(settings, setup)?),
            Kind::BedProfile => Instrument::BedProfile(BedProfile::new(settings, setup)?),
            Kind::Force => Instrument::Force(bulk::patches(needed(&settings.boundaries, "boundaries")?, setup.mesh)?),
            Kind::WaterFront => {
                let direction = settings.direction.as_ref().map_or_else(Vec3::x, vector).try_normalize(0.0);
                Instrument::WaterFront(direction.ok_or_else(|| InputError::at_key("direction", "must not be zero"))?)
            }
            Kind::Phase => Instrument::Phase(settings.phase.unwrap_or(Phase::Water)),
            Kind::Mean => Instrument::Mean(bulk::Mean::new(setup)),
        };
        let columns = match &instrument {
            Instrument::Probes(probes) => probes.columns(),
            Instrument::WaterLevel(level) => level.columns(),
            Instrument::BedProfile(bed) => bed.columns(),
            Instrument::Force(_) => vec!["force_x", "force_y", "force_z"],
            Instrument::WaterFront(_) => vec!["front"],
            Instrument::Phase(_) => [&["volume", "centroid_x", "centroid_y", "centroid_z"], &VELOCITY[..]].concat(),
            Instrument::Mean(mean) => mean.columns(),
        };
        let usual =
            if settings.at.is_some() || settings.kind == Kind::Force { Cadence::Steps } else { Cadence::Frames };
        let cadence = settings.every.map_or(usual, |every| Cadence::Every(every.0));
        Ok(Self { name: name.to_owned(), columns, cadence, instrument })
    }

    pub fn needs(&self) -> Needs {
        match self.instrument {
            Instrument::BedProfile(_) => Needs { grains: true, ..Needs::default() },
            Instrument::Force(_) => Needs { forces: true, ..Needs::default() },
            Instrument::Mean(_) => Needs { fluid: true, grains: true, ..Needs::default() },
            _ => Needs { fluid: true, ..Needs::default() },
        }
    }

    /// The values of the columns, row after row. NaN stands for a value that does not exist at this time.
    pub fn measure(&self, snapshot: &Snapshot) -> Vec<f64> {
        let (mesh, fluid) = (snapshot.mesh, snapshot.fluid.as_ref());
        let two_fluids = fluid.and_then(|fluid| Some((fluid, fluid.water_fraction?)));
        let values = match &self.instrument {
            Instrument::Probes(probes) => fluid.map(|fluid| probes.measure(fluid)),
            Instrument::WaterLevel(level) => two_fluids.map(|(_, water)| level.measure(water)),
            Instrument::BedProfile(bed) => Some(bed.measure(mesh, &snapshot.grains.unwrap_or_default())),
            Instrument::Force(patches) => Some(bulk::force(snapshot, patches)),
            Instrument::WaterFront(direction) => two_fluids.map(|(_, water)| vec![bulk::front(mesh, water, direction)]),
            Instrument::Phase(phase) => two_fluids.map(|(fluid, water)| bulk::phase(mesh, fluid, water, *phase)),
            Instrument::Mean(mean) => Some(mean.measure(snapshot)),
        };
        values.unwrap_or_else(|| vec![f64::NAN; self.columns.len()])
    }
}

fn needed<'a, T>(value: &'a Option<T>, key: &str) -> Result<&'a T, InputError> {
    let missing = || InputError { key: None, file: None, line: None, message: format!("this sample needs `{key}`") };
    value.as_ref().ok_or_else(missing)
}

/// The names of the fluid's scalar fields in a case.
fn scalar_fields(setup: &Setup) -> Vec<&'static str> {
    let mut names = vec!["pressure", "porosity"];
    names.extend(setup.free_surface.then_some("water_fraction"));
    names.extend(["k", "omega", "eddy_viscosity"].into_iter().filter(|_| setup.turbulence));
    names
}

/// `count` evenly spaced shares from 0 to 1.
fn shares(count: usize) -> impl Iterator<Item = f64> {
    (0..count).map(move |n| n as f64 / (count - 1).max(1) as f64)
}
