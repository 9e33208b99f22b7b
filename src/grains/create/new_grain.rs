//! A grain as it is created, and the sizes that it may have.

use crate::geometry::Vec3;
use crate::grains::settings::inputs::Surroundings;
use crate::input::InputError;

/// Smaller grains would take their contact forces below the range of single precision.
pub(crate) const SMALLEST_DIAMETER: f64 = 1e-7;

/// A grain as it starts.
#[derive(Debug, Clone, Copy)]
pub(crate) struct NewGrain {
    pub group: usize,
    pub position: Vec3,
    pub diameter: f64,
    pub velocity: Vec3,
    pub spin: Vec3,
}

/// Refuses a largest diameter that does not go with the size of the domain.
pub(crate) fn check_domain_size(diameter: f64, surroundings: &Surroundings) -> Result<(), InputError> {
    let size = surroundings.bounds.1 - surroundings.bounds.0;
    let narrow = (0..3).find(|&axis| surroundings.periodic[axis] && diameter > size[axis] * (1.0 + 1e-9));
    let message = if let Some(axis) = narrow {
        let (name, width) = (["x", "y", "z"][axis], size[axis]);
        format!(
            "a grain of {diameter} m is wider than the {width} m between the periodic faces along {name}; check the units"
        )
    } else if diameter > 0.0 && size.max() > 2e6 * diameter {
        format!(
            "the domain is more than two million times as long as the largest grain, of {diameter} m; check the units"
        )
    } else {
        return Ok(());
    };
    Err(InputError { key: None, file: None, line: None, message })
}
