//! A .pvd file and the frames that it lists. On several ranks a frame is a piece from each, and a file that joins them.

use super::array::Piece;
use super::collection::Collection;
use super::stored::{Frame, Stored, frame_number};
use crate::output::folder::{Folder, OutputError};
use crate::parallel::Ranks;
use std::{fs, io};

/// A frame is on the disk before it is listed, and off the list before it is deleted, so the list is always valid.
pub(super) struct Series {
    name: String,
    extension: &'static str,
    /// Only the first rank knows this, and what follows.
    list: Collection,
    last: Option<Frame>,
    next_number: usize,
    /// Of the last frame's parts, if this process has made it.
    digests: Vec<u64>,
}

/// Of a frame that may be the same as the one before.
pub(super) struct Part<'a> {
    /// Of its file's name.
    pub suffix: &'a str,
    /// Differs if the content does.
    pub digest: u64,
    pub piece: Piece<'a>,
}

/// The attributes by which a joining file places the whole, and each rank's piece if it has one.
pub(super) struct Layout {
    pub whole: String,
    pub pieces: Vec<Option<String>>,
}

impl Layout {
    pub fn unstructured(ranks: Ranks) -> Self {
        Self { whole: String::new(), pieces: vec![Some(String::new()); ranks.count] }
    }
}

impl Series {
    /// Keeps the frames up to the time `keep_until`, but for those that the user has deleted to make room.
    pub fn open(
        folder: &mut Folder,
        name: &str,
        extension: &'static str,
        keep_until: Option<f64>,
    ) -> Result<Self, OutputError> {
        let list = Collection::new(name);
        let mut series =
            Self { name: name.to_owned(), extension, list, last: None, next_number: 0, digests: Vec::new() };
        let Some(keep_until) = keep_until else { return Ok(series) };
        let stored = Stored::find(folder, name).map_err(io::Error::other);
        let Stored { listed, successor, last_unlisted } = stored.map_err(OutputError::at(&folder.path(name)))?;
        for frame in listed.into_iter().filter(|frame| frame.time <= keep_until) {
            series.next_number = frame.number.saturating_add(1);
            if frame.files.iter().all(|file| folder.path(file).exists()) {
                series.list.push(frame.time, &frame.files);
                series.last = Some(frame);
            }
        }
        match series.last {
            Some(_) => series.list.write(folder)?,
            None => folder.remove_if(|file| file == series.list.file)?,
        }
        // Frames that the list has lost may be of any time, so they stay.
        let later = series.next_number..if last_unlisted.is_some() { successor } else { usize::MAX };
        folder.remove_if(|file| frame_number(name, file).is_some_and(|number| later.contains(&number)))?;
        series.next_number = last_unlisted.map_or(series.next_number, |last| last.saturating_add(1));
        Ok(series)
    }

    pub fn sync(&self, folder: &Folder) -> Result<(), OutputError> {
        self.list.sync(folder)
    }

    /// How many the last frame has.
    pub fn parts(&self) -> Option<usize> {
        self.last.as_ref().map(|frame| frame.files.len())
    }

    /// Adds a frame, in which a part that has not changed is the file of the frame before.
    pub fn add_changed(&mut self, folder: &mut Folder, time: f64, parts: Vec<Part>) -> Result<(), OutputError> {
        let Some(number) = self.number_for(time) else { return Ok(()) };
        let (mut files, digests) = (Vec::new(), parts.iter().map(|part| part.digest).collect());
        for (index, Part { suffix, digest, piece }) in parts.into_iter().enumerate() {
            let before = self.last.as_ref().and_then(|frame| frame.files.get(index));
            let before = before.filter(|file| folder.path(file).exists());
            if let Some(file) = before.filter(|_| self.digests.get(index) == Some(&digest)) {
                files.push(file.clone());
                continue;
            }
            let file = format!("{0}/{0}_{number:05}{suffix}.{1}", self.name, self.extension);
            folder.write_with(&file, |out| piece.write(out))?;
            // Just after resuming, only the files can tell.
            let content = |file: &str| fs::read(folder.path(file)).ok();
            match before.filter(|old| self.digests.is_empty() && content(old) == content(&file)) {
                Some(old) => {
                    folder.remove_if(|name| name == file)?;
                    files.push(old.clone());
                }
                None => files.push(file),
            }
        }
        self.digests = digests;
        self.enter(folder, Frame { number, time, files })
    }

    /// Adds a frame of one piece, unless the series has reached `time` already.
    pub fn add(&mut self, folder: &mut Folder, time: f64, piece: Piece) -> Result<(), OutputError> {
        let Some(number) = self.number_for(time) else { return Ok(()) };
        let file = format!("{0}/{0}_{number:05}.{1}", self.name, self.extension);
        folder.write_with(&file, |out| piece.write(out))?;
        self.enter(folder, Frame { number, time, files: vec![file] })
    }

    /// The same, where each rank has a piece.
    pub fn add_shared(
        &mut self,
        ranks: Ranks,
        folder: &mut Folder,
        time: f64,
        piece: Piece,
        layout: &Layout,
    ) -> Result<(), OutputError> {
        if !ranks.are_several() {
            return self.add(folder, time, piece);
        }
        let Some(number) = ranks.of_first(|| self.number_for(time)) else { return Ok(()) };
        let (name, extension) = (self.name.clone(), self.extension);
        let source = |rank: usize| format!("{name}_{number:05}_{rank:04}.{extension}");
        let pieces = || layout.pieces.iter().enumerate().filter_map(|(rank, own)| Some((source(rank), own.as_ref()?)));
        ranks.on_first(|| pieces().try_for_each(|(source, _)| folder.claim(&format!("{name}/{source}")).map(drop)))?;
        let index = piece.index(&layout.whole, pieces().map(|(source, own)| format!(r#"{own} Source="{source}""#)));
        let write = || folder.write_claimed(&format!("{name}/{}", source(ranks.rank)), |out| piece.write(out));
        ranks.agree(layout.pieces[ranks.rank].is_some().then(write).transpose())?;
        let file = format!("{name}/{name}_{number:05}.p{extension}");
        ranks
            .on_first(|| {
                folder
                    .write(&file, index.as_bytes())
                    .and_then(|()| self.enter(folder, Frame { number, time, files: vec![file.clone()] }))
            })
            .map(drop)
    }

    fn number_for(&self, time: f64) -> Option<usize> {
        self.last.as_ref().is_none_or(|last| time > last.time).then_some(self.next_number)
    }

    fn enter(&mut self, folder: &mut Folder, frame: Frame) -> Result<(), OutputError> {
        self.list.push(frame.time, &frame.files);
        (self.next_number, self.last) = (frame.number.saturating_add(1), Some(frame));
        self.list.write(folder)
    }
}
