//! CSV files that grow with time: the history and the samples.

use super::folder::{Folder, OutputError};
use super::kept_rows::KeptRows;
use crate::phase;
use std::fmt::Write as _;
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::PathBuf;

pub(super) struct Log {
    /// Within the results.
    pub name: String,
    pub rows: u64,
    path: PathBuf,
    file: File,
    /// Empty until the first rows are written.
    header: String,
    /// Of the whole rows in the file, in bytes.
    length: u64,
    last_time: f64,
}

impl Log {
    /// Keeps the whole rows up to the time `keep_until`, and no others.
    pub fn open(folder: &mut Folder, name: &str, keep_until: Option<f64>) -> Result<Self, OutputError> {
        let path = folder.claim(name)?;
        let kept = keep_until.map(|time| KeptRows::find(&path, time)).transpose();
        let kept = kept.map_err(io::Error::other).map_err(OutputError::at(&path))?.unwrap_or_default();
        let open = || -> io::Result<(File, u64)> {
            // Windows does not let a file be shortened that was opened to append.
            let mut file = File::options().write(true).create(true).truncate(false).open(&path)?;
            cut(&mut file, kept.length)?;
            file.write_all(if kept.lacks_line_end { b"\n" } else { b"" })?;
            Ok((file, kept.length + u64::from(kept.lacks_line_end)))
        };
        let (file, length) = open().map_err(OutputError::at(&path))?;
        let header = if kept.count > 0 { kept.header } else { String::new() };
        let last_time = kept.last_time.unwrap_or(f64::NEG_INFINITY);
        Ok(Self { name: name.to_owned(), rows: kept.count, path, file, header, length, last_time })
    }

    /// Appends `values`, row after row, unless the file has reached `time` already. NaN leaves its cell empty.
    pub fn append(&mut self, time: f64, columns: &[&str], values: &[f64]) -> Result<(), OutputError> {
        if time <= self.last_time || values.is_empty() {
            return Ok(());
        }
        let header = header(columns);
        if !self.header.is_empty() && self.header != header {
            let cause = format!("its columns are {}, but this run has {header}", self.header);
            return Err(OutputError { path: self.path.clone(), cause: io::Error::other(cause) });
        }
        let mut text = if self.header.is_empty() { format!("{header}\n") } else { String::new() };
        for row in values.chunks(columns.len().max(1)) {
            push_number(&mut text, time);
            for &value in row {
                text.push(',');
                push_number(&mut text, value);
            }
            text.push('\n');
        }
        let _phase = phase::unbroken("adding rows to a table");
        if let Err(cause) = self.file.write_all(text.as_bytes()) {
            // Should this fail too, resuming takes the broken row back.
            cut(&mut self.file, self.length).ok();
            return Err(OutputError { path: self.path.clone(), cause });
        }
        self.rows += values.len().div_ceil(columns.len().max(1)) as u64;
        (self.header, self.length, self.last_time) = (header, self.length + text.len() as u64, time);
        Ok(())
    }

    pub fn sync(&self) -> Result<(), OutputError> {
        self.file.sync_data().map_err(OutputError::at(&self.path))
    }
}

fn cut(file: &mut File, length: u64) -> io::Result<()> {
    file.set_len(length)?;
    file.seek(SeekFrom::Start(length)).map(drop)
}

pub(super) fn header(columns: &[&str]) -> String {
    format!("time,{}", columns.join(","))
}

/// The shortest text that reads back to the same bits.
pub(super) fn push_number(text: &mut String, value: f64) {
    if !value.is_nan() {
        let whole = value.fract() == 0.0 && value.abs() < 1e15;
        // Writing to a string cannot fail.
        if whole { write!(text, "{value}") } else { write!(text, "{value:?}") }.ok();
    }
}
