//! The shape of the source, and the manual.

mod imports;
mod layering;
mod manual;
