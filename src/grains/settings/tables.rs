//! The tables `[material.*]`, `[contact]`, `[particles.*]` and `[wall.*]`.

use super::bonds::BondSettings;
use crate::geometry::{Placement, RegionSettings, RotationSettings, Triangle, read_stl};
use crate::input::InputError;
use crate::input::units::{Angle, Density, Length, MassRate, Number, Pressure, Speed, Tension, Time};
use crate::wear::LawSettings;
use serde::de::{IntoDeserializer, value};
use serde::{Deserialize, Deserializer, Serialize, de};
use std::path::{Path, PathBuf};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct MaterialSettings {
    /// The density of the solid material.
    pub density: Density,
    /// Young's modulus, which is often set far below the true value to allow a longer DEM time step. Keep overlaps
    /// under about 1 % of a diameter.
    pub youngs_modulus: Pressure,
    /// Poisson's ratio, which must be above −1 and at most 0.5.
    pub poisson_ratio: Number,
    /// The coefficient of restitution of a head-on impact, which must be above 0 and at most 1.
    pub restitution: Number,
    /// The Coulomb coefficient of sliding friction.
    pub friction: Number,
    /// The coefficient of rolling friction: the largest moment that resists rolling, over the product of the normal
    /// force and the reduced radius.
    #[serde(default)]
    pub rolling_friction: Number,
    /// The contact angle of the `[capillary]` liquid on this material, up to 180°. By default,
    /// `capillary.contact_angle`.
    pub contact_angle: Option<Angle>,
    /// The wear law by which impacts erode walls of this material.
    pub wear: Option<LawSettings>,
}

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, default)]
pub(crate) struct ContactSettings {
    /// The contact model, for both the normal and the tangential force.
    pub model: ContactModel,
    /// The normal spring stiffness of the `linear` contact model. By default, the Hertzian stiffness at an overlap of
    /// 1 % of the reduced radius.
    pub normal_stiffness: Option<Tension>,
    /// The tangential spring stiffness of the `linear` contact model, which may be given only with `normal_stiffness`.
    /// By default, 2/7 of `normal_stiffness`.
    pub tangential_stiffness: Option<Tension>,
    /// Whether buried grains at rest are skipped in the computation until something disturbs them. Sleeping needs
    /// `gravity`.
    pub sleep: bool,
    /// Contact properties for given pairs of materials, which override those derived from the two materials.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub pair: Vec<PairSettings>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ContactModel {
    #[default]
    HertzMindlin,
    Linear,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct PairSettings {
    /// The names of the two materials of the pair.
    pub materials: [String; 2],
    /// The coefficient of restitution between the two materials. By default, the lower of their own values.
    pub restitution: Option<Number>,
    /// The coefficient of sliding friction between the two materials. By default, the lower of their own values.
    pub friction: Option<Number>,
    /// The coefficient of rolling friction between the two materials. By default, the higher of their own values.
    pub rolling_friction: Option<Number>,
}

/// A group has a `fill`, a `file` or an `inject`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct GroupSettings {
    /// The name of the `[material.NAME]` that the grains are made of.
    pub material: String,
    /// The grains' diameter: one size, a range such as `["1 mm", "3 mm"]`, or a table that gives a size distribution.
    /// Required unless the `file` has diameters.
    pub diameter: Option<DiameterSettings>,
    /// The coarse-graining factor. Each simulated sphere is a parcel of this many times `diameter`, and stands for real
    /// grains of the same total volume.
    pub coarse_graining: Option<Number>,
    /// Makes each grain a rigid clump of spheres (a multisphere particle).
    pub clump: Option<ClumpSettings>,
    /// A region to fill with grains at random, without overlaps, and around any walls and other grains.
    pub fill: Option<RegionSettings>,
    /// The solid volume fraction of the part of `fill` that lies in the domain. A poured bed has about 0.6, and a fill
    /// can reach about 0.63.
    pub solid_fraction: Option<Number>,
    /// The number of grains in the `fill`, as an alternative to `solid_fraction`.
    pub count: Option<usize>,
    /// The path of a table of grains, with the columns `x`, `y`, `z`, and `diameter` or `radius`. The velocities `vx`,
    /// `vy`, `vz` and angular velocities `wx`, `wy`, `wz` are optional.
    pub file: Option<PathBuf>,
    /// The units of those columns in the table of grains that state none: LAMMPS's `si`, `cgs`, `micro` or `nano`, or a unit of length such as
    /// `mm`, which goes with seconds. By default, those that the file states, or else SI.
    pub file_units: Option<String>,
    /// Inserts grains continuously during the run.
    pub inject: Option<InjectSettings>,
    /// The grains' initial velocity, unless the `file` has velocities.
    pub velocity: Option<[Speed; 3]>,
    /// Whether the group's grains are held in place. Fixed grains still act on other grains and on the fluid.
    #[serde(default)]
    pub fixed: bool,
    /// A region in which the grains that start there are held in place.
    pub hold: Option<RegionSettings>,
    /// Joins the group's grains by breakable elastic bonds, into a bonded body.
    pub bonds: Option<BondSettings>,
    /// A region to which the group is trimmed. The grains outside are removed once, when the key first applies or
    /// changes.
    pub cut: Option<RegionSettings>,
    /// A velocity that is added to the group's grains once, when the key first applies or changes.
    pub launch: Option<[Speed; 3]>,
}

