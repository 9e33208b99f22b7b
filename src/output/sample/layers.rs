//! Profiles of means over layers. Grains and cells are cut exactly at the planes between the layers.
//!
//! A row holds sums until `finish` divides them, so that an average in time weighs each instant by what the layer held.

use super::plumb::vertical;
use super::window::{Window, slice};
use super::{AXES, SampleSettings, VELOCITY, scalar_fields};
use crate::geometry::{Region, Vec3};
use crate::input::InputError;
use crate::mesh::{Mesh, cell_share};
use crate::output::{FluidView, GrainView, Setup, Snapshot};
use crate::parallel;

const DEFAULT_LAYERS: usize = 50;
const OF_GRAINS: [&str; 5] = ["solid_fraction", "voidage", "grain_velocity_x", "grain_velocity_y", "grain_velocity_z"];
const FLUCTUATION: [&str; 3] = ["velocity_rms_x", "velocity_rms_y", "velocity_rms_z"];

pub(super) struct Layers {
    window: Window,
    along: usize,
    layers: Vec<Layer>,
    grains: bool,
    /// Absent in a dry run.
    scalars: Option<Vec<&'static str>>,
}

struct Layer {
    ends: [f64; 2],
    volume: f64,
    /// Each with its volume in the layer.
    cells: Vec<(usize, f64)>,
}

impl Layer {
    fn new(mesh: &Mesh, window: &Window, along: usize, ends: [f64; 2]) -> Self {
        let (mut min, mut max) = (window.low, window.high);
        [min[along], max[along]] = ends;
        let region = Region::Box { min, max };
        let parts = (0..mesh.cells()).map(|cell| (cell, cell_share(mesh, cell, &region) * mesh.cell_volume[cell]));
        let cells: Vec<_> = parts.filter(|part| part.1 > 0.0).collect();
        Self { ends, volume: cells.iter().map(|part| part.1).sum(), cells }
    }

    /// The fluid's volume, and its products with the velocity, that squared, and the scalars.
    fn fluid_sums(&self, fluid: Option<&FluidView>, scalars: &[&str]) -> Vec<f64> {
        let Some(fluid) = fluid else { return vec![f64::NAN; 7 + scalars.len()] };
        let sum = |field: &dyn Fn(usize) -> f64| -> f64 {
            self.cells.iter().map(|&(cell, volume)| volume * fluid.porosity_at(cell) * field(cell)).sum()
        };
        let moments = [1, 2].map(|power| [0, 1, 2].map(|axis| sum(&|cell| fluid.velocity[cell][axis].powi(power))));
        let scalars = scalars.iter().map(|name| fluid.scalar(name).map_or(f64::NAN, |field| sum(&|cell| field[cell])));
        [sum(&|_| 1.0)].into_iter().chain(moments.into_iter().flatten()).chain(scalars).collect()
    }
}

impl Layers {
    pub fn new(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        let along = settings.along.map_or(vertical(setup), |axis| axis as usize);
        let (window, count) = (Window::new(settings, setup, along)?, settings.points.unwrap_or(DEFAULT_LAYERS));
        let plane = |n: usize| window.low[along] + (window.high - window.low)[along] * n as f64 / count as f64;
        let layers = parallel::collect(count, |n| Layer::new(setup.mesh, &window, along, [plane(n), plane(n + 1)]));
        let scalars =
            setup.fluid.then(|| scalar_fields(setup).into_iter().filter(|&name| name != "porosity").collect());
        Ok(Self { window, along, layers, grains: setup.grains, scalars })
    }

    pub fn columns(&self) -> Vec<&'static str> {
        let of_fluid = self.scalars.iter().flat_map(|scalars| VELOCITY.iter().chain(&FLUCTUATION).chain(scalars));
        let of_grains = OF_GRAINS.into_iter().filter(|_| self.grains);
        [AXES[self.along]].into_iter().chain(of_grains).chain(of_fluid.copied()).collect()
    }

    pub fn measure(&self, snapshot: &Snapshot) -> Vec<f64> {
        let solids = self.grain_sums(&snapshot.grains.unwrap_or_default());
        let row = |n: usize| {
            let of_fluid = self.scalars.iter().flat_map(|own| self.layers[n].fluid_sums(snapshot.fluid.as_ref(), own));
            [solids[n].0].iter().chain(&solids[n].1).copied().chain(of_fluid).collect::<Vec<_>>()
        };
        (0..self.layers.len()).flat_map(row).collect()
    }

    /// The solid volume in each layer, and its product with the velocity.
    fn grain_sums(&self, grains: &GrainView) -> Vec<(f64, Vec3)> {
        let mut sums = vec![(0.0, Vec3::zeros()); self.layers.len()];
        for (grain, &diameter) in grains.diameter.iter().enumerate() {
            let volume = self.window.volume(grains, grain, (0..3).filter(|&axis| axis != self.along));
            for at in self.window.images(self.along, grains.position[grain][self.along]).filter(|_| volume > 0.0) {
                let first = self.layers.partition_point(|layer| layer.ends[1] <= at - diameter / 2.0);
                let cut = self.layers[first..].iter().take_while(|layer| layer.ends[0] < at + diameter / 2.0);
                for (layer, sum) in cut.zip(&mut sums[first..]) {
                    let part = volume * slice(at, diameter, layer.ends);
                    *sum = (sum.0 + part, sum.1 + grains.velocity[grain] * part);
                }
            }
        }
        sums
    }

    /// Layers outside the mesh are left out.
    pub fn finish(&self, sums: &[f64]) -> Vec<f64> {
        let row = |(layer, sums): (&Layer, &[f64])| {
            let mut row = vec![(layer.ends[0] + layer.ends[1]) / 2.0];
            if self.grains {
                row.extend([sums[0] / layer.volume, 1.0 - sums[0] / layer.volume]);
                row.extend(sums[1..4].iter().map(|sum| sum / sums[0]));
            }
            if let [held, sums @ ..] = &sums[4..] {
                let mut means: Vec<f64> = sums.iter().map(|sum| sum / held).collect();
                (0..3).for_each(|axis| means[3 + axis] = (means[3 + axis] - means[axis].powi(2)).abs().sqrt());
                row.extend(means);
            }
            row
        };
        let rows = self.layers.iter().zip(sums.chunks(sums.len() / self.layers.len()));
        rows.filter(|(layer, _)| layer.volume > 0.0).flat_map(row).collect()
    }
}
