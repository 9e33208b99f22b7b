//! What passes each sieve, from a column of what passes or is retained, as masses or shares, cumulative or not.

use super::{FINEST, Row};
use crate::input::InputError;
use crate::input::table::{Table, Taken};
use crate::input::units::Dimension;

const PASSING_WORDS: &str = "passing pass passed finer undersize under smaller through durchgang passant passante pasa";
const RETAINED_WORDS: &str = "retained ret retain oversize coarser residue rückstand refus retenido";
const CUMULATIVE_WORDS: &str = "cumulative cumulated cumul cum accumulated accumulative total summe acumulado cumulé";
const MASS_WORDS: &str = "mass weight wt masse masa peso";
/// Limits of a specification, and weighings that include the sieve.
const OTHER_WORDS: &str = "spec specs specification specified limit limits min max lower upper tare gross empty";
/// Sums of shares that were each rounded may be off by this much.
const ROUNDING: f64 = 0.015;

/// In the order of preference.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Passing,
    CumulativeRetained,
    Retained,
    /// A heading such as `fraction`, which is read as passing if it rises to the whole.
    Unsaid,
}

pub(super) struct Shares {
    /// One for each row.
    pub passing: Vec<f64>,
    /// What could stand for the whole sample.
    pub wholes: Vec<f64>,
    pub taken: Taken,
    pub note: Option<String>,
}

impl Shares {
    /// `rows` run from the pan up.
    pub fn new(table: &Table, size_column: usize, rows: &[Row]) -> Result<Self, InputError> {
        let others =
            Vec::from_iter((0..table.width()).filter(|&column| column != size_column && table.is_numeric(column)));
        let mut kinds = Vec::from_iter(
            others.iter().filter_map(|&column| Some((kind(table, column)?, is_mass(table, column), column))),
        );
        if kinds.is_empty() && (others.len() == 1 || !table.has_header()) {
            kinds.extend(others.first().map(|&column| (Kind::Unsaid, false, column)));
        }
        kinds.sort();
        let &(kind, by_mass, column) = kinds.first().ok_or_else(|| table.missing("passing", 1))?;
        let shares = Self::of_column(table, column, kind, rows)?;
        let rivals = kinds[1..].iter().filter(|other| (other.0, other.1) == (kind, by_mass));
        for &(.., rival) in rivals {
            let other = Self::of_column(table, rival, kind, rows).ok().map(|other| other.normalised());
            if other.is_none_or(|other| other.iter().zip(shares.normalised()).any(|(a, b)| (a - b).abs() > ROUNDING)) {
                let labels = table.labels_of(&[column, rival]);
                return Err(table.fault(format!("{labels} give different curves; keep one of them")));
            }
        }
        Ok(shares)
    }

    fn normalised(&self) -> Vec<f64> {
        self.passing.iter().map(|passing| passing / self.passing[self.passing.len() - 1]).collect()
    }

    fn of_column(table: &Table, column: usize, kind: Kind, rows: &[Row]) -> Result<Self, InputError> {
        let by_mass = is_mass(table, column);
        let dimension =
            if table.dimension(column) == Some(Dimension::MASS) { Dimension::MASS } else { Dimension::NONE };
        // A sheet leaves the pan's share and the empty top sieves blank, and has a dash where nothing is retained.
        let top = rows
            .iter()
            .rfind(|row| table.text(row.index, column).contains(|c: char| c.is_ascii_digit()))
            .map_or(0.0, |row| row.opening);
        let is_retained = matches!(kind, Kind::Retained | Kind::CumulativeRetained);
        let is_blank = |row: &Row| {
            let cell = table.text(row.index, column);
            let is_dash = cell.chars().all(|c| "-–—".contains(c));
            is_dash
                && (row.opening < FINEST
                    || is_retained && row.opening > top
                    || kind == Kind::Retained && !cell.is_empty())
        };
        let filled = Vec::from_iter(rows.iter().filter(|row| !is_blank(row)).map(|row| row.index));
        let mut values = table.values_in(&filled, column, Some(dimension))?.into_iter();
        let amounts =
            Vec::from_iter(rows.iter().map(|row| if is_blank(row) { 0.0 } else { values.next().unwrap_or_default() }));
        // A share worked out as 100 less a sum may fall below zero by its rounding.
        let most = amounts.iter().copied().fold(0.0, f64::max);
        if let Some(odd) = (0..rows.len())
            .find(|&n| amounts[n] < -1e-9 * most && (rows[n].opening >= FINEST || kind == Kind::Retained))
        {
            return Err(table.error(rows[odd].index, "what passes a sieve, or is retained on it, cannot be negative"));
        }
        let amounts = Vec::from_iter(amounts.iter().map(|amount| amount.max(0.0)));
        let has_pan = rows.first().is_some_and(|row| row.opening < FINEST && !is_blank(row));
        // With the pan, what is retained adds up to the whole in any unit.
        let by_mass = by_mass || kind == Kind::Retained && has_pan && !is_share(table, column);
        let sheet = Amounts { table, column, amounts, most, by_mass, has_pan };
        let kind = if kind == Kind::Retained && sheet.is_cumulative()? { Kind::CumulativeRetained } else { kind };
        let role = match kind {
            Kind::Passing | Kind::Unsaid => "passing",
            Kind::CumulativeRetained => "cumulative retained",
            Kind::Retained => "retained on each sieve",
        };
        let mut shares =
            Self { passing: Vec::new(), wholes: vec![1.0], taken: table.taken(column, role, dimension), note: None };
        if matches!(kind, Kind::Passing | Kind::Unsaid) {
            shares.wholes = if by_mass && most > 0.0 {
                vec![table.total(column).unwrap_or(most).max(most)]
            } else {
                vec![1.0, 100.0]
            };
            // A sheet of fractions may be headed `%`.
            shares.wholes.extend(table.factor(column, None)?.filter(|_| !by_mass));
            return Ok(Self { passing: sheet.amounts, ..shares });
        }
        let mut retained = sheet.amounts.clone();
        if kind == Kind::Retained {
            (1..retained.len()).rev().for_each(|n| retained[n - 1] += retained[n]);
        }
        let (whole, note) = sheet.whole(retained.iter().copied().fold(0.0, f64::max))?;
        Ok(Self {
            passing: retained.iter().map(|retained| (1.0 - retained / whole).max(0.0)).collect(),
            note,
            ..shares
        })
    }
}

