//! How the speed and the turbulence vary across an inlet. The logarithmic profile is that of a developed channel:
//!
//! u = (u*/κ) ln(1 + y/y₀),  y₀ = k_s/30 + 0.11 ν/u*,  k = (u*²/0.3)(1 − y/h),  l = κ y √(1 − y/h)
//!
//! y is the distance from the bed or the nearest wall, and h its greatest value (Nezu and Nakagawa 1993).

use super::Setup;
use super::model::Gravity;
use super::settings::{BoundaryKind, BoundarySettings, Profile};
use super::surface::submerged_share;
use super::turbulence::KARMAN;
use crate::geometry::Vec3;
use crate::input::{InputError, require};
use crate::mesh::{Mesh, Patch};
use std::collections::HashSet;

/// The least value of 1 − y/h, since the turbulence does not vanish where the shear does.
const CORE: f64 = 0.15;

/// One face of an inlet.
pub(super) struct Opening {
    /// Its speed over the inlet's mean.
    pub shape: f64,
    /// The fluctuation over its own speed, and the size of the eddies.
    pub turbulence: [f64; 2],
}

pub(super) struct Section {
    /// Of each face: the share above the bed, the area of the water above it, and the distance from the bed or a wall.
    faces: Vec<[f64; 3]>,
    pub area: f64,
    deepest: f64,
    hydraulic_diameter: f64,
}

impl Section {
    /// Each face is wet by its one of `shares`.
    pub fn new(
        (mesh, patch): (&Mesh, &Patch),
        settings: &BoundarySettings,
        shares: &[f64],
        (setup, gravity): (&Setup, &Gravity),
    ) -> Result<Self, InputError> {
        let (rim, bed) = (rim(mesh, patch, setup), settings.bed_level.map(|level| level.0));
        let is_shaped = settings.profile.is_some_and(|profile| profile != Profile::Uniform);
        require(
            !is_shaped || bed.is_some() || !rim.is_empty(),
            "profile",
            "needs a wall beside the inlet, or a `bed_level`",
        )?;
        let from_rim = |point: &Vec3| {
            let from_bed = bed.map_or(f64::INFINITY, |level| (point.dot(&gravity.up) - level).max(0.0));
            rim.iter().map(|edge| distance(point, edge)).fold(from_bed, f64::min)
        };
        let (mut faces, mut deepest) = (Vec::new(), 0.0_f64);
        for (face, &wet) in patch.faces.clone().zip(shares) {
            let buried = bed.map_or(0.0, |level| submerged_share(mesh, face, &gravity.up, level));
            let corners = mesh.face_points.row(face).iter().map(|&point| mesh.points[point as usize]);
            let farthest = corners.filter(|_| is_shaped).map(|corner| from_rim(&corner)).fold(0.0, f64::max);
            let depth = if buried > 0.0 || !is_shaped { farthest / 2.0 } else { from_rim(&mesh.face_centre(face)) };
            deepest = deepest.max(if wet > 0.0 { farthest.max(depth) } else { 0.0 });
            faces.push([1.0 - buried, wet * (1.0 - buried) * mesh.face_area[face].norm(), depth]);
        }
        require(shares.iter().any(|&wet| wet > 0.0), "water_level", "lies below the whole inlet")?;
        let area: f64 = faces.iter().map(|face| face[1]).sum();
        require(area > 0.0, "bed_level", "lies above all the water of the inlet")?;
        let perimeter: f64 = rim.iter().map(|[from, to]| (to - from).norm()).sum();
        Ok(Self {
            faces,
            area,
            deepest,
            hydraulic_diameter: if rim.is_empty() { area.sqrt() } else { 4.0 * area / perimeter },
        })
    }

    fn mean(&self, speed: impl Fn(f64) -> f64) -> f64 {
        self.faces.iter().map(|&[_, area, depth]| area * speed(depth)).sum::<f64>() / self.area
    }

    /// `viscous_length` is ν over the mean speed.
    pub fn openings(&self, settings: &BoundarySettings, viscous_length: f64) -> Vec<Opening> {
        let (profile, rough) =
            (settings.profile.unwrap_or(Profile::Uniform), settings.roughness.map_or(0.0, |own| own.0));
        let speed = |depth: f64, origin: f64| match profile {
            Profile::Uniform => 1.0,
            Profile::Parabolic => depth * (2.0 * self.deepest - depth),
            Profile::LogLaw => (depth / origin).ln_1p() / KARMAN,
        };
        let origin = |mean: f64| rough / 30.0 + 0.11 * viscous_length * mean;
        let mean = (0..30).fold(20.0, |mean, _| (mean * self.mean(|depth| speed(depth, origin(mean)))).sqrt());
        let (origin, mean) = (origin(mean), self.mean(|depth| speed(depth, origin(mean))));
        let opening = |&[open, _, depth]: &[f64; 3]| {
            let (speed, stress) = (speed(depth, origin), (1.0 - depth / self.deepest).max(CORE));
            let [intensity, eddy_size] = match profile {
                Profile::LogLaw => [(stress / 0.45).sqrt() / speed.max(1.0), KARMAN * (depth + origin) * stress.sqrt()],
                _ => [0.05, 0.07 * self.hydraulic_diameter],
            };
            let turbulence = [
                settings.turbulence_intensity.map_or(intensity, |given| given.0),
                settings.turbulence_length.map_or(eddy_size, |given| given.0),
            ];
            Opening { shape: open * speed / mean, turbulence }
        };
        self.faces.iter().map(opening).collect()
    }
}

/// The edges that a patch shares with walls.
fn rim(mesh: &Mesh, patch: &Patch, setup: &Setup) -> Vec<[Vec3; 2]> {
    let edges = |face: usize| {
        let corners = mesh.face_points.row(face);
        corners.iter().zip(corners.iter().cycle().skip(1)).map(|(&a, &b)| [a.min(b), a.max(b)])
    };
    let own: HashSet<[u32; 2]> = patch.faces.clone().flat_map(edges).collect();
    let walls = mesh.patches.iter().zip(setup.boundaries);
    let walls = walls.filter(|(patch, (_, settings))| !patch.planar && settings.kind == BoundaryKind::Wall);
    let shared = walls.flat_map(|(patch, _)| patch.faces.clone()).flat_map(edges).filter(|edge| own.contains(edge));
    shared.map(|edge| edge.map(|point| mesh.points[point as usize])).collect()
}

fn distance(point: &Vec3, [from, to]: &[Vec3; 2]) -> f64 {
    let along = ((point - from).dot(&(to - from)) / (to - from).norm_squared()).clamp(0.0, 1.0);
    (point - from.lerp(to, along)).norm()
}
