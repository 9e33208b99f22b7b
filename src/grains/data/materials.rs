//! The constants of a contact between two materials.
//!
//! ```text
//! 1/E* = Σ (1 - ν²)/E        1/G* = Σ 2 (2 - ν)(1 + ν)/E        b = -ln e / √(ln² e + π²)
//! ```
//! Unlike materials meet with the lower restitution, the lower friction and the higher rolling friction.

use crate::grains::settings::inputs::Settings;
use crate::grains::settings::tables::{ContactModel, ContactSettings, MaterialSettings};
use crate::input::units::Number;
use crate::input::{InputError, require};
use std::f64::consts::PI;

/// The radius of Hertz's contact area over the reduced radius, at the overlap where the linear model takes its stiffness.
pub(crate) const LINEAR_CONTACT_RADIUS: f32 = 0.1;

/// What turns a pairing's `stiffness` into a normal stiffness.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Spring {
    /// The radius of the contact area.
    Hertz,
    /// A fraction of the reduced radius.
    LinearBySize,
    /// Nothing.
    Linear,
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Pairing {
    pub stiffness: f32,
    /// Tangential over normal stiffness.
    pub shear_ratio: f32,
    /// The damping coefficient over √(stiffness × reduced mass).
    pub damping: f32,
    /// The b of the formula above.
    pub damping_ratio: f32,
    pub friction: f32,
    pub rolling_friction: f32,
}

impl Pairing {
    pub fn restitution(&self) -> f64 {
        let ratio = f64::from(self.damping_ratio);
        (-PI * ratio / (1.0 - ratio * ratio).sqrt()).exp()
    }
}

#[derive(Debug)]
pub(crate) struct Materials {
    pub spring: Spring,
    /// Whether any pairing resists rolling.
    pub rolling: bool,
    /// Whether any material wears.
    pub wear: bool,
    /// A row for each material of a grain: a column for each material that it may meet, and one for a slip wall.
    pub pairings: Vec<Pairing>,
    pub count: usize,
}

impl Materials {
    pub fn new(settings: &Settings) -> Result<Self, InputError> {
        let (contact, count) = (settings.contact, settings.materials.len());
        require(count < 256, "material", "there may be at most 255 materials")?;
        for (name, material) in settings.materials {
            validate(material).map_err(|error| error.under(&format!("material.{name}")))?;
        }
        let spring = spring(contact).map_err(|error| error.under("contact"))?;
        let mut pairs = Vec::new();
        for (index, pair) in contact.pair.iter().enumerate() {
            let key = format!("contact.pair.{index}");
            validate_surface(pair.restitution, pair.friction, pair.rolling_friction).map_err(|e| e.under(&key))?;
            let [a, b] = pair.materials.each_ref().map(|name| index_of(settings, name, &format!("{key}.materials")));
            pairs.push(([a?, b?], pair));
        }
        let mut pairings = Vec::new();
        for (row, own) in settings.materials.values().enumerate() {
            for (column, other) in settings.materials.values().enumerate() {
                let given = pairs.iter().rfind(|(ends, _)| [[row, column], [column, row]].contains(ends)).map(|p| p.1);
                let pick = |given: Option<Number>, mixed: f64| given.map_or(mixed, |value| value.0);
                let restitution = pick(given.and_then(|p| p.restitution), own.restitution.0.min(other.restitution.0));
                let rolling = own.rolling_friction.0.max(other.rolling_friction.0);
                pairings.push(Pairing {
                    friction: pick(given.and_then(|p| p.friction), own.friction.0.min(other.friction.0)) as f32,
                    rolling_friction: pick(given.and_then(|p| p.rolling_friction), rolling) as f32,
                    ..frictionless(contact, [own, other], restitution)
                });
            }
            pairings.push(frictionless(contact, [own, own], own.restitution.0));
        }
        let wear = settings.materials.values().any(|material| material.wear.is_some());
        Ok(Self {
            spring,
            wear,
            rolling: pairings.iter().any(|pairing| pairing.rolling_friction > 0.0),
            pairings,
            count,
        })
    }

    /// The elastic force and the stiffness of a contact.
    pub fn spring_at(&self, pairing: u16, reduced_radius: f64, overlap: f64) -> (f64, f64) {
        let (size, depth) = match self.spring {
            Spring::Hertz => ((reduced_radius * overlap).sqrt(), overlap * 2.0 / 3.0),
            Spring::LinearBySize => (reduced_radius * f64::from(LINEAR_CONTACT_RADIUS), overlap),
            Spring::Linear => (1.0, overlap),
        };
        let stiffness = size * f64::from(self.pairings[usize::from(pairing)].stiffness);
        (stiffness * depth, stiffness)
    }

