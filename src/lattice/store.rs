//! Where the populations lie: one copy, streamed in place (the esoteric pull of Lehmann 2022).
//!
//! Each plane of z has a sheet for each direction. A cell keeps the first population of a pair at its own place, and the
//! second at its neighbour's, and writes each where it read the other. Streaming then only swaps sheets.

use super::lanes::{LANES, Real};
use super::velocities::{MAX_DIRECTIONS, Moments, opposite, velocity};
use crate::parallel;
use memmap2::MmapMut;
use serde::de::{SeqAccess, Visitor};
use serde::ser::SerializeSeq;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};
use std::io;

/// Checkpoints hold it by the names of its fields.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) struct Shape {
    pub cells: [usize; 3],
    pub directions: usize,
    pub double: bool,
}

impl Shape {
    pub fn vectors(&self) -> usize {
        self.cells[0].div_ceil(LANES)
    }

    /// Of a row, which has room for the neighbour of its last cell.
    pub fn stride(&self) -> usize {
        (self.vectors() + 1) * LANES
    }

    /// An odd number of cache lines, so that the sheets do not compete for one set of the cache.
    fn sheet(&self) -> usize {
        ((self.stride() * self.cells[1]).div_ceil(16) | 1) * 16
    }

    pub fn bytes(&self) -> f64 {
        self.sheet() as f64 * self.cells[2] as f64 * self.cell_bytes()
    }

    pub fn cell_bytes(&self) -> f64 {
        (self.directions * self.width()) as f64
    }

    fn width(&self) -> usize {
        if self.double { 8 } else { 4 }
    }

    /// Where in its sheet a cell finds the population that arrives in a direction.
    #[inline(always)]
    pub fn index(&self, direction: usize, x: usize, y: usize) -> usize {
        let [along, across, _] =
            if direction % 2 == 1 { [0; 3] } else { velocity(self.directions, opposite(direction)) };
        let row = match (across, y) {
            (1, _) if y + 1 == self.cells[1] => 0,
            (-1, 0) => self.cells[1] - 1,
            _ => y.wrapping_add_signed(across as isize),
        };
        row * self.stride() + x + along as usize
    }

    /// The inverse of `index`.
    pub fn cell(&self, direction: usize, index: usize) -> [usize; 2] {
        let (origin, stride) = (self.index(direction, 0, 0), self.stride());
        [index % stride - origin % stride, (index / stride + self.cells[1] - origin / stride) % self.cells[1]]
    }
}

/// The sheets of one plane, by direction.
pub(super) type Sheets<'a, T> = [&'a mut [T]; MAX_DIRECTIONS];

pub(super) struct Populations {
    pub shape: Shape,
    /// Whether the sheets have been swapped an odd number of times.
    pub is_swapped: bool,
    memory: MmapMut,
}

/// Calls a generic function in the precision of a shape.
macro_rules! in_precision {
    ($shape:expr, $($function:ident)::+ ($($argument:expr),*)) => {
        if $shape.double { $($function)::+::<f64>($($argument),*) } else { $($function)::+::<f32>($($argument),*) }
    };
}

pub(super) use in_precision;

impl Populations {
    /// Of a fluid at rest.
    pub fn new(shape: Shape) -> io::Result<Self> {
        let memory = MmapMut::map_anon(shape.bytes() as usize)?;
        // With small pages the sweep waits on the translation of addresses. A refusal costs only speed.
        #[cfg(target_os = "linux")]
        let _ = memory.advise(memmap2::Advice::HugePage);
        Ok(Self { shape, is_swapped: false, memory })
    }

    fn sheet_number(&self, direction: usize, z: usize) -> usize {
        let Shape { cells, directions, .. } = self.shape;
        let below = (z as i64 - velocity(directions, direction)[2]).rem_euclid(cells[2] as i64) as usize;
        if self.is_swapped { below * directions + opposite(direction) } else { z * directions + direction }
    }

    pub fn sheet<T: Real>(&self, direction: usize, z: usize) -> &[T] {
        let length = self.shape.sheet();
        &bytemuck::cast_slice(&self.memory)[self.sheet_number(direction, z) * length..][..length]
    }

