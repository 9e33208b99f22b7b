//! A table's times in seconds, from numbers or from a logger's dates and times of day.

use super::dates::{Order, Stamp};
use super::{Table, Taken};
use crate::input::InputError;
use crate::input::units::Dimension;
use std::ops::Range;

const DAY: f64 = 86400.0;
/// The years 1995 to 2050, as a spreadsheet counts days.
const SPREADSHEET_DAYS: Range<f64> = 34_700.0..54_800.0;
const ELAPSED: [&str; 7] = ["time", "t", "elapsed time", "time elapsed", "elapsed", "run time", "duration"];

/// The times of some rows.
#[derive(Debug, Default)]
pub(crate) struct Times {
    pub seconds: Vec<f64>,
    pub taken: Vec<Taken>,
    /// Says which instant is time zero, where the table has dates or times of day.
    pub note: Option<String>,
    /// Whether time zero is merely the earliest row.
    pub starts_at_first_row: bool,
}

impl Table {
    /// The column of times: one of elapsed time, or else of instants.
    pub fn time_column(&self) -> Result<Option<usize>, InputError> {
        let stamped = Vec::from_iter((0..self.width).filter_map(|column| Some((column, self.first_stamp(column)?))));
        let timed = stamped.iter().find(|(_, stamp)| stamp.clock.is_some()).or(stamped.first()).map(|own| own.0);
        let by_unit = Vec::from_iter((0..self.width).filter(|&column| {
            self.dimension(column) == Some(Dimension::TIME) && self.mentions(column, "time t elapsed zeit temps tiempo")
        }));
        // Loggers call a temperature `T`.
        let is_time = |&column: &usize| timed.is_none() || self.name(column) != Some("T") || by_unit.contains(&column);
        let named = self.find(&ELAPSED)?.filter(is_time).or(by_unit.first().copied().filter(|_| by_unit.len() == 1));
        Ok(named.or(timed).or(self.find(&["timestamp", "date time", "date", "unix time", "epoch"])?))
    }

    pub fn states_time_zero(&self) -> bool {
        self.time_zero.is_some()
    }

    /// Whether a column holds dates or times of day.
    pub fn has_instants(&self, column: usize) -> bool {
        self.first_stamp(column).is_some()
    }

    fn first_stamp(&self, column: usize) -> Option<Stamp> {
        Stamp::parse((0..self.rows()).map(|row| self.text(row, column)).find(|cell| !cell.is_empty())?)
    }

    /// The times of `rows`, of which there must be some. A date and a time of day in two columns count together.
    pub fn times(&self, rows: &[usize], column: usize) -> Result<Times, InputError> {
        let Some(first) = self.first_stamp(column) else { return self.counted_times(rows, column) };
        let is_date = |column: usize| {
            let mut stamps = rows.iter().filter_map(|&row| Stamp::parse(self.text(row, column))).peekable();
            stamps.peek().is_some()
                && stamps.all(|own| own.date.is_some() && own.clock.is_none_or(|clock| clock.seconds == 0.0))
        };
        let is_clock = |column: usize| self.first_stamp(column).is_some_and(|own| own.date.is_none());
        let nearest = |fits: &dyn Fn(usize) -> bool| {
            (0..self.width).filter(|&own| fits(own)).min_by_key(|own| own.abs_diff(column))
        };
        let columns = match first.date {
            None => Vec::from_iter(nearest(&is_date).into_iter().chain([column])),
            Some(_) => Vec::from_iter([column].into_iter().chain(nearest(&is_clock).filter(|_| is_date(column)))),
        };
        let mut stamps = rows.iter().map(|&row| self.stamp(row, &columns)).collect::<Result<Vec<_>, _>>()?;
        let is_dated = stamps[0].date.is_some();
        if let Some(odd) = stamps.iter().position(|own| own.date.is_some() != is_dated) {
            return Err(self.error(rows[odd], "some rows have a date and some have none; give it in every row"));
        }
        let zone = stamps.iter().find_map(|own| own.clock?.zone);
        if let Some(odd) =
            stamps.iter().position(|own| own.clock.is_some_and(|clock| clock.zone.is_some() != zone.is_some()))
        {
            return Err(self.error(rows[odd], "other rows have a time zone, and this one has none"));
        }
        let stated = self.time_zero.as_ref().map(|text| {
            let stamp = Stamp::parse(text).filter(|own| own.date.is_some() == is_dated);
            stamp.ok_or_else(|| {
                self.fault(format!("the time zero, `{text}`, must be written like the times of the rows"))
            })
        });
        stamps.extend(stated.transpose()?);
        let mut seconds =
            if is_dated { self.dated(rows, &stamps, columns[0], zone)? } else { self.undated(&stamps, column)? };

        let origin = seconds.split_off(rows.len()).pop();
        let earliest = (0..rows.len()).min_by(|&a, &b| seconds[a].total_cmp(&seconds[b])).unwrap_or(0);
        let is_elapsed = !is_dated && (seconds[earliest] < 3600.0 || self.mentions(column, "elapsed duration"));
        let written = Vec::from_iter(columns.iter().map(|&column| self.text(rows[earliest], column))).join(" ");
        let (zero, note) = match origin.zip(self.time_zero.as_ref()) {
            Some((zero, text)) => (zero, format!("time zero is {text}, as the file states")),
            None if is_elapsed => (0.0, "time zero is 0:00:00".to_owned()),
            None => (seconds[earliest], from_earliest(&written)),
        };
        let unit = |&column: &usize| Taken {
            column,
            role: "time".to_owned(),
            unit: format!("as in `{}`", self.text(rows[0], column)),
        };
        // To the microsecond, which undoes the rounding of the sums.
        let seconds = seconds.iter().map(|own| ((own - zero) * 1e6).round() / 1e6).collect();
        Ok(Times {
            seconds,
            taken: columns.iter().map(unit).collect(),
            note: Some(note),
            starts_at_first_row: origin.is_none() && !is_elapsed,
        })
    }

