//! The tables `[compare.*]`, which are also the options of `thalweg compare`.

use crate::input::units::{self, Dimension};
use crate::input::{InputError, require};
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, de};
use std::fmt;
use std::path::PathBuf;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct CompareSettings {
    /// The sample's name.
    pub(super) sample: String,
    /// The measured table. It is looked for beside the case, and then under `--reference DIR`.
    pub(super) file: Option<PathBuf>,
    /// A single published figure, in place of `file`.
    pub(super) value: Option<Entry>,
    /// A lower bound on a single figure, with or without a `value`.
    pub(super) at_least: Option<Entry>,
    /// An upper bound.
    pub(super) at_most: Option<Entry>,
    /// Where the measurements were published.
    pub(super) source: Option<String>,
    /// What `value` meets. `spread` is max less min, `slope` is fitted, `crossing` is the last zero, and `peak` is the place of
    /// the max. By default, the value at `time`.
    pub(super) statistic: Option<Statistic>,
    /// The sample's column, if it has several.
    pub(super) column: Option<String>,
    /// The coordinate along a line.
    pub(super) along: Option<String>,
    /// The table's column of values, by name or by number from 1. By default, one with a fitting name, or the second of two.
    pub(super) measured_column: Option<Entry>,
    /// Its column of places or times, in the same way.
    pub(super) measured_along: Option<Entry>,
    /// Keeps the rows with these cells, as in `{ run = "B" }`.
    #[serde(rename = "where", default, skip_serializing_if = "IndexMap::is_empty")]
    pub(super) filter: IndexMap<String, Entry>,
    /// Of a profile or a figure. By default the times in the table's column `time`, or else the last.
    pub(super) time: Option<Entry>,
    /// Sampled value = measured value × `scale` + `offset`. A depth of scour has −1.
    pub(super) scale: Option<Entry>,
    /// For a depth of scour, the first level of the bed.
    pub(super) offset: Option<Entry>,
    /// The same as `scale`, for places or times.
    pub(super) along_scale: Option<Entry>,
    /// The same as `offset`, for places or times.
    pub(super) along_offset: Option<Entry>,
    /// The stretch of places, or of a history's times, that counts.
    pub(super) range: Option<[Entry; 2]>,
    /// On the RMS error, as a size or in percent.
    pub(super) tolerance: Option<Entry>,
    /// On the largest error.
    pub(super) largest_tolerance: Option<Entry>,
    /// What a tolerance in percent is a share of. By default, each measured value.
    pub(super) relative_to: Option<Entry>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Statistic {
    Min,
    Max,
    Mean,
    /// The largest value less the smallest.
    Spread,
    /// Of the straight line that fits best.
    Slope,
    /// The last place or time at which the sign changes.
    Crossing,
    /// The place or time of the largest value.
    Peak,
}

impl CompareSettings {
    fn has_bounds(&self) -> bool {
        self.at_least.is_some() || self.at_most.is_some()
    }

    pub(super) fn check(&self) -> Result<(), InputError> {
        let has_tolerance = self.tolerance.is_some() || self.largest_tolerance.is_some();
        require(
            self.file.is_some() || self.value.is_some() || !has_tolerance || !self.has_bounds(),
            "tolerance",
            "needs a `value`",
        )?;
        if self.value.is_none() && !self.has_bounds() {
            require(
                self.file.is_some(),
                "sample",
                "needs a measured `file` or a published `value` to be compared with",
            )?;
            return require(self.statistic.is_none(), "statistic", "applies to a single `value`, not to a `file`");
        }
        let of_files = [
            ("file", self.file.is_some()),
            ("measured_column", self.measured_column.is_some()),
            ("measured_along", self.measured_along.is_some()),
            ("where", !self.filter.is_empty()),
        ];
        of_files
            .into_iter()
            .try_for_each(|(key, given)| require(!given, key, "cannot go with a single `value` or its bounds"))?;
        require(self.range.is_none() || self.statistic.is_some(), "range", "needs a `statistic` to go with a `value`")
    }
}

/// A number or a text, whose meaning depends on the column that is compared.
#[derive(Debug, Clone, PartialEq, Serialize, JsonSchema)]
#[serde(untagged)]
pub(super) enum Entry {
    Number(f64),
    Text(String),
}

impl Entry {
    /// In SI units.
    pub fn quantity(&self, key: &str, dimension: Dimension) -> Result<f64, InputError> {
        match self {
            Self::Number(number) => Ok(*number),
            Self::Text(text) => units::parse(text, dimension).map_err(|message| InputError::at_key(key, message)),
        }
    }
}

impl From<&str> for Entry {
    fn from(text: &str) -> Self {
        let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
        number.map_or_else(|| Self::Text(text.to_owned()), Self::Number)
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(out),
            Self::Text(text) => text.fmt(out),
        }
    }
}

impl<'de> Deserialize<'de> for Entry {
    fn deserialize<D: Deserializer<'de>>(source: D) -> Result<Self, D::Error> {
        match toml::Value::deserialize(source)? {
            toml::Value::Integer(number) => Ok(Self::Number(number as f64)),
            toml::Value::Float(number) if number.is_finite() => Ok(Self::Number(number)),
            toml::Value::String(text) => Ok(text.as_str().into()),
            _ => Err(de::Error::custom("expected a finite number or a text")),
        }
    }
}
