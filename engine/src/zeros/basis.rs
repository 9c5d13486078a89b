//! The indecomposable zeros of one world: chooses between the bit-set search and completion.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, ToPrimitive, Zero};

use super::bitset::{self, Integers, Residues, Sums};
use super::completion;
use super::emitter::{Emitter, Scratch, Stop};
use crate::algebra::group::Group;
use crate::algebra::number::Number;
use crate::options::{Limit, Room};

/// The work of completion's first trial.
const FIRST_TRY: u64 = 5000;
const PROBES: u64 = 48;

/// Σ x·coefficient = 0 in a product, with common divisors taken out.
pub(super) struct Linear {
    pub moduli: Vec<BigInt>,
    pub coefficients: Vec<Vec<BigInt>>,
}

impl Linear {
    pub fn is_over_z(&self) -> bool {
        self.moduli[0].is_zero()
    }

    /// The group's order, or over Z the largest coefficient. It bounds the counts.
    pub fn size(&self) -> BigInt {
        let largest = || {
            self.coefficients
                .iter()
                .map(|c| c[0].abs())
                .max()
                .unwrap_or_default()
        };
        if self.is_over_z() {
            largest()
        } else {
            self.moduli.iter().product()
        }
    }
}

pub(super) fn enumerate(group: &Group, emitter: &mut Emitter<'_>) -> Result<(), Stop> {
    let coefficients = emitter
        .world
        .classes
        .iter()
        .map(|class| class.coefficient.0.to_vec())
        .collect();
    let mut linear = Linear {
        moduli: group.moduli().to_vec(),
        coefficients,
    };
    for (factor, modulus) in linear.moduli.iter_mut().enumerate() {
        let divisor = linear
            .coefficients
            .iter()
            .fold(modulus.clone(), |gcd, c| gcd.gcd(&c[factor]));
        *modulus /= &divisor;
        linear
            .coefficients
            .iter_mut()
            .for_each(|c| c[factor] /= &divisor);
    }
    let positive = linear
        .coefficients
        .iter()
        .filter(|c| c[0].is_positive())
        .count();
    if linear.is_over_z() && (positive == 0 || positive == linear.coefficients.len()) {
        return Ok(());
    }
    let small = linear
        .size()
        .to_u64()
        .is_some_and(|size| size <= emitter.options.tuning.bitset_never);
    match (small, linear.is_over_z()) {
        (true, true) => choose(&Integers::new(&linear), &linear, emitter),
        (true, false) => choose(&Residues::new(&linear), &linear, emitter),
        (false, _) => complete(&linear, None, emitter).map(drop),
    }
}

fn choose(sums: &impl Sums, linear: &Linear, emitter: &mut Emitter<'_>) -> Result<(), Stop> {
    let tuning = emitter.options.tuning;
    if Room::new(tuning.stack_memory, size_of::<u64>())
        .hold(sums.stack_words())
        .is_err()
    {
        return complete(linear, None, emitter).map(drop);
    }
    // Where coefficients are dense, most nodes of the bit-set search give a zero.
    let dense = tuning
        .bitset_always
        .saturating_mul(linear.coefficients.len() as u64)
        / 6;
    if linear.size() > tuning.bitset_always.max(dense).into() {
        let share = |work: u64| Some(work.saturating_mul(tuning.completion_patience) / 1024);
        // With few unknowns, completion ends before the estimate would.
        if complete(linear, share(FIRST_TRY), emitter)?
            || complete(
                linear,
                share(bitset::estimate(sums, PROBES, &mut emitter.meter)?),
                emitter,
            )?
        {
            return Ok(());
        }
    }
    bitset::enumerate(sums, emitter)
}

/// Runs completion. With an allowance of work it is on trial, and emits all or nothing.
fn complete(
    linear: &Linear,
    allowance: Option<u64>,
    emitter: &mut Emitter<'_>,
) -> Result<bool, Stop> {
    // Sums of two vectors within Lambert's or Davenport's bound must fit.
    if linear.size().bits() + 3 <= emitter.options.tuning.machine_bits {
        complete_in::<i64>(linear, allowance, emitter)
    } else {
        complete_in::<BigInt>(linear, allowance, emitter)
    }
}

fn complete_in<N: Number>(
    linear: &Linear,
    allowance: Option<u64>,
    emitter: &mut Emitter<'_>,
) -> Result<bool, Stop> {
    let (options, mut scratch) = (emitter.options, Scratch::default());
    let mut meter = emitter.meter.fork(allowance.unwrap_or(u64::MAX));
    let memory = if allowance.is_some() {
        options.tuning.spare_memory
    } else {
        options.tuning.memory
    };
    let mut held: Vec<N> = Vec::new();
    let outcome = completion::hilbert_basis(
        linear,
        options,
        memory,
        &mut meter,
        &mut |solution: &[N]| {
            if allowance.is_none() {
                return emitter.emit(solution, &mut scratch);
            }
            held.extend_from_slice(solution);
            Ok(Room::new(memory, size_of::<N>()).hold(held.len())?)
        },
    );
    emitter.meter.absorb(meter.work())?;
    if allowance.is_some() && matches!(outcome, Err(Stop::Limit(Limit::Work | Limit::Memory))) {
        return Ok(false);
    }
    outcome?;
    held.chunks(linear.coefficients.len())
        .try_for_each(|solution| emitter.emit(solution, &mut scratch))?;
    Ok(true)
}
