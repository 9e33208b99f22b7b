//! A text dump: time steps, each of which is a run of sections that open with `ITEM:`.

use super::UnitStyle;
use crate::input::InputError;
use crate::input::table::Table;
use crate::input::table::header::Header;
use nalgebra::{Matrix3, Vector3};
use std::path::Path;

pub(in crate::input::table) fn is_dump(text: &str) -> bool {
    text.lines()
        .find(|line| !line.trim().is_empty() && !line.starts_with('#'))
        .is_some_and(|line| line.trim_start().starts_with("ITEM:"))
}

#[derive(Clone, Copy)]
struct Section<'a> {
    line: usize,
    /// What follows its keyword.
    arguments: &'a str,
    body: &'a str,
}

#[derive(Clone, Copy, Default)]
struct Step<'a> {
    number: &'a str,
    count: Option<Section<'a>>,
    bounds: Option<Section<'a>>,
    atoms: Option<Section<'a>>,
}

/// The atoms of the time step `wanted`, or else of the last.
pub(in crate::input::table) fn read_dump(text: &str, path: &Path, wanted: Option<&str>) -> Result<Table, InputError> {
    let (mut steps, mut style, mut line) = (Vec::<Step>::new(), None, 1);
    for item in text.split("ITEM:") {
        let (head, body) = item.split_once('\n').unwrap_or((item, ""));
        let section = |keyword: &str| Some(Section { line, arguments: head.trim().strip_prefix(keyword)?, body });
        if head.trim() == "UNITS" {
            style = Some(UnitStyle::new(body.trim()));
        } else if head.trim() == "TIMESTEP" || steps.is_empty() && section("ATOMS").is_some() {
            steps.push(Step { number: body.split_whitespace().next().unwrap_or_default(), ..Step::default() });
        }
        if let Some(step) = steps.last_mut() {
            step.count = section("NUMBER OF ATOMS").or(step.count);
            step.bounds = section("BOX BOUNDS").or(step.bounds);
            if section("ATOMS").is_some() && step.atoms.is_some() {
                return Err(InputError::in_file(
                    path,
                    Some(line),
                    "a second `ITEM: ATOMS` needs an `ITEM: TIMESTEP` before it",
                ));
            }
            step.atoms = section("ATOMS").or(step.atoms);
        }
        line += item.matches('\n').count();
    }
    let (Some(first), Some(last)) = (steps.first(), steps.last()) else {
        return Err(InputError::in_file(path, None, "is a dump with no `ITEM: ATOMS`"));
    };
    let all = format!("{} time steps, from {} to {}", steps.len(), first.number, last.number);
    let index = steps.iter().rposition(|step| wanted.is_none_or(|wanted| step.number == wanted.trim()));
    let absent =
        || InputError::in_file(path, None, format!("has no time step {}; it has {all}", wanted.unwrap_or_default()));
    let index = index.ok_or_else(absent)?;
    let name = path.file_name().unwrap_or_default().display();
    let mut table = steps[index].table(path).map_err(|mut error| {
        if let Some(before) = index.checked_sub(1) {
            error.message += &format!("; `{name}#{}` names the time step before", steps[before].number);
        }
        error
    })?;
    if wanted.is_none() && steps.len() > 1 {
        table.notes.push(format!("the last of its {all}, is read; `{name}#{}` names another", first.number));
    }
    Ok(Table { style, ..table })
}

