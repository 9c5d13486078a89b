//! Every zero within the paper's bound: Σν ≤ 2·|P|·γ̄·γ̲ over Z, and ν(p) ≤ n over Z/n.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::emitter::{Emitter, Scratch, Stop};
use super::euclid::{self, bezout};
use crate::algebra::number::Number;
use crate::model::Equation;

pub(super) struct Bound {
    modulus: BigInt,
    /// On the sum of the counts.
    total: BigInt,
    /// On the size of the total times a coefficient. The search adds at most two such numbers.
    bits: u64,
}

impl Bound {
    pub fn new(equation: Equation<'_>) -> Self {
        let modulus = equation.group().moduli()[0].clone();
        let places = equation.model.places.len();
        let coefficients = || {
            equation
                .data
                .weights
                .iter()
                .map(|weight| &weight.coefficient.0[0])
                .chain([&BigInt::ZERO])
        };
        let (high, low) = (
            coefficients().max().cloned().unwrap_or_default(),
            -coefficients().min().cloned().unwrap_or_default(),
        );
        let total: BigInt = if modulus.is_zero() {
            &high * &low * places * 2
        } else {
            &modulus * places
        };
        let bits = (&total * high.max(low).max(modulus.clone())).bits();
        Self {
            modulus,
            total,
            bits,
        }
    }

    pub fn enumerate(&self, emitter: &mut Emitter<'_>) -> Result<(), Stop> {
        if self.bits <= emitter.options.tuning.machine_bits {
            self.odometer::<i64>(emitter)
        } else {
            self.odometer::<BigInt>(emitter)
        }
    }

    /// Counts through all places but the last, whose count is solved for.
    fn odometer<N: Number>(&self, emitter: &mut Emitter<'_>) -> Result<(), Stop> {
        let coefficients: Vec<&BigInt> = emitter
            .world
            .classes
            .iter()
            .map(|class| &class.coefficient.0[0])
            .collect();
        let finite = !self.modulus.is_zero();
        if !finite
            && (coefficients.iter().all(|c| c.is_positive())
                || coefficients.iter().all(|c| c.is_negative()))
        {
            return Ok(());
        }
        let last = coefficients.len() - 1;
        let cycle = self.modulus.clone().max(BigInt::ONE);
        let [gcd, inverse, _] = bezout(coefficients[last], &cycle, &mut emitter.meter)?;
        let period = cycle / &gcd;
        let [modulus, gcd, period, inverse] =
            [&self.modulus, &gcd, &period, &inverse.mod_floor(&period)].map(N::fitting);
        let step_work = (euclid::cost(self.bits) / 16).max(1);
        let gamma: Vec<N> = coefficients.into_iter().map(N::fitting).collect();
        // The extremes, with 0, of the coefficients from each place on.
        let mut extremes: Vec<(N, N)> = vec![(N::zero(), N::zero()); last + 2];
        for place in (0..=last).rev() {
            let (low, high) = extremes[place + 1].clone();
            extremes[place] = (
                low.min(gamma[place].clone()),
                high.max(gamma[place].clone()),
            );
        }
        let (mut counts, mut scratch) = (vec![N::zero(); last + 1], Scratch::default());
        let (mut sum, mut left) = (N::zero(), N::fitting(&self.total));
        let mut trivial = true;
        loop {
            emitter.meter.spend(step_work)?;
            if finite && sum.is_multiple_of(&gcd) {
                counts[last] = if trivial {
                    period.clone()
                } else {
                    ((-sum.clone() / &gcd).mod_floor(&period) * &inverse) % &period
                };
                while counts[last] <= modulus {
                    emitter.emit(&counts, &mut scratch)?;
                    counts[last] += &period;
                }
            } else if !finite && !trivial && sum.is_multiple_of(&gamma[last]) {
                counts[last] = -sum.clone() / &gamma[last];
                if !counts[last].is_negative() && counts[last] <= left {
                    emitter.emit(&counts, &mut scratch)?;
                }
            }
            trivial = false;
            let mut place = last;
            loop {
                let Some(before) = place.checked_sub(1) else {
                    return Ok(());
                };
                place = before;
                counts[place] += N::one();
                left -= N::one();
                sum += &gamma[place];
                let (low, high) = &extremes[place];
                let can_cancel = || {
                    !left.is_negative()
                        && !(left.clone() * low + &sum).is_positive()
                        && !(left.clone() * high + &sum).is_negative()
                };
                if if finite {
                    counts[place] <= modulus
                } else {
                    can_cancel()
                } {
                    break;
                }
                let count = std::mem::replace(&mut counts[place], N::zero());
                left += &count;
                sum -= count * &gamma[place];
            }
        }
    }
}
