//! The names of the samples' files and of their common columns.

use crate::lattice::Scalar;
use crate::output::Setup;
use crate::output::fields::{FIELDS, Field, Model};

pub(crate) const AXES: [&str; 3] = ["x", "y", "z"];
pub(crate) const VELOCITY: [&str; 3] = ["velocity_x", "velocity_y", "velocity_z"];

/// Where a sample's rows go, within the results.
pub(crate) fn file(name: &str) -> String {
    format!("samples/{name}.csv")
}

/// The names of the fluid's scalar fields in a case.
pub(crate) fn scalar_fields(setup: &Setup) -> Vec<&'static str> {
    if setup.lattice.is_some() {
        return Scalar::all(setup.turbulence).into_iter().map(Scalar::name).collect();
    }
    let is_present = |field: &&Field| match field.model {
        Model::Fluid => true,
        Model::FreeSurface => setup.free_surface,
        Model::Turbulence => setup.turbulence,
    };
    FIELDS.iter().filter(is_present).map(|field| field.name).collect()
}
