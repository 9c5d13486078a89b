//! Brings a sparse system of equations to diagonal form, by changes of variables that keep
//! the integer solutions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_bigint::BigInt;

use super::sparse::{Calculator, Exact, Stop, Vector, content, divide, entry, holders};
use crate::algebra::term::narrow;

/// The old `unknown` is the new one plus `others`.
pub(super) struct Substitution<N> {
    pub unknown: u32,
    pub others: Vector<N>,
}

/// After the substitutions, each equation reads `d·x = 0`.
pub(super) struct Diagonal<N> {
    pub substitutions: Vec<Substitution<N>>,
    /// The `d` of each unknown, without the primes that the modulus lacks. It is 0 for a free one.
    pub factors: Vec<N>,
}

/// Added to the key of a row without a unit: it needs Euclid's steps, which others may spare it.
const DEFERRED: u32 = 1 << 31;

struct Elimination<'a, N> {
    rows: Vec<Vector<N>>,
    /// For each unknown, the rows that have it or once had it.
    holders: Vec<Vec<u32>>,
    counts: Vec<u32>,
    entries: usize,
    /// About how many of the first unknowns each one stands for.
    spreads: Vec<u32>,
    queue: BinaryHeap<Reverse<(u32, u32)>>,
    /// The key under which each row waits.
    keys: Vec<u32>,
    modulus: &'a BigInt,
    diagonal: Diagonal<N>,
    calculator: &'a mut Calculator,
}

/// Keeps the solutions over Z and over Z/`modulus`, which is positive.
pub(super) fn diagonalise<N: Exact>(
    rows: Vec<Vector<N>>,
    width: usize,
    modulus: &BigInt,
    calculator: &mut Calculator,
) -> Result<Diagonal<N>, Stop> {
    let holders = holders(&rows, width);
    let keys: Vec<u32> = rows.iter().map(|row| narrow(row.len())).collect();
    let mut elimination = Elimination {
        counts: holders.iter().map(|rows| narrow(rows.len())).collect(),
        entries: rows.iter().map(Vec::len).sum(),
        spreads: vec![1; width],
        queue: keys.iter().copied().zip(0..).map(Reverse).collect(),
        diagonal: Diagonal {
            substitutions: Vec::new(),
            factors: vec![N::zero(); width],
        },
        rows,
        holders,
        keys,
        modulus,
        calculator,
    };
    elimination.run()?;
    Ok(elimination.diagonal)
}

