//! The fast paths against the equations as they are written, and the cover against a subdivision of its cells.

use super::settings::{Collision, Precision, SolidOperator, Velocities};
use super::velocities::{Moments, opposite, vector, velocity};
use super::*;
use crate::geometry::Vec3;
use crate::parallel::{Ranks, assert_same_at_every_simd_level};
use std::f64::consts::PI;

const TAU: f64 = 0.8;

/// In lattice units.
fn periodic(cells: [usize; 3], settings: &LatticeSettings) -> Lattice {
    let grid = Grid::new((Vec3::zeros(), cells.map(|count| count as f64).into()), cells, [true; 3]).unwrap();
    let setup = Setup {
        grid,
        speed: 0.0,
        settings,
        scales: Scales { spacing: 1.0, step: 1.0, density: 1.0, viscosity: (TAU - 0.5) / 3.0 },
        has_eddies: false,
        initial_velocity: Vec3::new(0.05, -0.02, 0.01),
        acceleration: Vec3::zeros(),
        hydrostatic_gravity: Vec3::zeros(),
        sides: Sides::default(),
        barriers: Barriers::new(&grid, &[]),
        ranks: Ranks::ALONE,
        batch: 7,
    };
    Lattice::new(setup, None).unwrap()
}

fn cells(grid: &Grid) -> Vec<[usize; 3]> {
    let [columns, rows, _] = grid.cells;
    (0..grid.count()).map(|n| [n % columns, n / columns % rows, n / columns / rows]).collect()
}

fn populations(lattice: &Lattice) -> Vec<Vec<f64>> {
    let (shape, store) = (lattice.shape(), &lattice.state.populations);
    let cell =
        |[x, y, z]: [usize; 3]| (0..shape.directions).map(|own| store.value(own, z, shape.index(own, x, y))).collect();
    cells(&lattice.grid).into_iter().map(cell).collect()
}

/// One step with two copies of the populations. Returns the new ones, and what the sphere gave.
fn plain_step(lattice: &Lattice, old: &[Vec<f64>], sphere: &Sphere) -> (Vec<Vec<f64>>, Wrench) {
    let (grid, settings, directions) = (&lattice.grid, &lattice.settings, old[0].len());
    let odd_time = if settings.collision == Collision::Trt { 0.5 + settings.magic.0 / (TAU - 0.5) } else { TAU };
    let (mut new, mut impulses, fractions) =
        (old.to_vec(), Wrench::zeros(), lattice.collect(|_, cell| 1.0 - cell.porosity));
    for ((cell, f), fraction) in cells(grid).into_iter().zip(old).zip(fractions) {
        let arm = (grid.centre(cell) - sphere.centre)
            .zip_map(&grid.max(), |arm, period| arm - period * (arm / period).round());
        let fluid = Moments::of(f);
        let solid = Moments { velocity: sphere.velocity + sphere.spin.cross(&arm), ..fluid };
        let weight = fraction * (TAU - 0.5) / (1.0 - fraction + TAU - 0.5);
        let mirrored = if settings.solid_operator == SolidOperator::Holdych { solid } else { fluid };
        let square = |own: usize| vector(directions, own).norm_squared();
        let trace: f64 = (0..directions).map(|own| square(own) * (f[own] - fluid.equilibrium(directions, own))).sum();
        for (own, back) in (0..directions).map(|own| (own, opposite(own))) {
            let [here, there] = [own, back].map(|own| f[own] - fluid.equilibrium(directions, own));
            let bulk_stress = 1.5 * velocities::weight(directions, own) * (square(own) - 1.0) * trace;
            let relaxed = ((here + there) / 2.0 - bulk_stress) / TAU + bulk_stress + (here - there) / (2.0 * odd_time);
            let noise = [own, back].map(|own| f[own] - solid.equilibrium(directions, own)).iter().sum::<f64>() / 2.0;
            let omega = f[back] - mirrored.equilibrium(directions, back) + solid.equilibrium(directions, own) - f[own];
            let [x, y, z] =
                grid.cell([0, 1, 2].map(|axis| cell[axis] as i64 + velocity(directions, own)[axis])).unwrap();
            new[x + grid.cells[0] * (y + grid.cells[1] * z)][own] =
                f[own] - (1.0 - weight) * relaxed + weight * omega - collide::SOLID_DAMPING * weight.powi(4) * noise;
            let momentum = vector(directions, own) * weight * omega;
            impulses += Wrench::from_columns(&[momentum, arm.cross(&momentum)]);
        }
    }
    (new, impulses)
}

