//! Linear conditions on the counts of tokens, and a search for counts that meet them all.
//!
//! While a row is not met, any solution has one more token that narrows the gap there. So it is
//! enough to try those tokens, and a search that runs out of them shows that there is no solution.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::FxHashSet;

use crate::trusted::element::TooLarge;

/// The partial solutions that one search goes on from.
const PATIENCE: usize = 200;

/// For some slots, each a place and a token, a number.
pub type Counts = BTreeMap<usize, i128>;

/// What a row says of its sum. A modulus of 0 stands for Z.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Test {
    NotPositive,
    Zero(i128),
    NotZero(i128),
}

/// A test of the sum `constant + Σ factor·count`.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Row {
    pub factors: Counts,
    pub constant: i128,
    pub test: Test,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Solution {
    Found(Counts),
    Impossible,
    /// The search was cut short.
    NotFound,
}

impl Row {
    fn add(&self, sum: i128, factor: i128, count: i128) -> Result<i128, TooLarge> {
        let sum = factor.checked_mul(count).and_then(|n| n.checked_add(sum));
        let sum = sum.ok_or(TooLarge)?;
        Ok(match self.test {
            Test::Zero(modulus) | Test::NotZero(modulus) if modulus != 0 => sum.rem_euclid(modulus),
            _ => sum,
        })
    }

    /// `start + Σ factor·count`.
    pub fn sum(&self, start: i128, counts: &Counts) -> Result<i128, TooLarge> {
        let start = self.add(start, 0, 0)?;
        counts.iter().try_fold(start, |sum, (slot, &count)| {
            self.add(sum, self.factors.get(slot).copied().unwrap_or(0), count)
        })
    }

    /// How far a sum is from passing the test.
    pub fn gap(&self, sum: i128) -> u128 {
        match self.test {
            Test::NotPositive => sum.max(0).unsigned_abs(),
            Test::Zero(0) => sum.unsigned_abs(),
            Test::Zero(_) => (sum != 0).into(),
            Test::NotZero(_) => (sum == 0).into(),
        }
    }

    /// The row that holds where this one fails once its sum has grown by `change`.
    pub fn broken_by(&self, change: i128) -> Result<Self, TooLarge> {
        let (sign, more, test) = match self.test {
            Test::NotPositive => (-1, 1, Test::NotPositive),
            Test::Zero(modulus) => (1, 0, Test::NotZero(modulus)),
            Test::NotZero(modulus) => (1, 0, Test::Zero(modulus)),
        };
        let factor = |(&slot, &factor): (&usize, &i128)| Ok((slot, self.add(0, factor, sign)?));
        Ok(Self {
            factors: self.factors.iter().map(factor).collect::<Result<_, _>>()?,
            constant: self.add(more, self.add(self.constant, change, 1)?, sign)?,
            test,
        })
    }

    /// The slots in which a token narrows the gap that this sum leaves.
    fn helpers(&self, sum: i128) -> impl Iterator<Item = usize> {
        let has_direction = matches!(self.test, Test::NotPositive | Test::Zero(0));
        let helps = move |factor: i128| !has_direction || factor.signum() != sum.signum();
        (self.factors.iter()).filter_map(move |(&slot, &factor)| helps(factor).then_some(slot))
    }
}

/// Counts of at least `floor` that meet all rows. It fails when the effort is spent.
pub fn solve(rows: &[&Row], floor: &Counts, effort: &mut usize) -> Result<Solution, TooLarge> {
    // The search for one row ends, while other rows could lead that for all astray.
    for &row in rows {
        if row.gap(row.sum(row.constant, floor)?) > 0
            && search(&[row], floor, effort)? == Solution::Impossible
        {
            return Ok(Solution::Impossible);
        }
    }
    search(rows, floor, effort)
}

