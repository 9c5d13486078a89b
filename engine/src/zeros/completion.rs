//! Hilbert bases for many unknowns with few zeros, by project and lift.
//!
//! The solutions in a finite group are the natural points of a full-rank lattice. Its
//! coordinates are made non-negative one at a time, each by one [`sweep`]. Over Z, one
//! coefficient serves as the modulus, and its own unknown is the last coordinate to be lifted.

mod antichain;
mod lattice;
mod sweep;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use self::lattice::Lattice;
use self::sweep::Sweep;
use super::euclid;
use super::linear::Linear;
use crate::algebra::number::Number;
use crate::options::{Limit, Meter, Room, Tuning};

/// The vectors of the basis, one after the other.
pub(super) fn hilbert_basis<N: Number>(
    linear: &Linear,
    tuning: &Tuning,
    memory: usize,
    meter: &mut Meter,
) -> Result<Vec<N>, Limit> {
    // The unknown that each coordinate stands for.
    let mut unknowns: Vec<usize> = (0..linear.coefficients.len()).collect();
    let coefficient = |unknown: usize| &linear.coefficients[unknown][0];
    let (moduli, rank) = if linear.is_over_z() {
        let positive = unknowns
            .iter()
            .filter(|&&unknown| coefficient(unknown).is_positive())
            .count();
        // A coefficient that is alone with its sign leaves nothing to do in the last lift.
        let alone = |unknown: usize| {
            if coefficient(unknown).is_positive() {
                positive == 1
            } else {
                positive + 1 == linear.coefficients.len()
            }
        };
        unknowns.sort_by_key(|&unknown| (alone(unknown), -coefficient(unknown).abs()));
        (
            vec![coefficient(unknowns[unknowns.len() - 1]).abs()],
            unknowns.len() - 1,
        )
    } else {
        (linear.moduli.clone(), unknowns.len())
    };
    let lattice = Lattice::new(
        &moduli,
        unknowns[..rank]
            .iter()
            .map(|&unknown| &linear.coefficients[unknown][..]),
        meter,
    )?;
    let size = linear.size();
    // Half is for the basis and half for the sweep, in buffers that grow by doubling.
    let numbers = Room::new(memory, N::bytes(&size) * 4);
    // In the sweep, a vector has a value and a sketch besides.
    let room = Room::new(numbers.items(), unknowns.len() + 2);
    let big_cost = euclid::cost(size.bits());
    let is_big = size_of::<N>() > size_of::<u64>();
    let cost = if is_big { big_cost / 2 } else { 1 };
    let mut basis: Vec<N> = Vec::new();
    for width in 0..unknowns.len() {
        let mut sweep = Sweep::new(width, room, tuning.lane_bits, cost);
        let projected = std::mem::take(&mut basis);
        let mut keep = |point: &[N], value: &N| {
            basis.extend(point.iter().chain([value]).cloned());
            numbers.hold(basis.len())
        };
        // Going on with a point is done in big integers.
        let lift_work = |point: &[N]| {
            let support = point.iter().filter(|count| !count.is_zero()).count();
            1 + width / 8 + support * lattice.pivots().max(1) * big_cost / 8
        };
        if width < rank {
            // The coordinate is known only up to its period, so both nearest values go in.
            let period = N::fitting(lattice.period(width));
            keep(&vec![N::zero(); width], &period)?;
            for point in projected.chunks(width.max(1)) {
                meter.spend(lift_work(point))?;
                let value = N::fitting(&lattice.next_coordinate(point));
                if !value.is_zero() {
                    sweep.insert(point, value.clone() - &period, &mut keep)?;
                }
                sweep.insert(point, value, &mut keep)?;
            }
        } else {
            for point in projected.chunks(width.max(1)) {
                meter.spend(lift_work(point))?;
                let terms = point
                    .iter()
                    .zip(&unknowns)
                    .filter(|(count, _)| !count.is_zero());
                let sum: BigInt = terms
                    .map(|(count, &unknown)| count.clone().into() * coefficient(unknown))
                    .sum();
                sweep.insert(
                    point,
                    N::fitting(&-sum.div_floor(coefficient(unknowns[rank]))),
                    &mut keep,
                )?;
            }
        }
        sweep.run(meter, &mut keep)?;
    }
    let mut solution = vec![N::zero(); unknowns.len()];
    for point in basis.chunks_mut(unknowns.len()) {
        let counts = unknowns.iter().zip(point.iter_mut());
        counts.for_each(|(&unknown, count)| std::mem::swap(&mut solution[unknown], count));
        point.swap_with_slice(&mut solution);
    }
    Ok(basis)
}

#[cfg(test)]
mod differential;
