// Lets a suspension settle under a drag law of our own. Run it with `cargo run --release --example own_drag`.

use thalweg::{Case, Error, Simulation};

/// Richardson and Zaki's hindrance, on Dallavalle's drag of a lone sphere. 1 is Stokes' drag.
fn drag(porosity: f64, reynolds: f64) -> f64 {
    (0.63 * reynolds.sqrt() + 4.8).powi(2) / 24.0 * porosity.powf(-2.65)
}

fn main() -> Result<(), Error> {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/validation/hindered-settling");
    let case = Case::load_with(folder, None, &["time.end=0.1"])?.with_drag(drag)?;

    let mut simulation = Simulation::new(&case)?;
    while !simulation.is_finished() {
        simulation.step()?;
    }

    let grains = simulation.grains();
    let fall = grains.iter().map(|grain| -grain.velocity[2]).sum::<f64>() / grains.len() as f64;
    let porosity = simulation.field("porosity").unwrap_or_default();
    let least = porosity.into_iter().fold(1.0, f64::min);
    println!("after {} s the grains fall at {fall:.4} m/s, and the least porosity is {least:.3}", simulation.time());
    Ok(())
}
