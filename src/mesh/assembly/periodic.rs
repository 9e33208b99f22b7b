//! Joins boundary faces that coincide after a translation.

use super::draft::{Draft, Pairing};
use crate::geometry::{Found, PointTree, Vec3, round_off};
use crate::input::InputError;
use crate::mesh::AXIS_NAMES;
use crate::mesh::{bounds, place, unplaced};
use std::collections::HashSet;

/// How far two corners may be from coinciding, as a fraction of the face's shortest edge.
const MISMATCH: f64 = 0.02;

/// Two boundary faces that are one periodic face: `far` lies at `near` plus `translation`.
pub(super) struct PeriodicPair {
    pub near: usize,
    pub far: usize,
    pub translation: Vec3,
}

#[derive(Default)]
pub(super) struct PeriodicPairs {
    pub pairs: Vec<PeriodicPair>,
    pub periods: Vec<Vec3>,
    /// Whether each boundary face is in a pair.
    pub joined: Vec<bool>,
}

/// Joins the pairs that the mesh file names, and then the two ends of the mesh along each of `axes`.
pub(super) fn join(draft: &mut Draft, axes: &[usize]) -> Result<PeriodicPairs, InputError> {
    let mut periodic = PeriodicPairs { joined: vec![false; draft.labels.len()], ..PeriodicPairs::default() };
    if axes.is_empty() && draft.pairings.is_empty() {
        return Ok(periodic);
    }
    let outer = BoundaryFaces::new(draft);
    for pairing in std::mem::take(&mut draft.pairings) {
        periodic.add(draft, &outer, &pairing).map_err(unplaced)?;
    }
    for &axis in axes {
        let pairing = match periodic.periods.iter().find(|period| period[axis].abs() > 0.999 * period.norm()) {
            Some(period) => outer.left_open(draft, axis, period, &periodic.joined),
            None => outer.along(draft, axis),
        };
        let added = pairing.and_then(|pairing| periodic.add(draft, &outer, &pairing));
        added.map_err(|message| InputError::at_key("periodic", message))?;
    }
    Ok(periodic)
}

impl PeriodicPairs {
    fn add(&mut self, draft: &mut Draft, outer: &BoundaryFaces, pairing: &Pairing) -> Result<(), String> {
        let alike = |period: &Vec3| (period - pairing.translation).norm() < 1e-5 * period.norm();
        let known = self.periods.iter().flat_map(|&period| [period, -period]).find(alike);
        let translation = known.unwrap_or(pairing.translation);
        for &near in &pairing.faces {
            if self.joined[near - outer.first] {
                continue;
            }
            let partner = outer.partner(draft, near, &translation).filter(|far| !self.joined[far - outer.first]);
            let far = partner.ok_or_else(|| {
                format!(
                    "{} are not meshed alike: the face at {} has no partner {} further on",
                    pairing.name,
                    place(&outer.centre[near - outer.first]),
                    place(&translation)
                )
            })?;
            snap(draft, near, far, &translation);
            (self.joined[near - outer.first], self.joined[far - outer.first]) = (true, true);
            self.pairs.push(PeriodicPair { near, far, translation });
        }
        if known.is_none() && !pairing.faces.is_empty() {
            self.periods.push(translation * translation[translation.iamax()].signum());
        }
        Ok(())
    }
}

/// Moves the corners of `far` onto the image of `near`, or the rounding in a file would leave its cell open.
fn snap(draft: &mut Draft, near: usize, far: usize, translation: &Vec3) {
    for &corner in draft.face_points.row(far) {
        let point = draft.points[corner as usize];
        let images = draft.corners(near).map(|corner| corner + translation);
        let image = images.min_by(|a, b| (a - point).norm().total_cmp(&(b - point).norm())).unwrap_or(point);
        if (image - point).norm() > 4.0 * f64::EPSILON * translation.norm() {
            draft.points[corner as usize] = image;
        }
    }
}

/// The boundary faces, measured and ready to be searched.
struct BoundaryFaces {
    first: usize,
    area: Vec<Vec3>,
    centre: Vec<Vec3>,
    tree: PointTree,
}

impl BoundaryFaces {
    fn new(draft: &Draft) -> Self {
        let (area, centre): (Vec<_>, Vec<_>) = draft.boundary().map(|face| draft.measure(face)).unzip();
        let tree = PointTree::new(&centre);
        Self { first: draft.boundary().start, area, centre, tree }
    }

