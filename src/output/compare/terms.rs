//! What a comparison's settings mean for one sample: its columns, scales, range and tolerances.
//!
//! Comparisons are made in the terms of the measurements, so that a dimensionless benchmark has dimensionless errors.

use super::settings::{CompareSettings, Entry, Statistic};
use crate::input::units::Dimension;
use crate::input::{InputError, did_you_mean, require};
use crate::output::sample::dimension;
use crate::output::sample_file::is_place;

/// A column of the sample, and how it relates to its measured counterpart.
#[derive(Debug, Clone)]
pub(super) struct Variable {
    pub name: String,
    pub dimension: Dimension,
    pub scale: f64,
    pub offset: f64,
    /// Whether the case states the scale.
    pub scaled: bool,
}

impl Variable {
    fn new(name: &str, keys: [&str; 2], scale: &Option<Entry>, offset: &Option<Entry>) -> Result<Self, InputError> {
        let dimension = dimension(name);
        let read = |key, entry: &Option<Entry>| entry.as_ref().map(|entry| entry.quantity(key, dimension)).transpose();
        let (scale, offset) = (read(keys[0], scale)?, read(keys[1], offset)?.unwrap_or(0.0));
        require(scale != Some(0.0), keys[0], "must not be zero")?;
        Ok(Self { name: name.to_owned(), dimension, scale: scale.unwrap_or(1.0), offset, scaled: scale.is_some() })
    }

    /// What a statistic makes of this column, which runs `along` another.
    fn under(&self, statistic: Option<Statistic>, along: &Self) -> Self {
        match statistic {
            Some(Statistic::Crossing | Statistic::Peak) => along.clone(),
            Some(Statistic::Slope) => {
                let dimension = self.dimension.times(along.dimension, -1);
                Self { dimension, scale: self.scale / along.scale, offset: 0.0, ..self.clone() }
            }
            _ => self.clone(),
        }
    }

    pub fn to_measured(&self, sampled: f64) -> f64 {
        (sampled - self.offset) / self.scale
    }

    /// A bare number is in the measured terms already, and one with a unit is a value of the sample.
    pub fn value(&self, key: &str, entry: &Entry) -> Result<f64, InputError> {
        let value = entry.quantity(key, self.dimension)?;
        Ok(if matches!(entry, Entry::Text(_)) { self.to_measured(value) } else { value })
    }

    /// Like [`Self::value`], for a positive difference of two values.
    fn size(&self, key: &str, entry: &Entry) -> Result<f64, InputError> {
        let size = entry.quantity(key, self.dimension)?;
        require(size > 0.0, key, "must be positive")?;
        Ok(if matches!(entry, Entry::Text(_)) { size / self.scale.abs() } else { size })
    }

