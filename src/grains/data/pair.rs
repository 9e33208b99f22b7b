//! Two grains that may touch, across periodic faces or not.

use super::space::Image;

/// Two grains by index, the lower first, unless the other is the ghost of a lower rank's. The second is met in its `image`.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Pair {
    pub first: u32,
    pub second: u32,
    pub image: Image,
}

impl Pair {
    #[inline(always)]
    pub fn new(own: u32, other: u32, image: Image) -> Self {
        Self {
            first: own.min(other),
            second: own.max(other),
            image: if own < other { image } else { image.reversed() },
        }
    }

    /// Once each grain has been brought back by its `wraps`. None if the image is then too far.
    #[inline]
    pub fn wrapped(self, wraps: &[[i32; 3]]) -> Option<Self> {
        let (first, second) = (wraps[self.first as usize], wraps[self.second as usize]);
        if first == second {
            return Some(self);
        }
        Some(Self {
            image: Image::new(std::array::from_fn(|k| self.image.periods()[k] + second[k] - first[k]))?,
            ..self
        })
    }

    pub fn turned(self) -> Self {
        Self { first: self.second, second: self.first, image: self.image.reversed() }
    }
}