    pub fn planes<T: Real>(&mut self) -> Vec<Sheets<'_, T>> {
        let Shape { cells, directions, .. } = self.shape;
        let numbers: Vec<usize> =
            (0..cells[2] * directions).map(|n| self.sheet_number(n % directions, n / directions)).collect();
        let mut sheets: Vec<&mut [T]> =
            bytemuck::cast_slice_mut(&mut self.memory).chunks_mut(self.shape.sheet()).collect();
        let plane = |numbers: &[usize]| {
            std::array::from_fn(|n| numbers.get(n).map(|&own| std::mem::take(&mut sheets[own])).unwrap_or_default())
        };
        numbers.chunks(directions).map(plane).collect()
    }

    pub fn value(&self, direction: usize, z: usize, index: usize) -> f64 {
        match self.shape.double {
            true => self.sheet::<f64>(direction, z)[index],
            false => self.sheet::<f32>(direction, z)[index].into(),
        }
    }

    pub fn moments(&self, [x, y, z]: [usize; 3]) -> Moments {
        let value = |direction| self.value(direction, z, self.shape.index(direction, x, y));
        Moments::of(&(0..self.shape.directions).map(value).collect::<Vec<_>>())
    }

    /// For each plane, the bytes of its sheets.
    pub fn plane_bytes(&mut self) -> Vec<Vec<&mut [u8]>> {
        in_precision!(self.shape, Self::bytes_in(self))
    }

    fn bytes_in<T: Real>(&mut self) -> Vec<Vec<&mut [u8]>> {
        self.planes::<T>()
            .into_iter()
            .map(|sheets| sheets.into_iter().map(bytemuck::cast_slice_mut).collect())
            .collect()
    }

    /// The same of one plane, to be read.
    pub fn bytes_of(&self, z: usize) -> impl Iterator<Item = &[u8]> {
        let length = self.shape.sheet() * self.shape.width();
        (0..self.shape.directions).map(move |own| &self.memory[self.sheet_number(own, z) * length..][..length])
    }

    /// Sets every cell to one equilibrium.
    pub fn fill<T: Real>(&mut self, moments: &Moments) {
        let directions = self.shape.directions;
        parallel::for_each(self.planes::<T>().iter_mut(), |sheets| {
            (0..directions).for_each(|own| sheets[own].fill(T::of(moments.equilibrium(directions, own))));
        });
    }

    /// Keeps the flow as it is under a step that is `ratio` times as long, with a relaxation time `relaxation` times as long.
    pub fn rescale<T: Real>(&mut self, ratio: f64, relaxation: f64) {
        let shape = self.shape;
        parallel::for_each(self.planes::<T>().iter_mut(), |sheets| {
            let mut cell = vec![0.0; shape.directions];
            for (x, y) in (0..shape.cells[1]).flat_map(|y| (0..shape.cells[0]).map(move |x| (x, y))) {
                cell.iter_mut()
                    .enumerate()
                    .for_each(|(own, value)| *value = sheets[own][shape.index(own, x, y)].double());
                let old = Moments::of(&cell);
                let new = Moments { density: old.density * ratio * ratio, velocity: old.velocity * ratio };
                for (own, value) in cell.iter().enumerate() {
                    let strained = (value - old.equilibrium(shape.directions, own)) * ratio * relaxation;
                    sheets[own][shape.index(own, x, y)] = T::of(new.equilibrium(shape.directions, own) + strained);
                }
            }
        });
    }

    /// The bytes of each row of a sheet.
    fn rows(&self, direction: usize, z: usize) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let (shape, first) = (self.shape, self.sheet_number(direction, z) * self.shape.sheet());
        let starts = (0..shape.cells[1]).map(move |y| first + shape.index(direction, 0, y));
        starts.map(move |start| start * shape.width()..(start + shape.cells[0]) * shape.width())
    }
}

impl Clone for Populations {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.shape).expect("only a lattice that fits in memory twice is copied");
        copy.memory.copy_from_slice(&self.memory);
        Self { is_swapped: self.is_swapped, ..copy }
    }
}

/// A list of the shape and then, for each plane and each direction in it, the bytes of the cells' values: x fastest, and
/// little-endian. Only one sheet is ever copied.
impl Serialize for Populations {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let Shape { cells, directions, .. } = self.shape;
        let mut list = out.serialize_seq(Some(1 + cells[2] * directions))?;
        list.serialize_element(&self.shape)?;
        for sheet in 0..cells[2] * directions {
            let rows: Vec<&[u8]> =
                self.rows(sheet % directions, sheet / directions).map(|row| &self.memory[row]).collect();
            list.serialize_element(&serde_bytes::ByteBuf::from(little_endian(rows.concat(), self.shape.width())))?;
        }
        list.end()
    }
}

impl<'de> Deserialize<'de> for Populations {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        source.deserialize_seq(ListOfSheets)
    }
}

struct ListOfSheets;

impl<'de> Visitor<'de> for ListOfSheets {
    type Value = Populations;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("the populations of a lattice")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Populations, A::Error> {
        let misshapen = || de::Error::custom("the lattice does not have the shape that it states");
        let is_sound = |shape: &Shape| matches!(shape.directions, 15 | 19) && !shape.cells[..2].contains(&0);
        let shape = list.next_element()?.filter(is_sound).ok_or_else(misshapen)?;
        let mut populations = Populations::new(shape).map_err(de::Error::custom)?;
        let row_bytes = shape.cells[0] * shape.width();
        for sheet in 0..shape.cells[2] * shape.directions {
            let bytes = list.next_element::<serde_bytes::ByteBuf>()?;
            let bytes = bytes.filter(|bytes| bytes.len() == row_bytes * shape.cells[1]).ok_or_else(misshapen)?;
            let rows = populations.rows(sheet % shape.directions, sheet / shape.directions);
            for (row, values) in rows.zip(little_endian(bytes.into_vec(), shape.width()).chunks(row_bytes)) {
                populations.memory[row].copy_from_slice(values);
            }
        }
        Ok(populations)
    }
}

fn little_endian(mut bytes: Vec<u8>, width: usize) -> Vec<u8> {
    if cfg!(target_endian = "big") {
        bytes.chunks_mut(width).for_each(<[u8]>::reverse);
    }
    bytes
}
