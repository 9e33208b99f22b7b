//! How an inlet's flow is spread over its faces and over time, and the turbulence that it brings.

use super::Setup;
use super::settings::{BoundaryKind, BoundarySettings, Profile};
use crate::geometry::Vec3;
use crate::input::table::Table;
use crate::input::units::{Dimension, vector};
use crate::input::{InputError, require};
use crate::mesh::{Mesh, Patch};
use std::collections::HashSet;
use std::path::Path;

pub(super) struct Inlet {
    /// The mean speed against time, where a table gives it.
    schedule: Vec<(f64, f64)>,
    pub intensity: f64,
    pub eddy_size: f64,
}

impl Inlet {
    /// Also returns the velocity on each face, which is wet by `shares`.
    pub fn new(
        mesh: &Mesh,
        patch: &Patch,
        settings: &BoundarySettings,
        shares: &[f64],
        setup: &Setup,
    ) -> Result<(Self, Vec<Vec3>), InputError> {
        let areas: Vec<f64> = patch.faces.clone().zip(shares).map(|(f, wet)| wet * mesh.face_area[f].norm()).collect();
        let area: f64 = areas.iter().sum();
        require(area > 0.0, "water_level", "lies below the whole inlet")?;
        let (speed, schedule) = match (settings.velocity, settings.flow_rate, &settings.file) {
            (Some(_), None, None) => (0.0, Vec::new()),
            (None, Some(rate), None) => (rate.0 / area, Vec::new()),
            (None, None, Some(file)) => {
                (1.0, read_schedule(&setup.folder.join(file), area).map_err(|e| e.under("file"))?)
            }
            _ => return Err(InputError::at_key("type", "an inlet needs one of `velocity`, `flow_rate` and `file`")),
        };

        let rim = rim(mesh, patch, setup);
        let from_rim = |point: &Vec3| rim.iter().map(|edge| distance(point, edge)).fold(f64::INFINITY, f64::min);
        let mut shape = vec![1.0; areas.len()];
        if settings.profile == Some(Profile::Parabolic) {
            require(!rim.is_empty(), "profile", "a parabola needs a wall beside the inlet")?;
            let wet_faces = patch.faces.clone().zip(shares).filter(|(_, wet)| **wet > 0.0).map(|(face, _)| face);
            let corners = wet_faces.flat_map(|face| mesh.face_triangles(face)).flatten();
            let depths: Vec<f64> = patch.faces.clone().map(|face| from_rim(&mesh.face_centre(face))).collect();
            let deepest = corners.map(|point| from_rim(&point)).chain(depths.iter().copied()).fold(0.0, f64::max);
            shape = depths.iter().map(|depth| depth * (2.0 * deepest - depth)).collect();
            let mean = shape.iter().zip(&areas).map(|(value, area)| value * area).sum::<f64>() / area;
            shape.iter_mut().for_each(|value| *value /= mean);
        }
        let mean = |face: usize| settings.velocity.as_ref().map_or(-speed * mesh.face_area[face].normalize(), vector);
        let velocities = patch.faces.clone().zip(shape).map(|(face, shape)| shape * mean(face)).collect();

        let perimeter: f64 = rim.iter().map(|[from, to]| (to - from).norm()).sum();
        let diameter = if rim.is_empty() { area.sqrt() } else { 4.0 * area / perimeter };
        let intensity = settings.turbulence_intensity.map_or(0.05, |value| value.0);
        let eddy_size = settings.turbulence_length.map_or(0.07 * diameter, |length| length.0);
        require((0.0..=1.0).contains(&intensity), "turbulence_intensity", "must lie between 0 and 1")?;
        require(eddy_size > 0.0, "turbulence_length", "must be positive")?;
        Ok((Self { schedule, intensity, eddy_size }, velocities))
    }

    /// What the velocities on the faces are multiplied by at a time. A table holds its ends.
    pub fn factor(&self, time: f64) -> f64 {
        let next = self.schedule.partition_point(|row| row.0 <= time);
        match (next.checked_sub(1).map(|row| self.schedule[row]), self.schedule.get(next)) {
            (Some(from), Some(to)) => from.1 + (to.1 - from.1) * (time - from.0) / (to.0 - from.0),
            (Some(row), None) | (None, Some(&row)) => row.1,
            (None, None) => 1.0,
        }
    }

    /// The largest factor from a time on.
    pub fn peak_factor(&self, time: f64) -> f64 {
        let next = self.schedule.partition_point(|row| row.0 <= time);
        self.schedule.get(next).map_or(0.0, |row| row.1.abs()).max(self.factor(time).abs())
    }
}

fn read_schedule(path: &Path, area: f64) -> Result<Vec<(f64, f64)>, InputError> {
    let table = Table::read(path)?;
    let times = table.column(&["time", "t"], 0, Dimension::TIME)?;
    let rates = ["flow_rate", "flow", "discharge", "inflow", "q"];
    let speeds = match (table.find(&rates)?, table.find(&["velocity", "speed", "u", "v"])?) {
        (Some(column), _) => {
            table.values(column, Some(Dimension::new(0, 3, -1)))?.iter().map(|rate| rate / area).collect()
        }
        (None, Some(column)) => table.values(column, Some(Dimension::new(0, 1, -1)))?,
        (None, None) => {
            let message = "cannot tell flow rates from speeds: head the columns `time` and `flow_rate`, or `velocity`";
            return Err(table.fault(message.to_owned()));
        }
    };
    if let Some(row) = (1..times.len()).find(|&row| times[row] < times[row - 1]) {
        return Err(table.error(row, "the time is earlier than on the row before"));
    }
    Ok(times.into_iter().zip(speeds).collect())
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
