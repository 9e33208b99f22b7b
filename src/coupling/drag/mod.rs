//! Drag laws for model A. Each gives G in
//!
//! f = 3πμd G w,  Re = ε |w| d / ν
//!
//! where w is the slip of the fluid between the grains, ε the porosity and φ = 1 − ε. The force of the mean pressure
//! gradient is not part of f.

mod beetstra;
mod di_felice;
mod gidaspow;
mod koch_hill;
mod law;
mod schiller_naumann;
mod tenneti;

pub(crate) use law::{Drag, OwnDrag};
