//! A k-d tree of boxes. Items are first put in `spatial_order`; every run of 2^k of them is then one node.

use crate::geometry::{Bounds, Vec3};
use crate::parallel;

/// Below this many points, a split is not worth a task of its own.
const SERIAL_POINTS: usize = 4096;

/// The indices of `points` in k-d order: each aligned run of `leaf` × 2^k of them is a compact box.
pub(crate) fn spatial_order(points: impl Iterator<Item = Vec3> + Clone, leaf: usize) -> Vec<u32> {
    let centre = Bounds::of(points.clone()).centre();
    let mut keys: Vec<_> = points.zip(0..).map(|(point, index)| ((point - centre).cast().into(), index)).collect();
    split(&mut keys, leaf);
    keys.iter().map(|key| key.1).collect()
}

fn split(keys: &mut [([f32; 3], u32)], leaf: usize) {
    if keys.len() <= leaf {
        return;
    }
    let (mut low, mut high) = (keys[0].0, keys[0].0);
    // A sample tells the longest side well enough.
    for (point, _) in keys.iter().step_by((keys.len() / 32) | 1) {
        for axis in 0..3 {
            low[axis] = if point[axis] < low[axis] { point[axis] } else { low[axis] };
            high[axis] = if point[axis] > high[axis] { point[axis] } else { high[axis] };
        }
    }
    let middle = keys.len().div_ceil(leaf).next_power_of_two() / 2 * leaf;
    match nalgebra::Vector3::from_fn(|axis, _| high[axis] - low[axis]).imax() {
        0 => keys.select_nth_unstable_by(middle, |a, b| compare(a.0[0], b.0[0])),
        1 => keys.select_nth_unstable_by(middle, |a, b| compare(a.0[1], b.0[1])),
        _ => keys.select_nth_unstable_by(middle, |a, b| compare(a.0[2], b.0[2])),
    };
    let (left, right) = keys.split_at_mut(middle);
    if left.len() < SERIAL_POINTS {
        split(left, leaf);
        split(right, leaf);
    } else {
        parallel::join(|| split(left, leaf), || split(right, leaf));
    }
}

#[inline]
fn compare(a: f32, b: f32) -> std::cmp::Ordering {
    a.partial_cmp(&b).unwrap_or(std::cmp::Ordering::Equal)
}

#[derive(Debug, Clone, Default)]
pub(crate) struct BoxTree {
    /// The items' boxes, then those of pairs of them, and so on up to the root.
    levels: Vec<Vec<Bounds>>,
}

impl BoxTree {
    pub fn new(mut boxes: Vec<Bounds>) -> Self {
        let mut levels = Vec::new();
        while !boxes.is_empty() {
            let pairs = boxes.chunks(2).map(|pair| pair[0].union(&pair[pair.len() - 1]));
            let parents = if boxes.len() > 1 { pairs.collect() } else { Vec::new() };
            levels.push(std::mem::replace(&mut boxes, parents));
        }
        Self { levels }
    }

    pub fn bounds(&self) -> Bounds {
        self.levels.last().map_or(Bounds::EMPTY, |root| root[0])
    }

    #[inline]
    pub fn item(&self, item: usize) -> &Bounds {
        &self.levels[0][item]
    }

    /// Calls `found`, in rising order, on each item whose box is `wanted`. What is wanted of a box must be wanted
    /// of any box around it.
    #[inline]
    pub fn search(&self, wanted: impl Fn(&Bounds) -> bool, mut found: impl FnMut(usize)) {
        let Some(top) = self.levels.len().checked_sub(1) else { return };
        let (mut level, mut node) = (top, 0);
        loop {
            if self.levels[level].get(node).is_some_and(&wanted) {
                if level > 0 {
                    (level, node) = (level - 1, 2 * node);
                    continue;
                }
                found(node);
            }
            let finished = node.trailing_ones() as usize;
            (level, node) = (level + finished, (node >> finished) + 1);
            if level == top {
                return;
            }
        }
    }

    /// The item with the least `distance_squared` from `point`.
    pub fn nearest(&self, point: &Vec3, distance_squared: impl Fn(usize) -> f64) -> Option<usize> {
        let mut best = (f64::INFINITY, None);
        let mut waiting = vec![(0.0, self.levels.len().checked_sub(1)?, 0)];
        while let Some((least, level, node)) = waiting.pop() {
            if least >= best.0 {
                continue;
            }
            if level == 0 {
                let distance = distance_squared(node);
                best = if distance < best.0 { (distance, Some(node)) } else { best };
                continue;
            }
            let [left, right] = [2 * node, 2 * node + 1].map(|child| {
                let bounds = self.levels[level - 1].get(child);
                (bounds.map_or(f64::INFINITY, |bounds| bounds.distance_squared(point)), level - 1, child)
            });
            waiting.extend(if left.0 < right.0 { [right, left] } else { [left, right] });
        }
        best.1
    }
}
