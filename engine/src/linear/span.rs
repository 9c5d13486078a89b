//! Tells whether a vector is a combination of others, over Q or over Z/n.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;
use rustc_hash::FxHashMap;

use super::kernel::residues;
use super::sparse::{Calculator, Stop, Vector};
use crate::options::Limit;

/// An echelon form, which over Z/n has Howell's property.
pub(crate) struct Span {
    /// Each row under its last index.
    rows: FxHashMap<u32, Vector>,
    entries: usize,
    /// 0 for Q.
    modulus: BigInt,
}

impl Span {
    pub fn new(modulus: &BigInt) -> Self {
        Self {
            rows: FxHashMap::default(),
            entries: 0,
            modulus: modulus.clone(),
        }
    }

    /// Adds a vector, and says whether the span grew.
    pub fn insert(&mut self, vector: Vector, calculator: &mut Calculator) -> Result<bool, Limit> {
        let grew = if self.modulus.is_zero() {
            self.insert_rational(vector, calculator)
        } else {
            self.insert_residues(vector, calculator)
        };
        calculator.hold(self.entries, &self.modulus)?;
        grew.map_err(Stop::limit)
    }

    pub fn contains(&self, vector: Vector, calculator: &mut Calculator) -> Result<bool, Limit> {
        let mut vector = residues(vector, &self.modulus);
        while let Some((last, value)) = vector.last().cloned() {
            let Some(row) = self.rows.get(&last) else {
                return Ok(false);
            };
            let (quotient, rest) = value.div_rem(&row[row.len() - 1].1);
            match (self.modulus.is_zero(), rest.is_zero()) {
                (true, _) => calculator.cancel(&mut vector, row, last, |_, _| {}),
                (false, true) => calculator.add_multiple(&mut vector, &-quotient, row, |_, _| {}),
                (false, false) => return Ok(false),
            }
            .map_err(Stop::limit)?;
            vector = residues(vector, &self.modulus);
        }
        Ok(true)
    }

    fn insert_rational(
        &mut self,
        mut vector: Vector,
        calculator: &mut Calculator,
    ) -> Result<bool, Stop> {
        while let Some(&(last, _)) = vector.last() {
            let Some(row) = self.rows.get_mut(&last) else {
                self.entries += vector.len();
                self.rows.insert(last, vector);
                return Ok(true);
            };
            if vector.len() < row.len() {
                std::mem::swap(row, &mut vector);
            }
            calculator.cancel(&mut vector, row, last, |_, _| {})?;
        }
        Ok(false)
    }

    /// Euclid's algorithm on the last entries. A row starts as n times a unit vector.
    fn insert_residues(
        &mut self,
        vector: Vector,
        calculator: &mut Calculator,
    ) -> Result<bool, Stop> {
        let (mut vector, mut grew) = (residues(vector, &self.modulus), false);
        while let Some((last, value)) = vector.last().cloned() {
            let row = (self.rows.entry(last)).or_insert_with(|| vec![(last, self.modulus.clone())]);
            let (quotient, rest) = value.div_rem(&row[row.len() - 1].1);
            calculator.add_multiple(&mut vector, &-quotient, row, |_, _| {})?;
            if !rest.is_zero() {
                self.entries += vector.len();
                std::mem::swap(row, &mut vector);
                grew = true;
            }
            let pivot = vector.pop_if(|entry| entry.0 == last);
            vector = residues(vector, &self.modulus);
            vector.extend(pivot);
        }
        Ok(grew)
    }
}
