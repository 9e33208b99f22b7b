//! Grains listed in a table: their centres, and optionally their sizes, velocities and spins.

use super::InputError;
use super::table::{Reading, Table, Taken, UnitStyle, scaled};
use super::units::Dimension;
use nalgebra::Vector3;
use std::path::Path;

const AXES: [&str; 3] = ["x", "y", "z"];

/// A vector, and what programs call it.
struct Field {
    /// Before the axis, in what the user is told.
    role: &'static str,
    /// Each goes with an axis or an index, as in `vel_x`, `x_vel`, `vel:0` or `vel[1]`.
    stems: &'static [&'static str],
    others: &'static [[&'static str; 3]],
    /// Its first column in a table without a header.
    position: usize,
    dimension: Dimension,
}

/// The names of a vector's components, and how many of them a table must have.
struct Spelling {
    names: [String; 3],
    fewest: usize,
}

impl Field {
    fn spellings(&self) -> Vec<Spelling> {
        let fewest = if self.dimension == Dimension::LENGTH { 3 } else { 1 };
        let mut spellings = Vec::new();
        for stem in self.stems {
            let indexed =
                |first: usize| Spelling { names: [0, 1, 2].map(|axis| format!("{stem}:{}", first + axis)), fewest: 3 };
            spellings.push(Spelling { names: AXES.map(|axis| format!("{stem}{axis}")), fewest });
            // `xu` is a dump's unwrapped x, and no velocity.
            spellings.extend(
                (stem.len() > 1).then(|| Spelling { names: AXES.map(|axis| format!("{axis}_{stem}")), fewest }),
            );
            spellings.extend([indexed(0), indexed(1)].into_iter().filter(|_| !stem.is_empty()));
        }
        let others =
            self.others.iter().map(|names| Spelling { names: names.map(str::to_owned), fewest: fewest.max(2) });
        spellings.extend(others);
        spellings
    }
}

const CENTRE: Field = Field {
    role: "",
    stems: &[
        "",
        "position",
        "points",
        "pos",
        "centre",
        "center",
        "centroid",
        "coordinate",
        "coordinates",
        "coord",
        "location",
        "particle position",
        "particle",
        "c",
        "p",
    ],
    others: &[["xu", "yu", "zu"], ["xc", "yc", "zc"], ["xp", "yp", "zp"]],
    position: 0,
    dimension: Dimension::LENGTH,
};
const VELOCITY: Field = Field {
    role: "v",
    stems: &["v", "velocity", "vel", "u", "particle velocity", "linear velocity", "lin vel", "translational velocity"],
    others: &[["u", "v", "w"]],
    position: 4,
    dimension: Dimension::SPEED,
};
const SPIN: Field = Field {
    role: "w",
    stems: &["w", "angular_velocity", "omega", "ang vel", "spin", "rotational velocity", "particle angular velocity"],
    others: &[],
    position: 7,
    dimension: Dimension::new(0, 0, -1),
};

/// The names of a size, the surest first, each with the diameters that it makes.
const SIZES: [(&[&str], f64); 5] = [
    (&["diameter", "diameters", "particle diameter", "grain diameter", "sphere diameter", "dia", "diam"], 1.0),
    (&["radius", "radii", "particle radius", "grain radius", "sphere radius"], 2.0),
    (&["d", "dp", "grain size", "particle size"], 1.0),
    (&["r", "rad", "rp"], 2.0),
    (&["size"], 1.0),
];

pub(crate) struct GrainList {
    /// For errors that name the line of a grain.
    pub table: Table,
    pub centres: Vec<Vector3<f64>>,
    pub diameters: Option<Vec<f64>>,
    pub velocities: Option<Vec<Vector3<f64>>>,
    pub spins: Option<Vec<Vector3<f64>>>,
    pub reading: Reading,
}

impl GrainList {
    /// `units` are those of the columns that state none.
    pub fn read(path: &Path, units: Option<&str>) -> Result<Self, InputError> {
        Self::of(Table::read(path)?, units)
    }