impl Step<'_> {
    fn table(&self, path: &Path) -> Result<Table, InputError> {
        let fault = |line: Option<usize>, message: String| InputError::in_file(path, line, message);
        let atoms = self.atoms.ok_or_else(|| fault(None, format!("time step {} has no `ITEM: ATOMS`", self.number)))?;
        let names = Vec::from_iter(atoms.arguments.split_whitespace());
        let mut table = Table::empty(path, names.iter().map(|name| Header::plain(name)).collect(), names.len());
        let scaled = scaled_columns(&names);
        let cell = match (scaled, self.bounds.and_then(Cell::new)) {
            (Some(_), None) => {
                return Err(fault(Some(atoms.line), "scaled coordinates need the `ITEM: BOX BOUNDS`".to_owned()));
            }
            (_, cell) => cell,
        };
        for (line, text) in (atoms.line + 1..).zip(atoms.body.lines()).filter(|own| !own.1.trim().is_empty()) {
            let (position, mut row): ([String; 3], Vec<&str>);
            row = text.split_whitespace().collect();
            if row.len() != names.len() {
                return Err(fault(
                    Some(line),
                    format!("{} cells, but `ITEM: ATOMS` names {} columns", row.len(), names.len()),
                ));
            }
            if let Some((columns, cell)) = scaled.zip(cell.as_ref()) {
                let [Ok(x), Ok(y), Ok(z)] = columns.map(|column| row[column].parse::<f64>()) else {
                    return Err(fault(Some(line), "a scaled coordinate is not a number".to_owned()));
                };
                let point = cell.origin + cell.edges * Vector3::new(x, y, z);
                position = [0, 1, 2].map(|axis| format!("{:e}", point[axis]));
                columns.iter().zip(&position).for_each(|(&column, part)| row[column] = part);
            }
            table.push_row(line, &row);
        }
        let stated = self.count.map(|count| count.body.trim());
        if table.rows() == 0 || stated.is_some_and(|count| count.parse() != Ok(table.rows())) {
            let (rows, stated) = (table.rows(), stated.filter(|&count| count != "0").unwrap_or("some"));
            return Err(fault(Some(atoms.line), format!("{rows} atoms follow, where there should be {stated}")));
        }
        for (column, axis) in scaled.into_iter().flatten().zip(["x", "y", "z"]) {
            table.headers[column].name = axis.to_owned();
        }
        Ok(table)
    }
}

/// The coordinates that are shares of the box, unless the dump also has them as lengths.
fn scaled_columns(names: &[&str]) -> Option<[usize; 3]> {
    let with = |ending: &str| {
        let [x, y, z] =
            ["x", "y", "z"].map(|axis| names.iter().position(|name| name.strip_prefix(axis) == Some(ending)));
        Some([x?, y?, z?])
    };
    with("s").or_else(|| with("su").filter(|_| with("u").is_none())).filter(|_| with("").is_none())
}

/// The simulation box, which may be sheared.
struct Cell {
    origin: Vector3<f64>,
    /// As columns.
    edges: Matrix3<f64>,
}

impl Cell {
    fn new(section: Section) -> Option<Self> {
        let numbers = section.body.split_whitespace().map(|word| word.parse().ok()).collect::<Option<Vec<f64>>>()?;
        let [x_low, x_high, xy, y_low, y_high, xz, z_low, z_high, yz] = match numbers[..] {
            [ax, ay, az, x, bx, by, bz, y, cx, cy, cz, z] => {
                return Some(Self {
                    origin: Vector3::new(x, y, z),
                    edges: Matrix3::new(ax, bx, cx, ay, by, cy, az, bz, cz),
                });
            }
            [x_low, x_high, y_low, y_high, z_low, z_high] => {
                [x_low, x_high, 0.0, y_low, y_high, 0.0, z_low, z_high, 0.0]
            }
            _ => numbers.try_into().ok()?,
        };
        // The bounds of a sheared box are those of the upright one around it.
        let (x_low, x_high) = (x_low - xy.min(0.0) - xz.min(0.0), x_high - xy.max(0.0) - xz.max(0.0));
        let (y_low, y_high) = (y_low - yz.min(0.0), y_high - yz.max(0.0));
        let edges = Matrix3::new(x_high - x_low, xy, xz, 0.0, y_high - y_low, yz, 0.0, 0.0, z_high - z_low);
        Some(Self { origin: Vector3::new(x_low, y_low, z_low), edges })
    }
}
