//! Samples: numbers drawn from the state, each sample in one CSV file.

mod assembly;
mod bed;
mod body;
mod bulk;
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

pub(crate) use memory::Memories;
pub(crate) use settings::SampleSettings;

use super::{Needs, Setup, Snapshot};
use crate::geometry::Vec3;
use crate::input::units::{Dimension, vector};
use crate::input::{InputError, require};
use crate::lattice::Scalar;
use assembly::Assembly;
use bed::Bed;
use body::Body;
use layers::Layers;
use level::WaterLevel;
use memory::Memory;
use permeability::Permeability;
use probe::Probes;
use run_out::RunOut;
use scar::Scar;
use scour::Scour;
use settings::{Kind, Phase};
use wake::{Coefficients, Shedding, WakeLength};
use walls::{Bearer, Surfaces};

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
        "porosity" | "water_fraction" | "grains" | "solid_fraction" | "voidage" | "run_out" => Dimension::NONE,
        "impacts" | "detached_grains" | "carried_away" | "fragments" | "largest_fragment" => Dimension::NONE,
        "contacts" | "bridges" | "wall_contacts" | "wall_bridges" => Dimension::NONE,
        "coordination" | "bridge_coordination" | "strouhal_number" | "cycles" => Dimension::NONE,
        _ if column.ends_with("coefficient") => Dimension::NONE,
        "angle" | "impact_angle" => Dimension::ANGLE,
        "eroded_mass" | "detached_mass" => Dimension::new(1, 0, 0),
        "permeability" => Dimension::new(0, 2, 0),
        "pressure_gradient" => Dimension::new(1, -2, -2),
        "pressure" | "excess_pressure" | "shear_x" | "shear_y" | "shear_z" => Dimension::new(1, -1, -2),
        "k" => Dimension::new(0, 2, -2),
        "omega" | "grain_spin" | "frequency" => Dimension::new(0, 0, -1),
        "eddy_viscosity" | "flux" => Dimension::new(0, 2, -1),
        "volume_rate" => Dimension::new(0, 3, -1),
        "mass_rate" => Dimension::new(1, 0, -1),
        _ if column.ends_with("volume") => Dimension::new(0, 3, 0),
        _ if column.contains("velocity") || column.contains("speed") => Dimension::new(0, 1, -1),
        _ if column.contains("stress") => Dimension::new(1, -1, -2),
        _ if column.contains("force") => Dimension::new(1, 1, -2),
        _ if column.contains("torque") || column.contains("energy") => Dimension::new(1, 2, -2),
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
    pub memory: Memory,
    average_from: Option<f64>,
    instrument: Instrument,
}

enum Instrument {
    Probes(Probes),
    WaterLevel(WaterLevel),
    BedProfile(Bed),
    BedMap(Bed),
    Scour(Scour),
    Layers(Layers),
    GrainFlux(transport::Flux),
    GrainFront(transport::Front),
    RunOut(RunOut),
    Permeability(Permeability),
    Force(Bearer),
    Coefficients(Coefficients),
    Shedding(Shedding),
    WakeLength(WakeLength),
    WallStress(Surfaces),
    WaterFront(Vec3),
    Phase(Phase),
    Mean(bulk::Mean),
    Scar(Scar),
    BodyProfile(Body),
    BodyMap(Body),
    Damage(Body),
    Stress(Assembly),
    Coordination(Assembly),
    Energy(Assembly),
}

