//! The contact search, and the same work by kiddo, for the benchmark.

use super::Grains;
use super::data::lanes::LANES;
use super::neighbours::search::Search;
use crate::geometry::{PointTree, Vec3, spatial_order};
use crate::parallel;

const TASK: usize = 1024;

impl Grains {
    /// Each kernel builds a tree and finds all overlapping pairs, and returns its number of passes.
    pub fn time_searches(&self, time: &mut dyn FnMut(&'static str, &mut dyn FnMut() -> usize)) {
        let centres: Vec<Vec3> = self.bodies.iter().map(|body| self.space.wrapped(&body.position).0).collect();
        let radius = self.bodies.iter().map(|body| body.radius).fold(0.0, f64::max);
        let tasks = || (0..centres.len()).step_by(TASK).map(|first| first..centres.len().min(first + TASK));
        time("contact search", &mut || {
            let order = spatial_order(centres.iter().copied(), LANES);
            let search = Search::new(order.len(), &self.space, |sphere| (centres[order[sphere] as usize], radius));
            std::hint::black_box(parallel::map(tasks(), |task| search.pairs(task, &self.space).pairs.len()));
            1
        });
        time("contact search by kiddo", &mut || {
            let tree = PointTree::new(&centres);
            let found = |grain: usize| tree.within(&centres[grain], 2.0 * radius).len();
            std::hint::black_box(parallel::map(tasks(), |task| task.map(found).sum::<usize>()));
            1
        });
    }
}