    /// Numbers: elapsed times, unless their heading and their size show them to count from an epoch.
    fn counted_times(&self, rows: &[usize], column: usize) -> Result<Times, InputError> {
        let mut seconds = self.values_in(rows, column, Some(Dimension::TIME))?;
        let mut taken = self.taken(column, "time", Dimension::TIME);
        let (least, is_bare) =
            (seconds.iter().copied().fold(f64::INFINITY, f64::min), self.dimension(column).is_none());
        let is_stamp = self.mentions(column, "timestamp unix epoch date datetime");
        let (factor, unit) = match least {
            1e12..1e13 if is_stamp && is_bare => (1e-3, "in milliseconds since 1970"),
            5e8..1e10 if is_stamp => (1.0, "as time since 1970"),
            2e4..8e4 if is_bare && self.mentions(column, "date datetime") => (DAY, "as a spreadsheet's count of days"),
            _ if is_bare
                && SPREADSHEET_DAYS.contains(&least)
                && seconds.iter().all(|own| SPREADSHEET_DAYS.contains(own)) =>
            {
                let label = self.label(column);
                let message =
                    format!("{label} could be seconds or a spreadsheet's dates; head it `time (s)` or `date`");
                return Err(self.error(rows[0], message));
            }
            _ if is_bare && (least >= 1e10 || self.mentions(column, "date datetime")) => {
                let message = format!(
                    "{} holds no dates that can be read; write them as in 2024-05-31 14:30:00",
                    self.label(column)
                );
                return Err(self.error(rows[0], message));
            }
            _ => return Ok(Times { seconds, taken: vec![taken], ..Times::default() }),
        };
        seconds.iter_mut().for_each(|own| *own = ((*own - least) * factor * 1e3).round() / 1e3);
        taken.unit = unit.to_owned();
        Ok(Times {
            seconds,
            taken: vec![taken],
            note: Some(format!("time zero is the earliest time, {least}")),
            starts_at_first_row: true,
        })
    }

    /// The date from the first of `columns`, and the time of day from the last.
    fn stamp(&self, row: usize, columns: &[usize]) -> Result<Stamp, InputError> {
        let read = |column: usize| {
            let (label, cell) = (self.label(column), self.text(row, column));
            let cause =
                if cell.is_empty() { "no value".to_owned() } else { format!("`{cell}` is not a date or a time") };
            // `PM` or the zone may have a column of its own.
            let next = (column + 1 < self.width).then(|| self.text(row, column + 1));
            let longer = next.filter(|next| cell.contains(':') && next.starts_with(char::is_alphabetic));
            let stamp = longer.and_then(|next| Stamp::parse(&format!("{cell} {next}"))).or_else(|| Stamp::parse(cell));
            stamp.ok_or_else(|| self.error(row, format!("{label}: {cause}")))
        };
        Ok(Stamp { date: read(columns[0])?.date, clock: read(columns[columns.len() - 1])?.clock })
    }

