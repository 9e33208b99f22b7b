//! `thalweg validate`: runs cases that have a known answer, and tabulates how near they come.

use super::case_args::CaseArgs;
use super::console::{complain, say, say_aside};
use super::exit::Exit;
use super::{ranks, signals};
use crate::case::{Case, Error, FILE_NAME};
use crate::input::did_you_mean;
use crate::output::{Comparison, Verdict};
use crate::simulation::{Existing, Status, Summary, format, is_results_folder};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

const HEADINGS: [&str; 7] = ["case", "comparison", "result", "error", "tolerance", "run time", "reference"];

#[derive(clap::Args)]
pub(super) struct ValidateArgs {
    /// Cases, or folders with cases under them
    #[arg(required = true, value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Apply this variant in each case that has it
    #[arg(long, value_name = "NAME")]
    variant: Option<String>,
    /// Where to find measured files that are not beside their case
    #[arg(long, value_name = "DIR")]
    reference: Option<PathBuf>,
}

pub(super) fn command(args: &ValidateArgs) -> Result<Exit, Error> {
    let cases = args.cases()?;
    let (mut rows, mut exits, mut verdicts) = (vec![HEADINGS.map(str::to_owned)], Vec::new(), Vec::new());
    let mut remarks = Vec::new();
    for (index, case) in cases.iter().enumerate() {
        if ranks::own().any(signals::interrupted().load(Ordering::Relaxed)) {
            exits.push(Exit::Interrupted);
            break;
        }
        let name =
            case.case.display().to_string() + &case.variant.as_ref().map_or(String::new(), |name| format!(" ({name})"));
        say_aside(&format!("running {name}, {} of {}", index + 1, cases.len()));
        let bare_row = |result: &str| [&name, "", result, "", "", "", ""].map(str::to_owned);
        match run(case) {
            Ok(summary) if summary.status == Status::Interrupted => {
                rows.push(bare_row("interrupted"));
                exits.push(Exit::Interrupted);
                break;
            }
            Ok(summary) if summary.comparisons.is_empty() => rows.push(bare_row("nothing to compare")),
            Ok(summary) => {
                rows.extend(summary.comparisons.iter().map(|comparison| row(&name, comparison, summary.seconds.total)));
                verdicts.extend(summary.comparisons.iter().map(|comparison| comparison.status));
                remarks.extend(summary.comparisons.iter().filter_map(|comparison| remark(&name, comparison)));
            }
            Err(error) => {
                exits.push(complain(&error));
                verdicts.push(Verdict::Error);
                rows.push(bare_row(if matches!(error, Error::Input(_)) { "bad input" } else { "run failed" }));
            }
        }
    }
    print_table(&rows);
    if !remarks.is_empty() {
        say(&format!("\n{}", remarks.join("\n")));
    }
    let kinds =
        [Verdict::Passed, Verdict::KnownMiss, Verdict::Failed, Verdict::Error, Verdict::Skipped, Verdict::Reported];
    let counts = kinds.map(|kind| (verdicts.iter().filter(|&&verdict| verdict == kind).count(), kind));
    let counts: Vec<_> =
        counts.iter().filter(|(count, _)| *count > 0).map(|&(count, kind)| tally(count, kind)).collect();
    say(&format!("\n{}", counts.join(", ")));
    if verdicts.iter().any(|verdict| matches!(verdict, Verdict::Failed | Verdict::Error)) {
        exits.push(Exit::OutOfTolerance);
    }
    let by_weight = [Exit::Interrupted, Exit::BadInput, Exit::Failed, Exit::OutOfTolerance];
    Ok(by_weight.into_iter().find(|exit| exits.contains(exit)).unwrap_or(Exit::Done))
}

impl ValidateArgs {
    fn cases(&self) -> Result<Vec<CaseArgs>, Error> {
        let mut folders = Vec::new();
        for folder in &self.folders {
            let found = cases_under(folder);
            if found.is_empty() {
                return Err(Error::Input(format!("there is no {FILE_NAME} under {}", folder.display())));
            }
            folders.extend(found);
        }
        let variants: Vec<Vec<String>> = folders.iter().map(|folder| Case::variants(folder)).collect();
        if let Some(name) = self.variant.as_ref().filter(|name| !variants.iter().any(|known| known.contains(name))) {
            let hint = did_you_mean(name, variants.iter().flatten().map(String::as_str));
            return Err(Error::Input(format!("no case has the variant `{name}`; {hint}")));
        }
        let with_options = |(case, known): (PathBuf, Vec<String>)| CaseArgs {
            case,
            variant: self.variant.clone().filter(|name| known.contains(name)),
            set: Vec::new(),
            reference: self.reference.clone(),
        };
        Ok(folders.into_iter().zip(variants).map(with_options).collect())
    }
}

/// In the order of their names. The copy of a case among its results does not count, and links are not followed.
fn cases_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let inner = entries.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir())).map(|entry| entry.path());
    let mut inner: Vec<PathBuf> = inner.filter(|inner| !is_results_folder(inner)).collect();
    inner.sort();
    let own = folder.join(FILE_NAME).is_file().then(|| folder.to_owned());
    own.into_iter().chain(inner.iter().flat_map(|inner| cases_under(inner))).collect()
}

/// The results have a folder of their own, so that they never replace those of `thalweg run`.
fn run(args: &CaseArgs) -> Result<Summary, Error> {
    let case = args.load()?;
    let suffix = args.variant.as_ref().map_or(String::new(), |name| suffix(name, &Case::variants(&args.case)));
    let results = args.case.join("results").join(format!("validation{suffix}"));
    super::run::complete(&case, &results, Existing::Replace, args.reference.as_deref(), false)
}

/// Of the folder of a variant. A checksum keeps it apart from a twin among the `known` that some disk would take it for.
fn suffix(variant: &str, known: &[String]) -> String {
    let plain = |name: &str| {
        name.replace(|letter| "/\\".contains(letter) || (cfg!(windows) && "<>:\"|?*".contains(letter)), "_")
    };
    let has_twin =
        known.iter().any(|other| other != variant && plain(other).to_lowercase() == plain(variant).to_lowercase());
    let mark = if has_twin { format!("-{:08x}", crc32fast::hash(variant.as_bytes())) } else { String::new() };
    format!("-{}{mark}", plain(variant))
}

fn row(case: &str, comparison: &Comparison, seconds: f64) -> [String; 7] {
    let is_made = comparison.points > 0;
    [
        case.to_owned(),
        comparison.name.clone(),
        comparison.status.to_string(),
        if is_made { comparison.errors() } else { comparison.notes.join("; ") },
        comparison.tolerances(),
        format::duration(seconds),
        comparison.source.clone().unwrap_or_default(),
    ]
}

/// The notes that the table has no room for, such as the reason of a known miss.
fn remark(case: &str, comparison: &Comparison) -> Option<String> {
    let is_due = comparison.points > 0 && !comparison.notes.is_empty();
    is_due.then(|| format!("{case}, {}: {}: {}", comparison.name, comparison.status, comparison.notes.join("; ")))
}

fn tally(count: usize, kind: Verdict) -> String {
    format!("{count} {kind}{}", if kind == Verdict::KnownMiss && count > 1 { "es" } else { "" })
}

fn print_table(rows: &[[String; 7]]) {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    for row in rows {
        let cells = row.iter().enumerate().map(|(column, cell)| format!("{cell:0$}  ", width(column)));
        say(cells.collect::<String>().trim_end());
    }
}
