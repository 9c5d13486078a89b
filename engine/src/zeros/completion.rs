//! Hilbert bases for large coefficients, by project and lift.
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
use super::basis::Linear;
use super::emitter::Stop;
use crate::algebra::number::Number;
use crate::options::{Meter, Options, Room};

pub(super) fn hilbert_basis<N: Number>(
    linear: &Linear,
    options: &Options,
    memory: usize,
    meter: &mut Meter,
    emit: &mut dyn FnMut(&[N]) -> Result<(), Stop>,
) -> Result<(), Stop> {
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
    // A vector has a value and a sketch besides, and lies in a buffer that grows by doubling.
    let room = Room::new(memory, (unknowns.len() + 2) * N::bytes(&linear.size()) * 2);
    let mut basis: Vec<Vec<N>> = Vec::new();
    let mut solution = vec![N::zero(); unknowns.len()];
    for width in 0..unknowns.len() {
        let mut sweep = Sweep::new(width, room, options);
        let projected = std::mem::take(&mut basis);
        meter.spend(projected.len() * width)?;
        let mut keep = |point: &[N], value: &N| {
            if width + 1 < unknowns.len() {
                basis.push([point, std::slice::from_ref(value)].concat());
                return Ok(room.hold(basis.len())?);
            }
            unknowns
                .iter()
                .zip(point.iter().chain([value]))
                .for_each(|(&unknown, count)| solution[unknown].clone_from(count));
            emit(&solution)
        };
        if width < rank {
            // The coordinate is known only up to its period, so both nearest values go in.
            let period = N::fitting(lattice.period(width));
            keep(&vec![N::zero(); width], &period)?;
            for point in &projected {
                let value = N::fitting(&lattice.next_coordinate(point));
                if !value.is_zero() {
                    sweep.insert(point, value.clone() - &period, &mut keep)?;
                }
                sweep.insert(point, value, &mut keep)?;
            }
        } else {
            for point in &projected {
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
    Ok(())
}

#[cfg(test)]
mod differential;
