//! A CFD-DEM solver for water that moves and wears solids.
//!
//! Most users run the program `thalweg`. The library loads a case, steps it and reads its fields, and takes a drag law of
//! your own. This is `examples/own_drag.rs`:
//!
//! ```no_run
#![doc = include_str!("../examples/own_drag.rs")]
//! ```

#![warn(missing_docs)]

mod api;
mod case;
mod cli;
mod coupling;
mod encoding;
mod fluid;
mod geometry;
mod grains;
mod input;
mod lattice;
mod linear;
mod mesh;
mod morphology;
mod output;
mod parallel;
mod phase;
mod simulation;
mod wear;

pub use api::{Case, Grain, Simulation};
pub use case::Error;
#[doc(hidden)]
pub use cli::main;
