//! The shape of a clump: spheres that may overlap, and the volume and inertia of their union.

use super::store::volume;
use crate::geometry::{Mat3, Vec3};
use crate::grains::settings::tables::ClumpSettings;
use crate::input::{InputError, require};
use std::f64::consts::PI;

const MAX_SPHERES: usize = 64;
/// Points across a sphere, of the lattice that measures the union to about 0.1 %.
const POINTS: usize = 40;

/// Lengths are in diameters of the sphere that has the clump's volume.
#[derive(Debug, Clone)]
pub(crate) struct Shape {
    pub members: Vec<Member>,
    /// Of the inertia tensor per mass.
    pub inverse_inertia: Mat3,
    /// The diameter of the sphere about the centre of mass that holds the clump.
    pub envelope: f64,
    pub aligned: bool,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Member {
    /// From the centre of mass.
    pub offset: Vec3,
    pub diameter: f64,
    /// Of the clump's volume. The fractions have their centroid at the centre of mass, so gravity turns no clump.
    pub fraction: f64,
}

impl Shape {
    /// The key of an error is relative to `clump`.
    pub fn new(settings: &ClumpSettings) -> Result<Self, InputError> {
        let sphere = |[x, y, z, diameter]: [f64; 4]| (Vec3::new(x, y, z), diameter);
        let spheres: Vec<(Vec3, f64)> = settings.spheres.iter().map(|row| sphere(row.map(|part| part.0))).collect();
        require((2..=MAX_SPHERES).contains(&spheres.len()), "spheres", &format!("must list 2 to {MAX_SPHERES}"))?;
        let is_sized = spheres.iter().all(|sphere| (1e-12..1e12).contains(&sphere.1));
        require(is_sized, "spheres", "each is `[x, y, z, diameter]`, with a positive diameter")?;
        let largest = spheres.iter().map(|sphere| sphere.1).fold(0.0, f64::max);
        let has_speck = spheres.iter().any(|sphere| sphere.1 < 0.05 * largest);
        require(
            !has_speck,
            "spheres",
            "none may be below a twentieth of the largest, since the smallest sets the step",
        )?;
        require(is_connected(&spheres), "spheres", "must touch or overlap, so that they make one body")?;

        let (mut volumes, mut first, mut second) = (Vec::new(), Vec3::zeros(), Mat3::zeros());
        for own in &spheres {
            let near: Vec<_> = spheres.iter().filter(|other| gap(own, other) < 0.0).collect();
            let (each, mut sum) = (volume(own.1) / lattice().count() as f64, 0.0);
            for point in lattice().map(|point| own.0 + point * own.1) {
                let covering = near.iter().filter(|other| 4.0 * (point - other.0).norm_squared() < other.1.powi(2));
                let (part, point) = (each / covering.count().max(1) as f64, point - spheres[0].0);
                (sum, first, second) = (sum + part, first + point * part, second + point * point.transpose() * part);
            }
            volumes.push(sum);
        }
        let total: f64 = volumes.iter().sum();
        let (centre, unit) = (first / total, (6.0 / PI * total).cbrt());
        let spread = (second / total - centre * centre.transpose()) / (unit * unit);
        let member = |(&(place, diameter), volume): (&(Vec3, f64), &f64)| Member {
            offset: (place - spheres[0].0 - centre) / unit,
            diameter: diameter / unit,
            fraction: volume / total,
        };
        let mut members: Vec<Member> = spheres.iter().zip(&volumes).map(member).collect();
        balance(&mut members);
        Ok(Self {
            inverse_inertia: (Mat3::identity() * spread.trace() - spread).try_inverse().unwrap_or_default(),
            envelope: members.iter().map(|own| 2.0 * own.offset.norm() + own.diameter).fold(0.0, f64::max),
            aligned: settings.aligned,
            members,
        })
    }
}

fn gap(one: &(Vec3, f64), other: &(Vec3, f64)) -> f64 {
    (one.0 - other.0).norm() - (one.1 + other.1) / 2.0
}

fn is_connected(spheres: &[(Vec3, f64)]) -> bool {
    let (mut reached, mut next) = (vec![0], 0);
    while let Some(&own) = reached.get(next) {
        let joins =
            |other: &usize| !reached.contains(other) && gap(&spheres[own], &spheres[*other]) < 0.01 * spheres[own].1;
        let new: Vec<usize> = (0..spheres.len()).filter(joins).collect();
        reached.extend(new);
        next += 1;
    }
    reached.len() == spheres.len()
}

/// Points that fill a sphere of unit diameter evenly.
fn lattice() -> impl Iterator<Item = Vec3> {
    let point =
        |n: usize| Vec3::from_fn(|axis, _| ((n / POINTS.pow(axis as u32) % POINTS) as f64 + 0.5) / POINTS as f64);
    (0..POINTS.pow(3)).map(move |n| point(n).add_scalar(-0.5)).filter(|point| point.norm_squared() < 0.25)
}

/// Tilts the fractions by exp(λ·offset), with λ by Newton's method, until their centroid is the origin.
fn balance(members: &mut [Member]) {
    let centroid = |members: &[Member]| members.iter().map(|own| own.offset * own.fraction).sum::<Vec3>();
    for _ in 0..20 {
        let mean = centroid(members);
        let spread: Mat3 =
            members.iter().map(|own| (own.offset - mean) * (own.offset - mean).transpose() * own.fraction).sum();
        let tilt = -(spread.pseudo_inverse(1e-4).unwrap_or_default() * mean).cap_magnitude(1.0);
        members.iter_mut().for_each(|own| own.fraction *= tilt.dot(&own.offset).exp());
        let total: f64 = members.iter().map(|own| own.fraction).sum();
        members.iter_mut().for_each(|own| own.fraction /= total);
    }
    // What is left is the lattice's error, across a line or a plane of spheres.
    let mean = centroid(members);
    members.iter_mut().for_each(|own| own.offset -= mean);
}
