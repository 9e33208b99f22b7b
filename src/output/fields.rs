//! The scalar fields of a finite-volume fluid, under the names that frames, samples and the library give them.

use super::snapshot::FluidView;
use crate::fluid::Fluid;

pub(super) const POROSITY: &str = "porosity";

/// The model without which a case does not have a field.
#[derive(Clone, Copy)]
pub(super) enum Model {
    Fluid,
    FreeSurface,
    Turbulence,
}

pub(super) struct Field {
    pub name: &'static str,
    pub model: Model,
    /// The least and the greatest value that it can have.
    pub bounds: [f64; 2],
    /// Its value everywhere in a view that lacks it.
    pub absent: f64,
    pub values: for<'a> fn(&FluidView<'a>) -> Option<&'a [f64]>,
}

const ANY: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];
const FRACTION: [f64; 2] = [0.0, 1.0];
const POSITIVE: [f64; 2] = [0.0, f64::INFINITY];

/// In the order of the result files.
#[rustfmt::skip]
pub(super) static FIELDS: [Field; 6] = [
    Field { name: "pressure", model: Model::Fluid, bounds: ANY, absent: f64::NAN, values: |view| Some(view.pressure) },
    Field { name: POROSITY, model: Model::Fluid, bounds: FRACTION, absent: 1.0, values: |view| view.porosity },
    Field { name: "water_fraction", model: Model::FreeSurface, bounds: FRACTION, absent: f64::NAN, values: |view| view.water_fraction },
    Field { name: "k", model: Model::Turbulence, bounds: POSITIVE, absent: f64::NAN, values: |view| view.k },
    Field { name: "omega", model: Model::Turbulence, bounds: POSITIVE, absent: f64::NAN, values: |view| view.omega },
    Field { name: "eddy_viscosity", model: Model::Turbulence, bounds: POSITIVE, absent: f64::NAN, values: |view| view.eddy_viscosity },
];

impl Field {
    pub fn named(name: &str) -> Option<&'static Self> {
        FIELDS.iter().find(|field| field.name == name)
    }
}

impl<'a> FluidView<'a> {
    /// The field that results call `name`, if the view has it.
    pub fn scalar(&self, name: &str) -> Option<&'a [f64]> {
        (Field::named(name)?.values)(self)
    }
}

/// The fields that the solver does not store, and that are computed for the output.
#[derive(Default)]
pub(crate) struct DerivedFields {
    pressure: Vec<f64>,
    /// These two differ from the solver's own only where bodies are immersed.
    porosity: Option<Vec<f64>>,
    water_fraction: Option<Vec<f64>>,
}

impl DerivedFields {
    pub fn of(fluid: &Fluid) -> Self {
        Self {
            pressure: fluid.pressure(),
            porosity: fluid.open_fractions(),
            water_fraction: fluid.water_through_bodies(),
        }
    }

    /// All the fields of `fluid`, without its forces. Unless `is_porous`, a porosity of 1 throughout is left out.
    pub fn view<'a>(&'a self, fluid: &'a Fluid, is_porous: bool) -> FluidView<'a> {
        FluidView {
            velocity: fluid.velocity(),
            pressure: &self.pressure,
            porosity: self.porosity.as_deref().or(is_porous.then(|| fluid.porosity())),
            water_fraction: self.water_fraction.as_deref().or(fluid.water_fraction()),
            k: fluid.k(),
            omega: fluid.omega(),
            eddy_viscosity: fluid.eddy_viscosity(),
            ..FluidView::default()
        }
    }
}
