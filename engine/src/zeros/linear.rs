//! One world's equation, as a plain linear problem.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::euclid::{gcd, lcm};
use crate::options::{Limit, Meter};

/// Σ x·coefficient = 0 in a product, with common divisors taken out.
pub(super) struct Linear {
    pub moduli: Vec<BigInt>,
    pub coefficients: Vec<Vec<BigInt>>,
}

impl Linear {
    pub fn new(
        mut moduli: Vec<BigInt>,
        mut coefficients: Vec<Vec<BigInt>>,
        meter: &mut Meter,
    ) -> Result<Self, Limit> {
        for (factor, modulus) in moduli.iter_mut().enumerate() {
            let mut divisor = modulus.clone();
            for coefficient in &coefficients {
                divisor = gcd(&coefficient[factor], &divisor, meter)?;
            }
            *modulus /= &divisor;
            coefficients.iter_mut().for_each(|c| c[factor] /= &divisor);
        }
        Ok(Self {
            moduli,
            coefficients,
        })
    }

    pub fn is_over_z(&self) -> bool {
        self.moduli[0].is_zero()
    }

    /// The group's order, or over Z the largest coefficient. It bounds the counts.
    pub fn size(&self) -> BigInt {
        if self.is_over_z() {
            self.largest(false).max(self.largest(true))
        } else {
            self.moduli.iter().product()
        }
    }

    /// The magnitudes of one sign.
    fn side(&self, positive: bool) -> impl Iterator<Item = BigInt> {
        let side = self.coefficients.iter().map(|c| &c[0]);
        side.filter(move |c| c.is_positive() == positive)
            .map(BigInt::abs)
    }

    fn largest(&self, positive: bool) -> BigInt {
        self.side(positive).max().unwrap_or_default()
    }

    /// The greatest count of each unknown in an indecomposable zero: the order of its
    /// coefficient, or over Z the largest coefficient of the other sign.
    pub fn bounds(&self, meter: &mut Meter) -> Result<Vec<BigInt>, Limit> {
        let largest = [true, false].map(|positive| self.largest(positive));
        let bound = |coefficient: &Vec<BigInt>| {
            if self.is_over_z() {
                return Ok(largest[usize::from(coefficient[0].is_positive())].clone());
            }
            let mut factors = self.moduli.iter().zip(coefficient);
            factors.try_fold(BigInt::ONE, |order, (modulus, component)| {
                lcm(&order, &(modulus / gcd(modulus, component, meter)?), meter)
            })
        };
        self.coefficients.iter().map(bound).collect()
    }

    /// Moduli that give the same solutions within the bounds. Z becomes one that no sum reaches.
    pub fn finite_moduli(&self) -> Vec<BigInt> {
        if !self.is_over_z() {
            return self.moduli.clone();
        }
        let most = |positive| self.side(positive).sum::<BigInt>() * self.largest(!positive);
        vec![most(false).max(most(true)) + 1]
    }

    /// The least common multiple of those moduli.
    pub fn exponent(&self, meter: &mut Meter) -> Result<BigInt, Limit> {
        let moduli = self.finite_moduli();
        (moduli.iter()).try_fold(BigInt::ONE, |all, one| lcm(one, &all, meter))
    }
}
