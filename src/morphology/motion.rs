//! Moves a mesh's points after those of some of its boundary.
//!
//! The moves obey Laplace's equation along the edges, each as stiff as its inverse length squared, so that thin cells at a
//! wall ride with it. Points on the rest of the boundary slide along it where it is flat.
//!
//! One Cholesky factor of the scalar Laplacian serves all three components. Sliding couples them, so the factor
//! preconditions conjugate gradients, which end after one step if nothing slides.

use crate::geometry::{Mat3, PointTree, Vec3, round_off};
use crate::linear::Cholesky;
use crate::mesh::Mesh;
use crate::parallel;
use sprs::{CsMat, TriMat};

/// A normal that leaves the span of the others at a point by less than this adds no constraint.
const SAME_PLANE: f64 = 1e-6;
const TOLERANCE: f64 = 1e-5;
const MOST_ITERATIONS: usize = 5000;
/// Multiplications for each node: about those of the several hundred iterations that the diagonal alone needs as a
/// preconditioner. The fill-in of a large three-dimensional mesh costs more, so such a mesh is not factored.
const MOST_FACTOR_WORK: f64 = 2e4;
/// Added to the diagonal, as a fraction of it, so that a part of the mesh which nothing holds stays in place.
const ANCHORING: f64 = 1e-13;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// Its moves are given.
    Driven,
    Sliding,
    Pinned,
}

pub(super) struct Motion<'a> {
    mesh: &'a Mesh,
    /// For each point, the one that stands for it and its periodic copies.
    nodes: Vec<u32>,
    freedoms: Vec<Mat3>,
    is_driven: Vec<bool>,
}

impl<'a> Motion<'a> {
    pub fn new(mesh: &'a Mesh, role: impl Fn(usize) -> Role) -> Self {
        let count = mesh.points.len();
        let periodic = mesh.interior_faces() - mesh.periodic_shift.len()..mesh.interior_faces();
        let closing = mesh.patches.last().map_or(mesh.flow_faces, |patch| patch.faces.end)..mesh.owner.len();
        let nodes = periodic_nodes(mesh, periodic.chain(closing.clone()));
        let (mut freedoms, mut is_driven) = (vec![Mat3::identity(); count], vec![false; count]);
        let patches = mesh.patches.iter().enumerate().map(|(index, patch)| (patch.faces.clone(), role(index)));
        for (face, role) in
            patches.chain([(closing, Role::Sliding)]).flat_map(|(all, role)| all.map(move |f| (f, role)))
        {
            for node in mesh.face_points.row(face).iter().map(|&point| nodes[point as usize] as usize) {
                match role {
                    Role::Driven => is_driven[node] = true,
                    Role::Pinned => freedoms[node] = Mat3::zeros(),
                    Role::Sliding => {
                        let tilt = 4.0 * round_off(&mesh.points[node]) / mesh.face_area[face].norm().sqrt();
                        let barred =
                            (freedoms[node] * mesh.face_area[face].normalize()).try_normalize(tilt.max(SAME_PLANE));
                        freedoms[node] -= barred.map_or_else(Mat3::zeros, |barred| barred * barred.transpose());
                    }
                }
            }
        }
        Self { mesh, nodes, freedoms, is_driven }
    }

    pub fn node(&self, point: u32) -> usize {
        self.nodes[point as usize] as usize
    }

    /// The projection onto the directions in which a node may move.
    pub fn freedom(&self, node: usize) -> Mat3 {
        self.freedoms[node]
    }

    /// The mesh's new points, given the `moves` of the driven nodes and zero for the others.
    pub fn follow(&self, moves: Vec<Vec3>) -> Result<Vec<Vec3>, String> {
        let moves = self.solve(moves, MOST_FACTOR_WORK).map_err(|cause| format!("the mesh cannot follow: {cause}"))?;
        Ok(parallel::collect(moves.len(), |point| self.mesh.points[point] + moves[self.node(point as u32)]))
    }

    /// By conjugate gradients, projected onto the directions that each node may take.
    fn solve(&self, mut moves: Vec<Vec3>, most_factor_work: f64) -> Result<Vec<Vec3>, String> {
        let count = moves.len();
        let (laplacian, mut residual) = self.assemble(&moves);
        let (factor, diagonal) = (Cholesky::new(&laplacian, most_factor_work)?, laplacian.diag());
        let (mut direction, mut first, mut last) = (vec![Vec3::zeros(); count], None, f64::INFINITY);
        for _ in 0..MOST_ITERATIONS {
            let mut correction = match &factor {
                Some(factor) => factor.solve(&residual),
                None => parallel::collect(count, |node| residual[node] / diagonal.data()[node]),
            };
            parallel::update(&mut correction, |node, own| *own = self.freedoms[node] * *own);
            let size = parallel::sum(count, |node| residual[node].dot(&correction[node]));
            if size <= TOLERANCE * TOLERANCE * *first.get_or_insert(size) {
                return Ok(moves);
            }
            parallel::update(&mut direction, |node, own| *own = correction[node] + *own * (size / last));
            let change = parallel::collect(count, |node| {
                let entries = laplacian.indptr().outer_inds_sz(node);
                let terms = laplacian.indices()[entries.clone()].iter().zip(&laplacian.data()[entries]);
                self.freedoms[node] * terms.map(|(&other, &value)| direction[other] * value).sum::<Vec3>()
            });
            let length = size / parallel::sum(count, |node| direction[node].dot(&change[node]));
            parallel::update_pair(&mut moves, &mut residual, |node, own, residual| {
                (*own, *residual) = (*own + direction[node] * length, *residual - change[node] * length);
            });
            last = size;
        }
        Err(format!("its motion has not converged in {MOST_ITERATIONS} iterations"))
    }

