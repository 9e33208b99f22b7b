//! Checkpoint files: versioned, checksummed and written atomically.
//!
//! A file is the mark `thalweg\n`, the format as four bytes, the content as MessagePack with named fields, and the
//! CRC-32 of all that. Numbers outside the content are little-endian. A later release may add fields that have defaults.
//!
//! Format 1 is that of one process. In format 2 the first rank's content is followed by the part of each other rank.

use crate::encoding;
use crate::input::InputError;
use crate::output::{remove_if_present, rename};
use crate::parallel::Ranks;
use flate2::CrcWriter;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::path::{Path, PathBuf};

const MARK: &[u8; 8] = b"thalweg\n";
const FORMATS: [u32; 2] = [1, 2];
const FOLDER: &str = "checkpoints";
const EXTENSION: &str = "checkpoint";
const UNFINISHED: &str = "unfinished.tmp";
const KEPT: usize = 2;

/// Why a checkpoint cannot be read.
#[derive(Debug)]
pub(crate) enum Unreadable {
    Damaged(String),
    /// It is sound, and must not be passed over.
    TooNew(InputError),
}

/// The checkpoints of one results folder.
#[derive(Debug, Clone)]
pub(crate) struct Checkpoints {
    folder: PathBuf,
}

impl Checkpoints {
    pub fn of(results: &Path) -> Self {
        Self { folder: results.join(FOLDER) }
    }

    /// The files, newest first.
    pub fn list(&self) -> Vec<PathBuf> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        let mut files: Vec<PathBuf> = entries.map(|entry| entry.path()).filter(|file| number(file).is_some()).collect();
        files.sort_by_key(|file| std::cmp::Reverse(number(file)));
        files
    }

    /// The first rank writes its `content`, and then the `part` of each other one.
    pub fn write(&self, ranks: Ranks, content: Option<impl Serialize>, part: impl Serialize) -> io::Result<()> {
        let mut part = Some(part);
        let parts = |out: &mut dyn Write| {
            let mut written = Ok(());
            ranks.collect_encoded(part.take(), |bytes| {
                written = std::mem::replace(&mut written, Ok(())).and_then(|()| out.write_all(&bytes))
            });
            written
        };
        let written = content.map_or(Ok(()), |own| {
            self.add(|path| write_file(path, FORMATS[usize::from(ranks.are_several())], &own, parts))
        });
        // The others send theirs even if the file has failed before it came to them.
        part.into_iter().for_each(|part| ranks.collect_encoded(part, drop));
        written
    }

    /// Older files go only once the new one is safely on the disk.
    fn add(&self, write: impl FnOnce(&Path) -> io::Result<()>) -> io::Result<()> {
        fs::create_dir_all(&self.folder)?;
        let (older, unfinished) = (self.list(), self.folder.join(UNFINISHED));
        if let Err(error) = write(&unfinished) {
            // Gives the space back on a full disk. The first error is the one to report.
            let _ = fs::remove_file(&unfinished);
            return Err(error);
        }
        let next = older.first().and_then(|file| number(file)).unwrap_or(0).saturating_add(1);
        rename(&unfinished, &self.folder.join(format!("{next:06}.{EXTENSION}")))?;
        // Not every system can open or sync a folder.
        let _ = File::open(&self.folder).and_then(|folder| folder.sync_all());
        // One that a backup is reading cannot be deleted on Windows, and goes the next time.
        older.iter().skip(KEPT - 1).for_each(|file| _ = remove_if_present(file));
        Ok(())
    }

    /// Deletes the files that are newer than `kept`, or all of them.
    pub fn discard_after(&self, kept: Option<&Path>) -> io::Result<()> {
        self.list()
            .iter()
            .take_while(|file| Some(file.as_path()) != kept)
            .try_for_each(|file| remove_if_present(file))?;
        // Neither need exist, and the folder stays if it holds anything else.
        let _ = fs::remove_file(self.folder.join(UNFINISHED));
        let _ = fs::remove_dir(&self.folder);
        Ok(())
    }
}

fn number(file: &Path) -> Option<u64> {
    file.file_name()?.to_str()?.strip_suffix(EXTENSION)?.strip_suffix('.')?.parse().ok()
}

