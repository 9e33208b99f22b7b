//! The points, cells and cell data of one piece of a VTK file, checked against one another.

use super::array::Array;
use crate::geometry::Vec3;
use crate::input::InputError;
use std::path::PathBuf;
use vtkio::xml::EncodingInfo;

pub(crate) struct Piece {
    pub(super) path: PathBuf,
    pub(super) encoding: EncodingInfo,
    /// How many points or cells each section is said to have.
    pub(super) counts: Vec<(&'static str, usize)>,
    pub(super) arrays: Vec<Array>,
}

/// Lists of indices, stored end to end.
#[derive(Default)]
pub(crate) struct Lists {
    /// Where each ends. They never fall, and the last is the number of items.
    ends: Vec<usize>,
    items: Vec<u32>,
}

impl Lists {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn get(&self, list: usize) -> &[u32] {
        &self.items[list.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[list]]
    }
}

impl Piece {
    pub fn count(&self, section: &str) -> usize {
        self.counts.iter().find(|(name, _)| *name == section).map_or(0, |(_, count)| *count)
    }

    pub fn fault(&self, array: &Array, message: &str) -> InputError {
        let message = format!("the array `{}` of `{}` {message}", array.name, array.section);
        InputError::in_file(&self.path, Some(array.line), message)
    }

    /// An empty `name` stands for any.
    pub fn array(&self, section: &str, name: &str) -> Result<&Array, InputError> {
        let found = self.arrays.iter().find(|own| own.section == section && (name.is_empty() || own.name == name));
        found.ok_or_else(|| InputError::in_file(&self.path, None, format!("has no array `{name}` in `{section}`")))
    }

    /// The arrays that give one value to each cell.
    pub fn cell_scalars(&self) -> impl Iterator<Item = &Array> {
        self.arrays.iter().filter(|array| array.section == "CellData" && array.components == 1)
    }

    /// If a `count` is given, there must be so many.
    pub fn numbers(&self, array: &Array, count: Option<usize>) -> Result<Vec<f64>, InputError> {
        let buffer = array.decode(self.encoding).map_err(|message| self.fault(array, &message))?;
        let numbers = buffer.cast_into::<f64>().filter(|numbers| numbers.iter().all(|number| number.is_finite()));
        let numbers = numbers.ok_or_else(|| self.fault(array, "holds a number that is not finite"))?;
        count.map_or(Ok(()), |count| self.check_count(array, numbers.len(), count))?;
        Ok(numbers)
    }

    pub fn texts(&self, array: &Array, count: usize) -> Result<Vec<String>, InputError> {
        let bytes: Vec<u8> = self.numbers(array, None)?.into_iter().map(|byte| byte as i16 as u8).collect();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim_end_matches('\0').trim().to_owned();
        let texts: Vec<String> = bytes.split_inclusive(|&byte| byte == 0).map(text).collect();
        self.check_count(array, texts.len(), count).map(|()| texts)
    }

    fn check_count(&self, array: &Array, found: usize, count: usize) -> Result<(), InputError> {
        if found == count { Ok(()) } else { Err(self.fault(array, &format!("has {found} values, and needs {count}"))) }
    }

    pub fn points(&self) -> Result<Vec<Vec3>, InputError> {
        let numbers = self.numbers(self.array("Points", "")?, Some(self.count("Points").saturating_mul(3)))?;
        Ok(numbers.chunks(3).map(Vec3::from_column_slice).collect())
    }

    /// The points of each cell of `Cells`, `Polys` or `Strips`.
    pub fn cells(&self, section: &str) -> Result<Lists, InputError> {
        if self.count(section) == 0 && self.array(section, "offsets").is_err() {
            return Ok(Lists::default());
        }
        let (items, ends) = (self.array(section, "connectivity")?, self.array(section, "offsets")?);
        self.lists(items, ends, Some(self.count(section)), self.count("Points"))
    }

    /// Cuts the indices of `items`, all below `limit`, at the `ends`. An end of −1 stands for an empty list.
    pub fn lists(&self, items: &Array, ends: &Array, count: Option<usize>, limit: usize) -> Result<Lists, InputError> {
        let mut lists = Lists::default();
        for end in self.numbers(ends, count)? {
            let start = lists.ends.last().copied().unwrap_or(0);
            if end != -1.0 && end < start as f64 {
                return Err(self.fault(ends, "must not fall from one value to the next"));
            }
            lists.ends.push(start.max(end as usize));
        }
        for item in self.numbers(items, Some(lists.ends.last().copied().unwrap_or(0)))? {
            if f64::from(item as u32) != item || item as usize >= limit {
                return Err(
                    self.fault(items, &format!("holds {item}, which is not the number of anything in the file"))
                );
            }
            lists.items.push(item as u32);
        }
        Ok(lists)
    }
}
