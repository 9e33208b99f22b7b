//! The values of one cell and of the whole lattice, in SI units.

use crate::geometry::Vec3;
use bytemuck::{Pod, Zeroable};

#[derive(Debug, Clone, Copy, Default, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Cell {
    /// Of the fluid between the grains, and inside a grain its own.
    pub velocity: Vec3,
    /// Without the hydrostatic part.
    pub excess_pressure: f64,
    pub porosity: f64,
    pub eddy_viscosity: f64,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Scalar {
    Pressure,
    Porosity,
    ExcessPressure,
    EddyViscosity,
}

impl Scalar {
    /// Those of a lattice with or without eddies.
    pub fn all(has_eddies: bool) -> Vec<Self> {
        [Self::Pressure, Self::Porosity, Self::ExcessPressure]
            .into_iter()
            .chain(has_eddies.then_some(Self::EddyViscosity))
            .collect()
    }

    /// As results call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pressure => "pressure",
            Self::Porosity => "porosity",
            Self::ExcessPressure => "excess_pressure",
            Self::EddyViscosity => "eddy_viscosity",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all(true).into_iter().find(|own| own.name() == name)
    }
}

/// Figures of the whole lattice.
#[derive(Debug, Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(crate) struct Statistics {
    /// Infinite where it is not a number.
    pub top_speed: f64,
    pub fastest_at: Vec3,
    pub kinetic_energy: f64,
    /// Of the fluid at its density of rest, with that which the grains enclose.
    pub volume: f64,
    /// Of the pores.
    pub pressure_range: [f64; 2],
}

impl Statistics {
    pub(super) const EMPTY: Self = Self {
        top_speed: 0.0,
        fastest_at: Vec3::new(0.0, 0.0, 0.0),
        kinetic_energy: 0.0,
        volume: 0.0,
        pressure_range: [f64::INFINITY, f64::NEG_INFINITY],
    };

    pub(super) fn join(self, other: Self) -> Self {
        let ([low, high], [least, most]) = (self.pressure_range, other.pressure_range);
        Self {
            kinetic_energy: self.kinetic_energy + other.kinetic_energy,
            volume: self.volume + other.volume,
            pressure_range: [low.min(least), high.max(most)],
            ..if other.top_speed > self.top_speed { other } else { self }
        }
    }
}
