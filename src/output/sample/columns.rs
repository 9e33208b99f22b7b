//! The names of the samples' files and of their common columns.

use crate::lattice::Scalar;
use crate::output::Setup;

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
    let mut names = vec!["pressure", "porosity"];
    names.extend(setup.free_surface.then_some("water_fraction"));
    names.extend(["k", "omega", "eddy_viscosity"].into_iter().filter(|_| setup.turbulence));
    names
}
