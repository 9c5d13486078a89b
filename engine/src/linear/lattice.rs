//! Membership in a lattice, by bringing its generators into echelon form.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use crate::options::{Limit, Meter};

/// Integer counts of the generators that add up to `target`.
pub(crate) fn express(
    target: &[BigInt],
    generators: &[&[BigInt]],
    meter: &mut Meter,
) -> Result<Option<Vec<BigInt>>, Limit> {
    // Each vector is followed by the counts that make it.
    let extended = |(number, vector): (usize, &[BigInt])| -> Vec<BigInt> {
        let counts = (0..generators.len()).map(|other| BigInt::from(u8::from(other == number)));
        vector.iter().cloned().chain(counts).collect()
    };
    meter
        .room(32)
        .hold(generators.len() * (generators.len() + target.len()))?;
    let mut vectors: Vec<Vec<BigInt>> = generators
        .iter()
        .copied()
        .enumerate()
        .map(extended)
        .collect();
    let mut rest = extended((usize::MAX, target));
    for row in 0..target.len() {
        while let Some(least) = (0..vectors.len())
            .filter(|&n| !vectors[n][row].is_zero())
            .min_by_key(|&n| vectors[n][row].magnitude())
        {
            let pivot = vectors.swap_remove(least);
            for vector in vectors
                .iter_mut()
                .chain([&mut rest])
                .filter(|vector| !vector[row].is_zero())
            {
                meter.spend(1 + pivot.len() / 8)?;
                let times = vector[row].div_floor(&pivot[row]);
                let pairs = vector
                    .iter_mut()
                    .zip(&pivot)
                    .filter(|pair| !pair.1.is_zero());
                pairs.for_each(|(entry, other)| *entry -= &times * other);
            }
            if vectors.iter().any(|vector| !vector[row].is_zero()) {
                vectors.push(pivot);
            }
        }
        if !rest[row].is_zero() {
            return Ok(None);
        }
    }
    Ok(Some(
        rest[target.len()..].iter().map(|count| -count).collect(),
    ))
}
