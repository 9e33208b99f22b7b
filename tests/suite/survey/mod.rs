//! Cases at survey coordinates, files that are too coarse for them, and fills of awkward regions.

mod agreement;
mod fills;
mod messages;
mod moving;
mod precision;
