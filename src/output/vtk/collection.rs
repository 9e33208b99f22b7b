//! The text of a .pvd file. It is valid XML at every moment, and adding to it costs the same however long it is.
//!
//! A long one ends in blanks, over which entries are written. An entry goes in without its `<`, as mere text between
//! elements, and that one byte then makes it an element. When the blanks are used up, the file is replaced as a whole.

use crate::output::folder::{Folder, OutputError};
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

const HEAD: &str = "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>\n";
const FOOT: &str = "</Collection>\n</VTKFile>\n";
/// Up to a block of the disk, replacing the file costs no more than adding to it.
const LONGEST_UNPADDED: usize = 4096;

pub(super) struct Collection {
    pub file: String,
    entries: String,
    /// How many bytes of them the file holds.
    written: usize,
}

/// For so many bytes of entries. It depends on nothing else, so a resumed run writes the same file.
fn room(length: usize) -> usize {
    if length <= LONGEST_UNPADDED { length } else { length.next_multiple_of(length.next_power_of_two() / 16) }
}

impl Collection {
    pub fn new(series: &str) -> Self {
        Self { file: format!("{series}.pvd"), entries: String::new(), written: 0 }
    }

    pub fn push(&mut self, time: f64, parts: &[String]) {
        for (part, file) in parts.iter().enumerate() {
            // Writing to a string cannot fail.
            writeln!(self.entries, r#"<DataSet timestep="{time:?}" part="{part}" file="{file}"/>"#).ok();
        }
    }

    /// Puts what was pushed in the file.
    pub fn write(&mut self, folder: &mut Folder) -> Result<(), OutputError> {
        let length = self.entries.len();
        let fits = room(length) == room(self.written);
        if !fits || self.fill_in(&folder.path(&self.file)).is_err() {
            let blanks = " ".repeat(room(length) - length);
            folder.write(&self.file, [HEAD, &self.entries, &blanks, FOOT].concat().as_bytes())?;
        }
        self.written = length;
        Ok(())
    }

    fn fill_in(&self, path: &Path) -> io::Result<()> {
        let mut file = File::options().write(true).open(path)?;
        if file.metadata()?.len() != (HEAD.len() + room(self.written) + FOOT.len()) as u64 {
            return Err(io::Error::other("another program has changed it"));
        }
        let new = &self.entries[self.written..];
        for text in [&new.replace('<', " "), new] {
            file.seek(SeekFrom::Start((HEAD.len() + self.written) as u64))?;
            file.write_all(text.as_bytes())?;
        }
        Ok(())
    }

    /// Not after each entry, since some disks would then write the whole file again.
    pub fn sync(&self, folder: &Folder) -> Result<(), OutputError> {
        let path = folder.path(&self.file);
        // If it cannot be opened, the next entry replaces it.
        let file = (self.written > LONGEST_UNPADDED).then(|| File::options().write(true).open(&path).ok()).flatten();
        file.map_or(Ok(()), |file| file.sync_data()).map_err(OutputError::at(&path))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::output::vtk::read::listed;

    #[test]
    fn entries_filled_in_give_the_file_that_is_written_at_once() {
        let results = tempfile::tempdir().unwrap();
        let mut folder = Folder::open(results.path()).unwrap();
        let (mut singly, mut at_once) = (Collection::new("singly"), Collection::new("at-once"));
        for frame in 0..150_u8 {
            let parts = [format!("fluid/fluid_{frame:05}.vtu")];
            singly.push(frame.into(), &parts);
            at_once.push(frame.into(), &parts);
            singly.write(&mut folder).unwrap();
            let text = std::fs::read(folder.path("singly.pvd")).unwrap();
            assert!(listed(&text).len() == usize::from(frame) + 1 && text.ends_with(FOOT.as_bytes()));
            assert_eq!(listed(&text).pop(), Some((f64::from(frame), parts[0].clone())));
        }
        at_once.write(&mut folder).unwrap();
        let [singly, at_once] = ["singly.pvd", "at-once.pvd"].map(|name| std::fs::read(folder.path(name)).unwrap());
        assert!(singly == at_once);
    }

    #[test]
    fn the_bytes_written_grow_as_the_frames_do() {
        let written = |frames: usize| -> usize {
            let cost = |frame: usize| if room(70 * frame) == room(70 * (frame - 1)) { 140 } else { room(70 * frame) };
            (1..=frames).map(cost).sum()
        };
        assert!(written(30_000) < 12 * written(3000) && written(3000) < 12 * written(300));
    }
}
