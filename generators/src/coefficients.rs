//! Random elements of a group.

use std::collections::BTreeMap;

use apn_engine::Group;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Zero};

use crate::dice::Dice;
use crate::draft::{Term, element};

/// The largest absolute coefficient in Z, unless another is asked for.
const LARGEST: u64 = 5;

/// A list of non-zero coefficients, as `apn zeros --coefficients` takes it. In Z they have
/// alternating signs and absolute values up to `largest`; in Z/n they are any residues.
/// With the same seed, a longer list extends a shorter one.
pub fn random_coefficients(places: usize, group: &Group, largest: u64, seed: u64) -> String {
    let dice = &mut Dice::seeded(seed);
    let coefficient = |place: usize| {
        let component = |modulus: &BigInt| {
            if modulus.is_zero() {
                signed(dice.number(largest) + 1, place % 2 == 1)
            } else {
                dice.big(modulus)
            }
        };
        let mut components: Vec<BigInt> = group.moduli().iter().map(component).collect();
        avoid_zero(dice, &mut components, group.moduli());
        element(&components)
    };
    (0..places).map(coefficient).collect::<Vec<_>>().join(",")
}

pub(crate) fn signed(size: impl Into<BigInt>, negative: bool) -> BigInt {
    if negative { -size.into() } else { size.into() }
}

pub(crate) fn reduced(mut components: Vec<BigInt>, moduli: &[BigInt]) -> Vec<BigInt> {
    for (component, modulus) in components.iter_mut().zip(moduli) {
        if !modulus.is_zero() {
            *component = component.mod_floor(modulus);
        }
    }
    components
}

/// Adds up the coefficients of equal terms, and leaves out those that come to 0.
pub(crate) fn collected(
    monomials: impl IntoIterator<Item = (Vec<BigInt>, Term)>,
    moduli: &[BigInt],
) -> Vec<(Vec<BigInt>, Term)> {
    let mut sums = BTreeMap::<Term, Vec<BigInt>>::new();
    for (coefficient, term) in monomials {
        let sum = sums.entry(term).or_default();
        sum.resize(moduli.len(), BigInt::ZERO);
        sum.iter_mut()
            .zip(coefficient)
            .for_each(|(total, part)| *total += part);
    }
    sums.into_iter()
        .map(|(value, sum)| (reduced(sum, moduli), value))
        .filter(|(sum, _)| !sum.iter().all(Zero::is_zero))
        .collect()
}

/// Only the trivial group is left with 0.
fn avoid_zero(dice: &mut Dice<'_>, components: &mut [BigInt], moduli: &[BigInt]) {
    let factors: Vec<usize> = (0..moduli.len()).filter(|&n| !moduli[n].is_one()).collect();
    if components.iter().all(Zero::is_zero) && !factors.is_empty() {
        let factor = *dice.pick(&factors);
        components[factor] = dice.big(&(&moduli[factor] - 1u8).max(BigInt::ONE)) + 1;
    }
}

/// A group, and how large its coefficients may be.
#[derive(Clone, Debug)]
pub(crate) struct Coefficients {
    pub moduli: Vec<BigInt>,
    /// Without it, a finite factor has any residue.
    pub largest: Option<u64>,
}

impl Coefficients {
    pub fn is_finite(&self) -> bool {
        !self.moduli.iter().any(Zero::is_zero)
    }

    /// The least positive number that kills every finite factor.
    pub fn exponent(&self) -> BigInt {
        let finite = self.moduli.iter().filter(|modulus| !modulus.is_zero());
        finite.fold(BigInt::ONE, |exponent, modulus| exponent.lcm(modulus))
    }

    /// A positive number in the range of coefficients, whose multiple of a unit is not 0.
    pub fn size(&self, dice: &mut Dice<'_>) -> BigInt {
        let leading = &self.moduli[self.leading().unwrap_or(0)];
        let size = match self.largest {
            None if self.is_finite() => dice.big(&self.exponent()),
            largest => (dice.number(largest.unwrap_or(LARGEST)) + 1).into(),
        };
        if self.is_finite() && size.is_multiple_of(leading) {
            BigInt::ONE
        } else {
            size
        }
    }

    /// The first factor Z, or else the first that is not trivial.
    fn leading(&self) -> Option<usize> {
        (self.moduli.iter().position(Zero::is_zero))
            .or_else(|| self.moduli.iter().position(|modulus| !modulus.is_one()))
    }

    pub fn non_zero(&self, dice: &mut Dice<'_>) -> Vec<BigInt> {
        let component = |modulus: &BigInt| match self.largest {
            _ if self.moduli.len() > 1 && dice.one_in(4) => BigInt::ZERO,
            None if !modulus.is_zero() => dice.big(modulus),
            largest => signed(dice.number(largest.unwrap_or(LARGEST)) + 1, dice.one_in(2)),
        };
        let mut components = reduced(self.moduli.iter().map(component).collect(), &self.moduli);
        avoid_zero(dice, &mut components, &self.moduli);
        components
    }

    /// A small element that is 1 in the leading factor.
    pub fn unit(&self, dice: &mut Dice<'_>) -> Vec<BigInt> {
        let leading = self.leading();
        let component = |(factor, modulus): (usize, &BigInt)| {
            if Some(factor) == leading {
                BigInt::ONE
            } else if modulus.is_zero() || self.largest.is_some() {
                BigInt::from(dice.number(3)) - 1
            } else {
                dice.big(modulus)
            }
        };
        self.moduli.iter().enumerate().map(component).collect()
    }

    pub fn multiple(&self, times: &BigInt, unit: &[BigInt]) -> Vec<BigInt> {
        reduced(unit.iter().map(|part| part * times).collect(), &self.moduli)
    }
}
