//! The integers that an algorithm can run on: machine words when a bound allows, else big ones.

use std::fmt::Debug;
use std::hash::Hash;

use num_bigint::BigInt;
use num_traits::{CheckedAdd, NumAssignRef, NumRef, Signed, ToPrimitive};

pub(crate) trait Number:
    num_integer::Integer
    + Signed
    + NumRef
    + NumAssignRef
    + CheckedAdd
    + ToPrimitive
    + Clone
    + Debug
    + Hash
    + Send
    + Sync
    + From<u32>
    + Into<BigInt>
{
    fn from_big(value: &BigInt) -> Option<Self>;

    /// For a value whose size the caller has bounded.
    fn fitting(value: &BigInt) -> Self {
        Self::from_big(value).expect("the bound that chose this type holds")
    }

    /// The bytes that a number of about this size takes.
    fn bytes(size: &BigInt) -> usize {
        size_of::<Self>() + size.bits() as usize / 64 * 8
    }

    fn write_decimal(&self, out: &mut Vec<u8>);

    /// Appends a natural number in base 128, low digits first.
    fn write_varint(&self, out: &mut Vec<u8>);

    /// Reads the base-128 digits of [`write_varint`](Self::write_varint).
    fn read_varint(bytes: &mut &[u8]) -> Self;
}

impl Number for i64 {
    fn from_big(value: &BigInt) -> Option<Self> {
        value.to_i64()
    }

    #[inline]
    fn write_decimal(&self, out: &mut Vec<u8>) {
        match u8::try_from(*self) {
            Ok(digit @ 0..=9) => out.push(b'0' + digit),
            _ => out.extend_from_slice(itoa::Buffer::new().format(*self).as_bytes()),
        }
    }

    #[inline]
    fn write_varint(&self, out: &mut Vec<u8>) {
        let mut rest = *self;
        while rest >= 128 {
            out.push(rest as u8 | 128);
            rest >>= 7;
        }
        out.push(rest as u8);
    }

    #[inline]
    fn read_varint(bytes: &mut &[u8]) -> Self {
        varint_digits(bytes)
            .rev()
            .fold(0, |value, digit| value << 7 | i64::from(digit))
    }
}

fn varint_digits<'a>(bytes: &mut &'a [u8]) -> impl DoubleEndedIterator<Item = u8> + 'a {
    let length = bytes.iter().take_while(|&&byte| byte >= 128).count() + 1;
    let (digits, rest) = bytes.split_at(length);
    *bytes = rest;
    digits.iter().map(|byte| byte & 127)
}

impl Number for BigInt {
    fn from_big(value: &BigInt) -> Option<Self> {
        Some(value.clone())
    }

    fn write_decimal(&self, out: &mut Vec<u8>) {
        out.extend_from_slice(self.to_string().as_bytes());
    }

    fn write_varint(&self, out: &mut Vec<u8>) {
        let digits = self.magnitude().to_radix_le(128);
        out.extend(digits.iter().enumerate().map(|(n, digit)| {
            if n + 1 < digits.len() {
                digit | 128
            } else {
                *digit
            }
        }));
    }

    fn read_varint(bytes: &mut &[u8]) -> Self {
        varint_digits(bytes)
            .rev()
            .fold(Self::ZERO, |value, digit| (value << 7) + digit)
    }
}

/// The solutions `x` of `a·x ≡ b (mod m)`, for any `b`.
#[derive(Clone, Debug)]
pub(crate) struct Congruence {
    pub gcd: BigInt,
    /// The distance between solutions.
    pub period: BigInt,
    inverse: BigInt,
}

impl Congruence {
    /// The modulus must be positive.
    pub fn new(a: &BigInt, modulus: &BigInt) -> Self {
        use num_integer::Integer;
        let bezout = a.mod_floor(modulus).extended_gcd(modulus);
        Self {
            period: modulus / &bezout.gcd,
            gcd: bezout.gcd,
            inverse: bezout.x,
        }
    }

    /// The least natural solution.
    pub fn solve(&self, b: &BigInt) -> Option<BigInt> {
        use num_integer::Integer;
        b.is_multiple_of(&self.gcd)
            .then(|| (b / &self.gcd * &self.inverse).mod_floor(&self.period))
    }
}