fn write_file(
    path: &Path,
    format: u32,
    content: &impl Serialize,
    more: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, CrcWriter::new(File::create(path)?));
    out.write_all(MARK)?;
    out.write_all(&format.to_le_bytes())?;
    encoding::write(&mut out, content)?;
    more(&mut out)?;
    let summed = out.into_inner()?;
    let (sum, mut file) = (summed.crc().sum(), summed.into_inner());
    file.write_all(&sum.to_le_bytes())?;
    file.sync_all()
}

fn damaged(path: &Path, cause: &str) -> Unreadable {
    Unreadable::Damaged(format!("{} is damaged: {cause}", path.display()))
}

/// The content of a file whose checksum is right.
pub(crate) struct Values<'a>(&'a Path, BufReader<io::Take<File>>);

impl Values<'_> {
    pub fn read<T: DeserializeOwned>(&mut self) -> Result<T, Unreadable> {
        encoding::read(&mut self.1).map_err(|error| self.damaged(&error.to_string()))
    }

    pub fn damaged(&self, cause: &str) -> Unreadable {
        damaged(self.0, cause)
    }
}

pub(crate) fn open(path: &Path) -> Result<Values<'_>, Unreadable> {
    let damaged = |cause: &str| damaged(path, cause);
    let unread = |error: io::Error| damaged(&error.to_string());
    // The file is read twice, and never held: it may be as large as the memory allows the state to be.
    let mut file = File::open(path).map_err(unread)?;
    let length = file.metadata().map_err(unread)?.len().checked_sub(4).ok_or_else(|| damaged("it is empty"))?;
    let (mut summed, mut sum, mut head) = (CrcWriter::new(io::sink()), [0; 4], [0; 12]);
    io::copy(&mut BufReader::with_capacity(1 << 16, (&file).take(length)), &mut summed).map_err(unread)?;
    file.read_exact(&mut sum).map_err(unread)?;
    if summed.crc().sum() != u32::from_le_bytes(sum) {
        return Err(damaged("its checksum is wrong"));
    }
    file.rewind().map_err(unread)?;
    let mut content = BufReader::with_capacity(1 << 16, file.take(length));
    let format = content.read_exact(&mut head).ok().and(head.strip_prefix(MARK)).and_then(<[u8]>::first_chunk);
    let format = u32::from_le_bytes(*format.ok_or_else(|| damaged("it is not a checkpoint"))?);
    if format > FORMATS[1] {
        let message = format!("this checkpoint has format {format}, and needs a later version of thalweg");
        return Err(Unreadable::TooNew(InputError::in_file(path, None, message)));
    }
    Ok(Values(path, content))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(file: &Path) -> Result<Vec<f64>, Unreadable> {
        open(file)?.read()
    }

    fn written(contents: &[Vec<f64>]) -> (tempfile::TempDir, Vec<PathBuf>) {
        let results = tempfile::tempdir().unwrap();
        let checkpoints = Checkpoints::of(results.path());
        contents.iter().for_each(|content| checkpoints.write(Ranks::ALONE, Some(content), ()).unwrap());
        (results, checkpoints.list())
    }

    #[test]
    fn the_last_two_are_kept_newest_first() {
        let (_results, files) = written(&[vec![1.0], vec![2.0], vec![3.0]]);
        let contents: Vec<Vec<f64>> = files.iter().map(|file| read(file).unwrap()).collect();
        assert_eq!(contents, [[3.0], [2.0]]);
    }

    #[test]
    fn no_cut_or_changed_byte_goes_unnoticed() {
        let (_results, files) = written(&[vec![0.1, 0.2, 0.3]]);
        let sound = fs::read(&files[0]).unwrap();
        for place in 0..sound.len() {
            let mut changed = sound.clone();
            changed[place] ^= 0x10;
            for bytes in [&sound[..place], &changed] {
                fs::write(&files[0], bytes).unwrap();
                assert!(matches!(read(&files[0]), Err(Unreadable::Damaged(_))), "byte {place}");
            }
        }
    }

    #[test]
    fn a_later_format_is_not_taken_for_damage() {
        let (_results, files) = written(&[vec![]]);
        let later = [MARK.as_slice(), &(FORMATS[1] + 1).to_le_bytes()].concat();
        fs::write(&files[0], [later.as_slice(), &crc32fast::hash(&later).to_le_bytes()].concat()).unwrap();
        assert!(matches!(read(&files[0]), Err(Unreadable::TooNew(_))));
    }
}
