//! `thalweg compare`: a finished run against a measured table.

use super::outcome::Comparison;
use super::settings::{CompareSettings, Entry};
use super::{ResultsError, record};
use crate::input::{InputError, did_you_mean};
use crate::output::Folder;
use crate::phase;
use std::fs;
use std::path::{Path, PathBuf};

#[derive(Debug, Clone, clap::Args)]
#[command(allow_negative_numbers = true)]
pub(crate) struct CompareArgs {
    /// The results folder of a run
    pub results: PathBuf,
    /// The measured table
    file: PathBuf,
    /// The sample to compare it with
    #[arg(long, value_name = "NAME")]
    sample: String,
    /// The sample's column, if it has several
    #[arg(long, value_name = "NAME")]
    column: Option<String>,
    /// The coordinate along a line: distance, x, y or z
    #[arg(long, value_name = "NAME")]
    along: Option<String>,
    /// The measured column, by name or by number from 1
    #[arg(long, value_name = "COLUMN")]
    measured_column: Option<Entry>,
    /// The column of measured places or times
    #[arg(long, value_name = "COLUMN")]
    measured_along: Option<Entry>,
    /// Use only the measured rows with this cell
    #[arg(long = "where", value_name = "COLUMN=VALUE", value_parser = condition)]
    filter: Vec<(String, Entry)>,
    /// The time of a profile [default: the measured times, or else the last]
    #[arg(long)]
    time: Option<Entry>,
    /// What a measured value of 1 stands for, such as "1 cm"
    #[arg(long, allow_hyphen_values = true)]
    scale: Option<Entry>,
    /// The sampled value that is measured as 0
    #[arg(long, allow_hyphen_values = true)]
    offset: Option<Entry>,
    /// The same as --scale, for places or times
    #[arg(long, value_name = "SCALE", allow_hyphen_values = true)]
    along_scale: Option<Entry>,
    /// The same as --offset, for places or times
    #[arg(long, value_name = "OFFSET", allow_hyphen_values = true)]
    along_offset: Option<Entry>,
    /// Compare only this stretch
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"], allow_hyphen_values = true, action = clap::ArgAction::Set)]
    range: Vec<Entry>,
    /// Exit with code 4 if the RMS error exceeds this, such as "2 mm" or "5 %"
    #[arg(long, value_name = "SIZE")]
    tolerance: Option<Entry>,
    /// The same for the largest error
    #[arg(long, value_name = "SIZE")]
    largest_tolerance: Option<Entry>,
    /// What a tolerance in percent is a share of [default: each measured value]
    #[arg(long, value_name = "SIZE")]
    relative_to: Option<Entry>,
}

fn condition(text: &str) -> Result<(String, Entry), &'static str> {
    let (column, value) = text.split_once('=').ok_or("expected COLUMN=VALUE")?;
    Ok((column.trim().to_owned(), Entry::from(value.trim())))
}

/// Makes the comparison and writes its plot. The `plot` of the result is the path to show to the user.
pub(crate) fn compare_command(args: &CompareArgs) -> Result<Comparison, ResultsError> {
    let _phase = phase::enter("comparing with measurements");
    require_sample(&args.results, &args.sample)?;
    let mut folder = Folder::open(&args.results)?;
    let mut comparison = record::make(args.clone().into_settings(), None, &mut folder)
        .map_err(|error| if let ResultsError::Input(error) = error { as_option(error).into() } else { error })?;
    comparison.plot = comparison.plot.map(|plot| folder.path(&plot).display().to_string());
    comparison.notes = comparison.notes.iter().map(|note| with_options(note)).collect();
    Ok(comparison)
}

impl CompareArgs {
    fn into_settings(self) -> CompareSettings {
        CompareSettings {
            sample: self.sample,
            file: Some(self.file),
            value: None,
            curve: None,
            at_least: None,
            at_most: None,
            source: None,
            statistic: None,
            column: self.column,
            along: self.along,
            measured_column: self.measured_column,
            measured_along: self.measured_along,
            filter: self.filter.into_iter().collect(),
            time: self.time,
            scale: self.scale,
            offset: self.offset,
            along_scale: self.along_scale,
            along_offset: self.along_offset,
            range: self.range.try_into().ok(),
            tolerance: self.tolerance,
            largest_tolerance: self.largest_tolerance,
            relative_to: self.relative_to,
            known_miss: None,
        }
    }
}

fn require_sample(results: &Path, name: &str) -> Result<(), InputError> {
    let files = fs::read_dir(results.join("samples"))
        .map_err(|_| InputError::in_file(results, None, "is not the results folder of a run with samples"))?;
    let name_of = |entry: fs::DirEntry| Some(entry.file_name().to_str()?.strip_suffix(".csv")?.to_owned());
    let mut names: Vec<String> = files.flatten().filter_map(name_of).collect();
    names.sort();
    if !names.iter().any(|known| known == name) {
        let message = format!("has no sample `{name}`; {}", did_you_mean(name, names.iter().map(String::as_str)));
        return Err(InputError::in_file(results, None, message));
    }
    Ok(())
}

/// Spells the keys in an error as options.
fn as_option(error: InputError) -> InputError {
    InputError { key: error.key.as_deref().map(option), message: with_options(&error.message), ..error }
}

fn option(key: &str) -> String {
    format!("--{}", key.replace('_', "-"))
}

fn with_options(message: &str) -> String {
    let keys = ["column", "measured_column", "measured_along", "range", "relative_to", "scale"];
    let respell = |message: String, key: &str| message.replace(&format!("`{key}`"), &format!("`{}`", option(key)));
    keys.into_iter().fold(message.replace("a `time`", "a `--time`"), respell)
}
