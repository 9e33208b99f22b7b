//! A .pvd file and the frames that it lists.

use super::grid::Grid;
use crate::output::folder::{Folder, OutputError, read_if_present};
use std::io::Write;

/// A frame is on the disk before it is listed, and off the list before it is deleted, so the list is always valid.
pub(super) struct Series {
    name: &'static str,
    times: Vec<f64>,
}

impl Series {
    /// Keeps the frames up to the time `keep_until`, and no others.
    pub fn open(folder: &mut Folder, name: &'static str, keep_until: Option<f64>) -> Result<Self, OutputError> {
        let mut series = Self { name, times: Vec::new() };
        let list = series.list();
        if let Some(keep_until) = keep_until {
            let text = read_if_present(&folder.path(&list))?;
            let time = |rest: &str| rest.split('"').next()?.parse::<f64>().ok();
            series.times = String::from_utf8_lossy(&text).split("timestep=\"").skip(1).map_while(time).collect();
            series.times.retain(|&time| time <= keep_until);
        }
        if series.times.is_empty() {
            folder.remove_if(|file| file == list)?;
        } else {
            series.write_list(folder)?;
        }
        let (prefix, kept) = (format!("{name}/{name}_"), series.times.len());
        let number = |file: &str| file.strip_prefix(&prefix)?.strip_suffix(".vtu")?.parse::<usize>().ok();
        folder.remove_if(|file| number(file).is_some_and(|number| number >= kept))?;
        Ok(series)
    }

    /// Adds a frame, unless the series has reached `time` already.
    pub fn add<'a>(
        &mut self,
        folder: &mut Folder,
        time: f64,
        grid: impl FnOnce() -> Grid<'a>,
    ) -> Result<(), OutputError> {
        if self.times.last().is_some_and(|&last| time <= last) {
            return Ok(());
        }
        folder.write_with(&self.frame(self.times.len()), |out| grid().write(out))?;
        self.times.push(time);
        self.write_list(folder)
    }

    fn list(&self) -> String {
        format!("{}.pvd", self.name)
    }

    fn frame(&self, number: usize) -> String {
        format!("{0}/{0}_{number:05}.vtu", self.name)
    }

    fn write_list(&self, folder: &mut Folder) -> Result<(), OutputError> {
        folder.write_with(&self.list(), |out| {
            writeln!(out, "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"1.0\">\n<Collection>")?;
            for (number, time) in self.times.iter().enumerate() {
                writeln!(out, r#"<DataSet timestep="{time:?}" part="0" file="{}"/>"#, self.frame(number))?;
            }
            writeln!(out, "</Collection>\n</VTKFile>")
        })
    }
}
