//! How the flow varies round a grain, for the forces that are optional.

use super::averaging::{Averaging, Field};
use super::dispersion::Eddies;
use crate::fluid::Fluid;
use crate::geometry::Vec3;

pub(super) struct Variation {
    pub vorticity: Vec3,
    /// u·∇u. The rest of Du/Dt is implicit.
    pub convection: Vec3,
    pub eddies: Eddies,
}

/// The parts of a `Variation`, in each cell.
#[derive(Default)]
pub(super) struct Variations(Field<11>);

impl Variations {
    pub fn update(&mut self, averaging: &Averaging, fluid: &Fluid) {
        let eddy_speed = |cell: usize| (2.0 / 3.0 * fluid.eddy_energy_in(cell)).sqrt();
        averaging.tabulate(&mut self.0, |_, cell| {
            let gradient = fluid.velocity_gradient_in(cell);
            let (turning, along) = (gradient - gradient.transpose(), gradient * fluid.velocity()[cell]);
            let ([viscosity, speed], slope) = match fluid.eddy_viscosity() {
                Some(field) => ([field[cell], eddy_speed(cell)], averaging.sides.gradient(cell, eddy_speed)),
                None => Default::default(),
            };
            let [x, y, z] = [turning[(2, 1)], turning[(0, 2)], turning[(1, 0)]];
            [x, y, z, along.x, along.y, along.z, slope.x, slope.y, slope.z, speed, viscosity].into()
        });
    }

    pub fn at(&self, averaging: &Averaging, grain: usize) -> Variation {
        let seen = averaging.gather(&self.0, grain);
        let vector = |first: usize| seen.fixed_rows::<3>(first).into_owned();
        let eddies = Eddies { speed_gradient: vector(6), speed: seen[9], viscosity: seen[10] };
        Variation { vorticity: vector(0), convection: vector(3), eddies }
    }
}
