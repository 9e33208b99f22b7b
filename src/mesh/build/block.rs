//! One hexahedral block, filled by transfinite interpolation of its edges (Gordon and Hall 1973).

use super::curves::{ArcSettings, Curve, PolylineSettings};
use super::grading::{Grading, positions};
use crate::geometry::Vec3;
use crate::input::units::{Length, Number, vector};
use crate::input::{InputError, require};
use crate::mesh::assembly::elements::HEXAHEDRON;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

pub(crate) const SIDE_NAMES: [&str; 6] = ["x_min", "x_max", "y_min", "y_max", "z_min", "z_max"];
const EXTRUDED_SIDES: [&str; 6] = ["left", "right", "bottom", "top", "front", "back"];

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct BlockSettings {
    /// The block's corners: either four, in order around a quadrilateral, with `extrude`; or eight, with corners 0 to 3
    /// anticlockwise as seen from the side of 4 to 7.
    pub corners: Vec<[Length; 3]>,
    /// The vector along which a quadrilateral of four `corners` is extruded into a block.
    pub extrude: Option<[Length; 3]>,
    /// The number of cells in each of the block's directions. With `extrude` the third number may be left out, and is
    /// then 1.
    pub cells: Vec<usize>,
    /// The grading in each of the block's directions: either the size of the last cell over that of the first, or a
    /// list of segments whose last `end` is 1.
    pub grading: Option<Vec<Grading<Number>>>,
    /// The block's edges that are circular arcs.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub arcs: Vec<ArcSettings>,
    /// The block's edges that are polylines.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub polylines: Vec<PolylineSettings>,
    /// Boundary names for the block's sides. With four corners the sides are `left`, `right`, `bottom`, `top`, `front`
    /// (which holds the corners) and `back`. With eight they are `x_min` to `z_max`, in the block's own directions.
    #[serde(default, skip_serializing_if = "IndexMap::is_empty")]
    pub boundaries: IndexMap<String, String>,
}

pub(super) struct CurvedEdge {
    pub ends: [Vec3; 2],
    pub curve: Curve,
}

pub(super) struct Block {
    corners: [Vec3; 8],
    /// Along each direction, where the points lie between 0 and 1.
    fractions: [Vec<f64>; 3],
    /// The corners of an extruded block may turn either way.
    pub mirrored: bool,
    pub curved: Vec<CurvedEdge>,
    /// Sides, numbered from `x_min` to `z_max`, with their names.
    pub names: Vec<(usize, String)>,
}

/// The direction of the edge between two corners, if there is one.
fn direction(from: usize, to: usize) -> Option<usize> {
    let mut differing = (0..3).filter(|&axis| HEXAHEDRON[from][axis] != HEXAHEDRON[to][axis]);
    differing.next().filter(|_| differing.next().is_none())
}

impl Block {
    pub fn new(settings: &BlockSettings) -> Result<Self, InputError> {
        let extrude = settings.extrude.as_ref().map(vector);
        let given = settings.corners.len();
        require(given == if extrude.is_some() { 4 } else { 8 }, "corners", "must be eight, or four with `extrude`")?;
        require(extrude != Some(Vec3::zeros()), "extrude", "must not be zero")?;
        let corners: [Vec3; 8] = std::array::from_fn(|n| {
            vector(&settings.corners[n % given]) + extrude.filter(|_| n >= 4).unwrap_or_default()
        });
        let distinct = (0..8).all(|a| (0..a).all(|b| corners[a] != corners[b]));
        require(distinct, "corners", "must all differ: a block cannot have a collapsed edge")?;

        let entries = if extrude.is_some() { 2..=3 } else { 3..=3 };
        let count = "needs an entry for each of the block's directions: three, or two with `extrude`";
        require(entries.contains(&settings.cells.len()), "cells", count)?;
        require(!settings.cells.contains(&0), "cells", "must be at least 1 in every direction")?;
        require(settings.grading.as_ref().is_none_or(|grading| entries.contains(&grading.len())), "grading", count)?;
        let along = |axis: usize| {
            let grading = settings.grading.as_ref().and_then(|grading| grading.get(axis));
            positions(grading, settings.cells.get(axis).copied().unwrap_or(1), 0.0, 1.0)
                .map_err(|message| InputError::at_key(format!("grading.{axis}"), message))
        };
        let turn = (corners[2] - corners[0]).cross(&(corners[3] - corners[1]));
        Ok(Self {
            corners,
            fractions: [along(0)?, along(1)?, along(2)?],
            mirrored: extrude.is_some_and(|extrude| extrude.dot(&turn) < 0.0),
            curved: curved_edges(settings, &corners)?,
            names: side_names(settings)?,
        })
    }

