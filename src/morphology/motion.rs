//! Moves a mesh's points after those of some of its boundary.
//!
//! The moves obey Laplace's equation along the edges, each as stiff as its inverse length squared, so that thin cells at a
//! wall ride with it. Points on the rest of the boundary slide along it where it is flat.

use crate::geometry::{Mat3, PointTree, Vec3};
use crate::mesh::{Jagged, Mesh};
use crate::parallel;

/// A normal that leaves the span of the others at a point by less than this adds no constraint.
const SAME_PLANE: f64 = 1e-6;
const TOLERANCE: f64 = 1e-5;
const MOST_ITERATIONS: usize = 5000;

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
                        let barred = (freedoms[node] * mesh.face_area[face].normalize()).try_normalize(SAME_PLANE);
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

    /// The mesh's new points, given the `shifts` of the driven nodes and zero for the others. By conjugate gradients.
    pub fn follow(&self, mut shifts: Vec<Vec3>) -> Result<Vec<Vec3>, String> {
        let (edges, count) = (self.edges(), shifts.len());
        let stiffness = parallel::collect(count, |node| edges.row(node).iter().map(|edge| edge.1).sum::<f64>());
        let pull = |moves: &[Vec3]| {
            parallel::collect(count, |node| {
                let of_edge = |&(other, weight): &(u32, f64)| (moves[other as usize] - moves[node]) * weight;
                if self.is_driven[node] {
                    Vec3::zeros()
                } else {
                    self.freedoms[node] * edges.row(node).iter().map(of_edge).sum::<Vec3>()
                }
            })
        };
        let (mut residual, mut direction) = (pull(&shifts), vec![Vec3::zeros(); count]);
        let (mut first, mut last) = (None, f64::INFINITY);
        for _ in 0..MOST_ITERATIONS {
            let eased = |node: usize| residual[node] / stiffness[node].max(f64::MIN_POSITIVE);
            let size = parallel::sum(count, |node| residual[node].dot(&eased(node)));
            if size <= TOLERANCE * TOLERANCE * *first.get_or_insert(size) {
                return Ok(parallel::collect(count, |point| self.mesh.points[point] + shifts[self.node(point as u32)]));
            }
            parallel::update(&mut direction, |node, own| *own = eased(node) + *own * (size / last));
            let change = pull(&direction);
            let length = -size / parallel::sum(count, |node| direction[node].dot(&change[node]));
            parallel::update_pair(&mut shifts, &mut residual, |node, shift, residual| {
                (*shift, *residual) = (*shift + direction[node] * length, *residual + change[node] * length);
            });
            last = size;
        }
        Err(format!("the motion of the mesh did not converge in {MOST_ITERATIONS} iterations"))
    }

    /// For each node, those that an edge joins it to, and the edge's stiffness.
    fn edges(&self) -> Jagged<(u32, f64)> {
        let (mesh, mut edges) = (self.mesh, Vec::new());
        for corners in (0..mesh.owner.len()).map(|face| mesh.face_points.row(face)) {
            edges.extend(corners.iter().zip(corners.iter().cycle().skip(1)).map(|(a, b)| [*a.min(b), *a.max(b)]));
        }
        edges.sort_unstable();
        edges.dedup();
        let both_ways = edges.iter().flat_map(|&[a, b]| {
            let weight = (mesh.points[a as usize] - mesh.points[b as usize]).norm_squared().recip();
            [(self.node(a), (self.nodes[b as usize], weight)), (self.node(b), (self.nodes[a as usize], weight))]
        });
        let is_real = |&(node, (other, weight)): &(usize, (u32, f64))| node != other as usize && weight.is_finite();
        Jagged::grouped(mesh.points.len(), both_ways.filter(is_real))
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
