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

/// Each of its cells is the mean of a block of the lattice's, over the pores in it. The blocks are of equal size and fill
/// the lattice, so one of its cells may lie partly in two.
pub(super) struct Image<'a> {
    lattice: &'a Lattice,
    cells: [Range<usize>; 3],
    counts: [usize; 3],
    /// For each field, the sums of other ranks' cells that lie in this one's last plane.
    borrowed: Vec<f64>,
}

impl<'a> Image<'a> {
    pub fn whole(lattice: &'a Lattice, stride: usize) -> Self {
        let cells = lattice.grid.cells;
        Self::new(lattice, cells.map(|count| 0..count), cells.map(|count| count.div_ceil(stride)))
    }

    /// The one layer of cells that holds the place `at` on an axis.
    pub fn slice(lattice: &'a Lattice, axis: usize, at: f64) -> Self {
        let (mut cells, layer) =
            (lattice.grid.cells.map(|count| 0..count), lattice.grid.nearest(&Vec3::repeat(at))[axis]);
        cells[axis] = layer..layer + 1;
        Self::new(lattice, cells.clone(), cells.map(|own| own.len()))
    }

    /// A plane of the image belongs to the rank that has its lowest cells.
    fn new(lattice: &'a Lattice, cells: [Range<usize>; 3], counts: [usize; 3]) -> Self {
        let mut image = Self { lattice, cells, counts, borrowed: Vec::new() };
        let (ranks, own) = (lattice.ranks(), lattice.planes());
        let mut lent = vec![Vec::new(); ranks.count];
        if !own.is_empty()
            && let Some(plane) = image.planes_in(own.clone()).start.checked_sub(1)
            && let reach = image.within(2, plane..plane + 1)
            && reach.contains(&own.start)
        {
            let owner = lattice.planes_by_rank().position(|planes| planes.contains(&reach.start)).unwrap_or(0);
            lent[owner] = image.fields().flat_map(|field| image.sums(field, plane, 0..image.counts[1])).collect();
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
        let plane = |z: usize| {
            (z.saturating_sub(self.cells[2].start) * self.counts[2]).div_ceil(self.cells[2].len()).min(self.counts[2])
        };
        plane(planes.start)..plane(planes.end)
    }

    /// The lattice's cells along an axis that reach into some of the blocks.
    fn within(&self, axis: usize, blocks: Range<usize>) -> Range<usize> {
        let (cells, count) = (&self.cells[axis], self.counts[axis]);
        cells.start + blocks.start * cells.len() / count..cells.start + (blocks.end * cells.len()).div_ceil(count)
    }

    /// The one or two blocks along an axis in which a cell of the lattice lies, each with the fraction of the cell.
    fn shares(&self, axis: usize, cell: usize) -> impl Iterator<Item = (usize, f64)> + use<> {
        // In these units a cell is `count` long, and a block `length`.
        let (length, count) = (self.cells[axis].len(), self.counts[axis]);
        let start = (cell - self.cells[axis].start) * count;
        let overlap = move |block: usize| (start + count).min((block + 1) * length) - start.max(block * length);
        (start / length..(start + count).div_ceil(length))
            .map(move |block| (block, overlap(block) as f64 / count as f64))
    }

    fn extent(&self, planes: Range<usize>) -> String {
        format!(r#"Extent="0 {} 0 {} {} {}""#, self.counts[0], self.counts[1], planes.start, planes.end)
    }

    fn placed(&self, planes: Range<usize>) -> String {
        let grid = self.lattice.grid;
        let origin = grid.point(&Vec3::from_fn(|axis, _| self.cells[axis].start as f64 - 0.5));
        let spacing =
            Vec3::from_fn(|axis, _| grid.size[axis] * (self.cells[axis].len() as f64 / self.counts[axis] as f64));
        let [origin, spacing] = [origin, spacing].map(|own| format!("{:?} {:?} {:?}", own.x, own.y, own.z));
        format!(r#" Whole{} Origin="{origin}" Spacing="{spacing}""#, self.extent(planes))
    }

    pub fn layout(&self) -> Layout {
        let piece = |planes: Range<usize>| (!planes.is_empty()).then(|| format!(" {}", self.extent(planes)));
        Layout {
            whole: self.placed(0..self.counts[2]),
            pieces: self.lattice.planes_by_rank().map(|own| piece(self.planes_in(own))).collect(),
        }
    }

    pub fn piece(&self) -> Piece<'_> {
        let ([x, y, _], planes) = (self.counts, self.planes_in(self.lattice.planes()));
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
            (self.counts, self.planes_in(self.lattice.planes()), if field.is_some() { 2 } else { 4 });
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
        let (lattice, columns) = (self.lattice, self.counts[0]);
        let mut sums = vec![[0.0; N]; columns * rows.len()];
        let along = Vec::from_iter(self.cells[0].clone().flat_map(|x| self.shares(0, x).map(move |share| (x, share))));
        for z in self.within(2, plane..plane + 1).filter(|z| lattice.planes().contains(z)) {
            let in_plane: f64 = self.shares(2, z).filter(|&(block, _)| block == plane).map(|(_, share)| share).sum();
            lattice.read(z, self.within(1, rows.clone()), &mut |y, row| {
                for (line, in_line) in self.shares(1, y).filter(|(line, _)| rows.contains(line)) {
                    let first = (line - rows.start) * columns;
                    for &(x, (block, share)) in &along {
                        let pores = if over_pores { row[x].porosity + LEAST_WEIGHT } else { 1.0 };
                        let weight = pores * share * in_line * in_plane;
                        let value = value(&lattice.grid.centre([x, y, z]), &row[x]);
                        (0..N).for_each(|part| sums[first + block][part] += value[part] * weight);
                    }
                }
            });
        }
        sums.into_flattened()
    }
}