    /// Seconds from the first row's midnight, in the one order of day, month and year that fits every row.
    fn dated(
        &self,
        rows: &[usize],
        stamps: &[Stamp],
        column: usize,
        zone: Option<f64>,
    ) -> Result<Vec<f64>, InputError> {
        let heading = self.heading(column).to_lowercase().replace(['-', '.'], "/");
        let hints = [("y/m", Order::YearMonthDay), ("d/m", Order::DayMonthYear), ("m/d", Order::MonthDayYear)];
        let stated = hints.iter().find(|hint| heading.contains(hint.0)).map(|hint| hint.1);
        let read = |order: Order| -> Result<Vec<i64>, usize> {
            let days =
                stamps.iter().enumerate().map(|(index, own)| own.date.and_then(|date| date.days(order)).ok_or(index));
            let days = days.collect::<Result<Vec<_>, _>>()?;
            Ok(days.iter().map(|day| day - days[0]).collect())
        };
        let [year_first, day_first, month_first] = hints.map(|hint| read(stated.unwrap_or(hint.1)));
        let span = |days: &[i64]| days.iter().map(|day| day.abs()).max().unwrap_or(0);
        let days = match (day_first, month_first, year_first) {
            // In `24/05/01, 24/05/02` it is not the year that changes.
            (Ok(other), _, Ok(days)) | (_, Ok(other), Ok(days)) if span(&other) > 360 && span(&days) < 360 => days,
            (Ok(days), Ok(other), _) if days != other => {
                let index = (0..rows.len()).find(|&index| days[index] != other[index]).unwrap_or(0);
                let message = format!(
                    "`{}` could have its day or its month first; head the column `Date (dd/mm/yyyy)` or `Date (mm/dd/yyyy)`",
                    self.text(rows[index], column)
                );
                return Err(self.error(rows[index], message));
            }
            (Ok(days), ..) | (_, Ok(days), _) => days,
            (Err(first), Err(second), _) => {
                let row = rows[first.max(second).min(rows.len() - 1)];
                let message =
                    format!("`{}` is no date, or has another order than the rows before", self.text(row, column));
                return Err(self.error(row, message));
            }
        };
        let in_day = |own: &Stamp| {
            own.clock.map_or(0.0, |clock| clock.seconds)
                - own.clock.and_then(|clock| clock.zone).or(zone).unwrap_or(0.0)
        };
        Ok(days.iter().zip(stamps).map(|(&days, stamp)| DAY * days as f64 + in_day(stamp)).collect())
    }

    /// Seconds from the first midnight. A clock that falls back by more than half a day has passed another.
    fn undated(&self, stamps: &[Stamp], column: usize) -> Result<Vec<f64>, InputError> {
        let clocks = Vec::from_iter(stamps.iter().filter_map(|own| own.clock));
        let heading = self.heading(column).to_lowercase();
        let says = |forms: [&str; 2]| forms.iter().any(|form| heading.contains(form));
        let divisor = match (says(["h:m", "hrs:m"]), says(["m:s", "min:s"])) {
            (false, true) => 60.0,
            (false, false) if clocks.iter().any(|clock| clock.is_short) => {
                let label = self.label(column);
                return Err(
                    self.fault(format!("{label} could be hours or minutes; head it `time (hh:mm)` or `time (mm:ss)`"))
                );
            }
            _ => 1.0,
        };
        let (mut seconds, mut midnight) = (Vec::<f64>::new(), 0.0);
        for (index, clock) in clocks.iter().enumerate() {
            let own = clock.seconds / if clock.is_short { divisor } else { 1.0 } - clock.zone.unwrap_or(0.0);
            if self.time_zero.is_some() && index + 1 == clocks.len() {
                midnight = if own - seconds[0] > DAY / 2.0 { -DAY } else { 0.0 };
            } else if seconds.last().is_some_and(|last| (DAY / 2.0..DAY).contains(&(last - midnight - own))) {
                midnight += DAY;
            }
            seconds.push(midnight + own);
        }
        Ok(seconds)
    }
}

fn from_earliest(instant: &str) -> String {
    format!(
        "time zero is the earliest instant, {instant}; to choose another, put `# time zero: {instant}` above the table"
    )
}
