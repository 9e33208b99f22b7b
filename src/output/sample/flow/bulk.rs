//! Samples of the whole domain, each one row at a time: the water's front, a phase, and means.

use crate::geometry::Vec3;
use crate::lattice::Lattice;
use crate::mesh::Mesh;
use crate::output::fields::POROSITY;
use crate::output::sample::columns::{VELOCITY, scalar_fields};
use crate::output::sample::selection::slabs::Slabs;
use crate::output::sample::settings::Phase;
use crate::output::{FluidView, Setup, Snapshot};
use crate::parallel;

/// How far along `direction` the water fraction is last one half, between cell centres or at a boundary.
pub(crate) fn front(mesh: &Mesh, water: &[f64], direction: &Vec3) -> f64 {
    let reach = |face: usize| {
        let owner = mesh.owner[face] as usize;
        let other = mesh.neighbour.get(face).map(|&other| other as usize);
        match other {
            _ if owner >= mesh.owned() => f64::NEG_INFINITY,
            Some(other) if (water[owner] >= 0.5) != (water[other] >= 0.5) => {
                let fraction = (0.5 - water[owner]) / (water[other] - water[owner]);
                mesh.cell_centre[owner].lerp(&(mesh.cell_centre[other] + mesh.shift(face)), fraction).dot(direction)
            }
            _ if water[owner] >= 0.5 => mesh.face_centre(face).dot(direction),
            _ => f64::NEG_INFINITY,
        }
    };
    Some(mesh.ranks().max(parallel::largest(mesh.owner.len(), reach).0))
        .filter(|reach| reach.is_finite())
        .unwrap_or(f64::NAN)
}

/// The volume, centroid and mean velocity of the water or the air.
pub(crate) fn phase(mesh: &Mesh, fluid: &FluidView, water: &[f64], phase: Phase) -> Vec<f64> {
    let fraction = |cell: usize| if phase == Phase::Water { water[cell] } else { 1.0 - water[cell] };
    let held = |cell: usize| fraction(cell) * fluid.porosity_at(cell) * mesh.cell_volume[cell];
    let volume: f64 = mesh.sum(held);
    let mean = |field: &[Vec3]| mesh.sum(|cell| field[cell] * held(cell)) / volume;
    [&[volume], mean(&mesh.cell_centre).as_slice(), mean(fluid.velocity).as_slice()].concat()
}

/// The fluid's fields averaged over its own volume, porosity over the domain, and the grains by number.
pub(crate) struct Mean {
    /// Absent in a dry run.
    scalars: Option<Vec<&'static str>>,
    grains: bool,
}

impl Mean {
    pub fn new(setup: &Setup) -> Self {
        Self { scalars: setup.fluid.then(|| scalar_fields(setup)), grains: setup.grains }
    }

    pub fn columns(&self) -> Vec<&'static str> {
        let of_fluid = self.scalars.iter().flat_map(|scalars| VELOCITY.iter().chain(scalars)).copied();
        let of_grains =
            ["grains", "grain_x", "grain_y", "grain_z", "grain_velocity_x", "grain_velocity_y", "grain_velocity_z"];
        of_fluid.chain(of_grains.into_iter().filter(|_| self.grains)).collect()
    }

    pub fn measure(&self, snapshot: &Snapshot) -> Vec<f64> {
        let mut values = match (&self.scalars, &snapshot.fluid) {
            (Some(scalars), Some(fluid)) => fluid_means(snapshot.mesh, fluid, scalars),
            (Some(scalars), None) => match snapshot.lattice {
                Some(view) => lattice_means(view.lattice, scalars),
                None => vec![f64::NAN; VELOCITY.len() + scalars.len()],
            },
            (None, _) => Vec::new(),
        };
        if self.grains {
            let grains = snapshot.grains.unwrap_or_default();
            let count = grains.ranks.total(grains.position.len());
            values.push(count as f64);
            for field in [grains.position, grains.velocity] {
                values.extend(&(grains.ranks.sum(parallel::sum(field.len(), |grain| field[grain])) / count as f64));
            }
        }
        values
    }
}

fn fluid_means(mesh: &Mesh, fluid: &FluidView, scalars: &[&str]) -> Vec<f64> {
    let held = |cell: usize| fluid.porosity_at(cell) * mesh.cell_volume[cell];
    let volume: f64 = mesh.sum(held);
    let velocity = mesh.sum(|cell| fluid.velocity[cell] * held(cell)) / volume;
    let mean = |&name: &&str| match fluid.scalar(name) {
        _ if name == POROSITY => volume / mesh.sum(|cell| mesh.cell_volume[cell]),
        Some(field) => mesh.sum(|cell| field[cell] * held(cell)) / volume,
        None => f64::NAN,
    };
    velocity.iter().copied().chain(scalars.iter().map(mean)).collect()
}

fn lattice_means(lattice: &Lattice, scalars: &[&str]) -> Vec<f64> {
    let (low, high) = (lattice.grid.min, lattice.grid.max());
    let sums = Slabs::new(lattice, 2, [low, high]).between([low.z, high.z]);
    (sums.flow() / sums.pores()).iter().copied().chain(scalars.iter().map(|name| sums.mean(lattice, name))).collect()
}
