//! The public interface of the crate.

use crate::project::{Project, assert_near, lone_grain};
use thalweg::{Case, Error, Simulation};

#[test]
fn a_periodic_fluid_gains_speed_as_it_is_pushed() {
    let project = Project::new(
        "time.end = 0.5
        domain = { min = [0, 0, 0], max = [1, 1, 1], cells = [3, 3, 3], periodic = ['x', 'y', 'z'] }
        fluid = { density = 1000, viscosity = 1e-3 }",
    );
    let case = Case::load_with(project.path(""), None, &["fluid.acceleration=[2, 0, 0]"]).unwrap();
    let mut simulation = Simulation::new(&case).unwrap();
    while !simulation.is_finished() {
        simulation.step().unwrap();
    }
    simulation.step().unwrap();
    assert_eq!((simulation.time(), simulation.cell_centres().len()), (0.5, 27));
    assert!(simulation.velocity().unwrap().iter().all(|velocity| (velocity[0] - 1.0).abs() < 1e-6));
    assert_eq!((simulation.field("porosity"), simulation.field("k")), (Some(vec![1.0; 27]), None));
    assert!(simulation.grains().is_empty() && !project.path("results").exists());
}

#[test]
fn bad_input_and_a_failed_run_are_told_apart() {
    let project = Project::named("dry");
    assert!(matches!(Case::load(project.path("absent")), Err(Error::Input(_))));
    let case = Case::load_with(project.path(""), None, &["time.particle_step=2e-3"]).unwrap();
    let mut simulation = Simulation::new(&case).unwrap();
    assert!(simulation.warnings()[0].contains("time.particle_step"));
    for _ in 0..2 {
        assert!(matches!(simulation.step(), Err(Error::Failed(_))));
    }
}

/// A lone bead at the speed at which its drag bears its weight.
fn terminal_speed(case: &Case) -> f64 {
    let mut simulation = Simulation::new(case).unwrap();
    while !simulation.is_finished() {
        simulation.step().unwrap();
    }
    -simulation.grains()[0].velocity[2]
}

#[test]
fn a_drag_law_of_the_users_own_sets_the_speed_of_settling_in_every_stage() {
    let project = lone_grain().with(
        "[fluid]\ndensity = 1000\nviscosity = 0.1\nfrozen = true\n[[stage]]\nname = 'first'\nduration = 0.01\n[[stage]]\nname = 'second'",
    );
    let case = Case::load_with(project.path(""), None, &["time.end=0.06", "domain.cells=[2, 2, 2]"]).unwrap();
    let stokes = 1500.0 * 10.0 * 0.002_f64.powi(2) / (18.0 * 0.1);
    for factor in [2.0, 5.0] {
        assert_near(terminal_speed(&case.clone().with_drag(move |_, _| factor).unwrap()), stokes / factor, 0.005);
    }
    assert!(matches!(case.with_drag(|_, _| f64::NAN), Err(Error::Input(_))));
    assert!(matches!(Case::load(Project::named("dry").path("")).unwrap().with_drag(|_, _| 1.0), Err(Error::Input(_))));
}
