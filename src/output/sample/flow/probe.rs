//! The fluid's fields at points and along lines.
//!
//! φ(p) = φ_c + g·(p − c), where c is the centre of the cell that holds p, and g minimises
//! Σ (φ_n − φ_c − g·(n − c))² / |n − c|² over the cells n around it. This is exact for a linear field on any mesh.

use crate::geometry::{Mat3, Vec3, round_off};
use crate::input::units::vector;
use crate::input::{InputError, require};
use crate::lattice::{Lattice, Scalar};
use crate::mesh::{Locator, Mesh};
use crate::output::fields::Field;
use crate::output::sample::columns::{AXES, VELOCITY, scalar_fields};
use crate::output::sample::selection::arguments::{fractions, needed, outside};
use crate::output::sample::selection::pores;
use crate::output::sample::settings::SampleSettings;
use crate::output::{FluidView, Setup, Snapshot};
use serde::{Deserialize, Serialize};

const DEFAULT_POINTS: usize = 101;
/// A direction is well covered when the squared cosines of the neighbours along it add up to this.
const WELL_COVERED: f64 = 0.1;
const MOST_RINGS: usize = 3;

pub(crate) struct Probes {
    scalars: Vec<&'static str>,
    probes: Vec<Probe>,
    /// Of a point, and zero unless it is given.
    radius: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct Probe {
    /// On a line: the distance from its start, and the coordinates.
    place: Option<[f64; 4]>,
    point: Vec3,
    /// None if it is another rank's.
    cell: Option<usize>,
    /// Each neighbour, with the weight of its difference from the cell.
    weights: Vec<(Option<usize>, f64)>,
}

impl Probes {
    pub fn point(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        let at = vector(needed(&settings.at, "at")?);
        let probes = Probe::on_ranks(setup, |mesh| {
            let cell = Locator::new(mesh).locate(mesh, &at).ok_or_else(|| outside("at", mesh))?;
            Ok(vec![Probe::new(mesh, cell, &at, None)])
        })?;
        require(settings.radius.is_none() || setup.lattice.is_some(), "radius", "applies only on a lattice")?;
        let radius = Some(settings.radius.map_or(0.0, |radius| radius.0));
        Ok(Self { scalars: scalar_fields(setup), probes, radius })
    }

    /// Points between the ends that fall in a body or a hollow of the mesh are left out.
    pub fn line(settings: &SampleSettings, setup: &Setup) -> Result<Self, InputError> {
        let (from, to) = (vector(needed(&settings.from, "from")?), vector(needed(&settings.to, "to")?));
        require(from != to, "to", "must differ from `from`")?;
        let probes = Probe::on_ranks(setup, |mesh| {
            let locator = Locator::new(mesh);
            for (key, end) in [("from", &from), ("to", &to)] {
                locator.locate(mesh, end).ok_or_else(|| outside(key, mesh))?;
            }
            let probe = |fraction: f64| {
                let point = if fraction == 1.0 { to } else { from + (to - from) * fraction };
                let place = [(to - from).norm() * fraction, point.x, point.y, point.z];
                Some(Probe::new(mesh, locator.locate(mesh, &point)?, &point, Some(place)))
            };
            Ok(fractions(settings.points.unwrap_or(DEFAULT_POINTS)).filter_map(probe).collect())
        })?;
        Ok(Self { scalars: scalar_fields(setup), probes, radius: None })
    }

    pub fn columns(&self) -> Vec<&'static str> {
        let on_line = self.probes.iter().any(|probe| probe.place.is_some());
        let place = ["distance"].into_iter().chain(AXES).filter(|_| on_line);
        place.chain(VELOCITY).chain(self.scalars.iter().copied()).chain(["speed"]).collect()
    }

    pub fn measure(&self, snapshot: &Snapshot) -> Vec<f64> {
        let on_lattice = || snapshot.lattice.map(|view| self.measure_lattice(view.lattice));
        snapshot.fluid.map(|fluid| self.measure_volumes(snapshot.mesh, &fluid)).or_else(on_lattice).unwrap_or_default()
    }

    fn measure_lattice(&self, lattice: &Lattice) -> Vec<f64> {
        let row = |probe: &Probe| {
            let (cell, fields) = (
                pores::cell_at(lattice, &probe.point, self.radius),
                self.scalars.iter().flat_map(|name| Scalar::named(name)),
            );
            let scalars: Vec<f64> = fields.map(|field| lattice.scalar(field, &probe.point, &cell)).collect();
            [probe.place.as_slice().as_flattened(), cell.velocity.as_slice(), &scalars, &[cell.velocity.norm()]]
                .concat()
        };
        self.probes.iter().flat_map(row).collect()
    }