/// Goes on from the sums with the smallest gaps and the fewest tokens first, at the row that fewest tokens help.
fn search(rows: &[&Row], floor: &Counts, effort: &mut usize) -> Result<Solution, TooLarge> {
    let start = rows.iter().map(|row| row.sum(row.constant, floor));
    let start: Vec<i128> = start.collect::<Result<_, _>>()?;
    let mut seen = FxHashSet::from_iter([start.clone()]);
    // The sums of all rows, with the number of those before them and the slot that got a token.
    let mut reached = vec![(start, None::<(usize, usize)>)];
    let mut queue = BinaryHeap::from([Reverse((0, 0, 0))]);
    for _ in 0..PATIENCE {
        let Some(Reverse((_, number, tokens))) = queue.pop() else {
            return Ok(Solution::Impossible);
        };
        let sums = reached[number].0.clone();
        let unmet = (rows.iter().zip(&sums)).filter(|&(row, &sum)| row.gap(sum) > 0);
        let Some((row, &sum)) = unmet.min_by_key(|&(row, &sum)| row.helpers(sum).count()) else {
            let mut counts = floor.clone();
            for (_, slot) in std::iter::successors(reached[number].1, |step| reached[step.0].1) {
                let count = counts.entry(slot).or_default();
                *count = count.checked_add(1).ok_or(TooLarge)?;
            }
            return Ok(Solution::Found(counts));
        };
        *effort = effort.checked_sub(rows.len()).ok_or(TooLarge)?;
        for slot in row.helpers(sum) {
            *effort = effort.checked_sub(rows.len()).ok_or(TooLarge)?;
            let (mut next, mut cost) = (sums.clone(), tokens + 1_u128);
            for (row, sum) in rows.iter().zip(&mut next) {
                if let Some(&factor) = row.factors.get(&slot) {
                    *sum = row.add(*sum, factor, 1)?;
                }
                cost = cost.saturating_add(row.gap(*sum));
            }
            if seen.insert(next.clone()) {
                queue.push(Reverse((cost, reached.len(), tokens + 1)));
                reached.push((next, Some((number, slot))));
            }
        }
    }
    Ok(Solution::NotFound)
}

#[cfg(test)]
mod tests {
    use apn_generators::testing::Dice;

    use super::*;

    #[test]
    fn the_search_agrees_with_trying_all_small_counts() {
        let (dice, mut outcomes) = (&mut Dice::seeded(1), [0; 3]);
        for _ in 0..300 {
            let row = |dice: &mut Dice<'_>| Row {
                factors: Counts::from_iter((0..3).map(|slot| (slot, *dice.pick(&[-2, -1, 1, 3])))),
                constant: dice.below(9) as i128 - 4,
                test: *dice.pick(&[Test::NotPositive, Test::Zero(0), Test::Zero(6)]),
            };
            let (kept, broken, change) = ([row(dice), row(dice)], row(dice), dice.below(3) as i128);
            let floor = Counts::from([(0, dice.below(2) as i128)]);
            let holds = |row: &Row, counts: &Counts, change: i128| {
                let parts = counts.iter().map(|(slot, count)| row.factors[slot] * count);
                let sum = row.constant + change + parts.sum::<i128>();
                match row.test {
                    Test::NotPositive => sum <= 0,
                    Test::Zero(0) => sum == 0,
                    _ => sum % 6 == 0,
                }
            };
            let solves = |counts: &Counts| {
                counts[&0] >= floor[&0]
                    && kept.iter().all(|row| holds(row, counts, 0))
                    && !holds(&broken, counts, change)
            };
            let mut small =
                (0..216).map(|n| Counts::from([(0, n % 6), (1, n / 6 % 6), (2, n / 36)]));
            let rows = [&kept[0], &kept[1], &broken.broken_by(change).unwrap()];
            let solution = solve(&rows, &floor, &mut 1_000_000).unwrap();
            let (outcome, is_right) = match &solution {
                Solution::Found(counts) => (0, solves(counts)),
                Solution::Impossible => (1, !small.any(|counts| solves(&counts))),
                Solution::NotFound => (2, !small.any(|counts| solves(&counts))),
            };
            assert!(is_right, "{solution:?} for {rows:?}");
            outcomes[outcome] += 1;
        }
        assert!(outcomes[0] > 50 && outcomes[1] > 50, "{outcomes:?}");
    }
}
