//! Numbers cells and points so that neighbours lie close together in memory (Cuthill and McKee 1969).

use crate::mesh::Jagged;
use crate::mesh::assembly::draft::Draft;

/// Also drops the points that no face uses.
pub(super) fn renumber(draft: &mut Draft) {
    let pairs = draft.owner.iter().zip(&draft.neighbour).flat_map(|(&a, &b)| [(a as usize, b), (b as usize, a)]);
    let mut adjacent = Jagged::grouped(draft.cells, pairs);
    (0..draft.cells).for_each(|cell| adjacent.row_mut(cell).sort_unstable());
    if !is_structured(&adjacent) {
        let numbers = inverse(&breadth_first(&adjacent), draft.cells);
        draft.owner.iter_mut().chain(&mut draft.neighbour).for_each(|cell| *cell = numbers[*cell as usize]);
    }

    let mut first_cell = vec![u32::MAX; draft.points.len()];
    for (face, &cell) in draft.owner.iter().enumerate() {
        for &point in draft.face_points.row(face) {
            first_cell[point as usize] = first_cell[point as usize].min(cell);
        }
    }
    let used = first_cell.iter().zip(0..).filter(|(cell, _)| **cell != u32::MAX);
    let order = Jagged::grouped(draft.cells, used.map(|(&cell, point)| (cell as usize, point))).items;
    let numbers = inverse(&order, draft.points.len());
    draft.face_points.items.iter_mut().for_each(|point| *point = numbers[*point as usize]);
    draft.points = order.iter().map(|&point| draft.points[point as usize]).collect();
}

/// Whether most cells have the same offsets to their neighbours as the cell before. No order is faster than that.
fn is_structured(adjacent: &Jagged<u32>) -> bool {
    let repeats = |&cell: &usize| adjacent.row(cell - 1).iter().map(|n| n + 1).eq(adjacent.row(cell).iter().copied());
    2 * (1..adjacent.rows()).filter(repeats).count() > adjacent.rows()
}

/// The cells front by front, starting each part from one of its ends, where the fronts are narrowest.
fn breadth_first(adjacent: &Jagged<u32>) -> Vec<u32> {
    const SWEEPS: u8 = 3;
    let mut order = Vec::with_capacity(adjacent.rows());
    let mut visits = vec![0; adjacent.rows()];
    for cell in 0..adjacent.rows() {
        let (first, mut start) = (order.len(), cell as u32);
        // Each sweep starts where the one before ended.
        for sweep in visits[cell] + 1..=SWEEPS {
            order.truncate(first);
            order.push(start);
            visits[start as usize] = sweep;
            let mut next = first;
            while let Some(&current) = order.get(next) {
                for &other in adjacent.row(current as usize) {
                    if std::mem::replace(&mut visits[other as usize], sweep) != sweep {
                        order.push(other);
                    }
                }
                (start, next) = (current, next + 1);
            }
        }
    }
    order
}

fn inverse(order: &[u32], count: usize) -> Vec<u32> {
    let mut numbers = vec![0; count];
    order.iter().zip(0..).for_each(|(&old, new)| numbers[old as usize] = new);
    numbers
}
