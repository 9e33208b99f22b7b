//! The tables `[sample.*]`.

use crate::input::InputError;
use crate::input::units::{Length, Number, Time};
use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SampleSettings {
    #[serde(rename = "type")]
    pub(super) kind: Kind,
    /// By default the output times, or every step for a point, a gauge and a force.
    pub every: Option<Time>,
    /// Of a point, or of a gauge of the water level.
    pub(super) at: Option<[Length; 3]>,
    /// The ends of a line.
    pub(super) from: Option<[Length; 3]>,
    pub(super) to: Option<[Length; 3]>,
    /// On a line or a profile.
    pub(super) points: Option<usize>,
    /// The axis of a profile.
    pub(super) along: Option<Axis>,
    /// The ends of a profile, on its axis.
    pub(super) range: Option<[Length; 2]>,
    /// The band over which a profile is averaged, on the other level axis.
    pub(super) across: Option<[Length; 2]>,
    /// That bear a force.
    pub(super) boundaries: Option<Vec<String>>,
    /// In which a front advances.
    pub(super) direction: Option<[Number; 3]>,
    pub(super) phase: Option<Phase>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Kind {
    Point,
    Line,
    WaterLevel,
    BedProfile,
    Force,
    WaterFront,
    Phase,
    Mean,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Axis {
    X,
    Y,
    Z,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Phase {
    Water,
    Air,
}

const MOST_POINTS: usize = 100_000;

impl SampleSettings {
    /// Refuses keys that the type would ignore, and impossible values.
    pub(super) fn check(&self) -> Result<(), InputError> {
        let takes: &[&str] = match self.kind {
            Kind::Point => &["at"],
            Kind::WaterLevel if self.at.is_some() => &["at"],
            Kind::Line => &["from", "to", "points"],
            Kind::WaterLevel | Kind::BedProfile => &["along", "range", "across", "points"],
            Kind::Force => &["boundaries"],
            Kind::WaterFront => &["direction"],
            Kind::Phase => &["phase"],
            Kind::Mean => &[],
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
            ("range", self.range.is_some_and(|[low, high]| low.0 >= high.0), "must rise".to_owned()),
            ("across", self.across.is_some_and(|[low, high]| low.0 > high.0), "must not fall".to_owned()),
        ];
        faults.into_iter().find(|fault| fault.1).map_or(Ok(()), |(key, _, why)| Err(InputError::at_key(key, why)))
    }
}
