//! Tests of the program and the library as their users meet them.

mod bad_input;
mod bonded;
mod channels;
mod checkpoints;
mod commands;
mod damp;
mod dilute;
mod files;
mod immersed;
mod imports;
mod keeping;
mod lattice;
mod layering;
mod library;
mod manual;
mod new;
mod plausibility;
mod project;
mod released;
mod report;
mod resolved;
mod resolved_volumes;
mod restart;
mod sediment;
mod shipped;
#[cfg(unix)]
mod signals;
mod stages;
mod start;
mod survey;
mod sweep;
mod tables;
mod threads;
mod time_step;
mod wear;
