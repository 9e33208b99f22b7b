//! What the commands do as one of several ranks: the first speaks for all, and a failure anywhere ends them all.

use super::exit::Exit;
use crate::case::{Case, Error};
use crate::parallel::{Machine, Ranks};
use crate::simulation::Plan;
use std::sync::OnceLock;

static PLACE: OnceLock<(Ranks, Machine)> = OnceLock::new();

pub(super) fn own() -> Ranks {
    PLACE.get().map_or(Ranks::ALONE, |place| place.0)
}

/// Returns the rank's share of the cores that it may use.
pub(super) fn enter(ranks: Ranks) -> usize {
    let (_, machine) = PLACE.get_or_init(|| (ranks, Machine::of(ranks)));
    if !ranks.are_several() {
        // The pool's own choice, which heeds RAYON_NUM_THREADS.
        return 0;
    }
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        report(panic);
        ranks.abort(Exit::Failed as i32)
    }));
    (std::thread::available_parallelism().map_or(1, usize::from) / machine.sharing_cores).max(1)
}

pub(super) fn plan(case: &Case) -> Result<Plan, Error> {
    let neighbours = PLACE.get().map_or(1, |place| place.1.sharing_memory);
    case.plan.clone().on_ranks(own(), neighbours).map_err(|stop| case.explain(stop))
}
