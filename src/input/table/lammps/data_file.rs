//! A data file of spheres: a title, the counts and the box, and then the sections `Atoms` and `Velocities`.

use super::UnitStyle;
use crate::input::InputError;
use crate::input::table::Table;
use crate::input::table::header::Header;
use std::collections::HashMap;
use std::path::Path;

const SPHERE: &str = "id type diameter density x y z";
const BONDED_SPHERE: &str = "id molecule type diameter density x y z";
const IMAGE_FLAGS: [&str; 3] = ["ix", "iy", "iz"];
const VELOCITIES: [&str; 6] = ["vx", "vy", "vz", "wx", "wy", "wz"];

pub(in crate::input::table) fn is_data_file(text: &str) -> bool {
    atom_count(text).is_some()
}

fn words(line: &str) -> Vec<&str> {
    line.split('#').next().unwrap_or_default().split_whitespace().collect()
}

fn atom_count(text: &str) -> Option<usize> {
    let head = || text.lines().take(50).map(words);
    let count = head().find_map(|words| if let [count, "atoms"] = words[..] { count.parse().ok() } else { None });
    count.filter(|_| head().any(|words| words.ends_with(&["xlo", "xhi"]) || words.ends_with(&["atom", "types"])))
}

struct Section<'a> {
    line: usize,
    /// The comment after its name.
    style: &'a str,
    /// Each with the number of its line.
    rows: Vec<(usize, &'a str)>,
}

fn section<'a>(text: &'a str, name: &str) -> Option<Section<'a>> {
    let mut lines = (1..).zip(text.lines().map(str::trim)).filter(|own| !own.1.is_empty() && !own.1.starts_with('#'));
    let (line, head) = lines.find(|own| own.1.starts_with(name) && words(own.1) == [name])?;
    let rows = lines.take_while(|own| !own.1.starts_with(char::is_alphabetic)).collect();
    Some(Section { line, style: head.split_once('#').map_or("", |parts| parts.1.trim()), rows })
}

pub(in crate::input::table) fn read_data_file(text: &str, path: &Path) -> Result<Table, InputError> {
    let fault = |line: usize, message: String| InputError::in_file(path, Some(line), message);
    let atoms = section(text, "Atoms").filter(|atoms| !atoms.rows.is_empty());
    let atoms = atoms.ok_or_else(|| InputError::in_file(path, None, "is a data file with no rows under `Atoms`"))?;
    let count = atom_count(text).unwrap_or_default();
    if atoms.rows.len() != count {
        return Err(fault(atoms.line, format!("{} atoms follow, where there should be {count}", atoms.rows.len())));
    }
    let other_style = |line: usize| {
        fault(line, format!("the atom style must be `sphere` or `granular`, whose columns are: {SPHERE}"))
    };
    let columns = match atoms.style {
        "" | "sphere" | "granular" => SPHERE,
        "bpm/sphere" => BONDED_SPHERE,
        _ => return Err(other_style(atoms.line)),
    };
    let mut names = Vec::from_iter(columns.split(' '));
    let plain = names.len();
    names.extend(IMAGE_FLAGS.into_iter().filter(|_| words(atoms.rows[0].1).len() > plain));
    let given = names.len();

    let moving = section(text, "Velocities").map_or(Vec::new(), |own| own.rows);
    let by_id: HashMap<&str, (usize, &str)> =
        moving.iter().map(|&row| (row.1.split_whitespace().next().unwrap_or_default(), row)).collect();
    names.extend(VELOCITIES.into_iter().filter(|_| !moving.is_empty()));
    let mut table = Table::empty(path, names.iter().map(|name| Header::plain(name)).collect(), names.len());
    for &(line, text) in &atoms.rows {
        let mut row = words(text);
        // The style `full` has as many columns, with a charge in place of the density.
        if row.len() != given || !row[plain - 4].parse().is_ok_and(|density: f64| density > 0.0) {
            return Err(other_style(line));
        }
        if !moving.is_empty() {
            let &(line, text) =
                by_id.get(row[0]).ok_or_else(|| fault(line, "this atom has no row under `Velocities`".to_owned()))?;
            row.extend(&words(text)[1..]);
            if row.len() != names.len() || !row[given..].iter().all(|cell| cell.parse().is_ok_and(f64::is_finite)) {
                return Err(fault(
                    line,
                    format!("a sphere's row under `Velocities` is its id and: {}", VELOCITIES.join(" ")),
                ));
            }
        }
        table.push_row(line, &row);
    }
    let style = text.lines().next().and_then(|title| title.split_once("units = ")?.1.split([' ', ',']).next());
    Ok(Table { style: style.map(UnitStyle::new), ..table })
}
