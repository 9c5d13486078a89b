//! Natural solutions of linear constraints, in exact arithmetic.
//!
//! A column that is part of a natural combination with the sum 0 may as well be negative, since
//! multiples of that combination can be added. All other columns are bounded. So branching on
//! those alone ends, and the rest is a question about a lattice.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};
use rustc_hash::FxHashMap;

use super::semigroup::{self, Counts, Semigroup};
use super::{cone, lattice};
use crate::options::{Limit, Meter, Tuning};

/// The tableau is dense, so a larger system that does not fall apart is given up.
const MOST_ENTRIES: usize = 200_000;
/// Plain branching finds smaller solutions, so it has the first try.
const FIRST_NODES: usize = 24;
/// The effort, in nodes times entries, after which a system of several rows is given up.
const MOST_EFFORT: usize = 5_000_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Bound {
    /// The modulus 0 asks for equality.
    Congruent {
        amount: BigInt,
        modulus: BigInt,
    },
    AtMost(BigInt),
    Between(BigInt, BigInt),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    /// Each column at most once. Under a modulus, these and the amount are residues.
    pub entries: Vec<(usize, BigInt)>,
    pub bound: Bound,
}

impl Row {
    fn holds_for_nothing(&self) -> bool {
        match &self.bound {
            Bound::Congruent { amount, .. } => amount.is_zero(),
            Bound::AtMost(high) => !high.is_negative(),
            Bound::Between(low, high) => !low.is_positive() && !high.is_negative(),
        }
    }
}

/// Natural counts for some columns that satisfy all rows. Too hard a system is [`Limit::Incomplete`].
pub(crate) fn natural_solution(
    rows: &[Row],
    tuning: &Tuning,
    meter: &mut Meter,
) -> Result<Option<Counts>, Limit> {
    let (mut counts, mut unsolved) = (Counts::new(), false);
    for component in components(rows) {
        meter.spend(component.iter().map(|row| 1 + row.entries.len()).sum())?;
        if component.iter().all(|row| row.holds_for_nothing()) {
            continue;
        }
        let solution = match component[..] {
            [
                Row {
                    entries,
                    bound: Bound::Congruent { amount, modulus },
                },
            ] => one_row(entries, amount, modulus, tuning, meter),
            _ => System::new(&component).and_then(|system| system.solve(meter)),
        };
        match solution {
            Ok(Some(solution)) => counts.extend(solution),
            Err(Limit::Incomplete) => unsolved = true,
            other => return other,
        }
    }
    counts.retain(|entry| !entry.1.is_zero());
    if unsolved {
        Err(Limit::Incomplete)
    } else {
        Ok(Some(counts))
    }
}

/// The sets of rows that share columns, small ones first.
fn components(rows: &[Row]) -> Vec<Vec<&Row>> {
    let mut users = FxHashMap::<usize, Vec<usize>>::default();
    for (number, row) in rows.iter().enumerate() {
        row.entries
            .iter()
            .for_each(|entry| users.entry(entry.0).or_default().push(number));
    }
    let (mut seen, mut components) = (vec![false; rows.len()], Vec::new());
    for first in 0..rows.len() {
        let (mut open, mut component) = (vec![first], Vec::new());
        while let Some(number) = open.pop() {
            if !std::mem::replace(&mut seen[number], true) {
                component.push(&rows[number]);
                open.extend(
                    rows[number]
                        .entries
                        .iter()
                        .filter_map(|entry| users.remove(&entry.0))
                        .flatten(),
                );
            }
        }
        components.extend((!component.is_empty()).then_some(component));
    }
    components.sort_by_key(Vec::len);
    components
}

