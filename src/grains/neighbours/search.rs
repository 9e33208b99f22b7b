//! Finds the spheres that overlap, with a k-d tree whose leaves are compared sixteen spheres at a time.

use crate::geometry::{Bounds, BoxTree, Vec3};
use crate::grains::data::lanes::{LANES, Lanes, Vectors, pick};
use crate::grains::data::pair::Pair;
use crate::grains::data::space::{Image, Space};
use crate::parallel;
use crate::parallel::dispatch;
use fearless_simd::prelude::*;
use std::ops::Range;

/// Every pair with an end in a range of spheres, once, under its first end that is in the range.
#[derive(Debug, Clone, Default)]
pub(crate) struct PairList {
    pub pairs: Vec<Pair>,
    /// Where each sphere's pairs start, and at last their number.
    pub starts: Vec<u32>,
}

impl PairList {
    /// The place of a pair that has an end in `range`, the spheres that were searched.
    pub fn place(&self, range: &Range<usize>, pair: &Pair) -> Option<u32> {
        let own = if range.contains(&(pair.first as usize)) { pair.first } else { pair.second } as usize - range.start;
        (self.starts[own]..self.starts[own + 1]).find(|&place| self.pairs[place as usize] == *pair)
    }

    pub fn retain(&mut self, keep: impl Fn(&Pair) -> bool) {
        let (all, mut from) = (std::mem::take(&mut self.pairs), 0);
        for end in &mut self.starts[1..] {
            self.pairs.extend(all[from..*end as usize].iter().filter(|pair| keep(pair)));
            (from, *end) = (*end as usize, self.pairs.len() as u32);
        }
    }
}

pub(crate) struct Search {
    /// The x, y, z and radius of each leaf's spheres, about the domain's centre.
    leaves: Vec<[[f32; LANES]; 4]>,
    tree: BoxTree,
    /// Of the leaves from this one on.
    ghosts: (usize, BoxTree),
}

impl Search {
    /// The spheres must be in `spatial_order`, with leaves of `LANES`, and within the periodic faces.
    pub fn new(count: usize, space: &Space, sphere: impl Fn(usize) -> (Vec3, f64) + Sync) -> Self {
        let origin = space.bounds.centre();
        let leaf = |leaf: usize| {
            let (mut columns, mut bounds) = ([[f32::NAN; LANES]; 4], Bounds::EMPTY);
            for (lane, index) in (leaf * LANES..count).take(LANES).enumerate() {
                let (centre, radius) = sphere(index);
                let relative = centre - origin;
                // The radius allows for the round-off of single precision.
                let values = [relative.x, relative.y, relative.z, radius + 3e-7 * (relative.amax() + radius)];
                columns.iter_mut().zip(values).for_each(|(column, value)| column[lane] = value as f32);
                bounds = bounds.union(&Bounds::around(&centre, radius));
            }
            (columns, bounds)
        };
        let mut leaves = vec![[[0.0; LANES]; 4]; count.div_ceil(LANES)];
        let mut boxes = vec![Bounds::EMPTY; leaves.len()];
        parallel::fill_pair(&mut leaves, &mut boxes, leaf);
        Self { leaves, tree: BoxTree::new(boxes), ghosts: Default::default() }
    }

    /// Lets the spheres also find others, which are numbered from `first` on.
    pub fn with_ghosts(mut self, first: usize, ghosts: Self) -> Self {
        self.leaves.resize(first / LANES, Default::default());
        self.leaves.extend(ghosts.leaves);
        Self { ghosts: (first / LANES, ghosts.tree), ..self }
    }

    /// The spheres of each leaf in `range`, which starts at a leaf, and a box around them.
    pub fn leaves(&self, range: Range<usize>) -> impl Iterator<Item = (Range<usize>, Bounds)> {
        let end = range.end;
        range.step_by(LANES).map(move |first| (first..end.min(first + LANES), *self.tree.item(first / LANES)))
    }

