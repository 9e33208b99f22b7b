//! The scalar transport by itself, and what a step reports of its linear solvers.

use super::*;
use crate::fluid::boundary::Condition;
use crate::fluid::fv::{FIXED, FaceFlux, ScalarFields, ScalarTransport, Workspace};
use crate::linear::Norm;

#[test]
fn one_scalar_diffuses_and_decays_from_a_fixed_cell_as_the_hyperbolic_cosine() {
    let fluid = build(
        "domain = { min = [0, 0, 0], max = [1, 1, 1], cells = [40, 1, 1] }\nfluid = { density = 1, viscosity = 1 }",
    );
    let (mesh, stencil, mut workspace) = (&*fluid.model.mesh, &fluid.model.stencil, Workspace::default());
    let (fields, _) = ScalarFields::<f32>::lend(&mut workspace, stencil);
    fields.values.fill(0.0);
    fields.diffusivities.fill(0.5);
    fields.sources.fill([2.0, 0.0]);
    fields.sources[0] = [FIXED, 3.0];
    let face_fluxes = &vec![FaceFlux { mass_flux: 0.0, density: 1.0 }; stencil.faces.len()];
    let transport = ScalarTransport { mesh, stencil, face_fluxes, step: 1e9, norm: Norm::Absolute, reduction: 1e-5 };
    let solution = transport.solve(fields, |cell| mesh.cell_volume[cell]);
    assert!(solution.has_converged);
    // The length of decay is √(Γ/L) = ½, and nothing passes x = 1.
    let shape = |cell: usize| (2.0 * (1.0 - mesh.cell_centre[cell].x)).cosh();
    for cell in 0..40 {
        assert!((f64::from(solution.values[cell]) / (3.0 * shape(cell) / shape(0)) - 1.0).abs() < 2e-3);
    }
}

#[test]
fn a_pressure_that_cannot_converge_is_reported() {
    let mut fluid = build(
        "domain = { min = [0, 0, 0], max = [1, 1, 1], cells = [8, 1, 8] }
        fluid = { density = 1, viscosity = 0.01 }
        boundary = { x_min = { type = 'inlet', velocity = [1, 0, 0] }, x_max.type = 'outlet' }",
    );
    assert_eq!(fluid.advance(0.01, None).unwrap().failure, None);
    // With its outlet shut, the inflow has nowhere to go.
    let is_open = |condition: &&mut Condition| condition.is_open();
    fluid
        .model
        .boundaries
        .conditions
        .iter_mut()
        .filter(is_open)
        .for_each(|own| *own = Condition::Slip { cos_contact_angle: 0.0 });
    assert_eq!(fluid.advance(0.01, None).unwrap().failure, Some(SolverFailure::Pressure));
}
