//! The grains against theory, and against the faults that other solvers have had.

mod bonds;
mod bridges;
mod clumps;
mod contacts;
mod creation;
mod preparation;
mod runs;
mod simd;
mod walls;
mod young_laplace;

use super::*;
use crate::geometry::{Bounds, Triangle, Vec3, box_sides};
use crate::input::InputError;
use indexmap::IndexMap;
use std::f64::consts::PI;

const GLASS: &str = "
[material.glass]
density = 2500
youngs_modulus = 1e7
poisson_ratio = 0.3
restitution = 0.5
friction = 0.5
rolling_friction = 0
";
const RADIUS: f64 = 1e-3;
const DIAMETER: f64 = 2.0 * RADIUS;
const MASS: f64 = 2500.0 * PI / 6.0 * DIAMETER * DIAMETER * DIAMETER;
const GRAVITY: f64 = 9.81;

#[derive(serde::Deserialize)]
struct Tables {
    material: IndexMap<String, MaterialSettings>,
    #[serde(default)]
    contact: ContactSettings,
    particles: IndexMap<String, GroupSettings>,
    #[serde(default)]
    wall: IndexMap<String, WallSettings>,
    capillary: Option<CapillarySettings>,
    compaction: Option<CompactionSettings>,
}

/// A case in a box that starts at the origin, with the material `glass` and no gravity.
struct Rig {
    folder: tempfile::TempDir,
    tables: toml::Table,
    barriers: Vec<Barrier>,
    size: Vec3,
    periodic: [bool; 3],
    gravity: Vec3,
    lubrication: Option<f64>,
}

impl Rig {
    fn new(size: [f64; 3]) -> Self {
        let size = Vec3::from(size);
        let side = |(name, triangles): (&str, [Triangle; 2])| Barrier {
            name: name.to_owned(),
            triangles: triangles.to_vec(),
            kind: BarrierKind::Wall { material: None, velocity: Vec3::zeros() },
        };
        let names = ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"];
        let barriers = names.into_iter().zip(box_sides(&Vec3::zeros(), &size)).map(side).collect();
        let (folder, tables) = (tempfile::tempdir().unwrap(), GLASS.parse().unwrap());
        Self { folder, tables, barriers, size, periodic: [false; 3], gravity: Vec3::zeros(), lubrication: None }
    }

    /// Adds TOML to the case, in place of any keys of the same name.
    fn set(mut self, text: &str) -> Self {
        fn merge(into: &mut toml::Table, from: toml::Table) {
            for (key, value) in from {
                match (into.get_mut(&key), value) {
                    (Some(toml::Value::Table(old)), toml::Value::Table(new)) => merge(old, new),
                    (_, value) => _ = into.insert(key, value),
                }
            }
        }
        merge(&mut self.tables, text.parse().unwrap());
        self
    }

    fn periodic(mut self, axes: &str) -> Self {
        self.periodic = ['x', 'y', 'z'].map(|axis| axes.contains(axis));
        self.barriers.retain(|barrier| !axes.contains(&barrier.name[..1]));
        self
    }

    fn falling(self) -> Self {
        Self { gravity: Vec3::new(0.0, 0.0, -GRAVITY), ..self }
    }

    fn side(mut self, name: &str, kind: BarrierKind) -> Self {
        self.barriers.iter_mut().find(|barrier| barrier.name == name).unwrap().kind = kind;
        self
    }

    fn file(self, name: &str, content: impl AsRef<[u8]>) -> Self {
        std::fs::write(self.folder.path().join(name), content).unwrap();
        self
    }

    /// A group from rows of x, y, z, diameter, then the velocity, then the spin; the rest of a short row is zero.
    fn listed(self, group: &str, rows: &[&[f64]]) -> Self {
        let line = |row: &&[f64]| {
            let cells: Vec<_> = (0..10).map(|k| format!("{:e}", row.get(k).unwrap_or(&0.0))).collect();
            cells.join(",") + "\n"
        };
        let text = "x,y,z,diameter,vx,vy,vz,wx,wy,wz\n".to_owned() + &rows.iter().map(line).collect::<String>();
        self.file(&format!("{group}.csv"), text)
            .set(&format!("particles.{group} = {{ material = 'glass', file = '{group}.csv' }}"))
    }

