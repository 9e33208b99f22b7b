//! The tables `[compare.*]`, which are also the options of `thalweg compare`.

use crate::input::units::{self, Dimension};
use crate::input::{InputError, require};
use indexmap::IndexMap;
use serde::{Deserialize, Deserializer, Serialize, de};
use std::fmt;
use std::path::PathBuf;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct CompareSettings {
    /// The name of the `[sample.NAME]` to compare.
    pub(super) sample: String,
    /// The path of the measured table, which is looked for in the case folder and then under `--reference DIR`.
    pub(super) file: Option<PathBuf>,
    /// A single published value to compare with, as an alternative to `file`.
    pub(super) value: Option<Entry>,
    /// A published figure that depends on another sampled quantity, such as a drag on the speed reached. It takes the place of `value`.
    pub(super) curve: Option<CurveSettings>,
    /// A lower bound on a single sampled value, with or without a published `value`.
    pub(super) at_least: Option<Entry>,
    /// An upper bound on a single sampled value, with or without a published `value`.
    pub(super) at_most: Option<Entry>,
    /// A citation of where the measurements were published.
    pub(super) source: Option<String>,
    /// The statistic of the sample that is compared with `value` or the bounds. `spread` is the maximum minus the
    /// minimum, `slope` is that of a fitted line, `crossing` is the position of the last zero, and `peak` is the
    /// position of the maximum. By default the sample's value at `time` is compared.
    pub(super) statistic: Option<Statistic>,
    /// The name of the sample's column to compare, if the sample has several.
    pub(super) column: Option<String>,
    /// The name of the sample's column that serves as the coordinate along a line.
    pub(super) along: Option<String>,
    /// The column of the measured table that holds the values, by name or by number from 1. By default the column with
    /// a matching name, or the second of two.
    pub(super) measured_column: Option<Entry>,
    /// The column of the measured table that holds the positions or times, by name or by number from 1.
    pub(super) measured_along: Option<Entry>,
    /// Keeps only the rows of the measured table whose cells have the given values, as in `{ run = "B" }`.
    #[serde(rename = "where", default, skip_serializing_if = "IndexMap::is_empty")]
    pub(super) filter: IndexMap<String, Entry>,
    /// The time at which a profile or a single value is compared. By default the times in the measured table's column
    /// `time`, or else the last sampled time.
    pub(super) time: Option<Entry>,
    /// A factor that converts measured values to sampled ones: sampled = measured × `scale` + `offset`. Use −1 for
    /// scour depths that are positive downward.
    pub(super) scale: Option<Entry>,
    /// An offset that converts measured values to sampled ones: sampled = measured × `scale` + `offset`. For scour
    /// depths, use the initial level of the bed.
    pub(super) offset: Option<Entry>,
    /// A factor that converts measured positions or times to sampled ones: sampled = measured × `along_scale` +
    /// `along_offset`.
    pub(super) along_scale: Option<Entry>,
    /// An offset that converts measured positions or times to sampled ones: sampled = measured × `along_scale` +
    /// `along_offset`.
    pub(super) along_offset: Option<Entry>,
    /// The interval of positions, or of times in a time history, over which the comparison is made.
    pub(super) range: Option<[Entry; 2]>,
    /// The largest RMS error with which the comparison passes, as an absolute value or in percent.
    pub(super) tolerance: Option<Entry>,
    /// The largest error at any single point with which the comparison passes, as an absolute value or in percent.
    pub(super) largest_tolerance: Option<Entry>,
    /// The reference value for a tolerance in percent. By default each error is relative to its own measured value.
    pub(super) relative_to: Option<Entry>,
    /// Marks a target that the case is known to miss. The comparison is then shown as a known miss, and fails only if it gets worse.
    pub(super) known_miss: Option<KnownMissSettings>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct CurveSettings {
    /// The name of the sample that holds the quantity on which the figure depends.
    pub sample: String,
    /// The column of that quantity. It is read at the time of the comparison.
    pub column: String,
    /// Pairs of that quantity, in SI units and rising order, and the figure for it. Straight lines join them.
    pub points: Vec<[f64; 2]>,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct KnownMissSettings {
    /// Why the target is missed. It is shown with the result.
    pub reason: String,
    /// The recorded error that misses `tolerance`, given in the same way. A larger error fails.
    pub error: Option<Entry>,
    /// The recorded error that misses `largest_tolerance`, given in the same way. A larger error fails.
    pub largest_error: Option<Entry>,
    /// The recorded figure that misses `at_least` or `at_most`. A figure further out fails.
    pub figure: Option<Entry>,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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
        require(self.value.is_none() || self.curve.is_none(), "curve", "cannot go with a `value`, which it replaces")?;
        let has_figure = self.value.is_some() || self.curve.is_some();
        require(
            self.file.is_some() || has_figure || !has_tolerance || !self.has_bounds(),
            "tolerance",
            "needs a `value`",
        )?;
        if !has_figure && !self.has_bounds() {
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
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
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
