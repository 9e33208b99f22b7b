//! Steps the planes. A sweep takes several steps at once, each a plane behind the last, so that the later ones find their
//! populations in the cache. A thread does so within a stack of planes, and the wedges between the stacks are filled in after.

use super::collide::{Collider, CollisionModel, Row};
use super::cover::{Rasteriser, SolidCover, Wrench};
use super::lanes::{Real, each_pair};
use super::links::{BoundaryValues, Links};
use super::slabs::Slab;
use super::store::{Populations, Shape, Sheets};
use super::velocities::{forward, opposite, velocity};
use crate::parallel;
use crate::parallel::dispatch;
use fearless_simd::prelude::*;

/// The steps of a sweep are as many as keep this much of each thread's work in the cache, within these bounds.
const CACHED_BYTES: f64 = 16e6;
const DEPTHS: [usize; 2] = [2, 5];
/// A smaller lattice is not worth waking threads for.
const LEAST_SHARED: usize = 8192;

pub(super) struct Sweep<'a> {
    pub shape: Shape,
    pub slab: Slab,
    pub law: CollisionModel,
    pub cover: &'a SolidCover,
    /// In seconds.
    pub step: f64,
    /// One for each step to take.
    pub boundary_steps: &'a [BoundaryValues],
}

struct Plane<'a, T> {
    /// In the slab, and in the whole lattice.
    place: usize,
    z: usize,
    sheets: Sheets<'a, T>,
    links: &'a mut Links,
    /// By each ball that cuts it: in the steps before the last, and in the last.
    impulses: [Vec<Wrench>; 2],
}

