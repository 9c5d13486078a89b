//! The lattice of integer solutions in a finite group, as a basis with its dual.
//!
//! A lattice point has an integer coordinate for each basis vector, and the dual forms read those
//! coordinates off. Their extremes over a box bound its lattice points exactly, whatever the
//! basis. A basis that is reduced for the shape of the box makes those bounds tight.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::count::{Count, Scaled};
use super::reduce::reduce;
use super::region::Region;
use crate::algebra::number::Number;
use crate::options::{Limit, Meter};
use crate::zeros::euclid::{self, gcd};
use crate::zeros::linear::Linear;

/// In machine integers, entries may have this many bits more than the exponent.
const SLACK: u64 = 6;

/// Square matrices by rows. Form i has the value `exponent` on vector i, and 0 on the others.
#[derive(Clone)]
pub(super) struct Lattice<N> {
    pub width: usize,
    pub vectors: Vec<N>,
    pub forms: Vec<N>,
    pub exponent: N,
}

pub(super) enum Verdict<N: Count> {
    Empty,
    /// The box has changed its shape.
    Shrunk,
    /// The least and the greatest value of each coordinate.
    Ranges(Vec<[N::Wide; 2]>),
}

/// With this many bits to spare of 60, a sum over all coordinates times their vectors fits `i128`.
pub(super) fn spare_bits(width: usize) -> u64 {
    SLACK + u64::from(width.ilog2().saturating_sub(2))
}

/// An axis with one value still weighs a little, which keeps the forms independent.
fn weights<N: Count>(region: &Region<N>) -> Vec<Scaled> {
    let weight =
        |(size, exponent): Scaled| (size - if exponent == 0 { 0.875 } else { 0.0 }, exponent);
    region.sides().map(|side| weight(side.scaled())).collect()
}

impl Lattice<BigInt> {
    /// Starts from all integer vectors, and passes to the kernel of one factor after another.
    pub fn new(linear: &Linear, meter: &mut Meter) -> Result<Self, Limit> {
        let (width, exponent) = (linear.coefficients.len(), linear.exponent(meter)?);
        meter
            .room(4 * BigInt::bytes(&exponent))
            .hold(width * width)?;
        let cost = width * euclid::cost(exponent.bits()) / 4;
        meter.spend(width * cost)?;
        let diagonal = |entry: &BigInt| -> Vec<BigInt> {
            let entries = (0..width * width).map(|at| entry * u8::from(at % (width + 1) == 0));
            entries.collect()
        };
        let mut lattice = Self {
            width,
            vectors: diagonal(&BigInt::ONE),
            forms: diagonal(&exponent),
            exponent,
        };
        for (factor, modulus) in linear.finite_moduli().iter().enumerate() {
            let mut sums = Vec::new();
            for vector in lattice.vectors.chunks(width) {
                meter.spend(cost)?;
                let terms = vector.iter().zip(&linear.coefficients);
                sums.push(terms.map(|(x, c)| x * &c[factor]).sum::<BigInt>() % modulus);
            }
            // Euclid's algorithm leaves one vector whose sum is not 0.
            while let Some(least) = (0..width)
                .filter(|&row| !sums[row].is_zero())
                .min_by_key(|&row| sums[row].magnitude())
            {
                let pivot = std::mem::take(&mut sums[least]);
                for (row, sum) in sums.iter_mut().enumerate().filter(|sum| !sum.1.is_zero()) {
                    meter.spend(cost)?;
                    let times;
                    (times, *sum) = sum.div_rem(&pivot);
                    lattice.shear(least, row, &times);
                }
                if sums.iter().all(BigInt::is_zero) {
                    let order = modulus / gcd(modulus, &pivot, meter)?;
                    for at in least * width..(least + 1) * width {
                        lattice.vectors[at] *= &order;
                        lattice.forms[at] /= &order;
                    }
                } else {
                    sums[least] = pivot;
                }
            }
            reduce(&mut lattice, &vec![(1.0, 0); width], meter)?;
        }
        Ok(lattice)
    }
}

