//! Runs the search of boxes, and gives completion a turn whenever that finds little.
//!
//! Boxes multiply with the unknowns, and completion's steps with the size of the numbers. Turns
//! grow geometrically, so a row costs a small multiple of what the better of the two needs.

use num_bigint::BigInt;
use rustc_hash::FxHashSet;

use super::boxes::{Count, Region, Search};
use super::completion;
use super::emitter::{Emitter, Scratch, Stop};
use super::linear::Linear;
use crate::algebra::number::Number;
use crate::options::{Limit, Meter, Path};

/// Tells after a turn of this much work whether to leave the rest to the caller.
type Overdue<'a> = dyn FnMut(u64, &mut Meter) -> Result<bool, Limit> + 'a;

/// Where the zeros lie that have not been emitted.
pub(super) enum Rest {
    All,
    Boxes(Vec<Region<i64>>),
}

impl Rest {
    pub fn holds(&self, zero: &[i64]) -> bool {
        match self {
            Self::All => true,
            Self::Boxes(boxes) => boxes.iter().any(|region| region.holds(zero)),
        }
    }
}

/// Leaves a rest if it is overdue, or out of memory.
pub(super) fn enumerate(
    linear: &Linear,
    is_overdue: &mut Overdue<'_>,
    emitter: &mut Emitter<'_>,
) -> Result<Option<Rest>, Stop> {
    let exponent = linear.exponent(&mut emitter.meter)?;
    if Search::<i64>::fits(linear, &exponent, &emitter.options.tuning) {
        take_turns::<i64>(linear, &exponent, is_overdue, emitter)
    } else {
        Path::BigBoxes.note();
        take_turns::<BigInt>(linear, &exponent, is_overdue, emitter)
    }
}

fn take_turns<N: Count>(
    linear: &Linear,
    exponent: &BigInt,
    is_overdue: &mut Overdue<'_>,
    emitter: &mut Emitter<'_>,
) -> Result<Option<Rest>, Stop> {
    let (tuning, width) = (emitter.options.tuning, linear.coefficients.len());
    let cost = N::cost(exponent.bits()) as u64;
    let (mut search, mut scratch) = (Err(Limit::Work), Scratch::default());
    let (mut spent, mut found) = (0_u64, 0_u64);
    let mut may_complete = tuning.completion_patience > 0;
    let mut turn = tuning.first_turn.saturating_mul(cost);
    let rest = |search: &Search<N>| Some(Rest::Boxes(search.unsearched()));
    loop {
        // A shorter turn would end within the first reduction of the lattice.
        if matches!(search, Err(Limit::Work)) && turn >= (width as u64).saturating_pow(3) {
            let start = |meter: &mut Meter| Search::<N>::new(linear, exponent, tuning, meter);
            match within(turn, &mut emitter.meter, start)?.transpose() {
                None => return take_turns::<BigInt>(linear, exponent, is_overdue, emitter),
                Some(started) => search = started,
            }
        }
        while let Ok(search) = &mut search
            && spent < turn
        {
            let before = emitter.meter.work();
            let zeros = match search.step(&mut emitter.meter) {
                Ok(Some(zeros)) => zeros,
                Ok(None) => return Ok(None),
                Err(Limit::Memory) => return Ok(rest(search)),
                Err(limit) => return Err(limit.into()),
            };
            spent += emitter.meter.work() - before;
            for zero in zeros.chunks(width) {
                emitter.emit(zero, &mut scratch)?;
                found += 1;
            }
        }
        let search = search.as_ref();
        let earned = tuning.zero_work.saturating_mul(found).saturating_mul(cost);
        if may_complete && earned <= spent {
            let allowance = turn.max(1).saturating_mul(tuning.completion_patience) / 1024;
            // Sums of two vectors within Lambert's or Davenport's bound must fit.
            let outcome = if linear.size().bits() + 3 <= tuning.machine_bits {
                complete::<i64, N>(linear, search.ok(), allowance, emitter)?
            } else {
                complete::<BigInt, N>(linear, search.ok(), allowance, emitter)?
            };
            match outcome {
                None => return Ok(None),
                Some(limit) => may_complete = limit == Limit::Work,
            }
        }
        let is_stuck = !may_complete && matches!(search, Err(Limit::Memory));
        if is_stuck || is_overdue(turn, &mut emitter.meter)? {
            return Ok(search.map_or(Some(Rest::All), rest));
        }
        turn = turn.max(1).saturating_mul(3);
    }
}

/// Runs on an allowance of work. The outer error ends the enumeration, the inner only this try.
pub(super) fn within<T>(
    allowance: u64,
    meter: &mut Meter,
    run: impl FnOnce(&mut Meter) -> Result<T, Limit>,
) -> Result<Result<T, Limit>, Limit> {
    let mut own = meter.fork(allowance);
    let outcome = run(&mut own);
    meter.absorb(own.work())?;
    match outcome {
        Ok(_) | Err(Limit::Work | Limit::Memory) => Ok(outcome),
        Err(limit) => Err(limit),
    }
}

/// Emits all zeros that `search` has not found, or emits none and tells what stopped completion.
fn complete<M: Number, N: Count>(
    linear: &Linear,
    search: Option<&Search<N>>,
    allowance: u64,
    emitter: &mut Emitter<'_>,
) -> Result<Option<Limit>, Stop> {
    let (tuning, width) = (emitter.options.tuning, linear.coefficients.len());
    let memory = tuning
        .memory
        .saturating_sub(search.map_or(0, Search::bytes));
    let run = |meter: &mut Meter| completion::hilbert_basis::<M>(linear, &tuning, memory, meter);
    let basis = match within(allowance, &mut emitter.meter, run)? {
        Ok(basis) => basis,
        Err(limit) => return Ok(Some(limit)),
    };
    let (mut known, mut scratch) = (FxHashSet::default(), Scratch::default());
    for zero in search.map_or(&[][..], Search::zeros).chunks(width) {
        emitter.meter.spend(1 + width / 4)?;
        known.insert(zero);
    }
    Path::CompletionOvertakes.note_if(!known.is_empty());
    for zero in basis.chunks(width) {
        emitter.meter.spend(1 + width / 4)?;
        let counts = zero.iter().map(|count| N::fitting(&count.clone().into()));
        let zero: Vec<N> = counts.collect();
        if !known.contains(&zero[..]) {
            emitter.emit(&zero, &mut scratch)?;
        }
    }
    Ok(None)
}
