//! How much flows through an inlet, and when.

use super::Setup;
use super::inlet_profile::Section;
use super::model::Gravity;
use super::properties::Properties;
use super::settings::BoundarySettings;
use crate::geometry::Vec3;
use crate::input::table::Table;
use crate::input::units::{Dimension, vector};
use crate::input::{InputError, require};
use crate::mesh::{Mesh, Patch};
use std::path::Path;

pub(super) struct Inlet {
    /// The mean speed against time, where a table gives it.
    schedule: Vec<(f64, f64)>,
    first_face: usize,
    turbulence: Vec<[f64; 2]>,
}

impl Inlet {
    /// Also returns the velocity on each face, which is wet by `shares`.
    pub fn new(
        (mesh, patch): (&Mesh, &Patch),
        settings: &BoundarySettings,
        shares: &[f64],
        (setup, gravity): (&Setup, &Gravity),
        properties: &Properties,
    ) -> Result<(Self, Vec<Vec3>), InputError> {
        let section = Section::new((mesh, patch), settings, shares, (setup, gravity))?;
        let (speed, schedule) = match (settings.velocity, settings.flow_rate, &settings.file) {
            (Some(velocity), None, None) => (vector(&velocity).norm(), Vec::new()),
            (None, Some(rate), None) => (rate.0 / section.area, Vec::new()),
            (None, None, Some(file)) => {
                (1.0, read_schedule(&setup.folder.join(file), section.area).map_err(|e| e.under("file"))?)
            }
            _ => return Err(InputError::at_key("type", "an inlet needs one of `velocity`, `flow_rate` and `file`")),
        };
        let is_share = settings.turbulence_intensity.is_none_or(|intensity| (0.0..=1.0).contains(&intensity.0));
        require(is_share, "turbulence_intensity", "must lie between 0 and 1")?;
        require(settings.turbulence_length.is_none_or(|size| size.0 > 0.0), "turbulence_length", "must be positive")?;

        let peak = schedule.iter().map(|row| row.1.abs()).reduce(f64::max).unwrap_or(speed.abs());
        let openings = section.openings(settings, properties.kinematic_viscosity(1.0) / peak.max(1e-12));
        let mean = |face: usize| settings.velocity.as_ref().map_or(-speed * mesh.face_area[face].normalize(), vector);
        let velocities = patch.faces.clone().zip(&openings).map(|(face, opening)| opening.shape * mean(face)).collect();
        let turbulence = openings.iter().map(|opening| opening.turbulence).collect();
        Ok((Self { schedule, first_face: patch.faces.start, turbulence }, velocities))
    }

    /// The fluctuation over the speed, and the size of the eddies, on a face of the mesh.
    pub fn turbulence(&self, face: usize) -> [f64; 2] {
        self.turbulence[face - self.first_face]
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
