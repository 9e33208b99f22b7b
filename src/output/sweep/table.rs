//! Writes the CSV tables of a sweep.

use crate::output::{Folder, OutputError};

pub(super) fn cell(number: Option<f64>) -> String {
    let mut text = String::new();
    crate::output::log::push_number(&mut text, number.unwrap_or(f64::NAN));
    text
}

/// A text that a spreadsheet would take for a formula gets an apostrophe.
pub(super) fn write_table<'a>(
    folder: &mut Folder,
    name: &str,
    header: impl Iterator<Item = &'a str>,
    rows: impl Iterator<Item = Vec<String>>,
) -> Result<(), OutputError> {
    let as_text = |cell: String| {
        let is_formula = cell.starts_with(['=', '+', '-', '@', '\t', '\r']) && !cell.parse().is_ok_and(f64::is_finite);
        if is_formula { format!("'{cell}") } else { cell }
    };
    folder.write_with(name, |out| {
        let mut writer = csv::Writer::from_writer(out);
        [header.map(str::to_owned).collect()]
            .into_iter()
            .chain(rows)
            .try_for_each(|row| writer.write_record(row.into_iter().map(as_text)))?;
        writer.flush()
    })
}
