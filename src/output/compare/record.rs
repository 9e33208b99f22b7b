//! The comparisons that `thalweg compare` leaves among the results. They are made again when the run goes on.

use super::Subject;
use super::outcome::{Comparison, Verdict};
use super::settings::CompareSettings;
use crate::input::table::{Table, canonical};
use crate::output::copied::{case_in, names_in, names_under};
use crate::output::{Folder, OutputError, ResultsError, SampleFile, route, sample};
use serde::{Deserialize, Serialize};
use std::fs;
use std::path::{Path, PathBuf};

/// In bytes, so that the whole name fits every disk.
const LONGEST_STEM: usize = 100;

/// The content of comparisons/NAME.json.
#[derive(Serialize, Deserialize)]
struct Record {
    #[serde(flatten)]
    comparison: Comparison,
    /// The options, with the full path of the measured file. The first release did not keep them.
    settings: Option<CompareSettings>,
    /// The way from the results to that file, for when they have moved together.
    route: Option<String>,
}

fn file_of(name: &str) -> String {
    format!("comparisons/{name}.json")
}

impl Record {
    fn all(folder: &Folder) -> Vec<Self> {
        let read = |name: &str| {
            let record: Self = serde_json::from_slice(&fs::read(folder.path(&file_of(name))).ok()?).ok()?;
            (record.comparison.name == name).then_some(record)
        };
        folder.stems("comparisons/", ".json").filter_map(read).collect()
    }

    fn write(&self, folder: &mut Folder) -> Result<(), OutputError> {
        folder.write_with(&file_of(&self.comparison.name), |out| Ok(serde_json::to_writer_pretty(out, self)?))
    }

    fn measured_file(&self, folder: &Folder) -> Option<PathBuf> {
        let places = self.route.iter().map(|route| folder.path(route)).chain(self.settings.as_ref()?.file.clone());
        places.into_iter().find_map(|file| canonical(&file))
    }

    /// Whether `new` compares the same things, though perhaps with other scales or tolerances.
    fn is_superseded_by(&self, new: &CompareSettings, folder: &Folder) -> bool {
        let Some(old) = &self.settings else { return self.comparison.status == Verdict::Skipped };
        let same_terms = CompareSettings {
            file: new.file.clone(),
            scale: new.scale.clone(),
            offset: new.offset.clone(),
            along_scale: new.along_scale.clone(),
            along_offset: new.along_offset.clone(),
            tolerance: new.tolerance.clone(),
            largest_tolerance: new.largest_tolerance.clone(),
            relative_to: new.relative_to.clone(),
            ..old.clone()
        };
        same_terms == *new && self.measured_file(folder) == new.file.as_deref().and_then(canonical)
    }

    fn withdraw(&mut self, folder: &mut Folder, status: Verdict, cause: String) -> Result<(), OutputError> {
        let Comparison { name, sample, .. } = &self.comparison;
        let plot = format!("comparisons/{name}.svg");
        self.comparison = Comparison::blank(name, sample, status, vec![cause]);
        self.write(folder)?;
        folder.remove_if(|file| file == plot)
    }
}

/// In lower case, as the names that follow are told apart.
fn names_of_case(folder: &Folder) -> Vec<String> {
    let case = case_in(&folder.path("")).unwrap_or_default();
    names_under(case.get("compare")).map(|name| name.to_lowercase()).collect()
}

/// That of the comparison which this one supersedes, or else one that no other has, in any letter case.
fn name_for(settings: &CompareSettings, folder: &Folder) -> String {
    let stem = settings.file.as_deref().and_then(Path::file_stem).unwrap_or_default().to_string_lossy();
    let letters = stem.char_indices().take_while(|(place, _)| *place < LONGEST_STEM).map(|(_, letter)| letter);
    let stem: String = letters.map(|own| if own.is_alphanumeric() || own == '-' { own } else { '_' }).collect();
    let (plain, mut taken) = (format!("{}-vs-{stem}", settings.sample), names_of_case(folder));
    let is_replaced = |old: &Record| {
        let name = &old.comparison.name;
        let is_numbered =
            name.rsplit_once('-').is_some_and(|(start, end)| start == plain && end.parse::<u32>().is_ok());
        let may_be_named_so = *name == plain || is_numbered || old.settings.is_some();
        may_be_named_so && !taken.contains(&name.to_lowercase()) && old.is_superseded_by(settings, folder)
    };
    if let Some(old) = Record::all(folder).into_iter().find(is_replaced) {
        return old.comparison.name;
    }
    let files = names_in(&folder.path("comparisons"));
    taken.extend(files.iter().filter_map(|file| Some(file.rsplit_once('.')?.0.to_lowercase())));
    let numbered = (2..taken.len() + 2).map(|number| format!("{plain}-{number}"));
    let mut names = [plain.clone()].into_iter().chain(numbered);
    names.find(|name| !taken.contains(&name.to_lowercase())).unwrap_or_default()
}

/// Makes a comparison with a measured file, and keeps it with its plot.
pub(super) fn make(
    mut settings: CompareSettings,
    name: Option<&str>,
    folder: &mut Folder,
) -> Result<Comparison, ResultsError> {
    let sample_file = SampleFile::read(&folder.path(&sample::file(&settings.sample)))?;
    let file = settings.file.clone().unwrap_or_default();
    let table = Table::read(&file)?;
    let subject = Subject::new(settings.clone(), Some(&table), &sample_file.columns())?;
    let name = name.map_or_else(|| name_for(&settings, folder), str::to_owned);
    let comparison = subject.compare(&name, &sample_file, folder)?;
    settings.file = std::path::absolute(&file).ok().map(|file| file.to_string_lossy().into_owned().into());
    let record = Record { comparison, settings: Some(settings), route: route(&folder.path(""), &file) };
    record.write(folder)?;
    Ok(record.comparison)
}

pub(in crate::output) fn recorded(folder: &Folder) -> Vec<Comparison> {
    Record::all(folder).into_iter().map(|record| record.comparison).collect()
}

/// For a run that goes on: no verdict or plot on its samples as they were may stand.
pub(crate) fn withdraw_comparisons(folder: &mut Folder) -> Result<(), OutputError> {
    let cause = "the run has gone on since, and this could not be made again; repeat `thalweg compare`";
    for mut record in Record::all(folder) {
        record.withdraw(folder, Verdict::Skipped, cause.to_owned())?;
    }
    folder.remove_if(|file| file.starts_with("comparisons/") && file.ends_with(".svg"))
}

/// Makes each again from the samples as they are, if its measured file is still there. Returns all.
pub(in crate::output) fn remake(folder: &mut Folder) -> Result<Vec<Comparison>, OutputError> {
    let of_case = names_of_case(folder);
    for mut record in Record::all(folder) {
        let (Some(file), Some(settings)) = (record.measured_file(folder), record.settings.clone()) else { continue };
        let name = record.comparison.name.clone();
        // A comparison of the case may have taken the name since, and then has the plot.
        let is_displaced = of_case.contains(&name.to_lowercase());
        match make(CompareSettings { file: Some(file), ..settings }, (!is_displaced).then_some(&name), folder) {
            Ok(_) if is_displaced => folder.remove_if(|file| file == file_of(&name))?,
            Err(ResultsError::Output(error)) => return Err(error),
            Err(ResultsError::Input(error)) if !is_displaced => {
                record.withdraw(folder, Verdict::Error, error.to_string())?;
            }
            _ => {}
        }
    }
    Ok(recorded(folder))
}