impl Sweep<'_> {
    /// Returns what each sphere gave the slab's own planes: in all the steps, and in the last.
    pub fn run<T: Real>(&self, populations: &mut Populations, links: &mut [Links]) -> Vec<[Wrench; 2]> {
        let plane = |(place, (sheets, links))| {
            let z = self.slab.z(place);
            let impulses = vec![Wrench::zeros(); self.cover.spheres_in(z).len()];
            Plane::<T> { place, z, sheets, links, impulses: [impulses.clone(), impulses] }
        };
        let mut planes: Vec<_> = populations.planes().into_iter().zip(links).enumerate().map(plane).collect();
        let cached = (CACHED_BYTES * planes.len() as f64 / self.shape.bytes()) as usize;
        let deepest = cached.clamp(DEPTHS[0], DEPTHS[1]).min(planes.len() / 4).max(1);
        for boundary_steps in self.boundary_steps.chunks(deepest) {
            self.pass(&mut planes, boundary_steps);
        }
        planes.sort_unstable_by_key(|plane| plane.place);
        let mut impulses = vec![[Wrench::zeros(); 2]; self.cover.spheres];
        for Plane { z, impulses: [earlier, last], .. } in planes.drain(self.slab.places()) {
            for (sphere, (earlier, last)) in self.cover.spheres_in(z).zip(earlier.iter().zip(last)) {
                impulses[sphere] = [impulses[sphere][0] + earlier + last, impulses[sphere][1] + last];
            }
        }
        drop(planes);
        populations.is_swapped ^= self.boundary_steps.len() % 2 == 1;
        impulses
    }

    /// Leaves the planes in their ring, but not at their places in it.
    fn pass<T: Real>(&self, planes: &mut [Plane<T>], boundary_steps: &[BoundaryValues]) {
        let (depth, threads) = (boundary_steps.len(), rayon::current_num_threads());
        if let [only] = planes {
            self.update(only, &boundary_steps[0], &mut Rasteriser::default());
            self.rising().for_each(|own| only.sheets.swap(own, opposite(own)));
            return only.links.arrive(&mut only.sheets);
        }
        // Grains make some stacks slower, so there are more stacks than threads.
        let is_shared = threads > 1 && self.shape.cells.iter().product::<usize>() >= LEAST_SHARED;
        let wanted = if is_shared { threads * if self.cover.spheres > 0 { 6 } else { 2 } } else { 1 };
        let stacks = wanted.min(planes.len() / (2 * depth));
        parallel::for_each(cut(planes, stacks), |stack| self.stack(stack, boundary_steps));
        planes.rotate_right(depth);
        parallel::for_each(cut(planes, stacks), |stack| self.wedge(&mut stack[..2 * depth], boundary_steps));
        parallel::for_each(cut(planes, stacks), |stack| {
            stack.iter_mut().for_each(|plane| plane.links.arrive(&mut plane.sheets))
        });
    }

    /// Takes step n on all but the n planes at either end.
    fn stack<T: Real>(&self, planes: &mut [Plane<T>], boundary_steps: &[BoundaryValues]) {
        let mut rasteriser = Rasteriser::default();
        for front in 0..planes.len() {
            for (step, boundary_values) in boundary_steps.iter().enumerate().take_while(|(step, _)| 2 * step <= front) {
                let plane = &mut planes[front - step];
                if step > 0 {
                    plane.links.arrive(&mut plane.sheets);
                }
                self.update(plane, boundary_values, &mut rasteriser);
                if 2 * step < front {
                    self.stream(planes, front - step);
                }
            }
        }
    }

    /// Takes the steps that the stacks left out, on both sides of the seam in the middle of `planes`.
    fn wedge<T: Real>(&self, planes: &mut [Plane<T>], boundary_steps: &[BoundaryValues]) {
        let (seam, mut rasteriser) = (boundary_steps.len(), Rasteriser::default());
        for (step, boundary_values) in boundary_steps.iter().enumerate() {
            for plane in &mut planes[seam - step..seam + step] {
                plane.links.arrive(&mut plane.sheets);
                self.update(plane, boundary_values, &mut rasteriser);
            }
            (seam - step..=seam + step).for_each(|upper| self.stream(planes, upper));
        }
    }

    fn rising(&self) -> impl Iterator<Item = usize> {
        (0..self.shape.directions).filter(|&own| velocity(self.shape.directions, own)[2] == 1)
    }

    /// Between a plane and the one below it.
    fn stream<T>(&self, planes: &mut [Plane<T>], upper: usize) {
        let (below, above) = planes.split_at_mut(upper);
        for own in self.rising() {
            std::mem::swap(&mut below[upper - 1].sheets[opposite(own)], &mut above[0].sheets[own]);
        }
    }

    /// Collides a plane, and streams what stays in it.
    fn update<T: Real>(&self, plane: &mut Plane<T>, boundary_values: &BoundaryValues, rasteriser: &mut Rasteriser<T>) {
        let [earlier, last] = &mut plane.impulses;
        earlier.iter_mut().zip(last).for_each(|(earlier, last)| *earlier += std::mem::take(last));
        plane.links.prepare(&self.shape, &plane.sheets, boundary_values);
        rasteriser.begin_plane(self.shape.vectors());
        match self.shape.directions {
            19 => dispatch!(simd => self.collide::<_, T, 19>(simd, plane, rasteriser)),
            _ => dispatch!(simd => self.collide::<_, T, 15>(simd, plane, rasteriser)),
        }
        plane.links.depart(&plane.sheets, boundary_values);
        for pair in (0..self.shape.directions / 2).filter(|&pair| forward(self.shape.directions, pair)[2] == 0) {
            plane.sheets.swap(2 * pair + 1, 2 * pair + 2);
        }
    }

    #[inline(always)]
    fn collide<S: Simd, T: Real, const Q: usize>(&self, simd: S, plane: &mut Plane<T>, rasteriser: &mut Rasteriser<T>) {
        let (collider, shape) = (Collider::<S, T, Q>::new(simd, &self.law), Shape { directions: Q, ..self.shape });
        let ([length, rows, _], vectors) = (shape.cells, shape.vectors());
        for y in 0..rows {
            rasteriser.rasterise(simd, self.cover, [y, plane.z], shape.cells, self.step);
            // Built without a loop, so that the compiler sees the rows to be of one length and checks it once.
            let (mut row, (rest, pairs)): (Row<T>, _) = (Default::default(), plane.sheets.split_at_mut(1));
            let mut pairs = pairs.as_chunks_mut().0.iter_mut();
            row[0] = &mut rest[0][shape.index(0, 0, y)..].as_chunks_mut().0[..vectors];
            each_pair!(Q, |pair| {
                let Some([first, second]) = pairs.next() else { return };
                row[2 * pair + 1] = &mut first[shape.index(2 * pair + 1, 0, y)..].as_chunks_mut().0[..vectors];
                row[2 * pair + 2] = &mut second[shape.index(2 * pair + 2, 0, y)..].as_chunks_mut().0[..vectors];
            });
            collider.collide(&mut row, vectors, &rasteriser.has_solid, &mut rasteriser.solids);
            // What has passed either end of the row comes in at the other.
            each_pair!(Q, |pair| {
                if forward(Q, pair)[0] == 1 {
                    let (first, second) = (shape.index(2 * pair + 1, 0, y), shape.index(2 * pair + 2, 0, y) - 1);
                    plane.sheets[2 * pair + 1][first + length] = plane.sheets[2 * pair + 1][first];
                    plane.sheets[2 * pair + 2][second] = plane.sheets[2 * pair + 2][second + length];
                }
            });
            rasteriser.gather(simd, y, length, &mut plane.impulses[1]);
            rasteriser.clear_row(y);
        }
    }
}

/// Into so many parts of nearly one length.
fn cut<T>(mut items: &mut [T], parts: usize) -> Vec<&mut [T]> {
    (1..=parts).rev().filter_map(|left| items.split_off_mut(..items.len() / left)).collect()
}
