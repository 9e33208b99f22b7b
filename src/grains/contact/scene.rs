//! What the forces of one step read, and the sums that they are added to.

use super::batch::BatchParameters;
use crate::geometry::{Bounds, Vec3};
use crate::grains::data::space::Space;
use crate::grains::data::store::{BLOCK, Load, PackedState};

/// How a block's grains moved in their last drift.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Drift {
    /// A box around the moves.
    pub moves: Bounds,
    /// Whether some of them could not move.
    pub has_still: bool,
}

impl Drift {
    pub const NONE: Self =
        Self { moves: Bounds { min: Vec3::new(0.0, 0.0, 0.0), max: Vec3::new(0.0, 0.0, 0.0) }, has_still: true };
}

/// What the forces of a step depend on.
#[derive(Clone, Copy)]
pub(crate) struct Scene<'a> {
    pub packed_states: &'a [PackedState],
    /// The material of each grain.
    pub material_ids: &'a [u8],
    /// One for each block.
    pub drifts: &'a [Drift],
    pub space: &'a Space,
    pub terms: BatchParameters<'a>,
}

/// The sums of a block's grains, and a last one that takes what falls on other blocks.
pub(crate) type Sums = [Load; BLOCK + 1];