    /// The face that coincides with `face` after the translation, and looks the other way.
    fn partner(&self, draft: &Draft, face: usize, translation: &Vec3) -> Option<usize> {
        let (area, target) = (self.area[face - self.first], self.centre[face - self.first] + translation);
        let edges = draft.corners(face).zip(draft.corners(face).skip(1)).map(|(a, b)| (a - b).norm());
        let tolerance = MISMATCH * edges.fold(f64::INFINITY, f64::min);
        let is_opposed = |found: &Found| self.area[found.index].dot(&area) < 0.0;
        let other = self.first + self.tree.nearest(&target, area.norm().sqrt(), &is_opposed)?;
        let has_image = |corner: Vec3| draft.corners(other).any(|far| (far - corner - translation).norm() <= tolerance);
        let same_count = draft.face_points.range(face).len() == draft.face_points.range(other).len();
        (same_count && draft.corners(face).all(has_image)).then_some(other)
    }

    /// The faces at the low end of an axis, and what carries them to the high end.
    fn along(&self, draft: &Draft, axis: usize) -> Result<Pairing, String> {
        let (name, [faces, far]) = (ends_name(axis), end_faces(draft, axis));
        if faces.is_empty() || far.is_empty() {
            return self.slanted(draft, axis, name);
        }
        if faces.len() != far.len() {
            return Err(format!("{name} are not meshed alike: they have {} and {} faces", faces.len(), far.len()));
        }
        // The ends of a sloping channel are also offset across the axis.
        let corner = |faces: &[usize]| bounds(faces.iter().flat_map(|&face| draft.corners(face))).0;
        let offset = corner(&far) - corner(&faces);
        Ok(Pairing::new(name, faces, offset))
    }

    /// As `along`, where the file has given the `period` but may have paired only a part of the ends.
    fn left_open(&self, draft: &Draft, axis: usize, period: &Vec3, joined: &[bool]) -> Result<Pairing, String> {
        let is_open = |face: &usize| !joined[face - self.first];
        let pairs =
            draft.boundary().filter(is_open).filter_map(|near| Some((near, self.partner(draft, near, period)?)));
        let (faces, mut paired): (Vec<usize>, HashSet<usize>) = pairs.filter(|(_, far)| is_open(far)).unzip();
        paired.extend(&faces);
        let single = |end: Vec<usize>| end.into_iter().find(|face| is_open(face) && !paired.contains(face));
        if let [Some(face), Some(_)] = end_faces(draft, axis).map(single) {
            let at = place(&self.centre[face - self.first]);
            return Err(format!("{} are meshed alike only in part: the face at {at} has no partner", ends_name(axis)));
        }
        Ok(Pairing::new(ends_name(axis), faces, *period))
    }

    /// As `along`, for ends that are not square to the axis: the translation is the way across from one face.
    fn slanted(&self, draft: &Draft, axis: usize, name: String) -> Result<Pairing, String> {
        let facing = |n: &usize| self.area[*n][axis] < -0.3 * self.area[*n].norm();
        let by_level = |a: &usize, b: &usize| self.centre[*a][axis].total_cmp(&self.centre[*b][axis]);
        let across = |seed: usize| {
            let way = |n: usize| Vec3::ith(axis, self.centre[n][axis] - self.centre[seed][axis]);
            let mut fitting = (0..self.area.len()).filter(|&n| way(n)[axis] > 0.0).collect::<Vec<_>>();
            fitting.retain(|&n| self.partner(draft, self.first + seed, &way(n)) == Some(self.first + n));
            fitting.into_iter().max_by(by_level).map(way)
        };
        let translation = (0..self.area.len()).filter(facing).min_by(by_level).and_then(across);
        let translation = translation.ok_or_else(|| format!("{name} do not coincide after any translation"))?;
        let faces = draft.boundary().filter(|&face| self.partner(draft, face, &translation).is_some()).collect();
        Ok(Pairing::new(name, faces, translation))
    }
}

fn ends_name(axis: usize) -> String {
    format!("the two ends of the mesh along {}", AXIS_NAMES[axis])
}

/// The boundary faces that lie on the low and on the high side of the box around the mesh.
fn end_faces(draft: &Draft, axis: usize) -> [Vec<usize>; 2] {
    let (low, high) = bounds(draft.points.iter().copied());
    let tolerance = (1e-7 * (high[axis] - low[axis])).max(round_off(&low));
    let on = |level: f64| -> Vec<usize> {
        let lies = |face: &usize| draft.corners(*face).all(|corner| (corner[axis] - level).abs() < tolerance);
        draft.boundary().filter(lies).collect()
    };
    [on(low[axis]), on(high[axis])]
}
