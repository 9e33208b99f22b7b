//! Why a value could not be decoded, and where.

use std::fmt;

/// Boxed, since every value that is read passes through a `Result`.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0.message)]
pub(crate) struct DecodeError(Box<Fault>);

#[derive(Debug)]
struct Fault {
    message: String,
    path: Vec<String>,
}

impl DecodeError {
    /// The names and list indices that lead to the value at fault.
    pub fn path(&self) -> &[String] {
        &self.0.path
    }

    #[cold]
    #[inline(never)]
    pub(super) fn new(message: &dyn fmt::Display) -> Self {
        Self(Box::new(Fault { message: message.to_string(), path: Vec::new() }))
    }

    #[cold]
    #[inline(never)]
    pub(super) fn under(mut self, name: &dyn fmt::Display) -> Self {
        self.0.path.insert(0, name.to_string());
        self
    }
}

impl serde::de::Error for DecodeError {
    fn custom<T: fmt::Display>(message: T) -> Self {
        Self::new(&message)
    }
}
