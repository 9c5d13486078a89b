//! The solutions of a sparse homogeneous system, over Z and over Z/n.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::elimination::{Diagonal, diagonalise};
use super::shorten::shorten;
use super::sparse::{Calculator, Exact, Stop, Vector, collect, export, orient, transpose};
use crate::algebra::term::narrow;
use crate::options::Limit;

/// Together these generate the solutions modulo n, as a direct sum.
#[derive(Debug, Default)]
pub(crate) struct Kernel {
    /// A basis of the lattice of integer solutions, with short vectors.
    pub basis: Vec<Vector>,
    /// Solutions modulo n that are not the residues of integer ones.
    pub torsion: Vec<Vector>,
}

/// Solves `rows · x = 0` in `width` unknowns. With a `modulus` of 0 there is no torsion.
pub(crate) fn kernel(
    rows: &[Vector],
    width: usize,
    modulus: &BigInt,
    calculator: &mut Calculator,
) -> Result<Kernel, Limit> {
    let modulus = modulus.max(&BigInt::ONE).clone();
    calculator.widening(
        |calculator| solve::<i64>(rows, width, &modulus, calculator),
        |calculator| solve::<BigInt>(rows, width, &modulus, calculator),
    )
}

fn solve<N: Exact>(
    rows: &[Vector],
    width: usize,
    modulus: &BigInt,
    calculator: &mut Calculator,
) -> Result<Kernel, Stop> {
    let diagonal = diagonalise(
        calculator.import_all::<N>(rows)?,
        width,
        modulus,
        calculator,
    )?;
    let factors = &diagonal.factors;
    let (mut unknowns, cyclic): (Vec<usize>, Vec<usize>) = (0..width)
        .filter(|&unknown| !factors[unknown].is_one())
        .partition(|&unknown| factors[unknown].is_zero());
    let rank = unknowns.len();
    unknowns.extend(&cyclic);
    let mut vectors = substitute_back(&diagonal, &unknowns, calculator)?;
    let orders = (cyclic.iter()).map(|&unknown| modulus.gcd(&factors[unknown].clone().into()));
    let orders: Vec<BigInt> = orders.collect();
    for (vector, order) in vectors[rank..].iter_mut().zip(&orders) {
        *vector = calculator.import(&residues(export(std::mem::take(vector)), order))?;
    }
    shorten(&mut vectors, rank, width, calculator)?;
    vectors.iter_mut().for_each(|vector| orient(vector));
    let mut basis: Vec<Vector> = vectors.into_iter().map(export).collect();
    let torsion = basis.drain(rank..).zip(&orders).map(|(vector, order)| {
        let mut vector = residues(vector, order);
        (vector.iter_mut()).for_each(|(_, value)| *value *= modulus / order);
        vector
    });
    let torsion = torsion.collect();
    basis.sort_unstable();
    Ok(Kernel { basis, torsion })
}

/// For each of `unknowns`, the first unknowns when that one is 1 and the others are 0.
fn substitute_back<N: Exact>(
    diagonal: &Diagonal<N>,
    unknowns: &[usize],
    calculator: &mut Calculator,
) -> Result<Vec<Vector<N>>, Stop> {
    let mut forms: Vec<Vector<N>> = vec![Vec::new(); diagonal.factors.len()];
    for (number, &unknown) in unknowns.iter().enumerate() {
        forms[unknown].push((narrow(number), N::one()));
    }
    let mut entries = 0;
    for substitution in diagonal.substitutions.iter().rev() {
        let mut form = std::mem::take(&mut forms[substitution.unknown as usize]);
        let before = form.len();
        for (other, times) in &substitution.others {
            calculator.add_multiple(&mut form, times, &forms[*other as usize], |_, _| {})?;
        }
        entries += form.len().saturating_sub(before);
        if let Some((_, size)) = form.first() {
            calculator.hold(entries, size)?;
        }
        forms[substitution.unknown as usize] = form;
    }
    Ok(transpose(&forms, unknowns.len()))
}

/// The residues of least magnitude. A modulus of 0 changes nothing.
pub(crate) fn residues(mut vector: Vector, modulus: &BigInt) -> Vector {
    if modulus.is_zero() {
        return vector;
    }
    for (_, value) in &mut vector {
        *value -= value.nearest_quotient(modulus) * modulus;
    }
    collect(vector)
}