    pub fn pairs(&self, range: Range<usize>, space: &Space) -> PairList {
        let mut found =
            PairList { pairs: Vec::with_capacity(8 * range.len()), starts: Vec::with_capacity(range.len() + 1) };
        let (mut around, mut scratch) = (Vec::new(), Surrounding::default());
        for (spheres, bounds) in self.leaves(range.clone()) {
            around.clear();
            for (first, tree) in [(0, &self.tree), (self.ghosts.0, &self.ghosts.1)] {
                space.images(&bounds, &tree.bounds(), |image| {
                    let seen = bounds.shifted(&-space.shift(image));
                    let is_new = |leaf: &usize| !(range.start..spheres.start).contains(&(leaf * LANES));
                    tree.search(
                        |other| other.meets(&seen),
                        |leaf| around.extend(Some(first + leaf).filter(is_new).map(|leaf| (leaf, image))),
                    );
                });
            }
            dispatch!(simd => {
                scratch.collect(simd, self, &around, &bounds, space);
                scratch.compare(simd, &self.leaves[spheres.start / LANES], spheres, &around, &mut found);
            });
        }
        found.starts.push(found.pairs.len() as u32);
        found.pairs.shrink_to_fit();
        found
    }
}

/// The spheres that reach into one leaf's box.
#[derive(Default)]
struct Surrounding {
    columns: [Vec<f32>; 4],
    /// For each sphere, `LANES` times its leaf's place in the list of leaves around, plus its lane.
    sources: Vec<u32>,
    count: usize,
    hits: Vec<u32>,
}

impl Surrounding {
    #[inline(always)]
    fn collect<S: Simd>(
        &mut self,
        simd: S,
        search: &Search,
        around: &[(usize, Image)],
        bounds: &Bounds,
        space: &Space,
    ) {
        let capacity = LANES * (around.len() + 1);
        if self.sources.len() < capacity {
            self.columns.iter_mut().for_each(|column| column.resize(capacity, 0.0));
            self.sources.resize(capacity, 0);
            self.hits.resize(capacity, 0);
        }
        let centre = bounds.centre() - space.bounds.centre();
        let (half, centre) =
            ((bounds.size() * 0.500_001).add_scalar(3e-7 * centre.amax()).cast::<f32>(), centre.cast::<f32>());
        self.count = 0;
        for (place, &(leaf, image)) in around.iter().enumerate() {
            let (columns, shift) = (&search.leaves[leaf], space.shift(image));
            let radius = Lanes::load_array_ref(simd, &columns[3]);
            let (mut parts, mut distance) = ([radius; 4], Lanes::splat(simd, 0.0));
            for axis in 0..3 {
                parts[axis] = Lanes::load_array_ref(simd, &columns[axis]) + shift[axis] as f32;
                let beyond = ((parts[axis] - centre[axis]).abs() - half[axis]).max(0.0);
                distance += beyond * beyond;
            }
            let reaches = distance.simd_le(radius * radius);
            for (part, column) in parts.into_iter().zip(&mut self.columns) {
                part.compress(reaches).store_slice(&mut column[self.count..][..LANES]);
            }
            self.count += pick(simd, reaches, (place * LANES) as u32, &mut self.sources[self.count..]);
        }
        self.columns[3][self.count..][..LANES].fill(f32::NAN);
    }

    #[inline(always)]
    fn compare<S: Simd>(
        &mut self,
        simd: S,
        leaf: &[[f32; LANES]; 4],
        spheres: Range<usize>,
        around: &[(usize, Image)],
        found: &mut PairList,
    ) {
        let groups = self.count.div_ceil(LANES);
        let [x, y, z, radii] = self.columns.each_ref().map(|column| &column.as_chunks::<LANES>().0[..groups]);
        for (lane, own) in spheres.clone().enumerate() {
            let mut hits = 0;
            for group in 0..groups {
                let apart = Vectors(
                    Lanes::load_array_ref(simd, &x[group]) - leaf[0][lane],
                    Lanes::load_array_ref(simd, &y[group]) - leaf[1][lane],
                    Lanes::load_array_ref(simd, &z[group]) - leaf[2][lane],
                );
                let reach = Lanes::load_array_ref(simd, &radii[group]) + leaf[3][lane];
                hits +=
                    pick(simd, apart.dot(apart).simd_le(reach * reach), (group * LANES) as u32, &mut self.hits[hits..]);
            }
            let mut end = found.pairs.len();
            found.starts.push(end as u32);
            found.pairs.resize(end + hits, Pair::new(0, 0, Image::HOME));
            for &hit in &self.hits[..hits] {
                let source = self.sources[hit as usize] as usize;
                let (leaf, image) = around[source / LANES];
                let other = leaf * LANES + source % LANES;
                found.pairs[end] = Pair::new(own as u32, other as u32, image);
                end += usize::from(other.wrapping_sub(spheres.start) > lane);
            }
            found.pairs.truncate(end);
        }
    }
}
