//! A laboratory's sieve analysis, read as the share of the sample that passes each size.

mod openings;
mod shares;

use super::InputError;
use super::table::{Reading, Table};
use openings::Openings;
use shares::Shares;
use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Sieve {
    pub opening: f64,
    /// In any measure, of which the coarsest sieve has the whole.
    pub passing: f64,
}

pub(crate) struct SieveCurve {
    /// From the finest up, without the pan. There is at least one.
    pub sieves: Vec<Sieve>,
    pub reading: Reading,
}

/// A row of the sheet that is a sieve, or the pan, whose opening is zero.
#[derive(Debug, Clone, Copy)]
struct Row {
    index: usize,
    opening: f64,
}

/// Anything finer is the pan, which is often listed as a sieve of size zero.
const FINEST: f64 = 1e-7;

impl SieveCurve {
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::of(&Table::read(path)?)
    }

    pub(super) fn of(table: &Table) -> Result<Self, InputError> {
        let Openings { mut rows, taken, mut notes } = Openings::new(table)?;
        rows.sort_by(|a, b| a.opening.total_cmp(&b.opening));
        let shares = Shares::new(table, taken.column, &rows)?;
        let sieves = rows.iter().zip(shares.passing).filter(|(row, _)| row.opening >= FINEST);
        let mut sieves =
            Vec::from_iter(sieves.map(|(row, passing)| (row.index, Sieve { opening: row.opening, passing })));
        sieves.sort_by(|a, b| a.1.opening.total_cmp(&b.1.opening).then(a.1.passing.total_cmp(&b.1.passing)));
        if let Some(pair) = sieves.windows(2).find(|pair| pair[1].1.passing < pair[0].1.passing) {
            let label = table.label(shares.taken.column);
            let cause = format!(
                "by {label}, less passes this sieve than a finer one; head the column `passing`, `retained` or `cumulative retained`, as it is meant"
            );
            return Err(table.error(pair[1].0, cause));
        }
        let &(row, coarsest) = sieves.last().ok_or_else(|| table.fault("has no sieve of 0.1 um or more".to_owned()))?;
        let is_whole = |all: f64| (coarsest.passing / all - 1.0).abs() < 0.006;
        if !shares.wholes.into_iter().any(is_whole) {
            let cause = "the share that passes the coarsest sieve must be 100 %, or 1; add a row with a size that all of the sample passes";
            return Err(table.error(row, cause));
        }
        notes.extend(shares.note);
        Ok(Self {
            sieves: sieves.into_iter().map(|own| own.1).collect(),
            reading: table.reading(&[taken, shares.taken], notes),
        })
    }
}
