//! Comparisons of a sample with a measured table or a published figure.

mod command;
mod curve;
mod known_miss;
mod map;
mod measured;
mod outcome;
mod pairing;
mod plot;
mod record;
mod roles;
mod sampled;
mod settings;
mod terms;
#[cfg(test)]
mod tests;

pub(crate) use command::{CompareArgs, compare_command};
pub(crate) use outcome::{Comparison, Verdict};
pub(crate) use record::withdraw_comparisons;
pub(super) use record::{recorded, remake};
pub(crate) use settings::CompareSettings;

use super::sample::{self, Sample};
use super::{Folder, OutputError, ResultsError, SampleFile, Setup, chart};
use crate::input::table::{Reading, Table, file_of};
use crate::input::{InputError, did_you_mean, require};
use known_miss::KnownMiss;
use measured::Measured;
use pairing::Pairing;
use roles::first_word;
use sampled::Sampled;

use std::path::{Path, PathBuf};
use terms::Terms;

/// A comparison of a case, checked before the run.
pub(super) struct Planned {
    name: String,
    subject: Subject,
}

/// What a sample is compared with, and on what terms.
struct Subject {
    settings: CompareSettings,
    terms: Terms,
    measured: Option<Measured>,
    known_miss: Option<KnownMiss>,
}

impl Planned {
    /// The key of an error is relative to the comparison.
    pub fn new(name: &str, settings: &CompareSettings, samples: &[Sample], setup: &Setup) -> Result<Self, InputError> {
        let sample = named(&settings.sample, samples)?;
        if let Some(curve) = &settings.curve {
            let checked = named(&curve.sample, samples).and_then(|sample| curve.check(&sample.columns));
            checked.map_err(|error| error.under("curve"))?;
        }
        let path = settings.file.as_deref().and_then(|file| find(file, setup));
        let table = path.map(|path| Table::read(&path).map_err(|error| error.under("file"))).transpose()?;
        Ok(Self { name: name.to_owned(), subject: Subject::new(settings.clone(), table.as_ref(), &sample.columns)? })
    }

    pub fn warning(&self) -> Option<String> {
        self.missing_file().map(|cause| format!("the comparison `{}` will be skipped: {cause}", self.name))
    }

    pub fn reading(&self) -> Option<(String, &Reading)> {
        let (file, measured) = self.subject.settings.file.as_ref().zip(self.subject.measured.as_ref())?;
        Some((format!("`compare.{}.file`, {}", self.name, file.display()), &measured.reading))
    }

    fn missing_file(&self) -> Option<String> {
        let file = self.subject.settings.file.as_ref().filter(|_| self.subject.measured.is_none())?;
        Some(format!("{} is neither beside the case nor under --reference", file.display()))
    }

    /// A comparison that cannot be made says so in its result, so that the run's other results stand.
    pub fn run(&self, folder: &mut Folder) -> Result<Comparison, OutputError> {
        let settings = &self.subject.settings;
        let not_made = |status, cause| Comparison::not_made(&self.name, settings, status, vec![cause]);
        if let Some(cause) = self.missing_file() {
            return Ok(not_made(Verdict::Skipped, cause));
        }
        let file = SampleFile::read(&folder.path(&sample::file(&settings.sample)));
        match file.map_err(ResultsError::from).and_then(|file| self.subject.compare(&self.name, &file, folder)) {
            Ok(comparison) => Ok(comparison),
            Err(ResultsError::Input(error)) => Ok(not_made(Verdict::Error, error.to_string())),
            Err(ResultsError::Output(error)) => Err(error),
        }
    }
}

fn named<'a>(name: &str, samples: &'a [Sample]) -> Result<&'a Sample, InputError> {
    samples.iter().find(|sample| sample.name == name).ok_or_else(|| {
        let hint = did_you_mean(name, samples.iter().map(|sample| sample.name.as_str()));
        InputError::at_key("sample", format!("the case has no sample `{name}`; {hint}"))
    })
}

/// Beside the case, or else under the reference folder.
fn find(file: &Path, setup: &Setup) -> Option<PathBuf> {
    [setup.folder]
        .into_iter()
        .chain(setup.reference)
        .map(|folder| folder.join(file))
        .find(|path| file_of(path).exists())
}

impl Subject {
    /// `columns` are those of the sample after `time`.
    fn new(settings: CompareSettings, table: Option<&Table>, columns: &[&str]) -> Result<Self, InputError> {
        settings.check()?;
        // A table of `y_over_L` goes with the line's `y`.
        let heading = settings.measured_along.as_ref().map(ToString::to_string);
        let hint = heading.as_deref().or_else(|| table?.name(0)).map(first_word);
        let terms = Terms::new(&settings, columns, hint.as_deref())?;
        let is_single = settings.file.is_some() || !terms.is_profile() || settings.statistic.is_some();
        require(
            is_single,
            "value",
            "needs a `statistic`, since the sample is a profile: min, max, mean, spread, slope, crossing or peak",
        )?;
        let spans_time = !terms.is_profile() && settings.statistic.is_some();
        require(
            settings.curve.is_none() || !spans_time,
            "curve",
            "is read at one `time`, so a history takes no `statistic`",
        )?;
        let known_miss = settings.known_miss.as_ref().map(|miss| KnownMiss::new(miss, &terms));
        let known_miss = known_miss.transpose().map_err(|error| error.under("known_miss"))?;
        let measured = table.map(|table| Measured::new(table, &settings, &terms)).transpose()?;
        Ok(Self { settings, terms, measured, known_miss })
    }

    fn compare(&self, name: &str, file: &SampleFile, folder: &mut Folder) -> Result<Comparison, ResultsError> {
        let Self { settings, terms, measured, known_miss } = self;
        let fault = |message| InputError::in_file(settings.file.as_ref().unwrap_or(&file.path), None, message);
        let sampled = Sampled::new(file, terms)?;
        let mut figure = terms.figure;
        if let Some(curve) = &settings.curve {
            let other = SampleFile::read(&folder.path(&sample::file(&curve.sample)))?;
            figure = Some(curve.figure(&other, terms.time.unwrap_or(sampled.times()[1]))?);
        }
        let terms = &Terms { figure, ..terms.clone() };
        let pairing = match measured {
            Some(measured) => Pairing::of_table(measured, &sampled, terms),
            None => Pairing::of_figure(terms.figure, settings.statistic, &sampled, terms),
        };
        let pairing = pairing.map_err(fault)?;
        let mut comparison = Comparison::new(name, settings, terms, &pairing).map_err(fault)?;
        comparison.date(terms, &pairing, sampled.times()[1], settings.file.is_none() && settings.statistic.is_none());
        if let Some(miss) = known_miss {
            miss.judge(&mut comparison, pairing.unreached == 0);
        }

        let names = measured.as_ref().map(|measured| measured.names.clone()).unwrap_or_default();
        let picture = chart::svg(&[plot::chart(&comparison, &pairing, &sampled, terms, &names)]);
        let plot = format!("comparisons/{name}.svg");
        let picture = picture.map_err(OutputError::at(&folder.path(&plot)))?;
        folder.write(&plot, picture.as_bytes())?;
        Ok(Comparison { plot: Some(plot), ..comparison })
    }
}