    pub fn cells(&self) -> [usize; 3] {
        [0, 1, 2].map(|axis| self.fractions[axis].len() - 1)
    }

    /// The position of the point at each index. An edge follows its curve whichever block gave it.
    pub fn interpolation<'a>(&'a self, curved: &[&'a CurvedEdge]) -> impl Fn([usize; 3]) -> Vec3 + use<'a> {
        let mut bulges = Vec::new();
        for (from, to) in (0..8).flat_map(|from| (0..8).map(move |to| (from, to))) {
            let Some(axis) = direction(from, to).filter(|&axis| HEXAHEDRON[from][axis] == 0) else { continue };
            let (start, end) = (self.corners[from], self.corners[to]);
            let joins = |a: Vec3, b: Vec3| (a - start).norm() + (b - end).norm() < 1e-6 * (end - start).norm();
            let found = curved.iter().find_map(|edge| {
                let forward = joins(edge.ends[0], edge.ends[1]);
                (forward || joins(edge.ends[1], edge.ends[0])).then_some((edge, forward))
            });
            if let Some((edge, forward)) = found {
                let bulge = |&fraction: &f64| edge.curve.bulge(if forward { fraction } else { 1.0 - fraction });
                bulges.push((from, axis, self.fractions[axis].iter().map(bulge).collect::<Vec<_>>()));
            }
        }
        move |index| {
            let fraction = [0, 1, 2].map(|axis| self.fractions[axis][index[axis]]);
            // Unlike a weighted sum, this keeps a coordinate that both ends have to the last bit.
            let mix =
                |a: Vec3, b: Vec3, axis: usize| if fraction[axis] == 1.0 { b } else { a + (b - a) * fraction[axis] };
            let layer = |c: &[Vec3]| mix(mix(c[0], c[1], 0), mix(c[3], c[2], 0), 1);
            let straight = mix(layer(&self.corners[..4]), layer(&self.corners[4..]), 2);
            bulges.iter().fold(straight, |point, (corner, axis, bulge)| {
                let weight = |other: usize| {
                    if HEXAHEDRON[*corner][other] == 1 { fraction[other] } else { 1.0 - fraction[other] }
                };
                point + bulge[index[*axis]] * weight((axis + 1) % 3) * weight((axis + 2) % 3)
            })
        }
    }
}

fn curved_edges(settings: &BlockSettings, corners: &[Vec3; 8]) -> Result<Vec<CurvedEdge>, InputError> {
    let mut edges = Vec::new();
    let mut add = |key: String, [from, to]: [usize; 2], shape: &dyn Fn(Vec3, Vec3) -> Result<Curve, String>| {
        let is_edge = from.max(to) < settings.corners.len() && direction(from, to).is_some();
        require(is_edge, &format!("{key}.between"), "must be the corners, counted from 0, at the ends of one edge")?;
        let curve = shape(corners[from], corners[to]).map_err(|message| InputError::at_key(key, message))?;
        if settings.extrude.is_some() {
            edges.push(CurvedEdge { ends: [corners[from + 4], corners[to + 4]], curve: curve.clone() });
        }
        edges.push(CurvedEdge { ends: [corners[from], corners[to]], curve });
        Ok::<_, InputError>(())
    };
    for (n, arc) in settings.arcs.iter().enumerate() {
        add(format!("arcs.{n}"), arc.between, &|start, end| Curve::arc(arc, start, end))?;
    }
    for (n, line) in settings.polylines.iter().enumerate() {
        add(format!("polylines.{n}"), line.between, &|start, end| Ok(Curve::polyline(line, start, end)))?;
    }
    Ok(edges)
}

fn side_names(settings: &BlockSettings) -> Result<Vec<(usize, String)>, InputError> {
    let sides = if settings.extrude.is_some() { EXTRUDED_SIDES } else { SIDE_NAMES };
    let named = |(side, name): (&String, &String)| {
        let key = format!("boundaries.{side}");
        require(!name.is_empty() && name != "default", &key, "needs a name, and one other than `default`")?;
        let unknown =
            || InputError::at_key(&key, format!("is not a side of this block, which has {}", sides.join(", ")));
        Ok((sides.iter().position(|known| known == side).ok_or_else(unknown)?, name.clone()))
    };
    settings.boundaries.iter().map(named).collect()
}
