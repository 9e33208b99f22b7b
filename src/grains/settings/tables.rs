//! The tables `[material.*]`, `[contact]`, `[particles.*]` and `[wall.*]`.

use super::bonds::BondSettings;
use crate::geometry::{Placement, RegionSettings, RotationSettings, Triangle, read_stl};
use crate::input::InputError;
use crate::input::units::{Angle, Density, Length, MassRate, Number, Pressure, Speed, Tension, Time};
use crate::wear::LawSettings;
use schemars::JsonSchema;
use serde::de::{IntoDeserializer, value};
use serde::{Deserialize, Deserializer, Serialize, de};
use std::path::{Path, PathBuf};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct MaterialSettings {
    /// Of the solid.
    pub density: Density,
    /// Often set far below the true value, for a longer step. Keep overlaps under about 1 % of a diameter.
    pub youngs_modulus: Pressure,
    /// Above −1, and at most 0.5.
    pub poisson_ratio: Number,
    /// What a head-on impact really returns: above 0, and at most 1.
    pub restitution: Number,
    /// Coulomb's coefficient.
    pub friction: Number,
    /// The greatest moment against rolling, over the normal force times the reduced radius.
    #[serde(default)]
    pub rolling_friction: Number,
    /// Of the liquid of `[capillary]` on it, up to 180°. By default, that table's.
    pub contact_angle: Option<Angle>,
    /// The law by which walls of it wear.
    pub wear: Option<LawSettings>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct ContactSettings {
    /// Of the normal and the tangential spring.
    pub model: ContactModel,
    /// Of the linear model. By default, Hertz's stiffness at an overlap of 1 % of the reduced radius.
    pub normal_stiffness: Option<Tension>,
    /// Of the linear model, with a `normal_stiffness`. By default, 2/7 of that.
    pub tangential_stiffness: Option<Tension>,
    /// Leaves buried, quiet grains out of the work until something disturbs them. It needs `gravity`.
    pub sleep: bool,
    /// Values for two materials that meet, in place of those that follow from each one's own.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pair: Vec<PairSettings>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ContactModel {
    #[default]
    HertzMindlin,
    Linear,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct PairSettings {
    /// Their names.
    pub materials: [String; 2],
    /// By default, the lower of the two.
    pub restitution: Option<Number>,
    /// By default, the lower of the two.
    pub friction: Option<Number>,
    /// By default, the higher of the two.
    pub rolling_friction: Option<Number>,
}

/// A group has a `fill`, a `file` or an `inject`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct GroupSettings {
    /// The name of a `[material.NAME]`.
    pub material: String,
    /// One size; a range such as `["1 mm", "3 mm"]`; or a law. It is required, unless the `file` has diameters.
    pub diameter: Option<DiameterSettings>,
    /// Each grain becomes a parcel of so many times its diameter, which stands for the grains of its volume.
    pub coarse_graining: Option<Number>,
    /// Makes each grain a rigid clump of spheres.
    pub clump: Option<ClumpSettings>,
    /// A region that is filled at random without overlaps, around walls and other grains.
    pub fill: Option<RegionSettings>,
    /// Of the part of `fill` that lies in the domain: 0.6 as grains pour, and up to about 0.63.
    pub solid_fraction: Option<Number>,
    /// In place of `solid_fraction`.
    pub count: Option<usize>,
    /// A table of `x`, `y`, `z`, `diameter` or `radius`, and optionally `vx`, `vy`, `vz`, `wx`, `wy`, `wz`.
    pub file: Option<PathBuf>,
    /// A stream of grains.
    pub inject: Option<InjectSettings>,
    /// At the start, unless the `file` has velocities.
    pub velocity: Option<[Speed; 3]>,
    /// The grains stay put, but other grains and the fluid feel them.
    #[serde(default)]
    pub fixed: bool,
    /// The grains that start in this region are fixed.
    pub hold: Option<RegionSettings>,
    /// Makes the group a bonded body.
    pub bonds: Option<BondSettings>,
    /// Once, when it first applies, the grains outside this region are taken away.
    pub cut: Option<RegionSettings>,
    /// Once, when it first applies, this is added to the grains' velocity.
    pub launch: Option<[Speed; 3]>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct ClumpSettings {
    /// x, y, z and diameter of each, at any scale.
    pub spheres: Vec<[Length; 4]>,
    /// Whether every clump starts as its spheres are listed, and not turned at random.
    #[serde(default)]
    pub aligned: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct InjectSettings {
    /// Where the grains' centres appear.
    pub region: RegionSettings,
    /// Of the solid.
    pub mass_rate: MassRate,
    /// With which they appear.
    #[serde(default)]
    pub velocity: [Speed; 3],
    /// When the feed begins. By default, at once.
    pub start: Option<Time>,
    /// When it stops. By default, never.
    pub end: Option<Time>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum DiameterSettings {
    One(Length),
    Spread(SpreadSettings),
}

/// A range (`min`, `max`), a log-normal law (`median`, `geometric_deviation`) or a sieve curve (`sieve`).
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct SpreadSettings {
    /// The smallest diameter of a range, or where a log-normal law is cut off.
    pub min: Option<Length>,
    /// The largest. By default a log-normal law is cut off at three deviations.
    pub max: Option<Length>,
    /// d50.
    pub median: Option<Length>,
    /// d84 over d50.
    pub geometric_deviation: Option<Number>,
    /// A table of sizes and the cumulative share that passes each. It is straight between them against ln d.
    pub sieve: Option<PathBuf>,
    /// By default a range is by number, and the others are by mass.
    pub by: Option<Basis>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Basis {
    Mass,
    Number,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct WallSettings {
    /// ASCII or binary.
    pub stl: PathBuf,
    /// By default each grain meets its own material.
    pub material: Option<String>,
    /// The length of the file's unit, applied first. By default, 1 m.
    pub scale: Option<Length>,
    /// Applied second.
    pub rotation: Option<RotationSettings>,
    /// Applied last.
    pub translation: Option<[Length; 3]>,
    /// The longest edge of the faces on which its wear is tallied. By default they are the file's triangles.
    pub face_size: Option<Length>,
    /// The wall moves at this velocity.
    #[serde(default)]
    pub velocity: [Speed; 3],
    /// A stage removes the wall by setting this to false.
    #[serde(default = "present")]
    pub active: bool,
    /// Whether a lattice's fluid passes through it, as through a sieve.
    #[serde(default)]
    pub permeable: bool,
    /// Whether finite volumes flow round it.
    #[serde(default)]
    pub immersed: bool,
    /// Whether it holds the fluid that meets it. A closed surface is otherwise a solid body.
    #[serde(default)]
    pub hollow: bool,
}

impl WallSettings {
    /// The file is found from `folder`. The key of an error is relative to the wall.
    pub fn triangles(&self, folder: &Path) -> Result<Vec<Triangle>, InputError> {
        let Self { scale, rotation, translation, .. } = *self;
        read_stl(&folder.join(&self.stl), &Placement { scale, rotation, translation })
    }
}

fn present() -> bool {
    true
}

// Derived as untagged, a slip in any form would be reported as matching none of them.
impl<'de> Deserialize<'de> for DiameterSettings {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_any(AnyDiameter)
    }
}

impl JsonSchema for DiameterSettings {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "DiameterSettings".into()
    }

    fn json_schema(all: &mut schemars::SchemaGenerator) -> schemars::Schema {
        let forms =
            [all.subschema_for::<Length>(), all.subschema_for::<[Length; 2]>(), all.subschema_for::<SpreadSettings>()];
        schemars::json_schema!({ "anyOf": forms })
    }
}

struct AnyDiameter;

impl<'de> de::Visitor<'de> for AnyDiameter {
    type Value = DiameterSettings;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("a length, or a table with `min` and `max`, `median` and `geometric_deviation`, or `sieve`")
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Self::Value, E> {
        Length::deserialize(number.into_deserializer()).map(DiameterSettings::One)
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Self::Value, E> {
        self.visit_f64(number as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Self::Value, E> {
        Length::deserialize(text.into_deserializer()).map(DiameterSettings::One)
    }

    fn visit_seq<A: de::SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        let [min, max] = <[Length; 2]>::deserialize(value::SeqAccessDeserializer::new(list))?.map(Some);
        Ok(DiameterSettings::Spread(SpreadSettings { min, max, ..SpreadSettings::default() }))
    }

    fn visit_map<A: de::MapAccess<'de>>(self, table: A) -> Result<Self::Value, A::Error> {
        SpreadSettings::deserialize(value::MapAccessDeserializer::new(table)).map(DiameterSettings::Spread)
    }
}
