//! A lattice, or a slice of it, in VTK's XML format for image data (.vti).

use super::array::{Array, Out, Piece};
use super::series::Layout;
use crate::geometry::Vec3;
use crate::lattice::{Cell, Lattice, Scalar};
use crate::parallel;
use std::io::{self, Write};
use std::ops::Range;

/// The rows of the image that one task makes, and the tasks whose rows are held at once.
const BAND: usize = 16;
const TASKS: usize = 16;
/// The weight of a cell without pores, so that a block of such cells still has a mean.
const LEAST_WEIGHT: f64 = 1e-9;

/// Each of its cells is the mean of a block of the lattice's, over the pores in it.
pub(super) struct Image<'a> {
    lattice: &'a Lattice,
    cells: [Range<usize>; 3],
    strides: [usize; 3],
    /// For each field, the sums of other ranks' cells that lie in this one's last plane.
    borrowed: Vec<f64>,
}

impl<'a> Image<'a> {
    pub fn whole(lattice: &'a Lattice, stride: usize) -> Self {
        let cells = lattice.grid.cells;
        Self::new(lattice, cells.map(|count| 0..count), cells.map(|count| stride.min(count)))
    }

    /// The one layer of cells that holds the place `at` on an axis.
    pub fn slice(lattice: &'a Lattice, axis: usize, at: f64) -> Self {
        let (mut cells, layer) =
            (lattice.grid.cells.map(|count| 0..count), lattice.grid.nearest(&Vec3::repeat(at))[axis]);
        cells[axis] = layer..layer + 1;
        Self::new(lattice, cells, [1; 3])
    }

    /// A plane of the image belongs to the rank that has its lowest cells.
    fn new(lattice: &'a Lattice, cells: [Range<usize>; 3], strides: [usize; 3]) -> Self {
        let mut image = Self { lattice, cells, strides, borrowed: Vec::new() };
        let (ranks, own) = (lattice.ranks(), lattice.planes());
        let mut lent = vec![Vec::new(); ranks.count];
        if !own.is_empty() && !own.start.is_multiple_of(strides[2]) {
            let plane = own.start / strides[2];
            let owner = lattice.planes_by_rank().position(|planes| planes.contains(&(plane * strides[2]))).unwrap_or(0);
            lent[owner] = image.fields().flat_map(|field| image.sums(field, plane, 0..image.counts()[1])).collect();
        }
        for sums in ranks.exchange(lent).into_iter().filter(|sums| !sums.is_empty()) {
            image.borrowed.resize(sums.len(), 0.0);
            image.borrowed.iter_mut().zip(sums).for_each(|(sum, more)| *sum += more);
        }
        image
    }

    /// The velocity, and then the scalars.
    fn fields(&self) -> impl Iterator<Item = Option<Scalar>> + use<> {
        [None].into_iter().chain(self.lattice.scalars().into_iter().map(Some))
    }

    /// The image's planes that start among some of the lattice's.
    fn planes_in(&self, planes: Range<usize>) -> Range<usize> {
        let plane = |z: usize| z.saturating_sub(self.cells[2].start).div_ceil(self.strides[2]).min(self.counts()[2]);
        plane(planes.start)..plane(planes.end)
    }

