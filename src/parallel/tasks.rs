//! Hands work to rayon's threads. Its scheduler is compiled once, behind an indirect call for each task: a copy for every
//! loop would be a seventh of the program.

use std::sync::{Mutex, PoisonError};

/// Runs both, at once if a thread is free.
pub(crate) fn join<A: Send, B: Send>(a: impl FnOnce() -> A + Send, b: impl FnOnce() -> B + Send) -> (A, B) {
    let (mut a, mut b, mut from_a, mut from_b) = (Some(a), Some(b), None, None);
    fork(&mut || from_a = a.take().map(|a| a()), &mut || from_b = b.take().map(|b| b()));
    from_a.zip(from_b).expect("both tasks have run")
}

#[inline(never)]
fn fork(a: &mut (dyn FnMut() + Send), b: &mut (dyn FnMut() + Send)) {
    rayon::join(a, b);
}

/// Calls `work` on each item as a task of its own, so the items should be large: blocks, planes or trajectories.
pub(crate) fn for_each<T: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) + Sync) {
    let items: Vec<_> = items.into_iter().map(|item| Mutex::new(Some(item))).collect();
    each_index(0, items.len(), &|index| {
        if let Some(item) = items[index].lock().unwrap_or_else(PoisonError::into_inner).take() {
            work(item);
        }
    });
}

/// The same, with the results in the order of the items.
pub(crate) fn map<T: Send, R: Send>(items: impl IntoIterator<Item = T>, work: impl Fn(T) -> R + Sync) -> Vec<R> {
    let items: Vec<T> = items.into_iter().collect();
    let mut results: Vec<Option<R>> = items.iter().map(|_| None).collect();
    for_each(items.into_iter().zip(&mut results), |(item, result)| *result = Some(work(item)));
    results.into_iter().map(|result| result.expect("every task has run")).collect()
}

fn each_index(start: usize, end: usize, work: &(dyn Fn(usize) + Sync)) {
    match end - start {
        0 => {}
        1 => work(start),
        count => {
            let middle = start + count / 2;
            fork(&mut || each_index(start, middle, work), &mut || each_index(middle, end, work));
        }
    }
}
