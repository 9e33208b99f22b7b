//! Loops and sums whose results do not depend on the number of threads, and the ranks of a cluster.
//!
//! Work is cut into chunks of a fixed length, and partial results are combined in the order of the chunks.

mod halo;
mod launch;
#[cfg(feature = "mpi")]
mod mpi;
mod ranks;
mod simd;
mod tasks;
mod wire;

pub(crate) use halo::{Directory, Halo};
pub(crate) use launch::{Job, Machine, Work};
pub(crate) use ranks::Ranks;
#[cfg(test)]
pub(crate) use simd::assert_same_at_every_simd_level;
pub(crate) use simd::{dispatch, simd_level};
pub(crate) use tasks::{for_each, join, map};
pub(crate) use wire::Traffic;

use std::ops::Range;

/// Items in one task. A loop of no more than this stays on the calling thread.
pub(crate) const CHUNK: usize = 1024;

/// Calls `change(index, item)` on each item.
pub(crate) fn update<T: Send>(out: &mut [T], change: impl Fn(usize, &mut T) + Sync) {
    let work = |first: usize, chunk: &mut [T]| {
        for (i, item) in chunk.iter_mut().enumerate() {
            change(first + i, item);
        }
    };
    chunks_reduce(out, CHUNK, work, |(), ()| ());
}

/// Sets each item to `value(index)`.
pub(crate) fn fill<T: Send>(out: &mut [T], value: impl Fn(usize) -> T + Sync) {
    update(out, |i, item| *item = value(i));
}

/// Calls `change(index, a, b)` on the items of two arrays of one length.
pub(crate) fn update_pair<A: Send, B: Send>(a: &mut [A], b: &mut [B], change: impl Fn(usize, &mut A, &mut B) + Sync) {
    assert_eq!(a.len(), b.len());
    for_each(a.chunks_mut(CHUNK).zip(b.chunks_mut(CHUNK)).enumerate(), |(n, (a, b))| {
        for (i, (a, b)) in a.iter_mut().zip(b).enumerate() {
            change(n * CHUNK + i, a, b);
        }
    });
}

/// Sets the items of two arrays of one length from `values(index)`.
pub(crate) fn fill_pair<A: Send, B: Send>(a: &mut [A], b: &mut [B], values: impl Fn(usize) -> (A, B) + Sync) {
    update_pair(a, b, |index, a, b| (*a, *b) = values(index));
}

/// Sets the items of three arrays of one length from `values(index)`.
pub(crate) fn fill_triple<A: Send, B: Send, C: Send>(
    a: &mut [A],
    b: &mut [B],
    c: &mut [C],
    values: impl Fn(usize) -> (A, B, C) + Sync,
) {
    assert!(a.len() == b.len() && a.len() == c.len());
    let chunks = a.chunks_mut(CHUNK).zip(b.chunks_mut(CHUNK)).zip(c.chunks_mut(CHUNK));
    for_each(chunks.enumerate(), |(n, ((a, b), c))| {
        for (i, ((a, b), c)) in a.iter_mut().zip(b).zip(c).enumerate() {
            (*a, *b, *c) = values(n * CHUNK + i);
        }
    });
}

/// The vector of `value(index)` for the first `count` indices.
pub(crate) fn collect<T: Clone + Send>(count: usize, value: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut out = if count == 0 { Vec::new() } else { vec![value(0); count] };
    fill(&mut out, value);
    out
}

/// Combines `part(range)` over the chunks of `0..count`, in a fixed binary tree.
pub(crate) fn reduce<R: Send>(
    count: usize,
    part: impl Fn(Range<usize>) -> R + Sync,
    combine: impl Fn(R, R) -> R + Sync,
) -> R {
    // A slice of units takes no memory, and lets both reductions share one tree.
    chunks_reduce(&mut vec![(); count], CHUNK, |first, chunk| part(first..first + chunk.len()), combine)
}

/// Calls `work(first index, chunk)` on chunks of `length` items, and combines the results in a fixed binary tree.
pub(crate) fn chunks_reduce<T: Send, R: Send>(
    out: &mut [T],
    length: usize,
    work: impl Fn(usize, &mut [T]) -> R + Sync,
    combine: impl Fn(R, R) -> R + Sync,
) -> R {
    fn split<T: Send, R: Send>(
        first: usize,
        out: &mut [T],
        length: usize,
        work: &(impl Fn(usize, &mut [T]) -> R + Sync),
        combine: &(impl Fn(R, R) -> R + Sync),
    ) -> R {
        if out.len() <= length {
            return work(first, out);
        }
        let middle = out.len().div_ceil(length) / 2 * length;
        let (left, right) = out.split_at_mut(middle);
        let (left, right) =
            join(|| split(first, left, length, work, combine), || split(first + middle, right, length, work, combine));
        combine(left, right)
    }
    split(0, out, length, &work, &combine)
}

/// The sum of `term(index)` over `0..count`.
pub(crate) fn sum<R: Send + std::iter::Sum + std::ops::Add<Output = R>>(
    count: usize,
    term: impl Fn(usize) -> R + Sync,
) -> R {
    let part = |range: Range<usize>| {
        let mut sum: R = std::iter::empty().sum();
        for i in range {
            sum = sum + term(i);
        }
        sum
    };
    reduce(count, part, |a, b| a + b)
}

/// The largest `value(index)` over `0..count`, and its index. NaN counts as infinite; no items give minus infinity.
pub(crate) fn largest(count: usize, value: impl Fn(usize) -> f64 + Sync) -> (f64, usize) {
    let larger = |a: (f64, usize), b: (f64, usize)| if b.0 > a.0 { b } else { a };
    let ranked = |i: usize| {
        let value = value(i);
        (if value.is_nan() { f64::INFINITY } else { value }, i)
    };
    let part = |range: Range<usize>| {
        let mut best = (f64::NEG_INFINITY, 0);
        for i in range {
            best = larger(best, ranked(i));
        }
        best
    };
    reduce(count, part, larger)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_has_the_same_bits_on_any_number_of_threads() {
        let total = |threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| sum(100_000, |i| 1.0 / ((i + 1) as f64).powi(2)))
        };
        assert_eq!(total(1).to_bits(), total(3).to_bits());
        assert!((total(2) - std::f64::consts::PI.powi(2) / 6.0).abs() < 1.1e-5);
    }
}