impl Sample {
    /// The key of an error is relative to the sample.
    pub fn new(name: &str, settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        settings.check()?;
        let (has_model, model) = match settings.kind {
            Kind::Point | Kind::Line | Kind::WallStress => (setup.fluid, "a `[fluid]`"),
            Kind::ForceCoefficients | Kind::Strouhal | Kind::WakeLength => (setup.fluid, "a `[fluid]`"),
            Kind::WaterLevel | Kind::WaterFront | Kind::Phase => (setup.free_surface, "a `[free_surface]`"),
            Kind::BedProfile | Kind::BedMap | Kind::Scour | Kind::GrainFlux | Kind::GrainFront | Kind::RunOut => {
                (setup.grains, "grains")
            }
            Kind::Stress | Kind::Coordination | Kind::Energy => (setup.grains, "grains"),
            Kind::Permeability => (setup.lattice.is_some(), "a lattice"),
            Kind::Force | Kind::Mean | Kind::Layers => (setup.fluid || setup.grains, "a `[fluid]` or grains"),
            Kind::WearProfile | Kind::WearLine => (setup.grains || setup.wear.is_some(), "grains"),
            Kind::WearMap | Kind::Damage => (setup.bonded.contains(&true), "a group with `bonds`"),
        };
        require(has_model, "type", &format!("needs {model}, and the case has none"))?;
        let is_by_cell = matches!(settings.kind, Kind::WaterLevel | Kind::WallStress)
            && settings.at.is_none()
            && settings.points.is_none();
        let message = "needs rows that keep their places, and these follow the cells; a profile can be given `points`";
        require(!(is_by_cell && setup.cells_change && settings.average_from.is_some()), "average_from", message)?;
        let is_of_body = settings.group.is_some() || (setup.wear.is_none() && setup.bonded.contains(&true));
        let instrument = match settings.kind {
            Kind::Point => Instrument::Probes(Probes::point(settings, setup)?),
            Kind::Line => Instrument::Probes(Probes::line(settings, setup)?),
            Kind::WaterLevel => Instrument::WaterLevel(WaterLevel::new(settings, setup)?),
            Kind::BedProfile => Instrument::BedProfile(Bed::new(settings, setup)?),
            Kind::BedMap => Instrument::BedMap(Bed::new(settings, setup)?),
            Kind::Scour => Instrument::Scour(Scour::new(settings, setup)?),
            Kind::Layers => Instrument::Layers(Layers::new(settings, setup)?),
            Kind::GrainFlux => Instrument::GrainFlux(transport::Flux::new(settings, setup)?),
            Kind::GrainFront => Instrument::GrainFront(transport::Front::new(settings, setup)?),
            Kind::RunOut => Instrument::RunOut(RunOut::new(settings, setup)?),
            Kind::Permeability => Instrument::Permeability(Permeability::new(settings, setup)?),
            Kind::Force => Instrument::Force(Bearer::new(settings, setup)?),
            Kind::ForceCoefficients => Instrument::Coefficients(Coefficients::new(settings, setup)?),
            Kind::Strouhal => Instrument::Shedding(Shedding::new(settings, setup)?),
            Kind::WakeLength => Instrument::WakeLength(WakeLength::new(settings, setup)?),
            Kind::WallStress => Instrument::WallStress(Surfaces::in_flow(settings, setup)?),
            Kind::WaterFront => Instrument::WaterFront(direction(settings, Vec3::x())?),
            Kind::Phase => Instrument::Phase(settings.phase.unwrap_or(Phase::Water)),
            Kind::Mean => Instrument::Mean(bulk::Mean::new(setup)),
            Kind::WearProfile if is_of_body => Instrument::BodyProfile(Body::new(settings, setup)?),
            Kind::WearProfile => Instrument::Scar(Scar::rings(settings, setup)?),
            Kind::WearLine => Instrument::Scar(Scar::line(settings, setup)?),
            Kind::WearMap => Instrument::BodyMap(Body::new(settings, setup)?),
            Kind::Damage => Instrument::Damage(Body::new(settings, setup)?),
            Kind::Stress => Instrument::Stress(Assembly::new(settings, setup)?),
            Kind::Coordination => Instrument::Coordination(Assembly::new(settings, setup)?),
            Kind::Energy => Instrument::Energy(Assembly::new(settings, setup)?),
        };
        let columns = match &instrument {
            Instrument::Probes(probes) => probes.columns(),
            Instrument::WaterLevel(level) => level.columns(),
            Instrument::BedProfile(bed) => vec![AXES[bed.frame().along], "elevation"],
            Instrument::BedMap(bed) => vec![AXES[bed.frame().along], AXES[bed.frame().across], "elevation"],
            Instrument::Scour(_) => scour::COLUMNS.to_vec(),
            Instrument::Layers(layers) => layers.columns(),
            Instrument::GrainFlux(flux) => flux.columns(),
            Instrument::WallStress(_) => walls::STRESS_COLUMNS.to_vec(),
            Instrument::Force(bearer) => bearer.columns(),
            Instrument::Coefficients(_) => wake::COEFFICIENT_COLUMNS.to_vec(),
            Instrument::Shedding(_) => wake::SHEDDING_COLUMNS.to_vec(),
            Instrument::WakeLength(_) => vec!["wake_length"],
            Instrument::RunOut(_) => run_out::COLUMNS.to_vec(),
            Instrument::Permeability(_) => permeability::COLUMNS.to_vec(),
            Instrument::WaterFront(_) | Instrument::GrainFront(_) => vec!["front"],
            Instrument::Phase(_) => [&["volume", "centroid_x", "centroid_y", "centroid_z"], &VELOCITY[..]].concat(),
            Instrument::Mean(mean) => mean.columns(),
            Instrument::Scar(scar) => scar.columns(),
            Instrument::BodyProfile(_) => vec!["radius", "depth"],
            Instrument::BodyMap(_) => vec!["x", "y", "z", "depth"],
            Instrument::Damage(_) => body::DAMAGE_COLUMNS.to_vec(),
            Instrument::Stress(_) => assembly::STRESS_COLUMNS.to_vec(),
            Instrument::Coordination(_) => assembly::LINK_COLUMNS.to_vec(),
            Instrument::Energy(_) => assembly::ENERGY_COLUMNS.to_vec(),
        };
        let is_brief =
            settings.at.is_some() || matches!(settings.kind, Kind::Force | Kind::ForceCoefficients | Kind::GrainFlux);
        let usual = if is_brief && settings.average_from.is_none() { Cadence::Steps } else { Cadence::Frames };
        let cadence = settings.every.map_or(usual, |every| Cadence::Every(every.0));
        let (memory, average_from) = (Memory::new(settings.keys()), settings.average_from.map(|from| from.0));
        Ok(Self { name: name.to_owned(), columns, cadence, memory, average_from, instrument })
    }

