//! The frames that the report shows: all, or as many as can be read in some seconds.

use crate::output::chart::spread;
use crate::output::vtk::read::{Piece, listed, pieces};
use std::path::{Path, PathBuf};
use std::{fs, io};

const MOST_FRAMES: usize = 33;
const MOST_BYTES: u64 = 1 << 30;

/// The pieces of each series at one time.
pub(super) struct Frame {
    pub time: f64,
    pub fluid: Vec<PathBuf>,
    pub grains: Vec<PathBuf>,
    pub walls: Vec<PathBuf>,
    pub paths: Vec<PathBuf>,
}

pub(super) fn each(files: &[PathBuf], mut visit: impl FnMut(&mut Piece) -> io::Result<()>) -> io::Result<()> {
    files.iter().try_for_each(|file| visit(&mut Piece::open(file)?))
}

/// Frames that were deleted to make room are left out.
pub(super) fn choose(results: &Path) -> Vec<Frame> {
    let series = ["fluid", "particles", "walls", "paths"]
        .map(|name| listed(&fs::read(results.join(format!("{name}.pvd"))).unwrap_or_default()));
    let is_there = |entry: &&(f64, String)| results.join(&entry.1).exists();
    let longest = series.iter().map(|own| {
        let mut times = Vec::from_iter(own.iter().filter(is_there).map(|entry| entry.0));
        times.dedup();
        times
    });
    let times = longest.max_by_key(Vec::len).unwrap_or_default();
    let frame = |&time: &f64| {
        let [fluid, grains, walls, paths] = series.each_ref().map(|own| {
            let files =
                own.iter().filter(|entry| entry.0 == time).filter_map(|entry| pieces(&results.join(&entry.1)).ok());
            files.flatten().filter(|file| file.exists()).collect()
        });
        Frame { time, fluid, grains, walls, paths }
    };
    let bytes =
        |frame: Frame| frame.fluid.iter().chain(&frame.grains).flat_map(fs::metadata).map(|own| own.len()).sum::<u64>();
    let affordable = MOST_BYTES / times.last().map(frame).map_or(1, bytes).max(1);
    spread(&times, (affordable as usize).clamp(2, MOST_FRAMES)).into_iter().map(frame).collect()
}
