//! The box of cubic cells.

use crate::geometry::{Bounds, LocalOrigin, Vec3};
use crate::input::{InputError, require};

/// By how much a cell's sides may differ, as a fraction of the longest.
const SQUARENESS: f64 = 1e-3;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Grid {
    pub min: Vec3,
    pub cells: [usize; 3],
    /// Of a cell. It is `spacing` along each axis that has more than one.
    pub size: Vec3,
    pub spacing: f64,
    /// An axis that is one cell across counts too, since nothing varies along it.
    pub periodic: [bool; 3],
}

impl Grid {
    pub fn new((min, max): (Vec3, Vec3), cells: [usize; 3], periodic: [bool; 3]) -> Result<Self, InputError> {
        let origin = LocalOrigin::of(&Bounds { min, max });
        let lengths = origin.local(&max) - origin.local(&min);
        let size = Vec3::from_fn(|axis, _| lengths[axis] / cells[axis] as f64);
        let sides = || (0..3).filter(|&axis| cells[axis] > 1).map(|axis| size[axis]);
        let (spacing, longest) = (sides().reduce(f64::min).unwrap_or(size.min()), sides().fold(0.0, f64::max));
        let counts = lengths.map(|length| length / spacing);
        let remedy = match counts.iter().all(|count| (count - count.round()).abs() <= SQUARENESS * count) {
            true => format!("use [{:.0}, {:.0}, {:.0}]", counts.x, counts.y, counts.z),
            false => "make each side of the box a whole number of one spacing".to_owned(),
        };
        let message =
            format!("makes cells of {:?} m, and a lattice needs cubes; {remedy}", <[f32; 3]>::from(size.cast()));
        require(longest - spacing <= SQUARENESS * longest, "domain.cells", &message)?;
        let is_countable = (cells[0] as f64 + 16.0) * (cells[1] as f64) < 1e9;
        require(is_countable, "domain.cells", "has more than a billion cells in each plane of x and y")?;
        let periodic = [0, 1, 2].map(|axis| periodic[axis] || cells[axis] == 1);
        Ok(Self { min, cells, size, spacing, periodic })
    }

    pub fn count(&self) -> usize {
        self.cells.iter().product()
    }

    pub fn cell_volume(&self) -> f64 {
        self.size.product()
    }

    pub fn max(&self) -> Vec3 {
        self.point(&Vec3::from(self.cells.map(|count| count as f64 - 0.5)))
    }

    /// Where a point lies, in cells from the centre of the first.
    pub fn place(&self, point: &Vec3) -> Vec3 {
        (point - self.min).component_div(&self.size).add_scalar(-0.5)
    }

    /// The inverse of `place`.
    pub fn point(&self, place: &Vec3) -> Vec3 {
        self.min + place.add_scalar(0.5).component_mul(&self.size)
    }

    #[inline]
    pub fn centre(&self, [x, y, z]: [usize; 3]) -> Vec3 {
        let along = |axis: usize, index: usize| self.min[axis] + (index as f64 + 0.5) * self.size[axis];
        Vec3::new(along(0, x), along(1, y), along(2, z))
    }

    /// The cell that holds a point, or the nearest one.
    pub fn nearest(&self, point: &Vec3) -> [usize; 3] {
        let place = self.place(point);
        [0, 1, 2].map(|axis| (place[axis].round() as usize).min(self.cells[axis] - 1))
    }

    /// None beyond a side that is not periodic.
    pub fn wrapped(&self, axis: usize, index: i64) -> Option<usize> {
        let count = self.cells[axis] as i64;
        (self.periodic[axis] || (0..count).contains(&index)).then(|| index.rem_euclid(count) as usize)
    }

    pub(super) fn cell(&self, [x, y, z]: [i64; 3]) -> Option<[usize; 3]> {
        Some([self.wrapped(0, x)?, self.wrapped(1, y)?, self.wrapped(2, z)?])
    }
}
