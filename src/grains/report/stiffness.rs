//! The overlap that a force or an energy gives two like grains, by F = F₀ (δ/δ₀)ⁿ: n is 3/2 for Hertz's law, and else 1.

use crate::grains::model::Grains;

/// The normal spring between two grains, by one point of its curve.
pub(crate) struct NormalSpring {
    overlap: f64,
    force: f64,
    pub exponent: f64,
}

impl NormalSpring {
    pub fn overlap_under(&self, force: f64) -> f64 {
        self.overlap * (force / self.force).powf(self.exponent.recip())
    }

    pub fn overlap_storing(&self, energy: f64) -> f64 {
        let power = self.exponent + 1.0;
        self.overlap * (power * energy / (self.force * self.overlap)).powf(power.recip())
    }
}

impl Grains {
    /// Between two of a group's grains that have this diameter.
    pub fn spring(&self, group: usize, diameter: f64) -> NormalSpring {
        let (material, overlap) = (self.groups[group].material, 0.01 * diameter);
        let (force, stiffness) =
            self.materials.spring_at(self.materials.pairing(material, material), diameter / 4.0, overlap);
        NormalSpring { overlap, force, exponent: stiffness * overlap / force }
    }
}
