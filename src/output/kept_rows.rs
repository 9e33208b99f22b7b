//! Finds the rows of a table that a resumed run keeps. A table with anything else than thalweg's rows is never cut.

use crate::input::InputError;
use std::fs::File;
use std::io::{BufRead, BufReader, ErrorKind};
use std::path::Path;

pub(super) const REMEDY: &str = "restore the file, or move it away to go on without its earlier rows";

#[derive(Default)]
pub(super) struct KeptRows {
    /// Empty if the file ends before that does.
    pub header: String,
    pub count: u64,
    /// In bytes, with the header. Zero without rows.
    pub length: u64,
    pub last_time: Option<f64>,
    /// An editor may have taken the last one away.
    pub lacks_line_end: bool,
    pub has_later_rows: bool,
}

impl KeptRows {
    /// Those up to the time `until`. A file that is missing has none.
    pub fn find(path: &Path, until: f64) -> Result<Self, InputError> {
        let unreadable = |error| InputError::in_file(path, None, format!("cannot be read: {error}"));
        let foreign = |line: usize, cause: &str| {
            InputError::in_file(path, Some(line), format!("{cause}, so the run cannot add to this table; {REMEDY}"))
        };
        let mut reader = match File::open(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Self::default()),
            file => BufReader::new(file.map_err(unreadable)?),
        };
        let (mut kept, mut bytes) = (Self::default(), Vec::new());
        let mut length = reader.read_until(b'\n', &mut bytes).map_err(unreadable)?;
        let header = String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').trim_end().to_owned();
        if !bytes.ends_with(b"\n") && !header.contains('\r') && header.chars().zip("time,".chars()).all(|(a, b)| a == b)
        {
            return Ok(kept);
        }
        if !header.starts_with("time,") || header.contains('\r') {
            return Err(foreign(1, "is not the header that thalweg wrote, which opens with `time,`"));
        }
        let (columns, mut previous, mut blank) = (header.split(',').count(), f64::NEG_INFINITY, None);
        kept.header = header;
        for line in 2.. {
            bytes.clear();
            length += reader.read_until(b'\n', &mut bytes).map_err(unreadable)?;
            // A power cut leaves zeros where rows had not reached the disk.
            if bytes.is_empty() || bytes.contains(&0) {
                kept.has_later_rows |= !bytes.is_empty();
                break;
            }
            let (text, is_ended) = (String::from_utf8_lossy(bytes.trim_ascii_end()), bytes.ends_with(b"\n"));
            if text.is_empty() {
                blank.get_or_insert(line);
                continue;
            }
            let is_numeric = text.chars().all(|letter| letter.is_ascii_digit() || ",.+-eEinf".contains(letter));
            let time = text.split(',').next().and_then(|cell| cell.parse::<f64>().ok());
            let time = time.filter(|_| is_numeric && text.split(',').count() == columns);
            match (time, blank) {
                (_, Some(blank)) => return Err(foreign(blank, "is empty")),
                // The run was killed in the middle of this row.
                (None, _) if is_numeric && !is_ended => break,
                (None, _) => return Err(foreign(line, "is not a row as thalweg writes it")),
                (Some(time), _) if time < previous => return Err(foreign(line, "is earlier than the row before")),
                (Some(time), _) if time > until => (kept.has_later_rows, previous) = (true, time),
                (Some(time), _) => {
                    (kept.length, kept.last_time, previous) = (length as u64, Some(time), time);
                    (kept.count, kept.lacks_line_end) = (kept.count + 1, !is_ended);
                }
            }
        }
        Ok(kept)
    }
}
