//! What the grains of one group have in common.

use super::budget::Amount;
use super::materials::index_of;
use super::preparation::Preparation;
use super::rod::Rod;
use super::shape::Shape;
use super::store::volume;
use crate::geometry::Region;
use crate::grains::settings::inputs::{Settings, Surroundings};
use crate::grains::settings::tables::{GroupSettings, MaterialSettings};
use crate::input::{InputError, require};

const MAX_COARSE_GRAINING: f64 = 1000.0;

pub(crate) struct Group {
    pub name: String,
    pub material: u8,
    pub properties: MaterialSettings,
    pub fixed: bool,
    /// Of a sphere, over the whole run. Zero if the group never has one.
    pub smallest_diameter: f64,
    /// A parcel's diameter over that of the grains which it stands for.
    pub coarse_graining: f64,
    /// Absent if each grain is one sphere.
    pub shape: Option<Shape>,
    /// The grains that start here are fixed.
    pub hold: Option<Region>,
    pub preparation: Preparation,
    pub rod: Option<Rod>,
    /// The grains that there were when the bonds were made.
    pub bonded: Option<Amount>,
}

/// What a sphere of the store stands for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Substance {
    /// Of solid.
    pub volume: f64,
    /// Of a real grain, or of the sphere that has its volume.
    pub diameter: f64,
    /// A parcel's diameter over that of a real grain.
    pub coarse_graining: f64,
    /// The sphere's fraction of its clump.
    pub fraction: f64,
}

impl Group {
    /// The key of an error is relative to the group.
    pub fn new(
        name: &str,
        own: &GroupSettings,
        settings: &Settings,
        surroundings: &Surroundings,
    ) -> Result<Self, InputError> {
        let (material, coarse_graining) =
            (index_of(settings, &own.material, "material")?, own.coarse_graining.map_or(1.0, |own| own.0));
        let range = format!("is a parcel's diameter over a grain's, and must lie between 1 and {MAX_COARSE_GRAINING}");
        require((1.0..=MAX_COARSE_GRAINING).contains(&coarse_graining), "coarse_graining", &range)?;
        for (key, given) in [("hold", own.hold.is_some()), ("bonds", own.bonds.is_some())] {
            require(!given || own.clump.is_none(), key, "applies to spheres, and not to a `clump`")?;
            require(!given || own.inject.is_none(), key, "applies to a `fill` or a `file`, and not to a stream")?;
        }
        let hold = own.hold.as_ref().map(|region| surroundings.region(region));
        let rod = own.bonds.as_ref().map(|bonds| Rod::new(bonds, &settings.materials[material], settings));
        Ok(Self {
            hold: hold.transpose().map_err(|error| error.under("hold"))?,
            rod: rod.transpose().map_err(|error| error.under("bonds"))?,
            preparation: Preparation::new(own, surroundings)?,
            bonded: None,
            name: name.to_owned(),
            material: material as u8,
            properties: settings.materials[material].clone(),
            fixed: own.fixed,
            smallest_diameter: 0.0,
            coarse_graining,
            shape: own.clump.as_ref().map(Shape::new).transpose().map_err(|error| error.under("clump"))?,
        })
    }

    /// The diameter of a grain's bounding sphere, over its own.
    pub fn envelope(&self) -> f64 {
        self.shape.as_ref().map_or(1.0, |shape| shape.envelope)
    }

    pub fn spheres_per_grain(&self) -> usize {
        self.shape.as_ref().map_or(1, |shape| shape.members.len())
    }

    pub fn envelope_over_member(&self) -> f64 {
        self.envelope() / self.member_sizes()[1]
    }

    /// The diameters of a grain's smallest and largest sphere, over its own.
    pub fn member_sizes(&self) -> [f64; 2] {
        let sizes = self.shape.iter().flat_map(|shape| &shape.members).map(|member| [member.diameter; 2]);
        sizes.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]).unwrap_or([1.0; 2])
    }

    #[inline]
    pub fn substance(&self, member: u8, diameter: f64) -> Substance {
        let (whole, fraction) = match self.shape.as_ref().and_then(|shape| shape.members.get(usize::from(member))) {
            Some(member) => (diameter / member.diameter, member.fraction),
            None => (diameter, 1.0),
        };
        Substance {
            volume: volume(whole) * fraction,
            diameter: whole / self.coarse_graining,
            coarse_graining: self.coarse_graining,
            fraction,
        }
    }
}