    /// The symmetric Laplacian of the free nodes, and the pull of the others on them. A node that is not free, or that only
    /// copies a periodic one, has a row of the identity.
    fn assemble(&self, moves: &[Vec3]) -> (CsMat<f64>, Vec<Vec3>) {
        let (mesh, count, mut edges) = (self.mesh, moves.len(), Vec::new());
        for corners in (0..mesh.owner.len()).map(|face| mesh.face_points.row(face)) {
            edges.extend(corners.iter().zip(corners.iter().cycle().skip(1)).map(|(a, b)| [*a.min(b), *a.max(b)]));
        }
        edges.sort_unstable();
        edges.dedup();
        // The trace of a projection is the number of directions that it leaves.
        let is_free = |node: usize| !self.is_driven[node] && self.freedoms[node].trace() > 0.5;
        let (mut matrix, mut diagonal, mut pull) =
            (TriMat::new((count, count)), vec![0.0; count], vec![Vec3::zeros(); count]);
        for [a, b] in edges {
            let stiffness = (mesh.points[a as usize] - mesh.points[b as usize]).norm_squared().recip();
            for (node, other) in [(self.node(a), self.node(b)), (self.node(b), self.node(a))] {
                if node == other || !stiffness.is_finite() || !is_free(node) {
                    continue;
                }
                diagonal[node] += stiffness;
                if is_free(other) {
                    matrix.add_triplet(node, other, -stiffness);
                } else {
                    pull[node] += self.freedoms[node] * moves[other] * stiffness;
                }
            }
        }
        for (node, sum) in diagonal.into_iter().enumerate() {
            matrix.add_triplet(node, node, if sum > 0.0 { sum * (1.0 + ANCHORING) } else { 1.0 });
        }
        (matrix.to_csc(), pull)
    }
}

/// For each point, the first of its periodic copies. Only the corners of `faces` have any.
fn periodic_nodes(mesh: &Mesh, faces: impl Iterator<Item = usize>) -> Vec<u32> {
    let mut points: Vec<u32> = faces.flat_map(|face| mesh.face_points.row(face)).copied().collect();
    points.sort_unstable();
    points.dedup();
    let at = |point: u32| mesh.points[point as usize];
    let tree = PointTree::new(&points.iter().map(|&own| at(own)).collect::<Vec<_>>());
    let mut nodes: Vec<u32> = (0..mesh.points.len() as u32).collect();
    for &point in &points {
        for period in &mesh.periods {
            let sought = at(nodes[point as usize]) - period;
            if let Some(copy) = tree.nearest(&sought, 1e-5 * period.norm(), &|_| true) {
                nodes[point as usize] = points[copy];
            }
        }
    }
    nodes
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::f64::consts::PI;

    /// In a unit cube whose floor sinks by cos πx, under a fixed lid, the motion is cos πx sinh π(1 − z) / sinh π.
    #[test]
    fn the_motion_is_harmonic_with_and_without_the_factor() {
        let settings = toml::from_str("min = [0, 0, 0]\nmax = [1, 1, 1]\ncells = [16, 2, 16]\nperiodic = ['y']");
        let mesh = Mesh::build(&settings.unwrap(), "".as_ref()).unwrap();
        let motion = Motion::new(&mesh, |patch| match mesh.patches[patch].name.as_str() {
            "z_min" => Role::Driven,
            "z_max" => Role::Pinned,
            _ => Role::Sliding,
        });
        // Along x it is sin πx, which the sides allow only by holding their points in their planes.
        let exact =
            |at: &Vec3| Vec3::new((PI * at.x).sin(), 0.0, -(PI * at.x).cos()) * (PI * (1.0 - at.z)).sinh() / PI.sinh();
        let driven: Vec<Vec3> = mesh.points.iter().map(|at| exact(at) * f64::from(at.z == 0.0)).collect();
        let [factored, plain] = [MOST_FACTOR_WORK, 0.0].map(|work| motion.solve(driven.clone(), work).unwrap());
        for (point, at) in (0..).zip(&mesh.points) {
            let node = motion.node(point);
            assert!((factored[node] - plain[node]).norm() < 1e-4, "{at}");
            // The edges in a side are as stiff as those inside, which is an error of first order in the cell size.
            assert!((factored[node] - exact(at)).norm() < 0.05, "{at}");
            assert!((factored[node].x - exact(at).x).abs() < 2e-3, "{at}");
        }
    }
}
