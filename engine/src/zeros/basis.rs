//! The indecomposable zeros of one world: chooses between the bit-set search and the others.

use num_traits::{Signed, ToPrimitive};

use super::bitset::{self, Integers, Residues, Sums};
use super::emitter::{Emitter, Stop};
use super::linear::Linear;
use super::turns::{self, Rest, within};
use crate::algebra::group::Group;
use crate::options::{Limit, Meter, Path, Room};

const PROBES: u64 = 48;

pub(super) fn enumerate(group: &Group, emitter: &mut Emitter<'_>) -> Result<(), Stop> {
    let classes = emitter.world.classes.iter();
    let coefficients: Vec<_> = classes.map(|class| class.coefficient.0.to_vec()).collect();
    let positive = coefficients.iter().filter(|c| c[0].is_positive()).count();
    if group.rank() > 0 && (positive == 0 || positive == coefficients.len()) {
        return Ok(());
    }
    let linear = Linear::new(group.moduli().to_vec(), coefficients, &mut emitter.meter)?;
    let most = emitter.options.tuning.bitset_never;
    match linear.size().to_u64().filter(|&size| size <= most) {
        None => without_bitset(&linear, emitter),
        Some(size) if linear.is_over_z() => {
            emitter.meter.spend(size as usize / 128)?;
            choose(&Integers::new(&linear), size, &linear, emitter)
        }
        Some(size) => {
            let sums = Residues::new(&linear, &mut emitter.meter)?;
            choose(&sums, size, &linear, emitter)
        }
    }
}

fn without_bitset(linear: &Linear, emitter: &mut Emitter<'_>) -> Result<(), Stop> {
    let rest = turns::enumerate(linear, &mut |_, _| Ok(false), emitter)?;
    rest.map_or(Ok(()), |_| Err(Limit::Memory.into()))
}

fn choose(
    sums: &impl Sums,
    size: u64,
    linear: &Linear,
    emitter: &mut Emitter<'_>,
) -> Result<(), Stop> {
    let (tuning, width) = (emitter.options.tuning, linear.coefficients.len() as u64);
    let room = Room::new(tuning.stack_memory, size_of::<u64>());
    if room.hold(sums.stack_words()).is_err() {
        return without_bitset(linear, emitter);
    }
    // Where coefficients are dense, a good share of the bit-set search's nodes give a zero.
    if size <= tuning.bitset_always.saturating_mul(width.max(6)) / 6 {
        return bitset::enumerate(sums, &|_| true, emitter);
    }
    // On random rows, the size at which boxes draw level doubles with every two unknowns.
    let is_rival = u128::from(size).pow(2) <= 36 << width.min(64);
    let mut estimate = None;
    let mut is_overdue = |turn: u64, meter: &mut Meter| {
        if is_rival && estimate.is_none() {
            let probe = |meter: &mut Meter| bitset::estimate(sums, PROBES, meter);
            estimate = within(turn / 2, meter, probe)?.ok();
        }
        Ok(estimate.is_some_and(|work| work.saturating_mul(tuning.box_patience) / 1024 <= turn))
    };
    // The bit-set search stores no zeros, so it also goes on where the others run out of memory.
    let Some(rest) = turns::enumerate(linear, &mut is_overdue, emitter)? else {
        return Ok(());
    };
    Path::BitsetTakesOver.note_if(matches!(rest, Rest::Boxes(_)));
    bitset::enumerate(sums, &|zero| rest.holds(zero), emitter)
}