    fn counts(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.cells[axis].len().div_ceil(self.strides[axis]))
    }

    fn extent(&self, planes: Range<usize>) -> String {
        format!(r#"Extent="0 {} 0 {} {} {}""#, self.counts()[0], self.counts()[1], planes.start, planes.end)
    }

    fn placed(&self, planes: Range<usize>) -> String {
        let grid = self.lattice.grid;
        let origin = grid.point(&Vec3::from_fn(|axis, _| self.cells[axis].start as f64 - 0.5));
        let spacing = Vec3::from_fn(|axis, _| grid.size[axis] * self.strides[axis] as f64);
        let [origin, spacing] = [origin, spacing].map(|own| format!("{:?} {:?} {:?}", own.x, own.y, own.z));
        format!(r#" Whole{} Origin="{origin}" Spacing="{spacing}""#, self.extent(planes))
    }

    pub fn layout(&self) -> Layout {
        let piece = |planes: Range<usize>| (!planes.is_empty()).then(|| format!(" {}", self.extent(planes)));
        Layout {
            whole: self.placed(0..self.counts()[2]),
            pieces: self.lattice.planes_by_rank().map(|own| piece(self.planes_in(own))).collect(),
        }
    }

    pub fn piece(&self) -> Piece<'_> {
        let ([x, y, _], planes) = (self.counts(), self.planes_in(self.lattice.planes()));
        let mut borrowed = &self.borrowed[..];
        let array = |field: Option<Scalar>| {
            let (name, components) = field.map_or(("velocity", 3), |field| (field.name(), 1));
            let borrowed = borrowed.split_off(..x * y * (components + 1)).unwrap_or_default();
            let stream = Box::new(move |out: &mut Out| self.stream(field, borrowed, out));
            Array::streamed(name, self.lattice.is_double(), [x * y * planes.len(), components], stream)
        };
        let sections = vec![("CellData", self.fields().map(array).collect())];
        Piece {
            format: "ImageData",
            attributes: [self.placed(planes.clone()), format!(" {}", self.extent(planes))],
            sections,
        }
    }

    fn stream(&self, field: Option<Scalar>, borrowed: &[f64], out: &mut Out) -> io::Result<()> {
        let ([columns, rows, _], planes, width) =
            (self.counts(), self.planes_in(self.lattice.planes()), if field.is_some() { 2 } else { 4 });
        let band = |(plane, rows): &(usize, Range<usize>)| -> Vec<u8> {
            let mut sums = self.sums(field, *plane, rows.clone());
            let borrowed = borrowed.iter().skip(rows.start * columns * width).take_while(|_| plane + 1 == planes.end);
            sums.iter_mut().zip(borrowed).for_each(|(sum, more)| *sum += more);
            let means = sums.chunks(width).flat_map(|own| own[1..].iter().map(|sum| sum / own[0]));
            match self.lattice.is_double() {
                true => means.flat_map(f64::to_ne_bytes).collect(),
                false => means.flat_map(|mean| (mean as f32).to_ne_bytes()).collect(),
            }
        };
        let bands = |plane: usize| (0..rows).step_by(BAND).map(move |first| (plane, first..rows.min(first + BAND)));
        for bands in planes.clone().flat_map(bands).collect::<Vec<_>>().chunks(TASKS) {
            parallel::map(bands, band).iter().try_for_each(|band| out.write_all(band))?;
        }
        Ok(())
    }

    /// For each block in some rows of one of the image's planes: the weight of the rank's cells, and the weighted field.
    fn sums(&self, field: Option<Scalar>, plane: usize, rows: Range<usize>) -> Vec<f64> {
        match field {
            None => self.weigh(plane, rows, true, |_, cell| [1.0, cell.velocity.x, cell.velocity.y, cell.velocity.z]),
            Some(own) => {
                self.weigh(plane, rows, own != Scalar::Porosity, |at, cell| [1.0, self.lattice.scalar(own, at, cell)])
            }
        }
    }

    fn weigh<const N: usize>(
        &self,
        plane: usize,
        rows: Range<usize>,
        over_pores: bool,
        value: impl Fn(&Vec3, &Cell) -> [f64; N],
    ) -> Vec<f64> {
        let (lattice, columns) = (self.lattice, self.counts()[0]);
        let within = |axis: usize, own: Range<usize>| {
            let Range { start, end } = self.cells[axis];
            start + own.start * self.strides[axis]..end.min(start + own.end * self.strides[axis])
        };
        let mut sums = vec![[0.0; N]; columns * rows.len()];
        let (along, across) = (self.cells[0].clone(), within(1, rows));
        let blocks: Vec<usize> = (0..along.len()).map(|x| x / self.strides[0]).collect();
        for z in within(2, plane..plane + 1).filter(|z| lattice.planes().contains(z)) {
            lattice.read(z, across.clone(), &mut |y, row| {
                let first = (y - across.start) / self.strides[1] * columns;
                for (x, block) in along.clone().zip(&blocks) {
                    let weight = if over_pores { row[x].porosity + LEAST_WEIGHT } else { 1.0 };
                    let value = value(&lattice.grid.centre([x, y, z]), &row[x]);
                    (0..N).for_each(|part| sums[first + block][part] += value[part] * weight);
                }
            });
        }
        sums.into_flattened()
    }
}
