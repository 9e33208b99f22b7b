//! Builds the parts of a case, runs its stages, and owns the step and the checkpoint.
//!
//! From the bottom up: `plan`, `setup`, `checkpoint`, `system`, `instance`, `mpi`, `checks`, `stepping`, `recording`, `run`.

mod checkpoint;
mod checks;
mod clock;
mod forecast;
pub(crate) mod format;
mod instance;
mod mpi;
mod partition;
mod plan;
mod recording;
mod review;
mod run;
mod setup;
mod state;
mod stepping;
mod stop;
mod system;
mod timing;

pub(crate) use instance::Simulation;
pub(crate) use plan::settings::{Settings, StageSettings};
pub(crate) use plan::stages::Plan;
pub(crate) use recording::as_run::{alters_steps, differences};
pub(crate) use recording::folder::{Existing, discard_results, is_results_folder};
pub(crate) use recording::summary::{Status, Summary};
pub(crate) use review::Review;
pub(crate) use run::Run;
pub(crate) use stop::Stop;
