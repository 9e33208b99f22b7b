//! The frames of a series that are on the disk when a run resumes.

use super::read::listed;
use crate::input::InputError;
use crate::output::disk::read_if_present;
use crate::output::folder::Folder;

pub(super) struct Frame {
    pub number: usize,
    pub time: f64,
    /// One for each part. A part that has not changed has the file of an earlier frame.
    pub files: Vec<String>,
}

/// Of a file that is named as thalweg names the frames of the series, or their parts and pieces.
pub(in crate::output) fn frame_number(series: &str, file: &str) -> Option<usize> {
    let (stem, extension) = file.strip_prefix(series)?.strip_prefix('/')?.strip_prefix(series)?.split_once('.')?;
    let stem = stem.strip_prefix('_')?;
    let (number, piece) = stem.split_once('_').unwrap_or((stem, "0000"));
    let is_piece = piece == "still" || (piece.len() >= 4 && piece.parse::<usize>().is_ok());
    let is_frame = number.len() >= 5 && is_piece && ["vtu", "vti", "pvtu", "pvti"].contains(&extension);
    number.parse().ok().filter(|_| is_frame)
}

pub(super) struct Stored {
    pub listed: Vec<Frame>,
    /// The number after the last listed frame. A run that was killed may have left a frame of it unlisted.
    pub successor: usize,
    /// The highest number of a frame beyond even that, if the list has lost entries.
    pub last_unlisted: Option<usize>,
}

impl Stored {
    pub fn find(folder: &Folder, series: &str) -> Result<Self, InputError> {
        let list = folder.path(&format!("{series}.pvd"));
        let bytes = read_if_present(&list).map_err(|own| InputError::in_file(&list, None, own.cause.to_string()))?;
        let (text, entries) = (String::from_utf8_lossy(&bytes), listed(&bytes));
        let is_whole = text.trim().is_empty() || text.contains("</Collection>");
        let is_own = entries.iter().all(|(_, file)| frame_number(series, file).is_some());
        if !is_whole || !is_own || text.matches("<DataSet").count() != entries.len() {
            let message = "is not as thalweg wrote it, so the run cannot add to this series; \
                           restore the file, or move it away to list only the frames to come";
            return Err(InputError::in_file(&list, None, message));
        }
        let (mut listed, mut successor) = (Vec::new(), 0);
        for parts in entries.chunk_by(|a, b| a.0 == b.0) {
            let number = parts.iter().filter_map(|(_, file)| frame_number(series, file)).fold(successor, usize::max);
            listed.push(Frame { number, time: parts[0].0, files: parts.iter().map(|own| own.1.clone()).collect() });
            successor = number.saturating_add(1);
        }
        let unlisted =
            |file: &str| frame_number(series, file).filter(|&number| number > successor && folder.path(file).exists());
        let last_unlisted = folder.stems("", "").filter_map(unlisted).max();
        Ok(Self { listed, successor, last_unlisted })
    }
}

/// Refuses a list that is not understood, and warns of one that has lost entries.
pub(in crate::output) fn check_series(folder: &Folder, series: &str) -> Result<Option<String>, InputError> {
    let Stored { successor, last_unlisted, .. } = Stored::find(folder, series)?;
    Ok(last_unlisted.map(|last| {
        format!("{series}.pvd does not list the frames {successor} to {last}; they are kept in {series}/, to be opened there")
    }))
}
