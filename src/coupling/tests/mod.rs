//! The coupled step against drag laws, hydrostatics and conservation.

mod conservation;
mod forces;
mod options;
mod parcels;

use super::*;
use crate::fluid::tests::Tables;
use crate::fluid::{BoundaryKind, Fluid, Obstacles};
use crate::geometry::Vec3;
use crate::grains::Grains;
use crate::grains::{self, Barrier, BarrierKind, ContactSettings, GroupSettings, MaterialSettings, Surroundings};
use crate::mesh::Mesh;
use crate::mesh::{Locator, Patch};
use indexmap::IndexMap;
use serde::Deserialize;
use std::f64::consts::PI;
use std::sync::Arc;

const WATER: &str = "fluid = { density = 1000, viscosity = 1e-3 }";
const GLASS: &str = "material.glass = { density = 2500, youngs_modulus = 1e6, poisson_ratio = 0.3, restitution = 0.5, \
                     friction = 0.5 }";

#[derive(Deserialize)]
struct GrainTables {
    material: IndexMap<String, MaterialSettings>,
    particles: IndexMap<String, GroupSettings>,
    #[serde(default)]
    coupling: CouplingSettings,
}

struct Rig {
    mesh: Arc<Mesh>,
    fluid: Fluid,
    grains: Grains,
    coupling: Unresolved,
    steps: u64,
}

impl Rig {
    /// `rows` hold x, y, z, diameter and velocity, and are there for the case as `grains.csv`.
    fn new(text: &str, rows: &[[f64; 7]]) -> Self {
        let text = format!("{GLASS}\n{text}");
        let (flow, tables): (Tables, GrainTables) = (toml::from_str(&text).unwrap(), toml::from_str(&text).unwrap());
        let (mesh, folder) = (flow.mesh(), tempfile::tempdir().unwrap());
        let rows: String = rows.iter().map(|row| row.map(|value| value.to_string()).join(",") + "\n").collect();
        std::fs::write(folder.path().join("grains.csv"), format!("x,y,z,diameter,vx,vy,vz\n{rows}")).unwrap();
        let barrier = |patch: &Patch| Barrier {
            name: patch.name.clone(),
            triangles: patch.faces.clone().flat_map(|face| mesh.face_triangles(face)).collect(),
            kind: match flow.boundary(&patch.name).kind {
                BoundaryKind::Outlet | BoundaryKind::Atmosphere => BarrierKind::Open,
                _ => BarrierKind::Wall { material: None, velocity: Vec3::zeros() },
            },
        };
        let locator = Locator::new(&mesh);
        let surroundings = Surroundings {
            origin: Default::default(),
            most_spheres: f64::INFINITY,
            lubrication: (tables.coupling.lubrication == Some(true)).then_some(f64::INFINITY),
            receded: Vec::new(),
            barriers: mesh.patches.iter().map(barrier).collect(),
            bounds: mesh.bounds(),
            periodic: [0, 1, 2].map(|axis| mesh.periods.iter().any(|period| period.iamax() == axis)),
            gravity: flow.gravity.into(),
            seed: 1,
            folder: folder.path(),
            contains: &|point| locator.locate(&mesh, point).is_some(),
        };
        let (contact, walls) = (&ContactSettings::default(), &IndexMap::new());
        let settings = grains::Settings {
            materials: &tables.material,
            contact,
            groups: &tables.particles,
            walls,
            capillary: None,
            compaction: None,
        };
        let mut grains = Grains::new(&settings, &surroundings, None).unwrap();
        let coupling =
            Unresolved::new(&tables.coupling, mesh.clone(), &Obstacles::default(), None, &mut grains, 1).unwrap();
        let fluid = flow.fluid(mesh.clone(), Some(coupling.porosity()));
        Self { mesh, fluid, grains, coupling, steps: 0 }
    }

    fn step(&mut self, step: f64) {
        let Self { fluid, grains, coupling, .. } = self;
        coupling.load_grains(fluid, grains, step, self.steps);
        let count = (step / grains.stable_step().step).ceil().max(1.0);
        grains.advance(step / count, count as usize).unwrap();
        coupling.locate(grains);
        coupling.gather_reaction(fluid, grains, step);
        assert_eq!(fluid.advance(step, Some(coupling.exchange())).unwrap().failure, None);
        coupling.correct_grains(fluid, grains, step);
        self.steps += 1;
    }

    fn run(&mut self, step: f64, count: usize) {
        (0..count).for_each(|_| self.step(step));
    }

    fn over_cells<T: std::iter::Sum + std::ops::Mul<f64, Output = T>>(&self, density: impl Fn(usize) -> T) -> T {
        (0..self.mesh.cells()).map(|cell| density(cell) * self.mesh.cell_volume[cell]).sum()
    }

    fn solid_volume(&self) -> f64 {
        self.over_cells(|cell| 1.0 - self.fluid.porosity()[cell])
    }

    fn grain_volume(&self) -> f64 {
        (0..self.grains.len()).map(|grain| PI / 6.0 * self.grains.diameter(grain).powi(3)).sum()
    }

    fn top_speed(&self) -> f64 {
        self.fluid.velocity().iter().map(Vec3::norm).fold(0.0, f64::max)
    }
}

/// A cubic lattice of grains at rest, from the origin.
fn lattice(counts: [usize; 3], pitch: f64, diameter: f64) -> Vec<[f64; 7]> {
    let place = |n: usize| [n % counts[0], n / counts[0] % counts[1], n / (counts[0] * counts[1])];
    let row = |[x, y, z]: [f64; 3]| [x, y, z, diameter, 0.0, 0.0, 0.0];
    (0..counts.iter().product()).map(|n| row(place(n).map(|i| (i as f64 + 0.5) * pitch))).collect()
}

fn group(fixed: bool) -> String {
    format!("particles.bed = {{ material = 'glass', file = 'grains.csv', fixed = {fixed} }}")
}

#[track_caller]
fn assert_within(found: f64, expected: f64, tolerance: f64) {
    println!("{found:.4e} against {expected:.4e}");
    assert!((found / expected - 1.0).abs() < tolerance, "{found:e} is not within {tolerance} of {expected:e}");
}
