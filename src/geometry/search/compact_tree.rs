//! A hierarchy of bounding boxes for the millions of cells or faces of a mesh.
//!
//! It takes 16 bytes an item, because it keeps boxes only for groups of items, and in single precision.

use crate::geometry::Vec3;
use crate::parallel;

const LEAF: usize = 4;

/// Single precision, rounded outward.
#[derive(Debug, Clone, Copy)]
struct Extent {
    low: [f32; 3],
    high: [f32; 3],
}

impl Extent {
    const EMPTY: Self = Self { low: [f32::INFINITY; 3], high: [f32::NEG_INFINITY; 3] };

    fn union(self, other: Self) -> Self {
        Self {
            low: [0, 1, 2].map(|axis| self.low[axis].min(other.low[axis])),
            high: [0, 1, 2].map(|axis| self.high[axis].max(other.high[axis])),
        }
    }

    #[inline]
    fn holds(&self, point: &[f32; 3]) -> bool {
        (0..3).fold(true, |holds, axis| holds & (self.low[axis] <= point[axis]) & (point[axis] <= self.high[axis]))
    }

    #[inline]
    fn distance_squared(&self, point: &Vec3) -> f64 {
        let outside = |axis: usize| {
            let (below, above) = (f64::from(self.low[axis]) - point[axis], point[axis] - f64::from(self.high[axis]));
            let gap = if below > above { below } else { above };
            if gap > 0.0 { gap * gap } else { 0.0 }
        };
        outside(0) + outside(1) + outside(2)
    }
}

/// A balanced tree, stored depth first: the left child follows its parent, and the right child follows the left's
/// subtree.
#[derive(Debug, Clone)]
pub(crate) struct CompactTree {
    nodes: Vec<Extent>,
    items: Vec<u32>,
    /// Added to the boxes, so that survey coordinates keep their precision.
    origin: Vec3,
}

#[inline]
fn node_count(items: usize) -> usize {
    2 * items.div_ceil(LEAF).max(1) - 1
}

/// How many of a node's items go to its left child.
#[inline]
fn left_count(items: usize) -> usize {
    items.div_ceil(LEAF) / 2 * LEAF
}

impl CompactTree {
    /// `bounds(item)` gives the lowest and highest corners of each item.
    pub fn new(count: usize, bounds: impl Fn(usize) -> (Vec3, Vec3) + Sync + Send) -> Self {
        let origin = if count > 0 { bounds(0).0 } else { Vec3::zeros() };
        let mut items = parallel::collect(count, |item| {
            let (low, high) = bounds(item);
            let low = (low - origin).map(|x| (x as f32).next_down()).into();
            (Extent { low, high: (high - origin).map(|x| (x as f32).next_up()).into() }, item as u32)
        });
        let mut nodes = vec![Extent::EMPTY; node_count(count)];
        split(&mut nodes, &mut items);
        Self { nodes, items: items.iter().map(|item| item.1).collect(), origin }
    }

    /// The first item that passes `test`, among those whose boxes may hold the point.
    pub fn find(&self, point: &Vec3, mut test: impl FnMut(usize) -> bool) -> Option<usize> {
        let point: [f32; 3] = (point - self.origin).map(|x| x as f32).into();
        self.search(0, &self.items, &point, &mut test)
    }

    fn search(
        &self,
        node: usize,
        items: &[u32],
        point: &[f32; 3],
        test: &mut impl FnMut(usize) -> bool,
    ) -> Option<usize> {
        if items.len() <= LEAF {
            return items.iter().map(|&item| item as usize).find(|&item| test(item));
        }
        let (left, right) = items.split_at(left_count(items.len()));
        if self.nodes[node + 1].holds(point)
            && let Some(item) = self.search(node + 1, left, point, test)
        {
            return Some(item);
        }
        let node = node + 1 + node_count(left.len());
        if self.nodes[node].holds(point) { self.search(node, right, point, test) } else { None }
    }

    /// The item with the least `distance_squared` below `limit`, and that value.
    pub fn nearest(
        &self,
        point: &Vec3,
        limit: f64,
        mut distance_squared: impl FnMut(usize) -> f64,
    ) -> Option<(usize, f64)> {
        let (point, mut best) = (point - self.origin, (None, limit));
        if self.nodes[0].distance_squared(&point) < limit {
            self.descend(0, &self.items, &point, &mut best, &mut distance_squared);
        }
        Some((best.0?, best.1))
    }

    fn descend(
        &self,
        node: usize,
        items: &[u32],
        point: &Vec3,
        best: &mut (Option<usize>, f64),
        distance_squared: &mut impl FnMut(usize) -> f64,
    ) {
        if items.len() <= LEAF {
            for &item in items {
                let distance = distance_squared(item as usize);
                if distance < best.1 {
                    *best = (Some(item as usize), distance);
                }
            }
            return;
        }
        let (left, right) = items.split_at(left_count(items.len()));
        let child = |node: usize, items| (self.nodes[node].distance_squared(point), node, items);
        let (left, right) = (child(node + 1, left), child(node + 1 + node_count(left.len()), right));
        for (distance, node, items) in if right.0 < left.0 { [right, left] } else { [left, right] } {
            if distance < best.1 {
                self.descend(node, items, point, best, distance_squared);
            }
        }
    }
}

fn split(nodes: &mut [Extent], items: &mut [(Extent, u32)]) {
    if items.len() <= LEAF {
        nodes[0] = items.iter().fold(Extent::EMPTY, |all, item| all.union(item.0));
        return;
    }
    let spread = items.iter().fold(Extent::EMPTY, |all, item| all.union(Extent { low: item.0.low, high: item.0.low }));
    let axis = (Vec3::from(spread.high.map(f64::from)) - Vec3::from(spread.low.map(f64::from))).imax();
    let (count, middle) = (items.len(), left_count(items.len()));
    let centre = |item: &(Extent, u32)| item.0.low[axis] + item.0.high[axis];
    // Ties go by number, which keeps the two parts of a layer of equal cells apart.
    items.select_nth_unstable_by(middle, |a, b| centre(a).total_cmp(&centre(b)).then(a.1.cmp(&b.1)));
    let (left, right) = items.split_at_mut(middle);
    let (left_nodes, right_nodes) = nodes[1..].split_at_mut(node_count(middle));
    if count > parallel::CHUNK {
        parallel::join(|| split(left_nodes, left), || split(right_nodes, right));
    } else {
        split(left_nodes, left);
        split(right_nodes, right);
    }
    nodes[0] = left_nodes[0].union(right_nodes[0]);
}