fn one_row(
    entries: &[(usize, BigInt)],
    amount: &BigInt,
    modulus: &BigInt,
    tuning: &Tuning,
    meter: &mut Meter,
) -> Result<Option<Counts>, Limit> {
    let mut entries: Vec<&(usize, BigInt)> =
        entries.iter().filter(|entry| !entry.1.is_zero()).collect();
    entries.sort_by_key(|entry| (entry.1.magnitude(), &entry.1));
    entries.dedup_by_key(|entry| &entry.1);
    let generators: Vec<&BigInt> = entries.iter().map(|entry| &entry.1).collect();
    let is_scarce = modulus.is_zero()
        && !generators.is_empty()
        && generators
            .iter()
            .all(|generator| generator.sign() == amount.sign());
    let counts = if is_scarce {
        let mut semigroup = Semigroup::new(
            generators.iter().map(|generator| generator.abs()).collect(),
            amount.abs(),
        );
        semigroup.express(&amount.abs(), tuning.semigroup_nodes, meter)?
    } else {
        semigroup::express_in_group(&generators, modulus, amount)
    };
    Ok(counts.map(|counts| {
        counts
            .into_iter()
            .map(|(number, count)| (entries[number].0, count))
            .collect()
    }))
}

/// Equalities over distinct columns.
struct System {
    /// Each with its number, unless it is a slack.
    columns: Vec<(Option<usize>, Vec<BigInt>)>,
    target: Vec<BigInt>,
}

/// The least and the greatest count of each column.
type Node = Vec<(BigInt, Option<BigInt>)>;

impl System {
    fn new(rows: &[&Row]) -> Result<Self, Limit> {
        let mut sparse = BTreeMap::<usize, Vec<(usize, BigInt)>>::new();
        let (mut slacks, mut target) = (Vec::new(), Vec::new());
        for Row { entries, bound } in rows {
            let row = target.len();
            entries.iter().for_each(|(column, entry)| {
                sparse
                    .entry(*column)
                    .or_default()
                    .push((row, entry.clone()))
            });
            match bound {
                Bound::Congruent { amount, modulus } => {
                    target.push(amount.clone());
                    slacks.extend((!modulus.is_zero()).then(|| vec![(row, -modulus)]));
                }
                Bound::AtMost(high) => {
                    target.push(high.clone());
                    slacks.push(vec![(row, BigInt::ONE)]);
                }
                Bound::Between(low, high) => {
                    target.extend([high.clone(), high - low]);
                    slacks.extend([
                        vec![(row, BigInt::ONE), (row + 1, BigInt::ONE)],
                        vec![(row + 1, BigInt::ONE)],
                    ]);
                }
            }
        }
        // Slacks come first, so that the simplex method prefers them to tokens.
        let mut seen = rustc_hash::FxHashSet::default();
        let all = slacks.iter().map(|column| (None, column)).chain(
            sparse
                .iter()
                .map(|(&number, column)| (Some(number), column)),
        );
        let distinct: Vec<_> = all.filter(|entry| seen.insert(entry.1)).collect();
        if distinct.len() * target.len() > MOST_ENTRIES {
            return Err(Limit::Incomplete);
        }
        let dense = |(number, entries): (Option<usize>, &Vec<(usize, BigInt)>)| {
            let mut column = vec![BigInt::ZERO; target.len()];
            entries
                .iter()
                .for_each(|(row, entry)| column[*row].clone_from(entry));
            (number, column)
        };
        Ok(Self {
            columns: distinct.into_iter().map(dense).collect(),
            target,
        })
    }

    fn solve(&self, meter: &mut Meter) -> Result<Option<Counts>, Limit> {
        let counts = match self.branch(&[], FIRST_NODES, meter) {
            Err(Limit::Incomplete) => {
                let nodes = if self.target.len() <= 2 {
                    usize::MAX
                } else {
                    MOST_EFFORT / (self.target.len() * self.columns.len())
                };
                self.branch(&self.cancelling(meter)?, nodes, meter)?
            }
            counts => counts?,
        };
        Ok(counts.map(|counts| {
            self.columns
                .iter()
                .zip(counts)
                .filter_map(|(column, count)| Some((column.0?, count)))
                .collect()
        }))
    }

    /// Natural combinations with the sum 0 that together use every column that any such one uses.
    fn cancelling(&self, meter: &mut Meter) -> Result<Vec<Counts>, Limit> {
        let (mut found, mut unused) = (Vec::new(), vec![BigInt::ONE; self.columns.len()]);
        let target: Vec<BigInt> = self
            .target
            .iter()
            .map(|_| BigInt::ZERO)
            .chain([BigInt::ONE])
            .collect();
        loop {
            let generators: Vec<_> = self
                .columns
                .iter()
                .zip(&unused)
                .map(|(column, unused)| column.1.iter().chain([unused]).collect())
                .enumerate()
                .collect();
            let Some((_, counts)) = cone::express(&target, &generators, meter)? else {
                return Ok(found);
            };
            counts.iter().for_each(|entry| unused[entry.0].set_zero());
            found.push(counts);
        }
    }

