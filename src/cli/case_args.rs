//! The arguments by which a command names its case.

use crate::case::{Case, Error};
use clap::Args;
use std::path::PathBuf;

#[derive(Args, Clone)]
pub(super) struct CaseArgs {
    /// A folder that holds case.toml
    pub case: PathBuf,
    /// Apply the table [variant.NAME]
    #[arg(long, value_name = "NAME")]
    pub variant: Option<String>,
    /// Override a key, as in time.end=2 or "particles.bed.diameter=3 mm"
    #[arg(long, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Where to find measured files that are not beside the case
    #[arg(long, value_name = "DIR")]
    pub reference: Option<PathBuf>,
}

impl CaseArgs {
    pub fn load(&self) -> Result<Case, Error> {
        if let Some(folder) = self.reference.as_ref().filter(|folder| !folder.is_dir()) {
            return Err(Error::Input(format!("--reference {}: no such folder", folder.display())));
        }
        Case::load(&self.case, self.variant.as_deref(), &self.set)
    }
}