    pub fn needs(&self) -> Needs {
        let none = Needs::default();
        let all_grains = Needs { grains: true, all_grains: true, ..none };
        match &self.instrument {
            Instrument::BedProfile(_) | Instrument::BedMap(_) | Instrument::Scour(_) => all_grains,
            Instrument::GrainFront(_) | Instrument::RunOut(_) => all_grains,
            Instrument::BodyProfile(_) | Instrument::BodyMap(_) => Needs { bodies: true, ..all_grains },
            Instrument::GrainFlux(_) | Instrument::Energy(_) => Needs { grains: true, ..none },
            Instrument::Stress(_) | Instrument::Coordination(_) => Needs { grains: true, fabric: true, ..none },
            Instrument::Damage(_) => Needs { bodies: true, ..none },
            Instrument::Scar(_) => none,
            Instrument::Force(bearer) => bearer.needs(),
            Instrument::Coefficients(Coefficients { stream, .. }) | Instrument::Shedding(Shedding { stream, .. }) => {
                stream.bearer.needs()
            }
            Instrument::WallStress(_) => Needs { stresses: true, ..none },
            Instrument::Mean(_) | Instrument::Layers(_) | Instrument::Permeability(_) => {
                Needs { fluid: true, grains: true, ..none }
            }
            _ => Needs { fluid: true, ..none },
        }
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
        let (mesh, fluid, grains) = (snapshot.mesh, snapshot.fluid.as_ref(), &snapshot.grains.unwrap_or_default());
        let two_fluids = fluid.and_then(|fluid| Some((fluid, fluid.water_fraction?)));
        let lattice = snapshot.lattice.map(|view| view.lattice);
        let values = match &self.instrument {
            Instrument::Probes(probes) => Some(probes.measure(snapshot)),
            Instrument::RunOut(heap) => Some(heap.measure(grains, self.memory.first_length)),
            Instrument::Permeability(bed) => lattice.map(|lattice| bed.measure(lattice, grains)),
            Instrument::WaterLevel(level) => two_fluids.map(|(_, water)| level.measure(mesh, water)),
            Instrument::BedProfile(bed) => Some(bed.profile(mesh, grains)),
            Instrument::BedMap(bed) => Some(bed.points(mesh, grains)),
            Instrument::Scour(scour) => Some(scour.measure(snapshot, self.memory.datum.as_ref())),
            Instrument::Layers(layers) => Some(layers.measure(snapshot)),
            Instrument::GrainFlux(flux) => Some(flux.measure(grains)),
            Instrument::GrainFront(front) => Some(front.measure(grains)),
            Instrument::Force(bearer) => Some(bearer.measure(snapshot)),
            Instrument::Coefficients(coefficients) => Some(coefficients.measure(snapshot)),
            Instrument::Shedding(shedding) => Some(shedding.measure(&self.memory.lifts)),
            Instrument::WakeLength(wake) => Some(wake.speeds(snapshot)),
            Instrument::WallStress(surfaces) => Some(surfaces.stress(snapshot)),
            Instrument::WaterFront(direction) => two_fluids.map(|(_, water)| vec![bulk::front(mesh, water, direction)]),
            Instrument::Phase(phase) => two_fluids.map(|(fluid, water)| bulk::phase(mesh, fluid, water, *phase)),
            Instrument::Mean(mean) => Some(mean.measure(snapshot)),
            Instrument::Scar(scar) => snapshot.wear.map(|wear| scar.measure(wear)),
            Instrument::BodyProfile(body) => self.memory.outline.as_ref().map(|outline| body.profile(outline, grains)),
            Instrument::BodyMap(body) => self.memory.outline.as_ref().map(|outline| body.map(outline, grains)),
            Instrument::Damage(body) => Some(body.damage(grains)),
            Instrument::Stress(assembly) => Some(assembly.stress(grains)),
            Instrument::Coordination(assembly) => Some(assembly.links(grains)),
            Instrument::Energy(assembly) => Some(assembly.energy(grains)),
        };
        values.unwrap_or_else(|| vec![f64::NAN; self.columns.len()])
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
