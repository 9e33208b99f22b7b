//! Times the hot loops one at a time, for the benchmark.

use crate::simulation::Simulation;
use std::time::Instant;

const REPEATS: usize = 15;
/// Enough for a dense bed to renew its lists of contacts.
const GRAIN_STEPS: usize = 50;
/// What a step reads and writes for a grain with three contacts of its own.
const BYTES_PER_GRAIN: f64 = 500.0;
/// A centre that is read, sorted and stored, and three pairs.
const BYTES_PER_SEARCH: f64 = 100.0;

/// A kernel's name, its bytes for each cell or grain, and its seconds for each.
pub(crate) type Timing = (&'static str, f64, f64);

impl Simulation {
    /// Each time is the median of several. Leaves the state invalid.
    pub fn time_kernels(&mut self) -> Vec<Timing> {
        let (mut timings, cells, step) = (Vec::new(), self.mesh.cells(), self.last_step.particle_step);
        let mut time = |name: &'static str, bytes: f64, items: usize, kernel: &mut dyn FnMut() -> usize| {
            let mut seconds = [(); REPEATS].map(|()| {
                let (started, passes) = (Instant::now(), kernel());
                started.elapsed().as_secs_f64() / (passes * items) as f64
            });
            seconds.sort_by(f64::total_cmp);
            timings.push((name, bytes, seconds[REPEATS / 2]));
        };
        if let Some(fluid) = self.models.system.fluid_mut() {
            fluid.time_kernels(&mut |name, bytes, kernel| time(name, bytes, cells, kernel));
        }
        if let Some(grains) = self.models.system.grains_mut() {
            grains.time_searches(&mut |name, kernel| time(name, BYTES_PER_SEARCH, grains.len(), kernel));
            time("step of a grain", BYTES_PER_GRAIN, grains.len(), &mut || {
                grains.advance(step, GRAIN_STEPS).map_or(0, |()| GRAIN_STEPS)
            });
        }
        timings
    }
}
