//! A CFD-DEM solver for water that moves and wears solids.

mod coupling;
mod fluid;
mod geometry;
mod grains;
mod input;
mod linear;
mod mesh;
mod output;
mod parallel;
