//! What every reader of users' input shares: errors, units, text decoding and tables.

mod error;
#[cfg(test)]
pub(crate) mod fuzz;
pub(crate) mod memory;
mod schedule;
mod spelling;
pub(crate) mod table;
pub(crate) mod text;
pub(crate) mod units;

pub(crate) use error::{InputError, require};
pub(crate) use schedule::Schedule;
pub(crate) use spelling::did_you_mean;
