//! MessagePack with named fields: the form of checkpoints and of messages between ranks, and the way from a TOML table to
//! the settings.
//!
//! Serde compiles each type anew for each reader and writer, so there is one of each. The reader is our own, since a
//! general one compiles every kind of value for every type, which was a quarter of the program.

mod decoder;
mod error;
mod tokens;

pub(crate) use error::DecodeError;

use decoder::Decoder;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::io::{self, BufWriter, Read, Write};

pub(crate) fn write<T: Serialize + ?Sized>(out: &mut dyn Write, value: &T) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    let written = rmp_serde::encode::write_named(&mut out, value);
    // The encoder hides the disk's complaint, which a flush brings up again.
    out.flush().and(written.map_err(io::Error::other))
}

pub(crate) fn to_bytes<T: Serialize + ?Sized>(value: &T) -> Vec<u8> {
    let mut bytes = Vec::new();
    write(&mut bytes, value).expect("plain data can be written to memory");
    bytes
}

/// Takes one value from `source`, and no byte more.
pub(crate) fn read<T: DeserializeOwned>(source: &mut dyn Read) -> Result<T, DecodeError> {
    T::deserialize(&mut Decoder::new(source))
}

pub(crate) fn from_bytes<T: DeserializeOwned>(mut bytes: &[u8]) -> Result<T, DecodeError> {
    read(&mut bytes)
}

#[cfg(test)]
mod tests;