/// A column's numbers, from the pan up.
struct Amounts<'a> {
    table: &'a Table,
    column: usize,
    amounts: Vec<f64>,
    most: f64,
    by_mass: bool,
    has_pan: bool,
}

impl Amounts<'_> {
    /// What stands for the whole sample in a column of shares: 1, or 100 where the heading has no `%` to convert them.
    fn whole_share(&self) -> f64 {
        if self.most > 1.0 + ROUNDING { 100.0 } else { 1.0 }
    }

    /// Of a column that is headed only `retained`. Its total or its sum must decide, if it never falls towards the pan.
    fn is_cumulative(&self) -> Result<bool, InputError> {
        let amounts = &self.amounts[usize::from(!self.has_pan && self.amounts[0] == 0.0)..];
        let (sum, table) = (amounts.iter().sum::<f64>(), self.table);
        if !amounts.is_sorted_by(|finer, coarser| finer >= coarser)
            || sum == self.most
            || table.mentions(self.column, "individual each incremental")
        {
            return Ok(false);
        }
        let whole = table.total(self.column).or((!self.by_mass).then(|| self.whole_share()));
        match whole.map(|whole| sum / whole - 1.0) {
            Some(excess) if excess.abs() <= ROUNDING => Ok(false),
            Some(excess) if excess > 0.0 => Ok(true),
            _ => {
                let label = table.label(self.column);
                Err(table.fault(format!(
                    "{label} may or may not be cumulative; head it `cumulative retained` or `retained on each`"
                )))
            }
        }
    }

    /// The whole sample, of which `retained` lies on the sieves and in the pan.
    fn whole(&self, retained: f64) -> Result<(f64, Option<String>), InputError> {
        let (table, label) = (self.table, self.table.label(self.column));
        let stated = if self.by_mass { table.total(self.column) } else { Some(self.whole_share()) };
        let ratio = retained / stated.unwrap_or(retained);
        if !(f64::MIN_POSITIVE..=1.0 + ROUNDING).contains(&ratio)
            || !self.by_mass && (self.has_pan || !is_share(table, self.column)) && ratio < 1.0 - 2.0 * ROUNDING
        {
            let percent = if ratio.is_nan() { 0.0 } else { 100.0 * ratio };
            return Err(table.fault(format!(
                "{label} adds up to {percent:.1} % of the sample; check it, and give its unit, `(g)` or `(%)`"
            )));
        }
        let note = match stated {
            None if !self.has_pan => {
                Some("has no pan and no total, so nothing is taken to pass the finest sieve".to_owned())
            }
            Some(_) if self.has_pan && ratio < 1.0 - ROUNDING => Some(format!(
                "{label} adds up to {:.1} % of the total, and the rest is taken to pass the finest sieve",
                100.0 * ratio
            )),
            _ => None,
        };
        Ok((stated.map_or(retained, |stated| stated.max(retained)), note))
    }
}

fn is_share(table: &Table, column: usize) -> bool {
    let is_named_so =
        table.heading(column).contains('%') || table.mentions(column, "percent percentage fraction share cent");
    table.dimension(column).map_or(is_named_so, |own| own == Dimension::NONE)
}

/// `Percent by mass` is a share.
fn is_mass(table: &Table, column: usize) -> bool {
    table.dimension(column) == Some(Dimension::MASS) || !is_share(table, column) && table.mentions(column, MASS_WORDS)
}

fn kind(table: &Table, column: usize) -> Option<Kind> {
    let mentions = |words: &str| table.mentions(column, words);
    let is_gross = mentions("sieve") && (table.heading(column).contains(['+', '&']) || mentions("and with plus"));
    let is_amount = table.dimension(column).is_none_or(|own| [Dimension::NONE, Dimension::MASS].contains(&own));
    let is_retained = mentions(RETAINED_WORDS) || is_mass(table, column) && !mentions("sieve sieves");
    match (mentions(PASSING_WORDS), is_retained, mentions(CUMULATIVE_WORDS)) {
        _ if is_gross || !is_amount || mentions(OTHER_WORDS) => None,
        (true, ..) => Some(Kind::Passing),
        (_, true, true) => Some(Kind::CumulativeRetained),
        (_, true, false) => Some(Kind::Retained),
        (.., cumulative) => (cumulative || mentions("fraction share")).then_some(Kind::Unsaid),
    }
}