    /// The SI unit, unless a scale hides it.
    pub fn unit(&self) -> &'static str {
        if self.scale.abs() == 1.0 { self.dimension.si_unit() } else { "" }
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Tolerance {
    Absolute(f64),
    Relative(f64),
}

#[derive(Debug, Clone)]
pub(super) struct Terms {
    pub column: Variable,
    pub along: Variable,
    /// The other coordinate of a map. It has the scale of `along`.
    pub across: Option<Variable>,
    /// All the sample's coordinates.
    pub places: Vec<String>,
    pub time: Option<f64>,
    /// What is compared: the column, or a statistic of it.
    pub compared: Variable,
    pub figure: Option<f64>,
    pub bounds: [Option<f64>; 2],
    pub range: [f64; 2],
    pub tolerance: Option<Tolerance>,
    pub largest_tolerance: Option<Tolerance>,
    pub relative_to: Option<f64>,
}

impl Terms {
    /// `columns` are those of the sample after `time`. A `measured_along` may hint at a line's coordinate.
    pub fn new(settings: &CompareSettings, columns: &[&str], hint: Option<&str>) -> Result<Self, InputError> {
        let (places, values): (Vec<&str>, Vec<&str>) = columns.iter().partition(|column| is_place(column));
        let places = if places.is_empty() { vec!["time"] } else { places };
        let usual_place = hint.filter(|hint| places.contains(hint)).unwrap_or(places[0]);
        let along = choose("along", settings.along.as_deref().unwrap_or(usual_place), &places)?;
        let column = match (&settings.column, &values[..]) {
            (Some(name), _) => choose("column", name, &values)?,
            (None, [only]) => only,
            (None, ["depth", ..]) if places != ["time"] => "depth",
            (None, _) => {
                let message = format!("has several columns, so `column` must name one of `{}`", values.join("`, `"));
                return Err(InputError::at_key("sample", message));
            }
        };
        let column = Variable::new(column, ["scale", "offset"], &settings.scale, &settings.offset)?;
        let along =
            Variable::new(along, ["along_scale", "along_offset"], &settings.along_scale, &settings.along_offset)?;
        let across = places.iter().find(|&&place| places.len() == 2 && place != along.name);
        let across = across.map(|&name| Variable {
            name: name.to_owned(),
            offset: 0.0,
            scale: along.scale.abs(),
            ..along.clone()
        });

        let time = settings.time.as_ref().map(|time| time.quantity("time", Dimension::TIME)).transpose()?;
        let spans_time = along.name == "time" && (settings.file.is_some() || settings.statistic.is_some());
        require(time.is_none() || !spans_time, "time", "does not apply to a history; choose its times with `range`")?;
        let range = match &settings.range {
            Some([low, high]) => [along.value("range", low)?, along.value("range", high)?],
            None => [f64::NEG_INFINITY, f64::INFINITY],
        };
        require(range[0] != range[1], "range", "must have two different ends")?;
        let compared = column.under(settings.statistic, &along);
        let value = |key, entry: &Option<Entry>| entry.as_ref().map(|entry| compared.value(key, entry)).transpose();
        let bounds = [value("at_least", &settings.at_least)?, value("at_most", &settings.at_most)?];
        require(bounds[0].zip(bounds[1]).is_none_or(|(low, high)| low < high), "at_most", "must exceed `at_least`")?;
        let tolerance =
            |key, entry: &Option<Entry>| entry.as_ref().map(|entry| tolerance(key, entry, &compared)).transpose();
        Ok(Self {
            time,
            figure: value("value", &settings.value)?,
            bounds,
            range: [range[0].min(range[1]), range[0].max(range[1])],
            tolerance: tolerance("tolerance", &settings.tolerance)?,
            largest_tolerance: tolerance("largest_tolerance", &settings.largest_tolerance)?,
            relative_to: settings.relative_to.as_ref().map(|size| compared.size("relative_to", size)).transpose()?,
            compared,
            column,
            along,
            across,
            places: places.into_iter().map(str::to_owned).collect(),
        })
    }

    pub fn is_profile(&self) -> bool {
        self.along.name != "time"
    }

    pub fn in_range(&self, along: f64) -> bool {
        (self.range[0]..=self.range[1]).contains(&along)
    }
}

pub(super) fn choose<'a>(key: &str, name: &str, known: &[&'a str]) -> Result<&'a str, InputError> {
    known.iter().copied().find(|known| *known == name).ok_or_else(|| {
        InputError::at_key(
            key,
            format!("`{name}` is no such column of the sample; {}", did_you_mean(name, known.iter().copied())),
        )
    })
}

pub(super) fn tolerance(key: &str, entry: &Entry, column: &Variable) -> Result<Tolerance, InputError> {
    if !entry.to_string().trim_end().ends_with('%') {
        return column.size(key, entry).map(Tolerance::Absolute);
    }
    let share = entry.quantity(key, Dimension::NONE)?;
    require(share > 0.0, key, "must be positive").map(|()| Tolerance::Relative(share))
}