impl<N: Exact> Elimination<'_, N> {
    /// Takes the shortest row first, which makes little fill.
    fn run(&mut self) -> Result<(), Stop> {
        while let Some(Reverse((key, number))) = self.queue.pop() {
            let row = number as usize;
            if key != self.keys[row] || self.rows[row].is_empty() {
                continue;
            }
            self.calculator.meter.spend(self.rows[row].len())?;
            self.normalise(row);
            let has_unit = self.rows[row].iter().any(|entry| entry.1.is_unit());
            let due = narrow(self.rows[row].len()) + if has_unit { 0 } else { DEFERRED };
            if due > key {
                self.enqueue(row, due);
            } else {
                self.solve(row)?;
            }
        }
        Ok(())
    }

    fn enqueue(&mut self, row: usize, key: u32) {
        self.keys[row] = key;
        self.queue.push(Reverse((key, narrow(row))));
    }

    /// Divides by as much of the content as is invertible modulo the modulus.
    fn normalise(&mut self, row: usize) {
        let mut divisor = content(&self.rows[row]);
        while !divisor.is_one() {
            let shared = N::fitting(&num_integer::gcd(
                divisor.clone().into(),
                self.modulus.clone(),
            ));
            if shared.is_one() {
                break;
            }
            divisor /= shared;
        }
        divide(&mut self.rows[row], &divisor);
    }

    /// Euclid's algorithm, along the row and then down the column. The pivot shrinks in each
    /// round, until it is alone in both.
    fn solve(&mut self, mut row: usize) -> Result<(), Stop> {
        loop {
            let cost = |unknown: u32| {
                u64::from(self.counts[unknown as usize]) + u64::from(self.spreads[unknown as usize])
            };
            let (unknown, pivot) = (self.rows[row].iter())
                .min_by_key(|(unknown, value)| (value.abs(), cost(*unknown)))
                .expect("the row is not empty")
                .clone();
            if self.rows[row].len() > 1 || pivot.is_unit() {
                self.substitute(row, unknown, &pivot)?;
                if pivot.is_unit() {
                    return Ok(());
                }
            } else if let Some(smaller) = self.reduce_column(row, unknown, &pivot)? {
                self.enqueue(row, DEFERRED);
                row = smaller;
            } else {
                self.rows[row].clear();
                self.diagonal.factors[unknown as usize] = pivot.abs();
                return Ok(());
            }
            self.normalise(row);
        }
    }

    /// Leaves in the row only the remainders by the pivot. A unit pivot makes the new unknown 0,
    /// so it goes from all rows.
    fn substitute(&mut self, row: usize, unknown: u32, pivot: &N) -> Result<(), Stop> {
        let quotients = (self.rows[row].iter())
            .filter(|entry| entry.0 != unknown || pivot.is_unit())
            .map(|(other, value)| (*other, -value.nearest_quotient(pivot)));
        let mut others: Vector<N> = quotients.filter(|entry| !entry.1.is_zero()).collect();
        let mut holders = std::mem::take(&mut self.holders[unknown as usize]);
        if !pivot.is_unit() {
            holders.sort_unstable();
            holders.dedup();
        }
        for &holder in &holders {
            if let Some(times) = entry(&self.rows[holder as usize], unknown).cloned() {
                self.add(holder as usize, &times, &others)?;
            }
        }
        if pivot.is_unit() {
            others.retain(|entry| entry.0 != unknown);
            self.diagonal.factors[unknown as usize] = N::one();
        } else {
            self.holders[unknown as usize] = holders;
        }
        let spread = self.spreads[unknown as usize];
        for (other, _) in &others {
            self.spreads[*other as usize] = self.spreads[*other as usize].saturating_add(spread);
        }
        self.entries += others.len();
        (self.diagonal.substitutions).push(Substitution { unknown, others });
        Ok(())
    }

    /// With a row that holds only the pivot, leaves remainders in the others. Gives one that
    /// keeps a remainder.
    fn reduce_column(
        &mut self,
        row: usize,
        unknown: u32,
        pivot: &N,
    ) -> Result<Option<usize>, Stop> {
        let mut smaller = None;
        for holder in self.holders[unknown as usize].clone() {
            let holder = holder as usize;
            if let Some(value) = entry(&self.rows[holder], unknown).filter(|_| holder != row) {
                let times = -value.nearest_quotient(pivot);
                self.add(holder, &times, &[(unknown, pivot.clone())])?;
                smaller = entry(&self.rows[holder], unknown).map_or(smaller, |_| Some(holder));
            }
        }
        Ok(smaller)
    }

    fn add(&mut self, row: usize, times: &N, other: &[(u32, N)]) -> Result<(), Stop> {
        let changed = |unknown: u32, comes: bool| {
            if comes {
                self.holders[unknown as usize].push(narrow(row));
                self.counts[unknown as usize] += 1;
                self.entries += 1;
            } else {
                self.counts[unknown as usize] -= 1;
                self.entries -= 1;
            }
        };
        (self.calculator).add_multiple(&mut self.rows[row], times, other, changed)?;
        let length = narrow(self.rows[row].len());
        if length == 0 {
            self.rows[row] = Vec::new();
        } else if length < self.keys[row] {
            self.enqueue(row, length);
        }
        Ok(self.calculator.hold(self.entries, times)?)
    }
}
