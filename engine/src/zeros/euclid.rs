//! Euclid's algorithm under the meter, as one divisor of very long numbers can outlast a deadline.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, Zero};

use crate::options::{Limit, Meter};

/// The work of multiplying or dividing big integers of this length.
pub(super) fn cost(bits: u64) -> usize {
    let words = bits as usize / 64;
    8 + words / 2 + words * words / 256
}

/// Calls `step` with each quotient.
fn divide_out(
    a: &BigInt,
    b: &BigInt,
    meter: &mut Meter,
    mut step: impl FnMut(BigInt),
) -> Result<BigInt, Limit> {
    let (mut a, mut b) = (a.abs(), b.abs());
    while !b.is_zero() && !b.is_one() {
        meter.spend(1 + a.bits() as usize / 256)?;
        let (times, rest) = a.div_rem(&b);
        step(times);
        (a, b) = (b, rest);
    }
    Ok(if b.is_one() { b } else { a })
}

pub(super) fn gcd(a: &BigInt, b: &BigInt, meter: &mut Meter) -> Result<BigInt, Limit> {
    divide_out(a, b, meter, drop)
}

pub(super) fn lcm(a: &BigInt, b: &BigInt, meter: &mut Meter) -> Result<BigInt, Limit> {
    Ok(b / gcd(a, b, meter)? * a)
}

/// The greatest common divisor, and factors of `a` and `b` that add up to it.
pub(super) fn bezout(a: &BigInt, b: &BigInt, meter: &mut Meter) -> Result<[BigInt; 3], Limit> {
    // The factors of `a` in the last two remainders.
    let (mut older, mut newer) = (a.signum(), BigInt::ZERO);
    let gcd = divide_out(a, b, meter, |times| {
        older -= times * &newer;
        std::mem::swap(&mut older, &mut newer);
    })?;
    if b.is_zero() {
        return Ok([gcd, older, BigInt::ZERO]);
    }
    let x = if gcd.is_one() { newer } else { older };
    let y = (&gcd - &x * a) / b;
    Ok([gcd, x, y])
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::options::Options;

    #[test]
    fn divisors_and_factors_are_right_for_all_signs() {
        let meter = &mut Meter::start(&Options::new());
        for pair in 0..31 * 31 {
            let [a, b] = [pair / 31 - 15, pair % 31 - 15].map(BigInt::from);
            let [divisor, x, y] = bezout(&a, &b, meter).unwrap();
            assert_eq!([&divisor; 2], [&a.gcd(&b), &(x * &a + y * &b)]);
        }
    }
}
