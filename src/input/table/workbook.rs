//! A sheet of an `.xlsx` workbook. It is turned into text with a line for each row, and read as such.

use super::Table;
use super::lines::Separator;
use super::names::is_known;
use crate::input::{InputError, did_you_mean};
use calamine::{DataRef, ExcelDateTime, ExcelDateTimeType, Reader, SheetType, SheetVisible, Xlsx};
use std::error::Error;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

/// Of all parts once unpacked, and of a sheet as text. A few kilobytes can unpack to gigabytes.
const MOST_BYTES: u64 = 100_000_000;
/// A style takes far more memory than its text.
const MOST_STYLE_BYTES: u64 = 5_000_000;
const TOO_LARGE: &str = "it is too large once unpacked";

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

/// The sheet `wanted`, or else the only visible one that holds a table.
pub(super) fn read(bytes: &[u8], path: &Path, wanted: Option<&str>) -> Result<Table, InputError> {
    let fault = |message: String| InputError::in_file(path, None, message);
    let unreadable =
        |cause: Box<dyn Error>| fault(format!("cannot be read as an .xlsx workbook: {cause}; save the sheet as CSV"));
    let mut workbook = open(bytes).map_err(unreadable)?;
    let sheets =
        Vec::from_iter(workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned());
    let mut table_of = |name: &str| {
        let mut place = path.as_os_str().to_owned();
        place.push(format!("#{name}"));
        let text = sheet_text(&mut workbook, name).map_err(unreadable)?;
        Ok::<_, InputError>(Table::parse(&text, &PathBuf::from(place), Some(Separator::Tab)))
    };
    if let Some(wanted) = wanted {
        let hint = || did_you_mean(wanted, sheets.iter().map(|sheet| sheet.name.as_str()));
        let sheet = sheets.iter().find(|sheet| sheet.name.to_lowercase() == wanted.to_lowercase());
        return table_of(&sheet.ok_or_else(|| fault(format!("has no sheet `{wanted}`; {}", hint())))?.name)?;
    }
    let (mut names, mut only, mut jottings) = (Vec::new(), None, Vec::new());
    for sheet in sheets.iter().filter(|sheet| sheet.visible == SheetVisible::Visible) {
        match table_of(&sheet.name)? {
            Err(InputError { line: None, .. }) => {}
            Ok(table) if !is_table(&table) => jottings.extend((jottings.len() < 2).then_some(table)),
            table => {
                names.push(sheet.name.as_str());
                only = Some(table);
            }
        }
    }
    match (only, &names[..]) {
        (Some(table), [name]) => table.map(|mut table| {
            table.notes.extend((!jottings.is_empty()).then(|| format!("the sheet `{name}` is read")));
            table
        }),
        (Some(_), [first, ..]) => {
            let file = path.file_name().unwrap_or_default().display();
            Err(fault(format!("has tables in the sheets `{}`; name one, as in `{file}#{first}`", names.join("`, `"))))
        }
        _ => jottings
            .pop()
            .filter(|_| jottings.is_empty())
            .ok_or_else(|| fault("has no sheet with a table of numbers".to_owned())),
    }
}

/// A sheet of notes may also have a few numbers, each beside its name.
fn is_table(table: &Table) -> bool {
    let count = |has: &dyn Fn(usize) -> bool| (0..table.width()).filter(|&column| has(column)).count();
    count(&|column| table.is_numeric(column)) >= 2 || count(&|column| is_known(table.heading(column))) >= 2
}

/// Unpacks every part once, to check its sum and its true size.
fn open(bytes: &[u8]) -> Result<Workbook<'_>, Box<dyn Error>> {
    let (mut archive, mut room) = (zip::ZipArchive::new(Cursor::new(bytes))?, MOST_BYTES);
    for index in 0..archive.len() {
        let part = archive.by_index(index)?;
        let is_styles = String::from_utf8_lossy(part.name_raw()).to_lowercase().contains("styles");
        let most = if is_styles { room.min(MOST_STYLE_BYTES) } else { room };
        if part.size() > most {
            return Err(TOO_LARGE.into());
        }
        let size = io::copy(&mut part.take(most + 1), &mut io::sink())?;
        room = room.checked_sub(size).filter(|_| size <= most).ok_or(TOO_LARGE)?;
    }
    Ok(Xlsx::new(Cursor::new(bytes))?)
}

fn sheet_text(workbook: &mut Workbook, name: &str) -> Result<String, Box<dyn Error>> {
    let is_1904 = workbook.has_1904_epoch();
    let mut cells = workbook.worksheet_cells_reader(name)?;
    let (mut text, mut last) = (String::new(), None);
    while let Some((cell, style)) = cells.next_cell_with_style_id()? {
        let format = cells.styles().get(style).and_then(|style| style.number_format.as_ref());
        let is_percent =
            format.is_some_and(|format| format.format_code.ends_with('%') && !format.format_code.ends_with("\\%"));
        let (content, place) = (cell_text(cell.get_value(), is_percent, is_1904), cell.get_position());
        if content.is_empty() {
            continue;
        }
        if last >= Some(place) {
            return Err("its cells are out of order".into());
        }
        let (row, column) = last.replace(place).unwrap_or_default();
        let (lines, tabs) = (place.0 - row, if place.0 > row { place.1 } else { place.1 - column });
        if text.len() as u64 + u64::from(lines) + u64::from(tabs) > MOST_BYTES {
            return Err(TOO_LARGE.into());
        }
        text.extend(["\n".repeat(lines as usize), "\t".repeat(tabs as usize), content]);
    }
    Ok(text)
}

fn cell_text(value: &DataRef, is_percent: bool, is_1904: bool) -> String {
    let one_line = |text: &str| Vec::from_iter(text.split_whitespace().take(200)).join(" ");
    let number = |value: f64| {
        if (1e-9..1e15).contains(&value.abs()) || value == 0.0 { value.to_string() } else { format!("{value:e}") }
    };
    match value {
        DataRef::Float(value) if is_percent => format!("{}%", number(super::scaled(*value, 100.0))),
        DataRef::Int(value) if is_percent => format!("{}%", number(100.0 * *value as f64)),
        DataRef::Float(value) => number(*value),
        DataRef::Int(value) => value.to_string(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => one_line(text),
        DataRef::SharedString(text) => one_line(text),
        DataRef::Bool(value) => value.to_string(),
        DataRef::DateTime(instant) => instant_text(instant, is_1904),
        DataRef::Error(_) => "#N/A".to_owned(),
        DataRef::Empty => String::new(),
    }
}

/// A sheet counts days. Below a year they are a time of day or a duration, since no logger ran in 1900.
fn instant_text(instant: &ExcelDateTime, is_1904: bool) -> String {
    let clock = |milliseconds: u64| {
        let seconds = milliseconds / 1000;
        let text =
            format!("{:02}:{:02}:{:02}.{:03}", seconds / 3600, seconds / 60 % 60, seconds % 60, milliseconds % 1000);
        text.trim_end_matches(".000").to_owned()
    };
    let milliseconds = (instant.as_f64() * 86_400_000.0).round() as u64;
    match instant.as_f64() {
        0.0..366.0 => clock(milliseconds),
        366.0..2e6 => {
            let midnight = ExcelDateTime::new((milliseconds / 86_400_000) as f64, ExcelDateTimeType::DateTime, is_1904);
            let (year, month, day, ..) = midnight.to_ymd_hms_milli();
            format!("{year}-{month:02}-{day:02} {}", clock(milliseconds % 86_400_000))
        }
        _ => "#NUM!".to_owned(),
    }
}