    /// Branch and bound on the columns that `cancelling` does not use.
    fn branch(
        &self,
        cancelling: &[Counts],
        most_nodes: usize,
        meter: &mut Meter,
    ) -> Result<Option<Vec<BigInt>>, Limit> {
        let mut is_free = vec![false; self.columns.len()];
        cancelling
            .iter()
            .flatten()
            .for_each(|entry| is_free[entry.0] = true);
        let mut open: Vec<Node> = vec![vec![(BigInt::ZERO, None); self.columns.len()]];
        for _ in 0..most_nodes {
            let Some(node) = open.pop() else {
                return Ok(None);
            };
            meter
                .room(64 * self.columns.len().max(1))
                .hold(open.len())?;
            let Some((denominator, point)) = self.relaxed(&node, meter)? else {
                continue;
            };
            let floors: Vec<BigInt> = point
                .iter()
                .map(|numerator| numerator / &denominator)
                .collect();
            if denominator.is_one() {
                return Ok(Some(floors));
            }
            let is_open = |column: usize| node[column].1.as_ref() != Some(&node[column].0);
            if self.with_integers(&floors, is_open, meter)?.is_none() {
                continue;
            }
            let mut bounded =
                (0..self.columns.len()).filter(|&column| !is_free[column] && is_open(column));
            let fractional = bounded
                .clone()
                .find(|&column| !point[column].is_multiple_of(&denominator));
            if fractional.is_none()
                && let Some(counts) =
                    self.with_integers(&floors, |column| is_free[column], meter)?
            {
                return Ok(Some(made_natural(counts, cancelling)));
            }
            let Some(column) = fractional.or_else(|| bounded.next()) else {
                continue;
            };
            let ((low, high), value) = (&node[column], &floors[column]);
            let mut ranges = vec![
                (value + 1, high.clone()),
                (low.clone(), Some(value - i32::from(fractional.is_none()))),
            ];
            ranges.extend(
                fractional
                    .is_none()
                    .then(|| (value.clone(), Some(value.clone()))),
            );
            for range in ranges
                .into_iter()
                .filter(|(low, high)| high.as_ref().is_none_or(|high| low <= high))
            {
                let mut child = node.clone();
                child[column] = range;
                open.push(child);
            }
        }
        if open.is_empty() {
            Ok(None)
        } else {
            Err(Limit::Incomplete)
        }
    }

    /// What the target still needs after these counts.
    fn rest<'a>(&self, counts: impl Iterator<Item = &'a BigInt>) -> Vec<BigInt> {
        let mut rest = self.target.clone();
        for (count, column) in counts.zip(&self.columns).filter(|entry| !entry.0.is_zero()) {
            rest.iter_mut()
                .zip(&column.1)
                .for_each(|(rest, entry)| *rest -= count * entry);
        }
        rest
    }

    /// A rational point within the node's ranges, as a denominator and numerators.
    fn relaxed(
        &self,
        node: &Node,
        meter: &mut Meter,
    ) -> Result<Option<(BigInt, Vec<BigInt>)>, Limit> {
        let (mut target, one) = (self.rest(node.iter().map(|range| &range.0)), BigInt::ONE);
        let capped: Vec<usize> = (0..node.len())
            .filter(|&column| node[column].1.is_some())
            .collect();
        target.extend(
            node.iter()
                .filter_map(|(low, high)| Some(high.as_ref()? - low)),
        );
        let caps = |column: usize| {
            capped
                .iter()
                .map(|&other| if other == column { &one } else { &BigInt::ZERO })
                .collect::<Vec<_>>()
        };
        let columns = (0..node.len())
            .map(|column| self.columns[column].1.iter().chain(caps(column)).collect());
        let slacks = capped.iter().map(|&column| {
            self.target
                .iter()
                .map(|_| &BigInt::ZERO)
                .chain(caps(column))
                .collect()
        });
        let generators: Vec<(usize, Vec<&BigInt>)> = columns.chain(slacks).enumerate().collect();
        Ok(
            cone::express(&target, &generators, meter)?.map(|(denominator, counts)| {
                let mut point: Vec<BigInt> =
                    node.iter().map(|range| &range.0 * &denominator).collect();
                counts
                    .into_iter()
                    .filter(|entry| entry.0 < node.len())
                    .for_each(|(column, count)| point[column] += count);
                (denominator, point)
            }),
        )
    }

    /// An integer solution that differs from `counts` only in the columns that `may_change`.
    fn with_integers(
        &self,
        counts: &[BigInt],
        may_change: impl Fn(usize) -> bool,
        meter: &mut Meter,
    ) -> Result<Option<Vec<BigInt>>, Limit> {
        let changing: Vec<usize> = (0..counts.len())
            .filter(|&column| may_change(column))
            .collect();
        let generators: Vec<&[BigInt]> = changing
            .iter()
            .map(|&column| &self.columns[column].1[..])
            .collect();
        Ok(
            lattice::express(&self.rest(counts.iter()), &generators, meter)?.map(|changes| {
                let mut counts = counts.to_vec();
                changing
                    .iter()
                    .zip(changes)
                    .for_each(|(&column, change)| counts[column] += change);
                counts
            }),
        )
    }
}

