//! CSV files that grow with time: the history and the samples.

use super::folder::{Folder, OutputError};
use std::fmt::Write as _;
use std::fs::{File, OpenOptions};
use std::io::{self, BufRead, BufReader, Write};
use std::path::PathBuf;

pub(super) struct Log {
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
        let file =
            OpenOptions::new().read(true).append(true).create(true).open(&path).map_err(OutputError::at(&path))?;
        let mut log = Self { path, file, header: String::new(), length: 0, last_time: f64::NEG_INFINITY };
        log.cut_back(keep_until.unwrap_or(f64::NEG_INFINITY)).map_err(OutputError::at(&log.path))?;
        Ok(log)
    }

    fn cut_back(&mut self, keep_until: f64) -> io::Result<()> {
        let (mut reader, mut header, mut row) = (BufReader::new(&self.file), Vec::new(), Vec::new());
        let mut length = reader.read_until(b'\n', &mut header)?;
        while reader.read_until(b'\n', &mut row)? > 0 && row.ends_with(b"\n") {
            let time = String::from_utf8_lossy(&row).split(',').next().and_then(|time| time.parse::<f64>().ok());
            let Some(time) = time.filter(|&time| time <= keep_until) else { break };
            length += row.len();
            (self.length, self.last_time) = (length as u64, time);
            row.clear();
        }
        if self.length > 0 {
            self.header = String::from_utf8_lossy(&header).trim_end().to_owned();
        }
        self.file.set_len(self.length)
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
        if let Err(cause) = self.file.write_all(text.as_bytes()) {
            // Should this fail too, resuming takes the broken row back.
            self.file.set_len(self.length).ok();
            return Err(OutputError { path: self.path.clone(), cause });
        }
        (self.header, self.length, self.last_time) = (header, self.length + text.len() as u64, time);
        Ok(())
    }

    pub fn sync(&self) -> Result<(), OutputError> {
        self.file.sync_data().map_err(OutputError::at(&self.path))
    }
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
