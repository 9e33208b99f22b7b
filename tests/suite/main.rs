//! Tests of the program and the library as their users meet them.

mod bad_input;
mod checkpoints;
mod commands;
mod files;
mod keeping;
mod library;
mod models;
mod new;
mod plausibility;
mod project;
mod released;
mod report;
mod restart;
mod shipped;
#[cfg(unix)]
mod signals;
mod source;
mod stages;
mod start;
mod survey;
mod sweep;
mod tables;
mod threads;
mod time_step;
