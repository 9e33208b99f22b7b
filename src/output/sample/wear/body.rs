//! The wear of a bonded body: how much of it has come off, and how far its surface lies below that at the start.
//!
//! The surface is the top of the highest grain that is still part of the body, in each square of a grid across `direction`.

use crate::geometry::{Bounds, Mat3, Vec3};
use crate::input::{InputError, require};
use crate::output::sample::selection::arguments::direction;
use crate::output::sample::selection::rings::Rings;
use crate::output::sample::selection::window::group_of;
use crate::output::sample::settings::SampleSettings;
use crate::output::{GrainView, Setup};
use serde::{Deserialize, Serialize};

pub(crate) const DAMAGE_COLUMNS: [&str; 5] =
    ["detached_grains", "detached_mass", "carried_away", "fragments", "largest_fragment"];
/// The side of a square, in mean diameters. A smaller one would often hold no centre of the top layer.
const SQUARE: f64 = 1.5;
const MOST_SQUARES: f64 = 2000.0;

pub(crate) struct Body {
    group: u32,
    /// Its rows are the two axes of the grid, and the direction out of the surface.
    frame: Mat3,
    settings: SampleSettings,
}

/// The body at the start. Checkpoints hold it by the names of its fields.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Outline {
    /// Its lowest corner, in the frame.
    corner: Vec3,
    side: f64,
    squares: [usize; 2],
    /// NaN where there is no grain.
    heights: Vec<f64>,
}

impl Body {
    pub fn new(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        let mut bonded = (0..).zip(setup.bonded).filter(|(_, is_bonded)| **is_bonded).map(|(group, _)| group);
        let only = bonded.next().filter(|_| bonded.next().is_none());
        let group = group_of(settings, setup)?.or(only);
        let group =
            group.ok_or(InputError::at_key("group", "is missing: this sample needs a group that has `bonds`"))?;
        require(setup.bonded[group as usize], "group", "names a group without `bonds`")?;
        let out = direction(settings, (-setup.gravity).try_normalize(0.0).unwrap_or_else(Vec3::z))?;
        let hint = Vec3::ith((out.iamax() + 1) % 3, 1.0);
        let across = out.cross(&hint).normalize();
        let frame = Mat3::from_columns(&[across.cross(&out), across, out]).transpose();
        Ok(Self { group, frame, settings: settings.clone() })
    }

    pub fn damage(&self, grains: &GrainView) -> Vec<f64> {
        let Some(own) = grains.damage.iter().find(|own| own.group == self.group as usize) else {
            return vec![f64::NAN; DAMAGE_COLUMNS.len()];
        };
        let [count, away, fragments, largest] =
            [own.detached.count, own.carried_away, own.fragments, own.largest_fragment].map(|count| count as f64);
        vec![count, own.detached.mass, away, fragments, largest]
    }

    /// The centre of each grain of the body, in the frame, and its diameter.
    fn members(&self, grains: &GrainView) -> impl Iterator<Item = (Vec3, f64)> + Clone {
        let remains = |&grain: &usize| grains.group[grain] == self.group && grains.detached[grain] == 0;
        (0..grains.detached.len())
            .filter(remains)
            .map(|grain| (self.frame * grains.position[grain], grains.diameter[grain]))
    }

    /// None until the group is bonded.
    pub fn outline(&self, grains: &GrainView) -> Option<Outline> {
        grains.damage.iter().find(|own| own.group == self.group as usize && own.remaining.count > 0)?;
        let members = self.members(grains);
        let diameter = members.clone().map(|own| own.1).sum::<f64>() / members.clone().count() as f64;
        let bounds = Bounds::of(members.map(|own| own.0)).grown(diameter / 2.0);
        let side = (SQUARE * diameter).max(bounds.size().xy().max() / MOST_SQUARES);
        let squares = [0, 1].map(|axis| (bounds.size()[axis] / side).round().max(1.0) as usize);
        let corner =
            bounds.centre() - Vec3::new(side * squares[0] as f64, side * squares[1] as f64, bounds.size().z) / 2.0;
        let outline = Outline { corner, side, squares, heights: Vec::new() };
        Some(Outline { heights: self.heights(&outline, grains), ..outline })
    }

    fn heights(&self, outline: &Outline, grains: &GrainView) -> Vec<f64> {
        let (Outline { corner, side, squares, .. }, mut heights) =
            (outline, vec![f64::NAN; outline.squares.iter().product()]);
        for (centre, diameter) in self.members(grains) {
            let [row, column] = [0, 1].map(|axis| (((centre - corner)[axis] / side) as usize).min(squares[axis] - 1));
            let height = &mut heights[row * squares[1] + column];
            *height = height.max(centre.z + diameter / 2.0);
        }
        heights
    }

    /// For each square that had a grain, its place on the first surface and its depth. A hole is as deep as the body.
    fn depths(&self, outline: &Outline, grains: &GrainView) -> Vec<(Vec3, f64)> {
        let Outline { corner, side, squares, heights } = outline;
        let station = |(square, (first, now)): (usize, (&f64, f64))| {
            let [x, y] = [square / squares[1], square % squares[1]].map(|index| (index as f64 + 0.5) * side);
            let place = self.frame.transpose() * Vec3::new(corner.x + x, corner.y + y, *first);
            (!first.is_nan()).then_some((place, first - if now.is_nan() { corner.z } else { now }))
        };
        heights.iter().zip(self.heights(outline, grains)).enumerate().filter_map(station).collect()
    }

    /// Rows of x, y, z and the depth.
    pub fn map(&self, outline: &Outline, grains: &GrainView) -> Vec<f64> {
        self.depths(outline, grains).iter().flat_map(|(place, depth)| [place.x, place.y, place.z, *depth]).collect()
    }

    /// Rows of the radius and the depth.
    pub fn profile(&self, outline: &Outline, grains: &GrainView) -> Vec<f64> {
        let depths = self.depths(outline, grains);
        let (places, axis) = (depths.iter().map(|own| own.0), self.frame.row(2).transpose());
        let middle = places.clone().sum::<Vec3>() / depths.len() as f64;
        let rings = Rings::new(&self.settings, [middle, axis], places, outline.side);
        let mut sums = vec![[0.0; 2]; rings.count];
        for (ring, depth) in depths.iter().filter_map(|(place, depth)| Some((rings.of(place)?, depth))) {
            sums[ring] = [sums[ring][0] + depth, sums[ring][1] + 1.0];
        }
        sums.iter().enumerate().flat_map(|(ring, [sum, count])| [rings.radius(ring), sum / count]).collect()
    }
}
