//! The lattice of integer solutions of Σ x·a = 0 in a finite group, in echelon form.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use crate::algebra::number::Number;
use crate::options::{Limit, Meter};
use crate::zeros::euclid::{self, bezout};

/// A group element, and a combination of the unknowns that gives it.
#[derive(Clone)]
struct Row {
    element: Vec<BigInt>,
    /// Only an unknown that enlarges the subgroup of the later ones can occur here.
    combination: Vec<BigInt>,
}

impl Row {
    fn combine(&self, a: &BigInt, other: &Self, b: &BigInt) -> Self {
        let mix = |left: &[BigInt], right: &[BigInt]| {
            left.iter().zip(right).map(|(x, y)| a * x + b * y).collect()
        };
        Self {
            element: mix(&self.element, &other.element),
            combination: mix(&self.combination, &other.combination),
        }
    }
}

pub(super) struct Lattice {
    /// The least positive value of each coordinate when all before it are 0.
    periods: Vec<BigInt>,
    /// The coordinates whose period is not 1, last first.
    pivots: Vec<usize>,
    /// The pivot coordinates of each basis vector. Its other later coordinates are 0.
    tails: Vec<Vec<BigInt>>,
}

impl Lattice {
    pub fn new<'a>(
        moduli: &[BigInt],
        coefficients: impl DoubleEndedIterator<Item = &'a [BigInt]> + ExactSizeIterator,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        let order: BigInt = moduli.iter().product();
        // An echelon basis of the subgroup that the later unknowns generate.
        let mut rows: Vec<Row> = Vec::new();
        for (factor, modulus) in moduli.iter().enumerate() {
            let mut element = vec![BigInt::ZERO; moduli.len()];
            element[factor].clone_from(modulus);
            rows.push(Row {
                element,
                combination: Vec::new(),
            });
        }
        let mut lattice = Self {
            periods: Vec::new(),
            pivots: Vec::new(),
            tails: Vec::new(),
        };
        for (coordinate, coefficient) in coefficients.enumerate().rev() {
            let pivots = lattice.pivots.len();
            rows.iter_mut()
                .for_each(|row| row.combination.resize(pivots + 1, BigInt::ZERO));
            let mut new = Row {
                element: coefficient.to_vec(),
                combination: vec![BigInt::ZERO; pivots],
            };
            new.combination.push(BigInt::ONE);
            let mut period = BigInt::ONE;
            for (factor, row) in rows.iter_mut().enumerate() {
                let (a, b) = (row.element[factor].clone(), new.element[factor].clone());
                meter.spend((moduli.len() + pivots) * euclid::cost(order.bits()))?;
                let [gcd, x, y] = bezout(&a, &b, meter)?;
                let (scale, other) = (&a / &gcd, -(b / &gcd));
                let reduced = new.combine(&scale, row, &other);
                if !scale.is_one() {
                    *row = row.combine(&x, &new, &y);
                }
                new = reduced;
                period *= scale;
                for row in [row, &mut new] {
                    row.combination
                        .iter_mut()
                        .for_each(|count| *count %= &order);
                    row.element
                        .iter_mut()
                        .zip(moduli)
                        .skip(factor + 1)
                        .for_each(|(component, modulus)| *component %= modulus);
                }
            }
            new.combination.pop();
            lattice.tails.push(new.combination);
            lattice
                .pivots
                .extend((!period.is_one()).then_some(coordinate));
            lattice.periods.push(period);
        }
        lattice.periods.reverse();
        lattice.tails.reverse();
        Ok(lattice)
    }

    pub fn period(&self, coordinate: usize) -> &BigInt {
        &self.periods[coordinate]
    }

    /// The products that it takes to go on with a point, for each of its coordinates.
    pub fn pivots(&self) -> usize {
        self.pivots.len()
    }

    /// The least natural value with which `point`, a projected solution, goes on.
    pub fn next_coordinate<N: Number>(&self, point: &[N]) -> BigInt {
        let pivot_of =
            |coordinate: usize| self.pivots.iter().position(|&pivot| pivot == coordinate);
        let Some(wanted) = pivot_of(point.len()) else {
            return BigInt::ZERO;
        };
        // The pivot coordinates of the combination of basis vectors that starts with `point`.
        let mut reached = vec![BigInt::ZERO; self.pivots.len()];
        for (coordinate, count) in point.iter().enumerate() {
            let times = match pivot_of(coordinate) {
                Some(pivot) => (count.clone().into() - &reached[pivot]) / &self.periods[coordinate],
                None => count.clone().into(),
            };
            if !times.is_zero() {
                reached
                    .iter_mut()
                    .zip(&self.tails[coordinate])
                    .skip(wanted)
                    .for_each(|(sum, entry)| *sum += &times * entry);
            }
        }
        reached[wanted].mod_floor(&self.periods[point.len()])
    }
}