impl GroupSettings {
    /// The file of its sieve curve.
    pub fn sieve(&self) -> Option<&Path> {
        match self.diameter.as_ref()? {
            DiameterSettings::Spread(spread) => spread.sieve.as_deref(),
            DiameterSettings::One(_) => None,
        }
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct ClumpSettings {
    /// The x, y, z and diameter of each sphere of the clump, at any scale. The clump is rescaled to the volume of a
    /// sphere of the group's `diameter`.
    pub spheres: Vec<[Length; 4]>,
    /// Whether every clump starts in the orientation in which its spheres are listed. Otherwise the orientations are
    /// random.
    #[serde(default)]
    pub aligned: bool,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct InjectSettings {
    /// The region in which the centres of the injected grains are placed.
    pub region: RegionSettings,
    /// The mass of grains injected per unit time.
    pub mass_rate: MassRate,
    /// The initial velocity of the injected grains.
    #[serde(default)]
    pub velocity: [Speed; 3],
    /// The time at which injection begins. By default injection begins at once.
    pub start: Option<Time>,
    /// The time at which injection stops. By default injection never stops.
    pub end: Option<Time>,
}

#[derive(Debug, Clone, PartialEq, Serialize)]
#[serde(untagged)]
pub(crate) enum DiameterSettings {
    One(Length),
    Spread(SpreadSettings),
}

/// A range (`min`, `max`), a log-normal law (`median`, `geometric_deviation`) or a sieve curve (`sieve`).
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct SpreadSettings {
    /// The smallest diameter of a uniform range, or the lower cut-off of a log-normal distribution.
    pub min: Option<Length>,
    /// The largest diameter of a uniform range, or the upper cut-off of a log-normal distribution. By default a
    /// log-normal distribution is cut off at three standard deviations.
    pub max: Option<Length>,
    /// The median diameter d50 of a log-normal distribution.
    pub median: Option<Length>,
    /// The geometric standard deviation d84/d50 of a log-normal distribution.
    pub geometric_deviation: Option<Number>,
    /// The path of a sieve curve: a table of sizes or sieve numbers, and of what passes each or is retained on it. It is
    /// interpolated linearly in ln d.
    pub sieve: Option<PathBuf>,
    /// Whether the size distribution is by mass or by number. By default a range is by number, and a log-normal
    /// distribution or a sieve curve is by mass.
    pub by: Option<Basis>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Basis {
    Mass,
    Number,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct WallSettings {
    /// The path of the wall's surface: an STL file, which may be ASCII or binary, or a `.vtp` file.
    pub stl: PathBuf,
    /// The name of the wall's material, for contacts with grains and for wear. By default each grain meets a wall of
    /// its own material.
    pub material: Option<String>,
    /// The length of one unit in the STL file, applied before `rotation` and `translation`. By default, 1 m.
    pub scale: Option<Length>,
    /// A rotation of the STL surface, applied after `scale` and before `translation`.
    pub rotation: Option<RotationSettings>,
    /// A displacement of the STL surface, applied after `scale` and `rotation`.
    pub translation: Option<[Length; 3]>,
    /// The longest edge of the faces on which wear is accumulated; larger triangles are subdivided. By default the
    /// faces are the file's triangles.
    pub face_size: Option<Length>,
    /// The velocity at which the wall translates.
    #[serde(default)]
    pub velocity: [Speed; 3],
    /// Whether the wall is present. A stage removes the wall by setting `active` to false.
    #[serde(default = "present")]
    pub active: bool,
    /// Whether the lattice Boltzmann fluid passes through the wall, as through a sieve.
    #[serde(default)]
    pub permeable: bool,
    /// Whether the finite-volume fluid flows around the wall, as an immersed body. Otherwise that fluid ignores the
    /// wall.
    #[serde(default)]
    pub immersed: bool,
    /// Whether a closed surface is a shell with fluid inside. Otherwise a closed surface that blocks the fluid is a
    /// solid body.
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

#[cfg(test)]
impl schemars::JsonSchema for DiameterSettings {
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
