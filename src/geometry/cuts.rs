//! Planes that cut space into a box for each rank, with an equal weight of points in each (Berger and Bokhari 1987).
//!
//! No point leaves its rank to find them: each plane is closed in on through histograms that all ranks add up.

use super::{Bounds, Vec3};
use crate::parallel::Ranks;
use std::ops::Range;

const BINS: usize = 32;
const PASSES: usize = 4;
/// In standard deviations. Chebyshev's inequality puts a plane with a third of the weight on one side within 1.5.
const FURTHEST: f64 = 2.0;

#[derive(Debug, Clone, Default)]
pub(crate) struct Cuts {
    /// The axis and the place of the plane between each rank and the next.
    planes: Vec<(usize, f64)>,
}

/// The first rank of the upper half.
fn middle(ranks: &Range<usize>) -> usize {
    ranks.start + ranks.len() / 2
}

impl Cuts {
    /// Each rank gives its own points, with their weights.
    pub fn new(ranks: Ranks, points: &[(Vec3, f64)]) -> Self {
        let mut cuts = Self { planes: vec![(0, 0.0); ranks.count - 1] };
        let (mut groups, mut members) = (Vec::from_iter(std::iter::once(0..ranks.count)), vec![0; points.len()]);
        while groups.len() < ranks.count {
            let planes = bisect(ranks, &groups, points, &members);
            let (mut halves, mut firsts) = (Vec::new(), Vec::new());
            for (group, &plane) in groups.iter().zip(&planes) {
                firsts.push(halves.len());
                if group.len() > 1 {
                    cuts.planes[middle(group) - 1] = plane;
                    halves.push(group.start..middle(group));
                }
                halves.push(middle(group)..group.end);
            }
            for (group, (point, _)) in members.iter_mut().zip(points) {
                let (axis, at) = planes[*group];
                *group = firsts[*group] + usize::from(groups[*group].len() > 1 && point[axis] >= at);
            }
            groups = halves;
        }
        cuts
    }

    #[inline]
    pub fn owner(&self, point: &Vec3) -> usize {
        let mut ranks = 0..self.planes.len() + 1;
        while ranks.len() > 1 {
            let (axis, at) = self.planes[middle(&ranks) - 1];
            ranks = if point[axis] >= at { middle(&ranks)..ranks.end } else { ranks.start..middle(&ranks) };
        }
        ranks.start
    }

    /// Infinite on a side where there is no other.
    pub fn region(&self, rank: usize) -> Bounds {
        let (mut region, mut ranks) =
            (Bounds { min: Bounds::EMPTY.max, max: Bounds::EMPTY.min }, 0..self.planes.len() + 1);
        while ranks.len() > 1 {
            let (axis, at) = self.planes[middle(&ranks) - 1];
            if rank >= middle(&ranks) {
                (region.min[axis], ranks.start) = (region.min[axis].max(at), middle(&ranks));
            } else {
                (region.max[axis], ranks.end) = (region.max[axis].min(at), middle(&ranks));
            }
        }
        region
    }

    /// Calls `found` on each rank whose region meets a box.
    pub fn meeting(&self, bounds: &Bounds, found: &mut impl FnMut(usize)) {
        self.descend(0..self.planes.len() + 1, bounds, found);
    }

    fn descend(&self, ranks: Range<usize>, bounds: &Bounds, found: &mut impl FnMut(usize)) {
        if ranks.len() == 1 {
            return found(ranks.start);
        }
        let (axis, at) = self.planes[middle(&ranks) - 1];
        if bounds.min[axis] <= at {
            self.descend(ranks.start..middle(&ranks), bounds, found);
        }
        if bounds.max[axis] >= at {
            self.descend(middle(&ranks)..ranks.end, bounds, found);
        }
    }
}

/// A plane for each group of ranks, across the axis along which its points spread most. `members` has each point's group.
fn bisect(ranks: Ranks, groups: &[Range<usize>], points: &[(Vec3, f64)], members: &[usize]) -> Vec<(usize, f64)> {
    let means = |value: &dyn Fn(usize, &Vec3) -> Vec3| {
        let mut sums = vec![nalgebra::Vector4::zeros(); groups.len()];
        points
            .iter()
            .zip(members)
            .for_each(|((at, weight), &group)| sums[group] += value(group, at).push(1.0) * *weight);
        ranks.sum_each(&mut sums);
        sums.iter().map(|sum| sum.xyz() / sum.w.max(f64::MIN_POSITIVE)).collect::<Vec<_>>()
    };
    let centres = means(&|_, at| *at);
    let spreads = means(&|group, at| (at - centres[group]).map(|part| part * part));
    let window = |(centre, spread): (&Vec3, &Vec3)| {
        let (axis, reach) = (spread.imax(), FURTHEST * spread.max().sqrt());
        (axis, centre[axis] - reach, 2.0 * reach)
    };
    let mut windows: Vec<_> = centres.iter().zip(&spreads).map(window).collect();
    for _ in 0..PASSES {
        let mut bins = vec![[0.0; BINS]; groups.len()];
        for ((at, weight), &group) in points.iter().zip(members) {
            let (axis, start, length) = windows[group];
            bins[group][(((at[axis] - start) / length * BINS as f64) as usize).min(BINS - 1)] += weight;
        }
        ranks.sum_each(&mut bins);
        for (((_, start, length), bins), group) in windows.iter_mut().zip(&bins).zip(groups) {
            let mut wanted = bins.iter().sum::<f64>() * (group.len() / 2) as f64 / group.len() as f64;
            let is_below = |weight: &&f64| {
                wanted -= **weight;
                wanted > 0.0
            };
            *length /= BINS as f64;
            *start += *length * bins.iter().take_while(is_below).count() as f64;
        }
    }
    windows.into_iter().map(|(axis, start, length)| (axis, start + length)).collect()
}
