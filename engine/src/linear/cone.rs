//! Membership in a rational cone, by the first phase of the simplex method in exact integers.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use crate::options::{Limit, Meter};

/// A multiple of a target, and the counts of generators that add up to that multiple.
type Combination = (BigInt, Vec<(usize, BigInt)>);

pub(crate) fn express(
    target: &[BigInt],
    generators: &[(usize, Vec<&BigInt>)],
    meter: &mut Meter,
) -> Result<Option<Combination>, Limit> {
    let (rank, last) = (target.len(), generators.len());
    let row = |factor: usize| -> Vec<BigInt> {
        let entries = generators
            .iter()
            .map(|generator| generator.1[factor])
            .chain([&target[factor]]);
        entries
            .map(|entry| {
                if target[factor].is_negative() {
                    -entry
                } else {
                    entry.clone()
                }
            })
            .collect()
    };
    let mut tableau: Vec<Vec<BigInt>> = (0..rank).map(row).collect();
    let infeasibility = (0..=last)
        .map(|column| tableau.iter().map(|row| &row[column]).sum())
        .collect();
    tableau.push(infeasibility);
    // `None` is a row's artificial variable.
    let mut basis: Vec<Option<usize>> = vec![None; rank];
    let mut determinant = BigInt::ONE;
    while !tableau[rank][last].is_zero() {
        meter.spend(tableau.iter().map(Vec::len).sum())?;
        // Bland's rule: the first column that helps, and on a tie the first variable leaves.
        let Some(column) = (0..last).find(|&column| tableau[rank][column].is_positive()) else {
            return Ok(None);
        };
        let ratio = |a: usize, b: usize| &tableau[a][last] * &tableau[b][column];
        let rows = (0..rank).filter(|&row| tableau[row][column].is_positive());
        let leaving =
            rows.min_by(|&a, &b| ratio(a, b).cmp(&ratio(b, a)).then(basis[a].cmp(&basis[b])));
        let leaving = leaving.expect("a sum of artificial variables is bounded below");
        let pivot = std::mem::take(&mut tableau[leaving]);
        for row in tableau.iter_mut().filter(|row| !row.is_empty()) {
            let factor = row[column].clone();
            for (entry, other) in row.iter_mut().zip(&pivot) {
                *entry = (&*entry * &pivot[column] - &factor * other) / &determinant;
            }
        }
        determinant.clone_from(&pivot[column]);
        (tableau[leaving], basis[leaving]) = (pivot, Some(column));
    }
    let used = basis
        .iter()
        .zip(&tableau)
        .filter_map(|(column, row)| Some((generators[(*column)?].0, &row[last])));
    let used: Vec<(usize, &BigInt)> = used.filter(|entry| !entry.1.is_zero()).collect();
    let gcd = used
        .iter()
        .fold(determinant.clone(), |gcd, entry| gcd.gcd(entry.1));
    Ok(Some((
        determinant / &gcd,
        used.into_iter()
            .map(|(place, count)| (place, count / &gcd))
            .collect(),
    )))
}
