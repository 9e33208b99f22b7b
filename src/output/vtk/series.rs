//! A .pvd file and the frames that it lists. On several ranks a frame is a piece from each, and a file that joins them.

use super::array::Piece;
use super::read::listed;
use crate::output::folder::{Folder, OutputError, read_if_present};
use crate::parallel::Ranks;
use std::io::Write;

/// A frame is on the disk before it is listed, and off the list before it is deleted, so the list is always valid.
pub(super) struct Series {
    name: String,
    extension: &'static str,
    /// Only the first rank knows them.
    frames: Vec<Frame>,
}

struct Frame {
    number: usize,
    time: f64,
    file: String,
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
        let mut series = Self { name: name.to_owned(), extension, frames: Vec::new() };
        let (list, prefix) = (series.list(), format!("{name}/{name}_"));
        let number = |file: &str| file.strip_prefix(&prefix)?.split(['.', '_']).next()?.parse::<usize>().ok();
        if let Some(keep_until) = keep_until {
            let text = read_if_present(&folder.path(&list))?;
            let frame = |(time, file): (f64, String)| {
                let frame = Frame { number: number(&file)?, time, file };
                (time <= keep_until && folder.path(&frame.file).exists()).then_some(frame)
            };
            series.frames = listed(&text).into_iter().filter_map(frame).collect();
        }
        if series.frames.is_empty() {
            folder.remove_if(|file| file == list)?;
        } else {
            series.write_list(folder)?;
        }
        folder.remove_if(|file| number(file).is_some_and(|number| number >= series.next_number()))?;
        Ok(series)
    }

    /// Adds a frame of one piece, unless the series has reached `time` already.
    pub fn add(&mut self, folder: &mut Folder, time: f64, piece: Piece) -> Result<(), OutputError> {
        let Some(number) = self.number_for(time) else { return Ok(()) };
        let file = format!("{0}/{0}_{number:05}.{1}", self.name, self.extension);
        folder.write_with(&file, |out| piece.write(out))?;
        self.enter(folder, Frame { number, time, file })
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
                    .and_then(|()| self.enter(folder, Frame { number, time, file: file.clone() }))
            })
            .map(drop)
    }

    fn number_for(&self, time: f64) -> Option<usize> {
        self.frames.last().is_none_or(|last| time > last.time).then(|| self.next_number())
    }

    fn next_number(&self) -> usize {
        self.frames.last().map_or(0, |last| last.number.saturating_add(1))
    }

    fn list(&self) -> String {
        format!("{}.pvd", self.name)
    }

    fn enter(&mut self, folder: &mut Folder, frame: Frame) -> Result<(), OutputError> {
        self.frames.push(frame);
        self.write_list(folder)
    }

    fn write_list(&self, folder: &mut Folder) -> Result<(), OutputError> {
        folder.write_with(&self.list(), |out| {
            writeln!(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>")?;
            for Frame { time, file, .. } in &self.frames {
                writeln!(out, r#"<DataSet timestep="{time:?}" part="0" file="{file}"/>"#)?;
            }
            writeln!(out, "</Collection>\n</VTKFile>")
        })
    }
}
