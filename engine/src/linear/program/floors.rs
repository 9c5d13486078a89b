//! Lower bounds that follow from one constraint at a time.
//!
//! The simplex method starts at the lower bounds. On a chain `1 <= x <= y <= ...` of n unknowns,
//! it would otherwise spend n pivots of length n.

use std::collections::VecDeque;

/// The sum of these multiples of unknowns is at most the number.
pub(super) type Row = (Vec<(usize, f64)>, f64);

/// An unknown is raised at most this often, since a cycle may raise it for ever.
const RAISES: u8 = 2;
/// Higher floors would cost the solver its precision.
const HIGHEST: f64 = 1e6;

/// Floors that each solution above the given ones respects.
pub(super) fn raise(mut floors: Vec<f64>, rows: &[Row]) -> Vec<f64> {
    let mut pushing = vec![Vec::new(); floors.len()];
    // For each row with one negative entry: that entry, and by how much the floors break the row.
    let mut excesses = Vec::new();
    for (entries, bound) in rows {
        let mut negative = entries.iter().filter(|entry| entry.1 < 0.0);
        if let (Some(&yielding), None) = (negative.next(), negative.next()) {
            let mut excess = -bound;
            for &(unknown, entry) in entries {
                pushing[unknown].push((excesses.len(), entry));
                excess += entry * floors[unknown];
            }
            excesses.push((yielding, excess));
        }
    }
    let mut raises = vec![0; floors.len()];
    let mut queue: VecDeque<usize> = (0..excesses.len()).collect();
    while let Some(row) = queue.pop_front() {
        let ((unknown, entry), excess) = excesses[row];
        let by = excess / -entry;
        if by > 1e-6 && floors[unknown] + by < HIGHEST && raises[unknown] < RAISES {
            raises[unknown] += 1;
            floors[unknown] += by;
            for &(other, entry) in &pushing[unknown] {
                excesses[other].1 += entry * by;
                queue.extend((entry > 0.0).then_some(other));
            }
        }
    }
    floors
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_floor_travels_along_a_chain_but_not_through_a_choice() {
        let rows = [
            (vec![(1, 3.0), (2, -2.0)], 0.0),
            (vec![(0, 2.0), (1, -1.0)], 0.0),
            (vec![(2, 1.0), (3, -1.0), (4, -1.0)], 0.0),
            (vec![(0, -1.0)], -1.0),
        ];
        assert_eq!(raise(vec![0.0; 5], &rows), [1.0, 2.0, 3.0, 0.0, 0.0]);
    }
}
