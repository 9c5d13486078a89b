//! Makes a basis of a lattice shorter to write, by adding multiples of one vector to another.

use super::sparse::{Calculator, Exact, Stop, Vector, entry, holders, negatives};
use crate::algebra::term::narrow;

/// The shortest basis is NP-hard to find, so the search gets this much work, and this much
/// more for each entry.
const WORK: u64 = 200_000;
const WORK_PER_ENTRY: u64 = 24;

struct Shortening<'a, N> {
    vectors: &'a mut [Vector<N>],
    /// For each index, the vectors that have it or once had it.
    holders: Vec<Vec<u32>>,
    /// How many indices each vector may share with the one in hand. Otherwise 0.
    overlaps: Vec<u32>,
    calculator: &'a mut Calculator,
}

/// Only the first `rank` vectors are added to others.
pub(super) fn shorten<N: Exact>(
    vectors: &mut [Vector<N>],
    rank: usize,
    width: usize,
    calculator: &mut Calculator,
) -> Result<(), Stop> {
    let entries: usize = vectors.iter().map(Vec::len).sum();
    let end = calculator.meter.work() + WORK + WORK_PER_ENTRY * entries as u64;
    let mut shortening = Shortening {
        holders: holders(vectors, width),
        overlaps: vec![0; vectors.len()],
        vectors,
        calculator,
    };
    let mut order: Vec<usize> = (0..rank).collect();
    let mut changed = true;
    while std::mem::take(&mut changed) {
        order.sort_by_key(|&number| shortening.vectors[number].len());
        for &number in &order {
            if shortening.calculator.meter.work() > end {
                return Ok(());
            }
            let short = std::mem::take(&mut shortening.vectors[number]);
            for other in shortening.overlapping(&short)? {
                changed |= shortening.improve(other, &short)?;
            }
            shortening.vectors[number] = short;
        }
    }
    Ok(())
}

/// An entry costs its name and its digits.
fn cost<N: Exact>(value: &N) -> i64 {
    if value.is_zero() {
        0
    } else {
        3 + value.length() as i64
    }
}

fn minority<N: Exact>(vector: &[(u32, N)]) -> usize {
    let negatives = negatives(vector);
    negatives.min(vector.len() - negatives)
}

impl<N: Exact> Shortening<'_, N> {
    /// The vectors that may have half of the indices of `short`.
    fn overlapping(&mut self, short: &[(u32, N)]) -> Result<Vec<usize>, Stop> {
        let mut needed = short.len().div_ceil(2);
        let mut met = Vec::new();
        for (index, _) in short {
            let holders = &self.holders[*index as usize];
            // An index that very many have is taken for granted.
            if needed > 1 && holders.len() > 8 * short.len() {
                needed -= 1;
                continue;
            }
            self.calculator.meter.spend(1 + holders.len() / 4)?;
            for &holder in holders {
                if self.overlaps[holder as usize] == 0 {
                    met.push(holder as usize);
                }
                self.overlaps[holder as usize] += 1;
            }
        }
        met.retain(|&other| std::mem::take(&mut self.overlaps[other]) as usize >= needed);
        Ok(met)
    }

    /// Adds a multiple of `short` if that lowers the cost, or keeps it and mixes signs less.
    fn improve(&mut self, number: usize, short: &[(u32, N)]) -> Result<bool, Stop> {
        let (vector, zero) = (&mut self.vectors[number], N::zero());
        if 2 * vector.len() < short.len() {
            return Ok(false);
        }
        self.calculator.meter.spend(short.len())?;
        let shared = short.iter().filter_map(|(index, value)| {
            entry(vector, *index).map(|own| -own.nearest_quotient(value))
        });
        let mut quotients: Vec<N> = shared.filter(|quotient| !quotient.is_zero()).collect();
        if 2 * quotients.len() < short.len() {
            return Ok(false);
        }
        let middle = quotients.len() / 2;
        let times = &*quotients.select_nth_unstable(middle).1;
        let (mut gain, mut signs) = (0, [0_isize; 2]);
        for (index, value) in short {
            let old = entry(vector, *index).unwrap_or(&zero);
            let new = self.calculator.plus_product(old, times, value)?;
            gain += cost(old) - cost(&new);
            signs[0] += isize::from(new.is_negative()) - isize::from(old.is_negative());
            signs[1] += isize::from(new.is_positive()) - isize::from(old.is_positive());
        }
        if gain < 0 || gain == 0 && signs == [0, 0] {
            return Ok(false);
        }
        if gain == 0 {
            self.calculator.meter.spend(vector.len() / 4)?;
            let negatives = negatives(vector);
            let after = (negatives.saturating_add_signed(signs[0]))
                .min((vector.len() - negatives).saturating_add_signed(signs[1]));
            if after >= minority(vector) {
                return Ok(false);
            }
        }
        self.calculator
            .add_multiple(vector, times, short, |index, comes| {
                if comes {
                    self.holders[index as usize].push(narrow(number));
                }
            })?;
        Ok(true)
    }
}