impl<N: Count> Lattice<N> {
    /// Nothing, if the entries are too large for `M`.
    pub fn convert<M: Count>(&self) -> Option<Lattice<M>> {
        let convert = |entry: &N| M::from_big(&entry.clone().into());
        let lattice = Lattice {
            width: self.width,
            vectors: self.vectors.iter().map(convert).collect::<Option<_>>()?,
            forms: self.forms.iter().map(convert).collect::<Option<_>>()?,
            exponent: convert(&self.exponent)?,
        };
        lattice.is_safe().then_some(lattice)
    }

    /// About the length of its entries.
    pub fn bits(&self) -> u64 {
        let (size, exponent) = self.exponent.scaled();
        exponent as u64 + u64::from((size as u64).ilog2())
    }

    /// Whether the sums of products that bound and list the points cannot overflow.
    fn is_safe(&self) -> bool {
        let most = self.exponent.clone() * N::from(1 << SLACK);
        let range = -most.clone()..=most;
        let mut entries = self.vectors.iter().chain(&self.forms);
        N::UNBOUNDED || entries.all(|entry| range.contains(entry))
    }

    /// Adds `times` form `other` to form `row`, and makes up for it in the vectors. On overflow
    /// it gives nothing, and the lattice is spoilt.
    #[inline]
    pub fn shear(&mut self, row: usize, other: usize, times: &N) -> Option<()> {
        let width = self.width;
        for (matrix, to, from, times) in [
            (&mut self.forms, row, other, times),
            (&mut self.vectors, other, row, &-times.clone()),
        ] {
            let rows = [to, from].map(|row| row * width..(row + 1) * width);
            let [to, from] = matrix.get_disjoint_mut(rows).ok()?;
            for (to, from) in to.iter_mut().zip(from) {
                *to = to.checked_add(&from.checked_mul(times)?)?;
            }
        }
        Some(())
    }

    /// Exchanges `row` with the one before it.
    pub fn swap(&mut self, row: usize) {
        for matrix in [&mut self.forms, &mut self.vectors] {
            let (before, from) = matrix[(row - 1) * self.width..].split_at_mut(self.width);
            before.swap_with_slice(&mut from[..self.width]);
        }
    }

    /// Reduces the basis for the shape of a box.
    pub fn adapt(&mut self, region: &Region<N>, meter: &mut Meter) -> Result<(), Limit> {
        let (weights, old) = (weights(region), self.clone());
        if reduce(self, &weights, meter)? && self.is_safe() {
            return Ok(());
        }
        // Entries can grow on the way. If they even end too large, the old basis is still right.
        let mut big = old
            .convert::<BigInt>()
            .expect("big integers hold any entry");
        reduce(&mut big, &weights, meter)?;
        *self = big.convert().unwrap_or(old);
        Ok(())
    }

    /// Bounds the coordinates over a box, and trims it to the planes that hold all its points.
    pub fn bound(&self, region: &mut Region<N>, meter: &mut Meter) -> Result<Verdict<N>, Limit> {
        let (exponent, mut ranges) = (self.exponent.wide(), Vec::with_capacity(self.width));
        let mut halved = false;
        for form in self.forms.chunks(self.width) {
            meter.spend(N::cost(self.bits()) * (1 + self.width / 4))?;
            let [least, most] = region.span(form);
            let range = [
                -(-least.clone()).div_floor(&exponent),
                most.div_floor(&exponent),
            ];
            if range[0] > range[1] {
                return Ok(Verdict::Empty);
            }
            if range[0] == range[1] {
                let value = range[0].clone() * &exponent;
                halved |= region.confine(form, &[value.clone() - least, most - value]);
                if region.is_empty() {
                    return Ok(Verdict::Empty);
                }
            }
            ranges.push(range);
        }
        Ok(if halved {
            Verdict::Shrunk
        } else {
            Verdict::Ranges(ranges)
        })
    }
}
