//! Times the hot kernels, and sets the bytes that each moves beside what the memory can deliver.
//!
//! `cargo bench --features kernels`

use rayon::prelude::*;
use std::error::Error;
use std::time::Instant;
use thalweg::{Case, Simulation};

const DAM_BREAK: &str = "format = 1
gravity = [0, 0, -9.81]
time = { end = 0.02, step = 1e-3 }
domain = { min = [0, 0, 0], max = [0.5, 0.5, 0.5], cells = [100, 100, 100] }
fluid = { density = 1000, viscosity = 1e-3, turbulence = 'k-omega-sst' }
boundary = { z_max.type = 'atmosphere', default.type = 'wall' }
free_surface.water = [{ box = { min = [0, 0, 0], max = [0.2, 0.5, 0.3] } }]";

const BED: &str = "format = 1
gravity = [0, 0, -9.81]
time.end = 0.04
domain = { min = [0, 0, 0], max = [0.4, 0.4, 0.03], periodic = ['x', 'y'] }
boundary.default.type = 'wall'
material.glass = { density = 2500, youngs_modulus = 1e7, poisson_ratio = 0.3, restitution = 0.5, friction = 0.5 }
[particles.bed]
material = 'glass'
diameter = [1.7e-3, 2e-3]
fill.box = { min = [0, 0, 0], max = [0.4, 0.4, 0.012] }
solid_fraction = 0.57";

/// Bytes per second of McCalpin's triad, a = b + s c, on arrays far larger than a cache.
fn bandwidth() -> f64 {
    const LENGTH: usize = 1 << 25;
    const CHUNK: usize = 1 << 14;
    let [mut a, b, c] = [(); 3].map(|()| vec![1.0_f64; LENGTH]);
    let rates = (0..8).map(|_| {
        let started = Instant::now();
        (a.par_chunks_mut(CHUNK), b.par_chunks(CHUNK), c.par_chunks(CHUNK)).into_par_iter().for_each(|(a, b, c)| {
            a.iter_mut().zip(b).zip(c).for_each(|((a, b), c)| *a = b + 3.0 * c);
        });
        std::hint::black_box(&a);
        (3 * LENGTH * size_of::<f64>()) as f64 / started.elapsed().as_secs_f64()
    });
    rates.fold(0.0, f64::max)
}

fn main() -> Result<(), Box<dyn Error>> {
    let bandwidth = bandwidth();
    println!("memory delivers {:.1} GB/s to {} threads\n", bandwidth / 1e9, rayon::current_num_threads());
    println!("{:34}{:>10}{:>10}{:>8}{:>8}", "kernel", "ns each", "B each", "GB/s", "share");
    for text in [DAM_BREAK, BED] {
        let folder = tempfile::tempdir()?;
        std::fs::write(folder.path().join("case.toml"), text)?;
        let mut simulation = Simulation::new(&Case::load(folder.path())?)?;
        while !simulation.is_finished() {
            simulation.step()?;
        }
        for (name, bytes, seconds) in simulation.time_kernels() {
            let rate = bytes / seconds;
            println!("{name:34}{:10.1}{bytes:10}{:8.1}{:6.0} %", 1e9 * seconds, rate / 1e9, 100.0 * rate / bandwidth);
        }
    }
    Ok(())
}