    /// The group `bed` of 2 mm grains, in a box from the origin.
    fn filled(self, max: [f64; 3], solid_fraction: f64) -> Self {
        self.set(&format!(
            "[particles.bed]\nmaterial = 'glass'\ndiameter = {DIAMETER}\nsolid_fraction = {solid_fraction}
            fill.box = {{ min = [0, 0, 0], max = {max:?} }}"
        ))
    }

    fn stl(self, name: &str, triangles: &[Triangle]) -> Self {
        let facet = |triangle: &Triangle| {
            let corners = triangle.map(|p| format!("vertex {:e} {:e} {:e}\n", p.x, p.y, p.z)).concat();
            format!("facet normal 0 0 0\nouter loop\n{corners}endloop\nendfacet\n")
        };
        let facets: String = triangles.iter().map(facet).collect();
        self.file(&format!("{name}.stl"), format!("solid part\n{facets}endsolid\n"))
    }

    fn wall(self, name: &str, triangles: &[Triangle]) -> Self {
        self.stl(name, triangles).set(&format!("wall.{name}.stl = '{name}.stl'"))
    }

    fn build(&self, state: Option<State>) -> Result<Grains, InputError> {
        let Tables { material, contact, particles, wall, capillary, compaction } =
            self.tables.clone().try_into().unwrap();
        let bounds = Bounds { min: Vec3::zeros(), max: self.size };
        let surroundings = Surroundings {
            origin: Default::default(),
            most_spheres: f64::INFINITY,
            lubrication: self.lubrication,
            receded: Vec::new(),
            barriers: self.barriers.clone(),
            bounds: (bounds.min, bounds.max),
            periodic: self.periodic,
            gravity: self.gravity,
            seed: 1,
            folder: self.folder.path(),
            contains: &|point| bounds.contains(point),
        };
        let (capillary, compaction) = (capillary.as_ref(), compaction.as_ref());
        let settings = Settings {
            materials: &material,
            contact: &contact,
            groups: &particles,
            walls: &wall,
            capillary,
            compaction,
        };
        Grains::new(&settings, &surroundings, state)
    }

    fn grains(&self) -> Grains {
        self.build(None).unwrap()
    }

    fn refusal(&self) -> String {
        self.build(None).err().expect("the case should be refused").to_string()
    }

    /// By way of the bytes of a checkpoint.
    fn resumed(&self, grains: &Grains) -> Grains {
        let bytes = rmp_serde::to_vec_named(&grains.state()).unwrap();
        self.build(Some(rmp_serde::from_slice(&bytes).unwrap())).unwrap()
    }
}

impl Grains {
    /// Runs at the automatic step, or just under it.
    fn run(&mut self, duration: f64) {
        let count = (duration / self.stable_step().step).ceil();
        self.advance(duration / count, count as usize).unwrap();
    }

    fn index(&self, id: u64) -> usize {
        (0..self.len()).find(|&grain| self.id(grain) == id).unwrap()
    }

    fn summed(&self, term: impl Fn(usize) -> Vec3) -> Vec3 {
        (0..self.len()).map(term).sum()
    }

    /// In the order of the ids.
    fn places(&self) -> Vec<Vec3> {
        let mut order: Vec<usize> = (0..self.len()).collect();
        order.sort_by_key(|&grain| self.id(grain));
        order.iter().map(|&grain| self.position(grain)).collect()
    }
}

/// The two triangles of a parallelogram.
fn sheet(corner: [f64; 3], along: [f64; 3], across: [f64; 3]) -> [Triangle; 2] {
    let [corner, along, across] = [corner, along, across].map(Vec3::from);
    [[corner, corner + along, corner + along + across], [corner, corner + along + across, corner + across]]
}

#[track_caller]
fn assert_close(value: f64, expected: f64, share: f64) {
    assert!((value - expected).abs() <= share * expected.abs(), "{value:e} is not within {share} of {expected:e}");
}