    /// The index of a pairing. An `other` of `count` is a slip wall.
    #[inline(always)]
    pub fn pairing(&self, own: u8, other: u8) -> u16 {
        u16::from(own) * (self.count as u16 + 1) + u16::from(other)
    }
}

/// The index of the material that `key` names.
pub(crate) fn index_of(settings: &Settings, name: &str, key: &str) -> Result<usize, InputError> {
    settings.materials.get_index_of(name).ok_or_else(|| {
        let known: Vec<_> = settings.materials.keys().map(|name| format!("`{name}`")).collect();
        let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
        InputError::at_key(key, format!("there is no table [material.{name}]; the case has {known}"))
    })
}

fn frictionless(contact: &ContactSettings, materials: [&MaterialSettings; 2], restitution: f64) -> Pairing {
    let combined = |compliance: fn(f64) -> f64| {
        1.0 / materials.iter().map(|own| compliance(own.poisson_ratio.0) / own.youngs_modulus.0).sum::<f64>()
    };
    let (youngs, shear) = (combined(|nu| 1.0 - nu * nu), combined(|nu| 2.0 * (2.0 - nu) * (1.0 + nu)));
    let damping_ratio = 1.0 / (PI / restitution.ln()).hypot(1.0);
    let stiffness = contact.normal_stiffness.map_or(2.0 * youngs, |given| given.0);
    let (shear_ratio, damping) = match contact.model {
        ContactModel::HertzMindlin => (4.0 * shear / youngs, 2.0 * (5.0f64 / 6.0).sqrt() * damping_ratio),
        ContactModel::Linear => {
            (contact.tangential_stiffness.map_or(2.0 / 7.0, |k| k.0 / stiffness), 2.0 * damping_ratio)
        }
    };
    Pairing {
        stiffness: stiffness as f32,
        shear_ratio: shear_ratio as f32,
        damping: damping as f32,
        damping_ratio: damping_ratio as f32,
        ..Pairing::default()
    }
}

fn spring(contact: &ContactSettings) -> Result<Spring, InputError> {
    for (key, value) in
        [("normal_stiffness", contact.normal_stiffness), ("tangential_stiffness", contact.tangential_stiffness)]
    {
        let Some(value) = value else { continue };
        require(contact.model == ContactModel::Linear, key, "applies only to `model = \"linear\"`")?;
        require(value.0 > 0.0 && value.0 <= 1e14, key, "must be positive, and at most 1e14 N/m")?;
        require(contact.normal_stiffness.is_some(), key, "needs `normal_stiffness` too")?;
    }
    Ok(match (contact.model, contact.normal_stiffness) {
        (ContactModel::HertzMindlin, _) => Spring::Hertz,
        (ContactModel::Linear, None) => Spring::LinearBySize,
        (ContactModel::Linear, Some(_)) => Spring::Linear,
    })
}

fn validate(material: &MaterialSettings) -> Result<(), InputError> {
    let (density, modulus, ratio) = (material.density.0, material.youngs_modulus.0, material.poisson_ratio.0);
    require(density > 0.0 && density <= 1e12, "density", "must be positive, and at most 1e12 kg/m3")?;
    require(modulus > 0.0 && modulus <= 1e15, "youngs_modulus", "must be positive, and at most 1e15 Pa")?;
    require(ratio > -1.0 && ratio <= 0.5, "poisson_ratio", "must be above -1 and at most 0.5")?;
    validate_surface(Some(material.restitution), Some(material.friction), Some(material.rolling_friction))
}

fn validate_surface(
    restitution: Option<Number>,
    friction: Option<Number>,
    rolling: Option<Number>,
) -> Result<(), InputError> {
    require(restitution.is_none_or(|e| e.0 > 0.0 && e.0 <= 1.0), "restitution", "must be above 0 and at most 1")?;
    require(friction.is_none_or(|mu| (0.0..=1e6).contains(&mu.0)), "friction", "must be from 0 to 1e6")?;
    require(rolling.is_none_or(|mu| (0.0..=1e6).contains(&mu.0)), "rolling_friction", "must be from 0 to 1e6")
}
