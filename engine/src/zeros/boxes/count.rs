//! What the search of boxes needs of its integers, beyond arithmetic.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{CheckedMul, FromPrimitive, NumAssignRef, NumRef, Signed, ToPrimitive};

use crate::algebra::number::Number;
use crate::zeros::euclid;

/// A number as `.0` times 2 to the power `.1`, since big ones pass the range of `f64`.
pub(in crate::zeros) type Scaled = (f64, i64);

pub(in crate::zeros) trait Count: Number + CheckedMul {
    /// Holds sums of products.
    type Wide: Integer + Signed + NumRef + NumAssignRef + Clone + From<Self>;

    /// Whether it cannot overflow.
    const UNBOUNDED: bool;

    /// The work of an operation on numbers of this length.
    fn cost(bits: u64) -> usize;

    fn times(&self, other: &Self) -> Self::Wide;

    fn narrow(wide: Self::Wide) -> Option<Self>;

    fn scaled(&self) -> Scaled;

    /// An integer close to `value`.
    fn near(value: Scaled) -> Option<Self>;

    #[inline]
    fn wide(&self) -> Self::Wide {
        Self::Wide::from(self.clone())
    }
}

/// A value in units of 1. Those out of range become very large or very small.
#[inline]
pub(super) fn plain((value, exponent): Scaled) -> f64 {
    value * f64::from_bits(((exponent.clamp(-700, 700) + 1023) as u64) << 52)
}

#[inline]
pub(super) fn ratio(above: Scaled, below: Scaled) -> f64 {
    plain((above.0 / below.0, above.1 - below.1))
}

impl Count for i64 {
    type Wide = i128;

    const UNBOUNDED: bool = false;

    fn cost(_: u64) -> usize {
        1
    }

    #[inline]
    fn times(&self, other: &Self) -> i128 {
        i128::from(*self).wrapping_mul(i128::from(*other))
    }

    #[inline]
    fn narrow(wide: i128) -> Option<Self> {
        // The spare bits let a few of these be added.
        Self::try_from(wide)
            .ok()
            .filter(|number| number.unsigned_abs() < 1 << 61)
    }

    #[inline]
    fn scaled(&self) -> Scaled {
        (*self as f64, 0)
    }

    #[inline]
    fn near(value: Scaled) -> Option<Self> {
        let value = plain(value);
        (value.abs() < 1e18).then(|| (value + 0.5_f64.copysign(value)) as Self)
    }
}

impl Count for BigInt {
    type Wide = Self;

    const UNBOUNDED: bool = true;

    fn cost(bits: u64) -> usize {
        euclid::cost(bits)
    }

    fn times(&self, other: &Self) -> Self {
        self * other
    }

    fn narrow(wide: Self) -> Option<Self> {
        Some(wide)
    }

    fn scaled(&self) -> Scaled {
        let mut words = self.iter_u64_digits();
        let dropped = words.len().saturating_sub(1);
        let mut next = || words.next_back().unwrap_or(0) as f64;
        let size = next() + plain((next(), -64));
        let sign = if self.is_negative() { -1.0 } else { 1.0 };
        (sign * size, 64 * dropped as i64)
    }

    fn near((value, exponent): Scaled) -> Option<Self> {
        let shift = (exponent - 256).max(0);
        Some(Self::from_f64(plain((value, exponent - shift)).round())? << shift.to_usize()?)
    }
}
