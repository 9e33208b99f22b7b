//! Flows on refined meshes, and from one of them to the next.

use super::*;
use crate::mesh::{Focus, Splits};

const TANK: &str = "gravity = [0, 0, -9.81]
    domain = { min = [0, 0, 0], max = [0.16, 0.08, 0.12], cells = [8, 4, 6], refinement.a.cells_per_diameter = 8 }
    fluid = { density = 1000, viscosity = 1e-3, turbulence = 'k-omega-sst' }
    boundary.z_max.type = 'atmosphere'\n";

/// A fluid whose fine cells lie round a place along x.
struct Following {
    tables: Tables,
    drawn: Arc<Mesh>,
    splits: Splits,
    fluid: Fluid,
}

fn splits_at(drawn: &Mesh, x: f64) -> Splits {
    drawn
        .splits_round(&[Focus { centre: Vec3::new(x, 0.03, 0.06), radius: 0.01, size: 0.005 }], usize::MAX)
        .unwrap()
        .unwrap()
}

impl Following {
    fn new(water: &str) -> Self {
        let tables: Tables =
            toml::from_str(&format!("{TANK}free_surface = {{ surface_tension = 0, water = [{water}] }}")).unwrap();
        let drawn = tables.mesh();
        let splits = splits_at(&drawn, 0.02);
        Self { fluid: tables.fluid(Arc::new(drawn.with_splits(&splits).unwrap()), None), tables, drawn, splits }
    }

    fn follow(&mut self, x: f64) {
        let old = std::mem::replace(&mut self.splits, splits_at(&self.drawn, x));
        let (mesh, overlaps) = (Arc::new(self.drawn.with_splits(&self.splits).unwrap()), old.overlaps(&self.splits));
        self.fluid = self.tables.set_up(&mesh, |setup| self.fluid.mapped(mesh.clone(), setup, &overlaps).unwrap());
    }
}

fn momentum(fluid: &Fluid) -> Vec3 {
    let volumes = fluid.model.mesh.cell_volume.iter().enumerate();
    volumes.map(|(cell, volume)| fluid.velocity()[cell] * (fluid.density_in(cell) * volume)).sum()
}

#[test]
fn mapping_a_breaking_dam_keeps_its_water_and_its_momentum_and_leaves_no_divergence() {
    let mut tank = Following::new("{ box = { min = [0, 0, 0], max = [0.07, 1, 0.09] } }");
    for x in [0.05, 0.08, 0.14, 0.03] {
        run(&mut tank.fluid, 0.03, 0.5, |_| {});
        let (water, before) = (tank.fluid.water_volume(), momentum(&tank.fluid));
        tank.follow(x);
        let Fluid { model, state, .. } = &tank.fluid;
        assert!((tank.fluid.water_volume() / water - 1.0).abs() < 1e-13);
        assert!((momentum(&tank.fluid) - before).norm() < 1e-12 * before.norm());
        assert!(state.water_fraction.iter().all(|fraction| (0.0..=1.0 + 1e-12).contains(fraction)));
        let largest = state.flux.iter().fold(0.0, |largest: f64, flux| largest.max(flux.abs()));
        assert!((0..model.stencil.cells).all(|cell| model.stencil.outflow(cell, &state.flux).abs() < 1e-6 * largest));
    }
}

#[test]
fn still_water_stays_still_while_fine_cells_pass_along_its_surface() {
    let mut tank = Following::new("{ box = { min = [0, 0, 0], max = [1, 1, 0.0637] } }");
    for x in [0.05, 0.08, 0.14] {
        tank.follow(x);
        run(&mut tank.fluid, 0.1, 0.5, |_| {});
    }
    assert!(top_speed(&tank.fluid) < 1e-8, "{}", top_speed(&tank.fluid));
}