    pub(super) fn of(table: Table, units: Option<&str>) -> Result<Self, InputError> {
        if !table.has_header() && ![3, 4, 7, 10].contains(&table.width()) {
            let expected = "without a header the columns are x, y, z, diameter, then vx, vy, vz, then wx, wy, wz";
            return Err(table.fault(format!("has {} columns; {expected}", table.width())));
        }
        let mut reader = Reader { table: &table, style: style(&table, units)?, taken: Vec::new() };
        let columns = reader.columns(&CENTRE)?;
        if let Some(axis) = columns.iter().position(Option::is_none) {
            return Err(table.missing(AXES[axis], axis));
        }
        let centres = reader.vectors(&CENTRE, columns)?.unwrap_or_default();
        let diameters = reader.diameters()?;
        let velocities = reader.vectors(&VELOCITY, reader.columns(&VELOCITY)?)?;
        let spins = reader.vectors(&SPIN, reader.columns(&SPIN)?)?;
        let by_place =
            "has no header, so column 4 is read as the diameter; if it is the radius, head the columns `x y z radius`";
        let notes = Vec::from_iter((!table.has_header() && diameters.is_some()).then(|| by_place.to_owned()));
        let reading = table.reading(&reader.taken, notes);
        Ok(Self { table, centres, diameters, velocities, spins, reading })
    }
}

/// The units that the case gives or the file states.
fn style(table: &Table, given: Option<&str>) -> Result<Option<UnitStyle>, InputError> {
    let choices = "\"si\", \"cgs\", \"micro\", \"nano\", or a unit of length such as \"mm\"";
    match (given.map(UnitStyle::new), table.style()) {
        (Some(UnitStyle { worth: None, .. }), _) => Err(InputError::at_key("file_units", format!("must be {choices}"))),
        (Some(given), Some(own)) if own.worth.is_some() && own.worth != given.worth => Err(InputError::at_key(
            "file_units",
            format!("differs from the units that the file states, `{}`", own.name),
        )),
        (None, Some(UnitStyle { name, worth: None })) => {
            Err(table.fault(format!("is in the units `{name}`; set `file_units` to what they stand for: {choices}")))
        }
        (given, own) => Ok(given.or(own.cloned())),
    }
}

struct Reader<'a> {
    table: &'a Table,
    style: Option<UnitStyle>,
    taken: Vec<Taken>,
}

impl Reader<'_> {
    /// The components under the first spelling that fits.
    fn columns(&self, field: &Field) -> Result<[Option<usize>; 3], InputError> {
        let table = self.table;
        if !table.has_header() {
            return Ok([0, 1, 2].map(|axis| Some(field.position + axis).filter(|&column| column < table.width())));
        }
        let mut usual = None;
        for Spelling { names: [x, y, z], fewest } in field.spellings() {
            let found = [table.find(&[&x])?, table.find(&[&y])?, table.find(&[&z])?];
            // A displacement may also be called `ux`. Under the usual names, a wrong unit is an error.
            let fits =
                |column: usize| usual.is_none() || table.dimension(column).is_none_or(|own| own == field.dimension);
            if found.into_iter().flatten().filter(|&column| fits(column)).count() >= fewest {
                return Ok(found);
            }
            usual.get_or_insert(found);
        }
        Ok(usual.unwrap_or_default())
    }

    /// A component that has no column is zero.
    fn vectors(&mut self, field: &Field, columns: [Option<usize>; 3]) -> Result<Option<Vec<Vector3<f64>>>, InputError> {
        let mut vectors = None;
        for (axis, column) in columns.into_iter().enumerate() {
            let Some(column) = column else { continue };
            let parts = self.take(column, &format!("{}{}", field.role, AXES[axis]), field.dimension)?;
            let vectors = vectors.get_or_insert_with(|| vec![Vector3::zeros(); parts.len()]);
            vectors.iter_mut().zip(parts).for_each(|(vector, part)| vector[axis] = part);
        }
        Ok(vectors)
    }

    fn diameters(&mut self) -> Result<Option<Vec<f64>>, InputError> {
        for (names, factor) in SIZES {
            if let Some(column) = self.table.locate(names, 3)? {
                let sizes = self.take(column, if factor == 1.0 { "diameter" } else { "radius" }, Dimension::LENGTH)?;
                return Ok(Some(sizes.iter().map(|size| factor * size).collect()));
            }
        }
        Ok(None)
    }

    fn take(&mut self, column: usize, role: &str, dimension: Dimension) -> Result<Vec<f64>, InputError> {
        let (mut values, mut taken) =
            (self.table.values(column, Some(dimension))?, self.table.taken(column, role, dimension));
        if let (Some(UnitStyle { name, worth: Some([length, time]) }), None) =
            (&self.style, self.table.dimension(column))
        {
            let factor = length.powi(dimension.length.into()) * time.powi(dimension.time.into());
            values.iter_mut().for_each(|value| *value = scaled(*value, factor));
            taken.unit = format!("in the units `{name}`");
        }
        self.taken.push(taken);
        Ok(values)
    }
}
