//! The results folder. It keeps a list of the files that thalweg wrote, so that no other is ever replaced or deleted.

use super::copied;
use super::disk::{partial, read_if_present, remove_if_present, replace};
use crate::input::InputError;
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Component, Path, PathBuf};

pub(crate) const SUMMARY: &str = "summary.json";
/// The case as it ran.
pub(crate) const CASE: &str = "case.toml";
pub(super) const HISTORY: &str = "history.csv";
/// Holds one relative path a line.
const LIST: &str = ".thalweg-files";

#[derive(Debug, thiserror::Error, Deserialize)]
#[error("cannot write {}: {cause}", path.display())]
#[serde(from = "SentError")]
pub(crate) struct OutputError {
    pub path: PathBuf,
    pub cause: io::Error,
}

/// Of a command that reads results, and adds to them.
#[derive(Debug, thiserror::Error)]
pub(crate) enum ResultsError {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Output(#[from] OutputError),
}

/// An error as one rank sends it to another.
#[derive(Serialize, Deserialize)]
struct SentError {
    path: String,
    is_bad_input: bool,
    cause: String,
}

impl Serialize for OutputError {
    fn serialize<S: serde::Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let (path, cause) = (self.path.to_string_lossy().into_owned(), self.cause.to_string());
        SentError { path, is_bad_input: self.is_bad_input(), cause }.serialize(out)
    }
}

impl From<SentError> for OutputError {
    fn from(SentError { path, is_bad_input, cause }: SentError) -> Self {
        Self {
            path: path.into(),
            cause: io::Error::new(if is_bad_input { ErrorKind::AlreadyExists } else { ErrorKind::Other }, cause),
        }
    }
}

impl OutputError {
    /// A file of the user's that stands in the way is a fault of the command, and not a failure of the run.
    pub fn is_bad_input(&self) -> bool {
        self.cause.kind() == ErrorKind::AlreadyExists
    }

    pub fn at(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| Self { path: path.to_owned(), cause }
    }
}

#[derive(Debug)]
pub(crate) struct Folder {
    root: PathBuf,
    list: &'static str,
    own: BTreeSet<String>,
    /// Whether the list on the disk names them all.
    is_listed: bool,
}

impl Folder {
    /// Writes nothing: the folder is made with its first file.
    pub fn open(root: &Path) -> Result<Self, OutputError> {
        let mut folder = Self::with_list(root, LIST)?;
        if !folder.own.contains(CASE) {
            folder.adopt(copied::files_of_run(root));
        }
        Ok(folder)
    }

    /// Takes files for thalweg's own that were copied here without the list.
    pub(super) fn adopt(&mut self, names: Vec<String>) {
        for name in names.into_iter().filter(|name| stays_inside(name)) {
            self.is_listed &= !self.own.insert(name);
        }
    }

    /// A sweep keeps a list of its own, so that it can share a folder with a run.
    pub(super) fn with_list(root: &Path, list: &'static str) -> Result<Self, OutputError> {
        let names = read_if_present(&root.join(list))?;
        let own =
            String::from_utf8_lossy(&names).lines().filter(|name| stays_inside(name)).map(str::to_owned).collect();
        Ok(Self { root: root.to_owned(), list, own, is_listed: true })
    }

    /// For a rank that is not the first, and writes only what that has claimed for it.
    pub fn of_other_rank(root: &Path) -> Self {
        Self { root: root.to_owned(), list: LIST, own: BTreeSet::new(), is_listed: true }
    }

    pub(super) fn write_claimed(
        &self,
        name: &str,
        content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), OutputError> {
        replace(&self.path(name), content)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(name)
    }

    /// Whether thalweg may write a file of this name.
    pub(super) fn is_free(&self, name: &str) -> bool {
        self.own.contains(name) || self.path(name).symlink_metadata().is_err()
    }

    /// Those of thalweg's own files whose names have this start and end, without either.
    pub(super) fn stems<'a>(&'a self, start: &'a str, end: &'a str) -> impl Iterator<Item = &'a str> {
        self.own.iter().filter_map(move |name| name.strip_prefix(start)?.strip_suffix(end))
    }

    pub fn holds_results(&self) -> bool {
        self.own.iter().any(|name| self.path(name).exists())
    }

    /// Deletes every file that thalweg wrote, and the folders that this leaves empty.
    pub fn clear(&mut self) -> Result<(), OutputError> {
        self.remove_if(|_| true)?;
        remove_if_present(&self.path(self.list)).map_err(OutputError::at(&self.path(self.list)))
    }

    /// Deletes those of thalweg's own files whose name is `unwanted`.
    pub fn remove_if(&mut self, unwanted: impl Fn(&str) -> bool) -> Result<(), OutputError> {
        let (gone, kept): (BTreeSet<String>, _) = self.own.iter().cloned().partition(|name| unwanted(name));
        if gone.is_empty() {
            return Ok(());
        }
        for name in &gone {
            for file in [self.path(name), partial(&self.path(name))] {
                remove_if_present(&file).map_err(OutputError::at(&file))?;
            }
            if let Some((folder, _)) = name.rsplit_once('/') {
                // This fails, as it should, while the folder holds anything else.
                fs::remove_dir(self.path(folder)).ok();
            }
        }
        self.own = kept;
        self.write_list()
    }

    fn write_list(&mut self) -> Result<(), OutputError> {
        replace(&self.path(self.list), |out| self.own.iter().try_for_each(|name| write!(out, "\n{name}")))?;
        self.is_listed = true;
        Ok(())
    }

    /// Lists `name` as thalweg's own before it is written, and makes its folder. Somebody else's file is refused.
    pub fn claim(&mut self, name: &str) -> Result<PathBuf, OutputError> {
        let (path, list) = (self.path(name), self.path(self.list));
        let folder = path.parent().unwrap_or(&self.root);
        fs::create_dir_all(folder).map_err(OutputError::at(folder))?;
        if !self.is_listed {
            self.write_list()?;
        }
        if !self.own.contains(name) {
            if !self.is_free(name) {
                let cause = "thalweg did not write the file that is there; move it, or choose another folder";
                return Err(OutputError { path, cause: io::Error::new(ErrorKind::AlreadyExists, cause) });
            }
            // The leading line end closes a line that a full disk may have cut short.
            let append = |mut file: File| file.write_all(format!("\n{name}").as_bytes());
            OpenOptions::new()
                .append(true)
                .create(true)
                .open(&list)
                .and_then(append)
                .map_err(OutputError::at(&list))?;
            self.own.insert(name.to_owned());
        }
        Ok(path)
    }

    /// Writes a whole file or none of it.
    pub fn write(&mut self, name: &str, bytes: &[u8]) -> Result<(), OutputError> {
        self.write_with(name, |out| out.write_all(bytes))
    }

    pub fn write_with(
        &mut self,
        name: &str,
        content: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
    ) -> Result<(), OutputError> {
        replace(&self.claim(name)?, content)
    }
}

fn stays_inside(name: &str) -> bool {
    !name.is_empty() && Path::new(name).components().all(|part| matches!(part, Component::Normal(_)))
}
