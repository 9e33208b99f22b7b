//! Sparse Cholesky factorisation, P A Pᵀ = L Lᵀ, in the approximate minimum degree order (Amestoy, Davis and Duff 1996).
//!
//! It calls faer's simplicial routines alone. They are scalar, so every processor gives the same bits.

use crate::geometry::Vec3;
use faer::dyn_stack::{GlobalPodBuffer, PodStack, StackReq};
use faer::sparse::linalg::amd;
use faer::sparse::linalg::cholesky::simplicial::{self, SimplicialLltRef, SymbolicSimplicialCholesky};
use faer::sparse::{SparseColMatRef, SymbolicSparseColMatRef};
use faer::{Conj, Parallelism};
use sprs::{CsMat, TriMat};

pub(crate) struct Cholesky {
    /// The place of each row in the order of elimination.
    places: Vec<usize>,
    pattern: SymbolicSimplicialCholesky<usize>,
    values: Vec<f64>,
}

impl Cholesky {
    /// Factors a symmetric matrix. None if its fill-in would cost more than `most_work` multiplications for each row.
    pub fn new(matrix: &CsMat<f64>, most_work: f64) -> Result<Option<Self>, String> {
        let rows = matrix.rows();
        let too_large = |error: faer::sparse::FaerError| format!("the matrix cannot be factored: {error:?}");
        let upper = upper_triangle(matrix, &(0..rows).collect::<Vec<_>>());
        let needs = [
            amd::order_req::<usize>(rows, upper.nnz()),
            simplicial::prefactorize_symbolic_cholesky_req::<usize>(rows, upper.nnz()),
            simplicial::factorize_simplicial_symbolic_req::<usize>(rows),
            simplicial::factorize_simplicial_numeric_llt_req::<usize, f64>(rows),
        ];
        let needs = needs.into_iter().try_fold(StackReq::empty(), |most, need| most.try_or(need?));
        let mut memory = GlobalPodBuffer::new(needs.map_err(|overflow| too_large(overflow.into()))?);
        let (mut order, mut places) = (vec![0; rows], vec![0; rows]);
        let work = amd::order(
            &mut order,
            &mut places,
            pattern_of(&upper),
            amd::Control::default(),
            PodStack::new(&mut memory),
        );
        if work.map_err(too_large)?.n_mult_subs_ldl > most_work * rows as f64 {
            return Ok(None);
        }
        let upper = upper_triangle(matrix, &places);
        let (mut parents, mut counts, given) = (vec![0; rows], vec![0; rows], pattern_of(&upper));
        let tree =
            simplicial::prefactorize_symbolic_cholesky(&mut parents, &mut counts, given, PodStack::new(&mut memory));
        let pattern = simplicial::factorize_simplicial_symbolic(given, tree, &counts, PodStack::new(&mut memory))
            .map_err(too_large)?;
        let (mut values, upper) =
            (vec![0.0; pattern.len_values()], SparseColMatRef::<usize, f64>::new(given, upper.data()));
        simplicial::factorize_simplicial_numeric_llt::<usize, f64>(
            &mut values,
            upper,
            Default::default(),
            &pattern,
            PodStack::new(&mut memory),
        )
        .map_err(|_| "the matrix is not positive definite")?;
        Ok(Some(Self { places, pattern, values }))
    }

    /// Solves for the three components at once.
    pub fn solve(&self, right_side: &[Vec3]) -> Vec<Vec3> {
        let rows = self.places.len();
        let mut ordered = vec![Vec3::zeros(); rows];
        self.places.iter().zip(right_side).for_each(|(&place, value)| ordered[place] = *value);
        let columns = faer::mat::from_row_major_slice_mut::<f64>(bytemuck::cast_slice_mut(&mut ordered), rows, 3);
        let factor = SimplicialLltRef::<usize, f64>::new(&self.pattern, &self.values);
        factor.solve_in_place_with_conj(Conj::No, columns, Parallelism::None, PodStack::new(&mut []));
        self.places.iter().map(|&place| ordered[place]).collect()
    }
}

/// With the rows and columns moved to their `places`, and stored by columns.
fn upper_triangle(matrix: &CsMat<f64>, places: &[usize]) -> CsMat<f64> {
    let mut upper = TriMat::new(matrix.shape());
    for (&value, (row, column)) in matrix.iter().filter(|(_, (row, column))| places[*row] <= places[*column]) {
        upper.add_triplet(places[row], places[column], value);
    }
    upper.to_csc()
}

fn pattern_of(matrix: &CsMat<f64>) -> SymbolicSparseColMatRef<'_, usize> {
    let starts = matrix.indptr().into_raw_storage();
    SymbolicSparseColMatRef::new_checked(matrix.rows(), matrix.cols(), starts, None, matrix.indices())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Of a ring of 40 nodes.
    fn ring(diagonal: f64) -> CsMat<f64> {
        let mut matrix = TriMat::new((40, 40));
        for row in 0..40 {
            for (on, value) in [(0, diagonal), (1, -1.0), (39, -1.0)] {
                matrix.add_triplet(row, (row + on) % 40, value);
            }
        }
        matrix.to_csc()
    }

    #[test]
    fn three_known_solutions_come_back() {
        let exact = |row: usize| Vec3::new(1.0, (row % 40) as f64, ((row % 40) as f64).sin());
        let right_side: Vec<Vec3> = (0..40).map(|row| exact(row) * 2.5 - exact(row + 1) - exact(row + 39)).collect();
        let solved = Cholesky::new(&ring(2.5), 100.0).unwrap().unwrap().solve(&right_side);
        assert!((0..40).all(|row| (solved[row] - exact(row)).norm() < 1e-12));
    }

    #[test]
    fn costly_and_indefinite_matrices_are_not_factored() {
        assert!(matches!(Cholesky::new(&ring(2.5), 1.0), Ok(None)));
        assert!(Cholesky::new(&ring(1.5), 100.0).is_err());
    }
}