#[test]
fn sweeps_in_place_equal_plain_steps_for_a_sphere_across_periodic_faces() {
    let (velocity, spin) = (Vec3::new(0.02, 0.01, -0.03), Vec3::new(0.004, -0.01, 0.007));
    let sphere = Sphere { centre: Vec3::new(0.7, 6.2, 1.4), radius: 2.6, velocity, spin };
    for (size, velocities, collision, solid_operator) in [
        ([11, 7, 23], Velocities::D3q19, Collision::Trt, SolidOperator::Holdych),
        ([16, 8, 7], Velocities::D3q19, Collision::Bgk, SolidOperator::NobleTorczynski),
        ([41, 9, 40], Velocities::D3q15, Collision::Trt, SolidOperator::NobleTorczynski),
        ([7, 7, 9], Velocities::D3q15, Collision::Bgk, SolidOperator::Holdych),
    ] {
        let precision = Precision::Double;
        let mut lattice =
            periodic(size, &LatticeSettings { velocities, collision, solid_operator, precision, ..Default::default() });
        lattice.place([sphere].into_iter());
        let mut expected = populations(&lattice);
        for count in [1, 2, 7] {
            let (mut all, mut last) = (Wrench::zeros(), Wrench::zeros());
            for _ in 0..count {
                (expected, last) = plain_step(&lattice, &expected, &sphere);
                all += last;
            }
            let impulses = lattice.advance(0.0, count)[0];
            assert!(
                (impulses[0] - all).amax() < 1e-12 && (impulses[1] - last).amax() < 1e-12,
                "{impulses:?} for {all:?}"
            );
            let errors = populations(&lattice).concat().into_iter().zip(expected.concat()).map(|(a, b)| (a - b).abs());
            assert!(errors.fold(0.0, f64::max) < 1e-15, "{size:?} after {count} more");
        }
    }
}

#[test]
fn shares_agree_with_a_subdivision_of_the_cells() {
    const PARTS: usize = 12;
    let part = |n: usize| {
        Vec3::from([n % PARTS, n / PARTS % PARTS, n / PARTS / PARTS].map(|own| (own as f64 + 0.5) / PARTS as f64 - 0.5))
    };
    for (radius, of_volume, of_cell) in [(2.0, 0.015, 0.06), (4.0, 0.005, 0.06), (9.0, 0.002, 0.06)] {
        let mut lattice = periodic([22; 3], &LatticeSettings::default());
        for shift in [Vec3::zeros(), Vec3::new(0.5, 0.5, 0.5), Vec3::new(0.13, 0.37, 0.71)] {
            let centre = Vec3::repeat(10.5) + shift;
            lattice.place([Sphere { centre, radius, velocity: Vec3::zeros(), spin: Vec3::zeros() }].into_iter());
            let fractions = lattice.collect(|place, cell| (place - centre, 1.0 - cell.porosity));
            let volume = fractions.iter().map(|own| own.1).sum::<f64>() / (4.0 / 3.0 * PI * radius.powi(3));
            let error = |(arm, fraction): &(Vec3, f64)| {
                let inside = (0..PARTS.pow(3)).filter(|&n| (arm + part(n)).norm() < radius).count();
                (fraction - inside as f64 / PARTS.pow(3) as f64).abs()
            };
            let worst =
                fractions.iter().filter(|own| (own.0.norm() - radius).abs() < 1.0).map(error).fold(0.0, f64::max);
            assert!((volume - 1.0).abs() < of_volume && worst < of_cell, "radius {radius}: {volume}, {worst}");
        }
    }
}

#[test]
fn a_cell_that_two_grains_share_is_no_more_than_full_and_its_force_is_shared_out() {
    let mut lattice = periodic([20, 12, 12], &LatticeSettings { precision: Precision::Double, ..Default::default() });
    let sphere = |x: f64, speed: f64| Sphere {
        centre: Vec3::new(x, 6.2, 5.9),
        radius: 4.0,
        velocity: Vec3::y() * speed,
        spin: Vec3::zeros(),
    };
    lattice.place([sphere(7.0, 0.03), sphere(12.5, -0.01)].into_iter());
    assert!(lattice.collect(|_, cell| cell.porosity).iter().all(|porosity| (0.0..=1.0).contains(porosity)));
    let momentum = |lattice: &Lattice| populations(lattice).iter().map(|cell| Moments::of(cell).velocity).sum::<Vec3>();
    let (before, impulses) = (momentum(&lattice), lattice.advance(0.0, 5));
    assert!((momentum(&lattice) - before - (impulses[0][0] + impulses[1][0]).column(0)).norm() < 1e-10);
    assert!(impulses[0][0][1] > impulses[1][0][1] && impulses[1][0][1] > 0.0, "{impulses:?}");
}

#[test]
fn the_collision_the_solids_and_the_fields_give_the_same_bits_at_every_simd_level() {
    let (velocity, spin) = (Vec3::new(0.02, 0.01, -0.03), Vec3::new(0.004, -0.01, 0.007));
    for (velocities, precision, solid_operator, has_eddies) in [
        (Velocities::D3q19, Precision::Single, SolidOperator::Holdych, false),
        (Velocities::D3q19, Precision::Double, SolidOperator::NobleTorczynski, true),
        (Velocities::D3q15, Precision::Single, SolidOperator::NobleTorczynski, true),
        (Velocities::D3q15, Precision::Double, SolidOperator::Holdych, false),
    ] {
        assert_same_at_every_simd_level(&|| {
            let settings = LatticeSettings { velocities, precision, solid_operator, ..Default::default() };
            let mut lattice = periodic([11, 7, 7], &settings);
            lattice.has_eddies = has_eddies;
            lattice.place([Sphere { centre: Vec3::new(0.7, 6.2, 1.4), radius: 2.6, velocity, spin }].into_iter());
            let impulses = lattice.advance(0.0, 4).concat();
            let (populations, cells) = (populations(&lattice).concat(), lattice.collect(|_, cell| *cell));
            let bytes: [&[u8]; 3] =
                [bytemuck::cast_slice(&impulses), bytemuck::cast_slice(&populations), bytemuck::cast_slice(&cells)];
            bytes.concat()
        });
    }
}
