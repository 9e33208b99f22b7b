//! How far a heap has spread: (L − L₀)/L₀, where L reaches from the back of the domain to the front of the heap.
//!
//! The heap is the largest set of grains that are linked by narrow gaps, so those that have rolled clear do not count.

use crate::geometry::{PointTree, UnionFind, Vec3};
use crate::input::InputError;
use crate::output::sample::selection::arguments::direction;
use crate::output::sample::selection::window::Window;
use crate::output::sample::settings::SampleSettings;
use crate::output::{GrainView, Setup};

pub(crate) const COLUMNS: [&str; 2] = ["length", "run_out"];
/// Two grains are linked by a gap of less than this fraction of their mean diameter.
const LINK: f64 = 0.5;

pub(crate) struct RunOut {
    window: Window,
    direction: Vec3,
    /// When the heap has its first length.
    since: f64,
}

impl RunOut {
    pub fn new(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        let (window, direction) = (Window::new(settings, setup, 0)?, direction(settings, Vec3::x())?);
        Ok(Self { window, direction, since: settings.since.map_or(0.0, |since| since.0) })
    }

    pub fn has_begun(&self, time: f64) -> bool {
        time >= self.since * (1.0 - 1e-9)
    }

    /// None without grains.
    pub fn length(&self, grains: &GrainView) -> Option<f64> {
        let members: Vec<usize> = (0..grains.id.len()).filter(|&grain| self.window.has(grains, grain)).collect();
        members.first()?;
        let centres: Vec<Vec3> = members.iter().map(|&grain| grains.position[grain]).collect();
        let reach = |own: usize| (1.0 + LINK) * grains.diameter[members[own]] / 2.0;
        let (tree, mut heaps) = (PointTree::new(&centres), UnionFind::new(members.len()));
        for (own, centre) in centres.iter().enumerate() {
            // The larger grain of a pair finds the smaller.
            for found in self.window.copies(centre).flat_map(|at| tree.within(&at, 2.0 * reach(own))) {
                if found.distance_squared.sqrt() < reach(found.index) + reach(own) {
                    heaps.join(own as u32, found.index as u32);
                }
            }
        }
        let mut sums = vec![(0.0, f64::NEG_INFINITY); members.len()];
        for (own, &grain) in members.iter().enumerate() {
            let (sum, front) = (
                &mut sums[heaps.root(own)],
                grains.position[grain].dot(&self.direction) + grains.diameter[grain] / 2.0,
            );
            *sum = (sum.0 + grains.volume[grain], sum.1.max(front));
        }
        let back =
            self.window.low.component_mul(&self.direction).inf(&self.window.high.component_mul(&self.direction)).sum();
        sums.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map(|largest| largest.1 - back)
    }

    pub fn measure(&self, grains: &GrainView, first: Option<f64>) -> Vec<f64> {
        let length = self.length(grains).unwrap_or(f64::NAN);
        vec![length, first.map_or(f64::NAN, |first| length / first - 1.0)]
    }
}
