//! The work of the bit-set search, before it runs.

use super::{Path, Sums};
use crate::options::{Limit, Meter};

/// Whether the search takes more than this work.
pub(super) fn is_long(sums: &impl Sums, work: u64, meter: &Meter) -> bool {
    let (mut path, mut meter) = (Path::to(sums, &[]), meter.fork(work));
    while meter.spend(path.work()).is_ok() {
        loop {
            match path.next_child() {
                Some(class) => break path.push(class),
                None if path.pop().is_none() => return false,
                None => {}
            }
        }
    }
    true
}

/// Knuth's estimate of the work of the whole search, from fixed probes.
pub(in crate::zeros) fn estimate(
    sums: &impl Sums,
    probes: u64,
    meter: &mut Meter,
) -> Result<u64, Limit> {
    let (mut total, mut state) = (0_u64, 0_u64);
    for _ in 0..probes {
        let mut path = Path::to(sums, &[]);
        let mut width = 1_u64;
        loop {
            meter.spend(2 * path.work())?;
            total = total.saturating_add(width.saturating_mul(path.work() as u64));
            let children = path.children();
            if children.is_empty() {
                break;
            }
            // A linear congruential step: the choice of method must be the same everywhere.
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1);
            // Half of the probes' steps go to the first child, which has most below it.
            let (coin, other) = (state >> 63 == 0, (state >> 32 & 0x7fff_ffff) as usize);
            let (child, odds) = match children.len() - 1 {
                0 => (0, 1),
                _ if coin => (0, 2),
                others => (1 + other % others, 2 * others as u64),
            };
            width = width.saturating_mul(odds);
            path.push(children[child]);
        }
    }
    Ok(total / probes)
}