/// Adds just enough of each cancelling combination, and then takes back what can be spared.
fn made_natural(mut counts: Vec<BigInt>, cancelling: &[Counts]) -> Vec<BigInt> {
    for combination in cancelling.iter().chain(cancelling) {
        let times = combination
            .iter()
            .map(|(column, count)| -counts[*column].div_floor(count))
            .max()
            .unwrap_or_default();
        combination
            .iter()
            .for_each(|(column, count)| counts[*column] += count * &times);
    }
    counts
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Options;

    fn holds(row: &Row, counts: &[i64]) -> bool {
        let sum: BigInt = row
            .entries
            .iter()
            .map(|(column, entry)| entry * counts[*column])
            .sum();
        match &row.bound {
            Bound::Congruent { amount, modulus } => (sum - amount).is_multiple_of(modulus),
            Bound::AtMost(high) => sum <= *high,
            Bound::Between(low, high) => *low <= sum && sum <= *high,
        }
    }

    #[test]
    fn a_solution_holds_and_none_within_a_box_is_missed() {
        let (mut random, mut solved) = (fastrand::Rng::with_seed(1), 0);
        for _ in 0..600 {
            let mut row = |_| {
                let (kind, amount) = (random.u8(..6), BigInt::from(random.i32(-6..9)));
                let modulus = BigInt::from(if kind == 0 { random.u8(2..7) } else { 0 });
                let reduced = |number: BigInt| {
                    if kind == 0 {
                        number.mod_floor(&modulus)
                    } else {
                        number
                    }
                };
                let entries = (0..4).map(|column| (column, reduced(random.i32(-3..5).into())));
                let entries = entries.filter(|entry| !entry.1.is_zero()).collect();
                let bound = match kind {
                    1 => Bound::AtMost(amount),
                    2 => Bound::Between(&amount - 1, amount),
                    _ => Bound::Congruent {
                        amount: reduced(amount),
                        modulus,
                    },
                };
                Row { entries, bound }
            };
            let rows: Vec<Row> = (0..1 + solved % 3).map(&mut row).collect();
            let satisfies = |counts: &[i64]| rows.iter().all(|row| holds(row, counts));
            match natural_solution(
                &rows,
                &Tuning::default(),
                &mut Meter::start(&Options::new()),
            )
            .unwrap()
            {
                Some(solution) => {
                    let mut counts = [0; 4];
                    solution.iter().for_each(|(column, count)| {
                        counts[*column] += i64::try_from(count).unwrap()
                    });
                    assert!(
                        counts.iter().all(|&count| count >= 0) && satisfies(&counts),
                        "{rows:?}"
                    );
                    solved += 1;
                }
                None => assert!(
                    !(0..1296).any(|n| satisfies(&[n % 6, n / 6 % 6, n / 36 % 6, n / 216])),
                    "{rows:?}"
                ),
            }
        }
        assert!((200..500).contains(&solved), "{solved}");
    }
}
