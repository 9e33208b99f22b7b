//! The tables `[sample.*]`.

use crate::input::InputError;
use crate::input::units::{Area, Length, Number, Speed, Time};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// Each `type` takes only its own keys.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SampleSettings {
    /// What is sampled.
    #[serde(rename = "type")]
    pub kind: Kind,
    /// By default with each frame, or at every step for a point, a gauge and a force.
    pub every: Option<Time>,
    /// From this time on, each row is the average since then, over every step.
    pub average_from: Option<Time>,
    /// Of a point, or of a gauge of the water level.
    pub at: Option<[Length; 3]>,
    /// The start of a line.
    pub from: Option<[Length; 3]>,
    /// Its end.
    pub to: Option<[Length; 3]>,
    /// The stations of a line (101), of layers (50), or of a profile: by default one for each cell, or for about two diameters.
    pub points: Option<usize>,
    /// The axis of a profile, which also names its column. By default `x`, or the vertical for layers.
    pub along: Option<Axis>,
    /// The ends of a profile, on its axis. By default, the whole mesh.
    pub range: Option<[Length; 2]>,
    /// The band that a profile averages, on the other level axis. By default, the whole width of the water or the bed.
    pub across: Option<[Length; 2]>,
    /// Those that bear a force, or wear.
    pub boundaries: Option<Vec<String>>,
    /// The STL walls that do.
    pub walls: Option<Vec<String>>,
    /// In which a front advances, or out of a worn surface.
    pub direction: Option<[Number; 3]>,
    /// By default, `water`.
    pub phase: Option<Phase>,
    /// Only this box counts.
    pub within: Option<Within>,
    /// Only these grains count.
    pub group: Option<String>,
    /// Of the grains' volume, that lies behind their front. By default, 0.99.
    pub share: Option<Number>,
    /// From which scour is measured.
    pub level: Option<Length>,
    /// The time from which scour, a run-out or a frequency is measured. By default, 0.
    pub since: Option<Time>,
    /// Of the rings of a profile of wear, or of the arc of a line of it.
    pub centre: Option<[Length; 3]>,
    /// Of the band that a line of wear averages. By default, two faces.
    pub width: Option<Length>,
    /// Within which a point of a lattice averages the pressure of the pores.
    pub radius: Option<Length>,
    /// Turns the volume of the grains into that over which their stress is a mean. By default, 0.6.
    pub solid_fraction: Option<Number>,
    /// Of the stream, for a coefficient or a Strouhal number.
    pub speed: Option<Speed>,
    /// Of the body, for a coefficient.
    pub area: Option<Area>,
    /// Of the body, for a Strouhal number.
    pub length: Option<Length>,
    /// By default in the plane of a planar mesh, and else along z.
    pub lift_direction: Option<[Number; 3]>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Within {
    /// The lowest corner.
    pub min: [Length; 3],
    /// The highest corner.
    pub max: [Length; 3],
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    Point,
    Line,
    WaterLevel,
    BedProfile,
    Force,
    WaterFront,
    Phase,
    Mean,
    BedMap,
    Scour,
    Layers,
    GrainFlux,
    GrainFront,
    WallStress,
    WearProfile,
    WearLine,
    WearMap,
    Damage,
    RunOut,
    Permeability,
    Stress,
    Coordination,
    Energy,
    ForceCoefficients,
    Strouhal,
    WakeLength,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Axis {
    X,
    Y,
    Z,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Phase {
    Water,
    Air,
}

const MOST_POINTS: usize = 100_000;

impl SampleSettings {
    /// All that decides what the sample measures.
    pub fn keys(&self) -> String {
        toml::to_string(&Self { every: None, ..self.clone() }).unwrap_or_default()
    }

    /// Refuses keys that the type would ignore, and impossible values.
    pub fn check(&self) -> Result<(), InputError> {
        let takes: &[&str] = match self.kind {
            Kind::Point => &["at", "radius"],
            Kind::WaterLevel if self.at.is_some() => &["at"],
            Kind::Line | Kind::WakeLength => &["from", "to", "points"],
            Kind::WaterLevel | Kind::BedProfile | Kind::BedMap => &["along", "range", "across", "points"],
            Kind::Scour => &["along", "range", "across", "points", "level", "since"],
            Kind::Layers => &["along", "range", "points", "within", "group"],
            Kind::GrainFlux => &["along", "range", "within", "group"],
            Kind::GrainFront => &["direction", "share", "group"],
            Kind::WallStress => &["boundaries"],
            Kind::Force if self.group.is_some() => &["group"],
            Kind::Force => &["boundaries", "walls", "group"],
            Kind::ForceCoefficients if self.group.is_some() => {
                &["group", "speed", "area", "direction", "lift_direction"]
            }
            Kind::ForceCoefficients => {
                &["boundaries", "walls", "group", "speed", "area", "direction", "lift_direction"]
            }
            Kind::Strouhal if self.group.is_some() => {
                &["group", "speed", "length", "since", "direction", "lift_direction"]
            }
            Kind::Strouhal => {
                &["boundaries", "walls", "group", "speed", "length", "since", "direction", "lift_direction"]
            }
            Kind::RunOut => &["direction", "group", "since"],
            Kind::Permeability => &["along", "range", "within"],
            Kind::Stress if self.within.is_none() => &["group", "within", "solid_fraction"],
            Kind::Stress | Kind::Coordination | Kind::Energy => &["group", "within"],
            Kind::WaterFront => &["direction"],
            Kind::Phase => &["phase"],
            Kind::Mean => &[],
            Kind::WearProfile if self.group.is_some() => &["group", "centre", "direction", "range", "points"],
            Kind::WearProfile => &["boundaries", "walls", "group", "centre", "direction", "range", "points"],
            Kind::WearLine => &["boundaries", "walls", "from", "to", "centre", "points", "width"],
            Kind::WearMap => &["group", "direction"],
            Kind::Damage => &["group"],
        };
        let given = [
            ("at", self.at.is_some()),
            ("from", self.from.is_some()),
            ("to", self.to.is_some()),
            ("points", self.points.is_some()),
            ("along", self.along.is_some()),
            ("range", self.range.is_some()),
            ("across", self.across.is_some()),
            ("boundaries", self.boundaries.is_some()),
            ("direction", self.direction.is_some()),
            ("phase", self.phase.is_some()),
            ("walls", self.walls.is_some()),
            ("within", self.within.is_some()),
            ("group", self.group.is_some()),
            ("share", self.share.is_some()),
            ("level", self.level.is_some()),
            ("since", self.since.is_some()),
            ("centre", self.centre.is_some()),
            ("width", self.width.is_some()),
            ("radius", self.radius.is_some()),
            ("solid_fraction", self.solid_fraction.is_some()),
            ("speed", self.speed.is_some()),
            ("area", self.area.is_some()),
            ("length", self.length.is_some()),
            ("lift_direction", self.lift_direction.is_some()),
        ];
        if let Some((key, _)) = given.into_iter().find(|(key, given)| *given && !takes.contains(key)) {
            let keys = [takes, &["every"]].concat().join("`, `");
            return Err(InputError::at_key(key, format!("does not apply to this sample, which takes `{keys}`")));
        }
        let faults = [
            ("every", self.every.is_some_and(|every| every.0 <= 0.0), "must be positive".to_owned()),
            (
                "points",
                self.points.is_some_and(|points| !(2..=MOST_POINTS).contains(&points)),
                format!("must be from 2 to {MOST_POINTS}"),
            ),
            ("average_from", self.average_from.is_some_and(|from| from.0 < 0.0), "must not be negative".to_owned()),
            (
                "average_from",
                self.average_from.is_some() && matches!(self.kind, Kind::BedProfile | Kind::BedMap | Kind::Scour),
                "does not apply to a bed, whose stations follow its grains".to_owned(),
            ),
            (
                "average_from",
                self.average_from.is_some() && matches!(self.kind, Kind::WearProfile | Kind::WearLine | Kind::WearMap),
                "does not apply to wear, which is a sum over time already".to_owned(),
            ),
            (
                "average_from",
                self.average_from.is_some() && matches!(self.kind, Kind::RunOut | Kind::Strouhal),
                "does not apply to this sample, which takes `since`".to_owned(),
            ),
            ("width", self.width.is_some_and(|width| width.0 <= 0.0), "must be positive".to_owned()),
            ("radius", self.radius.is_some_and(|radius| radius.0 <= 0.0), "must be positive".to_owned()),
            ("since", self.since.is_some_and(|since| since.0 < 0.0), "must not be negative".to_owned()),
            (
                "share",
                self.share.is_some_and(|own| own.0 <= 0.0 || own.0 > 1.0),
                "must be above 0 and at most 1".to_owned(),
            ),
            (
                "solid_fraction",
                self.solid_fraction.is_some_and(|own| own.0 <= 0.0 || own.0 > 1.0),
                "must be above 0 and at most 1".to_owned(),
            ),
            ("range", self.range.is_some_and(|[low, high]| low.0 >= high.0), "must rise".to_owned()),
            ("across", self.across.is_some_and(|[low, high]| low.0 > high.0), "must not fall".to_owned()),
        ];
        faults.into_iter().find(|fault| fault.1).map_or(Ok(()), |(key, _, why)| Err(InputError::at_key(key, why)))
    }
}
