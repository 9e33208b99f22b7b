//! The commands, and their exit codes.

mod allocator;
mod case_args;
mod commands;
mod console;
mod examples;
mod exit;
mod new;
mod progress;
mod ranks;
mod run;
mod signals;
mod sweep;
mod validate;
mod watcher;

pub use commands::main;
