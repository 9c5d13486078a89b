//! Unknowns that a cycle of constraints `x <= y + c` ties to each other, since its c add up to 0.
//!
//! A token that goes round n places gives such a cycle, and the simplex method would spend n
//! pivots of length n on it.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::Constraint;

/// For each unknown, the least one that it is tied to, and by how much it exceeds that.
pub(super) fn ties(unknowns: usize, constraints: &[&Constraint]) -> Vec<(usize, BigInt)> {
    let mut edges = vec![Vec::new(); unknowns];
    for Constraint { entries, bound } in constraints {
        if let [(x, a), (y, b)] = &entries[..]
            && !a.is_zero()
            && (a + b).is_zero()
            && bound.is_multiple_of(a)
        {
            let (low, high) = if a.is_positive() { (*x, *y) } else { (*y, *x) };
            edges[low].push((high, bound / a.abs()));
        }
    }
    // Whatever the potentials are, a cycle of the edges that they make tight adds up to 0.
    let potentials = potentials(&edges);
    let (mut above, mut below) = (vec![Vec::new(); unknowns], vec![Vec::new(); unknowns]);
    for (low, edges) in edges.into_iter().enumerate() {
        for (high, slack) in edges {
            if potentials[low] == &potentials[high] + slack {
                above[low].push(high);
                below[high].push(low);
            }
        }
    }
    // Kosaraju's algorithm: what reaches an unknown, in the reverse order of finishing.
    let (mut finished, mut seen) = (Vec::new(), vec![false; unknowns]);
    (0..unknowns).for_each(|root| finish(&mut above, root, &mut seen, &mut finished));
    let (mut ties, mut component) = (vec![(0, BigInt::ZERO); unknowns], Vec::new());
    seen.fill(false);
    for root in finished.into_iter().rev() {
        finish(&mut below, root, &mut seen, &mut component);
        let least = component.iter().copied().min().unwrap_or(root);
        for unknown in component.drain(..) {
            ties[unknown] = (least, &potentials[unknown] - &potentials[least]);
        }
    }
    ties
}

/// Values that make the edges of a spanning forest tight.
fn potentials(edges: &[Vec<(usize, BigInt)>]) -> Vec<BigInt> {
    let mut potentials: Vec<Option<BigInt>> = vec![None; edges.len()];
    let mut stack: Vec<(usize, BigInt)> = (0..edges.len()).map(|n| (n, BigInt::ZERO)).collect();
    while let Some((node, potential)) = stack.pop() {
        if potentials[node].is_none() {
            let next = edges[node].iter();
            stack.extend(next.map(|(high, slack)| (*high, &potential - slack)));
            potentials[node] = Some(potential);
        }
    }
    potentials.into_iter().flatten().collect()
}

/// Depth-first search, which uses up the edges.
fn finish(edges: &mut [Vec<usize>], root: usize, seen: &mut [bool], finished: &mut Vec<usize>) {
    let mut is_new = |node: usize| !std::mem::replace(&mut seen[node], true);
    let mut path: Vec<usize> = is_new(root).then_some(root).into_iter().collect();
    while let Some(&node) = path.last() {
        match edges[node].pop() {
            Some(next) => path.extend(is_new(next).then_some(next)),
            None => finished.extend(path.pop()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_cycles_that_add_up_to_zero_tie_unknowns() {
        let rows = [
            (3, 1, 1, -1, 2),
            (1, 2, 4, -2, 6),
            (3, -1, 4, 1, -5),
            (0, 1, 2, -1, 0),
            (2, 1, 0, -1, 1),
        ];
        let rows = rows.map(
            |(x, a, y, b, bound): (usize, i32, usize, i32, i32)| Constraint {
                entries: vec![(x, a.into()), (y, b.into())],
                bound: bound.into(),
            },
        );
        let tied = [(0, 0), (1, 0), (2, 0), (1, 2), (1, -3)];
        let tied = tied.map(|(to, excess)| (to, BigInt::from(excess)));
        assert_eq!(ties(5, &rows.each_ref()), tied);
    }
}
