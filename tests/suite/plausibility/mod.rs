//! Nonsense is warned of, and a run's steps, time and memory are foreseen.

mod forecast;
#[cfg(target_os = "linux")]
mod memory;
mod warnings;
