//! Scratch memory that the phases of a step use in turn, so that a run holds only as much as the largest needs.

use crate::linear::Quad;
use bytemuck::Pod;

#[derive(Default)]
pub(in crate::fluid) struct Workspace(Vec<Quad>);

impl Workspace {
    /// Three arrays of the given lengths, which hold whatever their last user left.
    pub fn lend<A: Pod, B: Pod, C: Pod>(&mut self, lengths: [usize; 3]) -> (&mut [A], &mut [B], &mut [C]) {
        let bytes = [lengths[0] * size_of::<A>(), lengths[1] * size_of::<B>(), lengths[2] * size_of::<C>()];
        let quads = bytes.map(|bytes| bytes.div_ceil(size_of::<Quad>()));
        let needed = quads.iter().sum();
        if self.0.len() < needed {
            // The old memory is freed first, or the two would add up at the peak.
            self.0 = Vec::new();
            self.0.resize(needed, Quad::ZERO);
        }
        let (first, rest) = self.0.split_at_mut(quads[0]);
        let (second, third) = rest.split_at_mut(quads[1]);
        (view(first, bytes[0]), view(second, bytes[1]), view(third, bytes[2]))
    }
}

fn view<T: Pod>(workspace: &mut [Quad], bytes: usize) -> &mut [T] {
    bytemuck::cast_slice_mut(&mut bytemuck::cast_slice_mut::<_, u8>(workspace)[..bytes])
}