    fn measure_volumes(&self, mesh: &Mesh, fluid: &FluidView) -> Vec<f64> {
        let (mut values, mut fits) = (Vec::new(), Vec::new());
        for probe in &self.probes {
            fits.extend([0, 1, 2].map(|axis| probe.value(|cell| fluid.velocity[cell][axis])));
            fits.extend(
                self.scalars.iter().map(|name| fluid.scalar(name).map_or(0.0, |field| probe.value(|cell| field[cell]))),
            );
        }
        mesh.ranks().sum_each(&mut fits);
        for (probe, fits) in self.probes.iter().zip(fits.chunks(VELOCITY.len() + self.scalars.len())) {
            let velocity = Vec3::from_row_slice(&fits[..VELOCITY.len()]);
            values.extend(probe.place.iter().flatten().chain(&velocity));
            values.extend(self.scalars.iter().zip(&fits[VELOCITY.len()..]).map(|(&name, &fit)| {
                let Some(Field { bounds: [least, most], absent, values, .. }) = Field::named(name) else {
                    return f64::NAN;
                };
                // A fit overshoots at a sharp front.
                values(fluid).map_or(*absent, |_| fit.clamp(*least, *most))
            }));
            values.push(velocity.norm());
        }
        values
    }
}

impl Probe {
    /// Those that `make` puts in the whole mesh, each with the cells that are the rank's own.
    fn on_ranks(
        setup: &Setup,
        make: impl FnOnce(&Mesh) -> Result<Vec<Self>, InputError>,
    ) -> Result<Vec<Self>, InputError> {
        let mut probes = setup.of_whole_mesh(make)?;
        let cells =
            probes.iter_mut().flat_map(|own| own.weights.iter_mut().map(|weight| &mut weight.0).chain([&mut own.cell]));
        cells.for_each(|cell| *cell = cell.and_then(|whole| setup.mesh.own_cell(whole)));
        Ok(probes)
    }

    fn new(mesh: &Mesh, cell: usize, point: &Vec3, place: Option<[f64; 4]>) -> Self {
        let offset = |other: usize| mesh.cell_centre[other] - mesh.cell_centre[cell];
        let moments = |cells: &[usize]| -> Mat3 {
            cells[1..].iter().map(|&other| offset(other).normalize()).map(|unit| unit * unit.transpose()).sum()
        };
        let covered =
            |cells: &[usize]| moments(cells).symmetric_eigenvalues().iter().filter(|&&sum| sum > WELL_COVERED).count();
        // A tetrahedron in a corner has too few neighbours, and borrows theirs. On a planar mesh that gains nothing.
        let mut cells = widened(mesh, &[cell]);
        let mut wider = cells.clone();
        for _ in 1..MOST_RINGS {
            if covered(&cells) < 3 {
                wider = widened(mesh, &wider);
                if covered(&wider) > covered(&cells) {
                    cells.clone_from(&wider);
                }
            }
        }
        let tilt =
            round_off(point) / cells[1..].iter().map(|&other| offset(other).norm()).fold(f64::INFINITY, f64::min);
        let inverse = moments(&cells).pseudo_inverse((10.0 * tilt).powi(2).max(1e-10)).unwrap_or_default();
        let reach = inverse * (point - mesh.cell_centre[cell]);
        let weight = |&other: &usize| (Some(other), reach.dot(&offset(other)) / offset(other).norm_squared());
        Self { place, point: *point, cell: Some(cell), weights: cells[1..].iter().map(weight).collect() }
    }

    /// This rank's term of the interpolated value.
    fn value(&self, field: impl Fn(usize) -> f64) -> f64 {
        let field = |cell: Option<usize>| cell.map_or(0.0, &field);
        let own = field(self.cell);
        own + self.weights.iter().map(|&(other, weight)| weight * (field(other) - own)).sum::<f64>()
    }
}

/// `cells`, followed by their other neighbours. Periodic faces are not crossed, since pressure may jump there.
fn widened(mesh: &Mesh, cells: &[usize]) -> Vec<usize> {
    let plain_faces = mesh.interior_faces() - mesh.periodic_shift.len();
    let faces = cells.iter().flat_map(|&cell| mesh.cell_faces.row(cell)).map(|&face| face as usize);
    let mut wider = cells.to_vec();
    for other in faces.filter(|&face| face < plain_faces).flat_map(|face| [mesh.owner[face], mesh.neighbour[face]]) {
        if !wider.contains(&(other as usize)) {
            wider.push(other as usize);
        }
    }
    wider
}
