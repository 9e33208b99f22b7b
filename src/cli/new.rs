//! `thalweg new`: a copy of a shipped case, with all its files.

use super::console::say;
use super::exit::Exit;
use crate::case::{Error, SHIPPED, Shipped};
use crate::input::did_you_mean;
use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

#[derive(clap::Args)]
pub(super) struct NewArgs {
    /// The folder to make
    #[arg(value_name = "DIR", required_unless_present = "list")]
    folder: Option<PathBuf>,
    /// The shipped case to copy
    #[arg(long, value_name = "NAME")]
    from: Option<String>,
    /// List the shipped cases
    #[arg(long, conflicts_with_all = ["folder", "from"])]
    list: bool,
}

/// For a shell to offer. The parser itself leaves the names to `command`, whose errors say more.
pub(super) fn with_names(command: clap::Command) -> clap::Command {
    command.mut_arg("from", |from| from.value_parser(Vec::from_iter(SHIPPED.iter().map(Shipped::name))))
}

fn listing() -> String {
    let lines = SHIPPED.iter().map(|case| {
        format!("{:30}{}{}", case.name(), case.title(), if case.is_validation() { " (validation)" } else { "" })
    });
    Vec::from_iter(lines).join("\n")
}

pub(super) fn command(args: &NewArgs) -> Result<Exit, Error> {
    let Some(folder) = &args.folder else {
        say(&listing());
        return Ok(Exit::Done);
    };
    let name = args
        .from
        .as_ref()
        .ok_or_else(|| Error::Input(format!("--from must name one of the shipped cases:\n{}", listing())))?;
    let case = SHIPPED
        .iter()
        .find(|case| [case.name(), case.folder].contains(&name.trim_end_matches('/')))
        .ok_or_else(|| {
            let hint = did_you_mean(name, SHIPPED.iter().map(Shipped::name));
            Error::Input(format!("there is no shipped case `{name}`; {hint}\n`thalweg new --list` describes them"))
        })?;
    let files = case.files();
    if let Some(taken) = files.iter().map(|file| folder.join(file.0)).find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::Input(format!("{} exists already; choose another folder", taken.display())));
    }
    let write = |path: &Path, bytes: &[u8]| -> io::Result<()> {
        fs::create_dir_all(folder)?;
        File::create_new(path)?.write_all(bytes)
    };
    for (name, bytes) in &files {
        let path = folder.join(name);
        write(&path, bytes).map_err(|cause| Error::Input(format!("cannot write {}: {cause}", path.display())))?;
    }
    say(&format!("made {0} from {name}; edit its case.toml, or go on with `thalweg run {0}`", folder.display()));
    Ok(Exit::Done)
}
