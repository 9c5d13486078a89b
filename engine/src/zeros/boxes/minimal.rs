//! The minimal points found so far, and which points of a box join them.

use num_bigint::BigInt;

use super::count::Count;
use crate::options::{Limit, Meter, Room};

pub(in crate::zeros) struct Minimal<N> {
    width: usize,
    counts: Vec<N>,
    /// The work and the bytes of one number.
    cost: usize,
    bytes: usize,
}

#[inline]
pub(super) fn is_below<N: Count>(lower: &[N], upper: &[N]) -> bool {
    // Without an early exit there is no branch to mispredict.
    let pairs = lower.iter().zip(upper);
    pairs.fold(true, |all, (a, b)| all & (a <= b))
}

impl<N: Count> Minimal<N> {
    pub fn new(width: usize, largest: &BigInt) -> Self {
        Self {
            width,
            counts: Vec::new(),
            cost: N::cost(largest.bits()),
            bytes: N::bytes(largest),
        }
    }

    pub fn len(&self) -> usize {
        self.counts.len() / self.width
    }

    pub fn bytes(&self) -> usize {
        self.counts.capacity() * self.bytes
    }

    #[inline]
    pub fn get(&self, number: usize) -> &[N] {
        &self.counts[number * self.width..][..self.width]
    }

    pub fn since(&self, number: usize) -> &[N] {
        &self.counts[number * self.width..]
    }

    /// The work of comparing one point with this many others.
    pub fn scan_work(&self, others: usize) -> usize {
        1 + self.cost * others * self.width / 16
    }

    /// Those among `numbers` that lie below `top`.
    pub fn below(
        &self,
        top: &[N],
        numbers: &[usize],
        meter: &mut Meter,
    ) -> Result<Vec<&[N]>, Limit> {
        meter.spend(self.scan_work(numbers.len()))?;
        let mut zeros: Vec<&[N]> = numbers.iter().map(|&number| self.get(number)).collect();
        zeros.retain(|zero| is_below(zero, top));
        Ok(zeros)
    }

    /// Drops the points that lie above one of `numbers`.
    pub fn drop_covered(
        &self,
        points: &mut Vec<N>,
        numbers: &[usize],
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let width = self.width;
        let Some(mut top) = points.get(..width).map(<[N]>::to_vec) else {
            return Ok(());
        };
        for point in points.chunks(width) {
            let larger = top.iter_mut().zip(point).filter(|pair| *pair.0 < *pair.1);
            larger.for_each(|(top, count)| top.clone_from(count));
        }
        let (mut zeros, mut kept) = (self.below(&top, numbers, meter)?, 0);
        for start in (0..points.len()).step_by(width) {
            let point = &points[start..][..width];
            let felled = zeros.iter().position(|zero| is_below(zero, point));
            meter.spend(self.scan_work(felled.unwrap_or(zeros.len()) / 2))?;
            if let Some(at) = felled {
                // The next point is near, and likely falls to the same zero.
                zeros.swap(at, at / 4);
            } else {
                (0..width).for_each(|axis| points.swap(kept + axis, start + axis));
                kept += width;
            }
        }
        points.truncate(kept);
        Ok(())
    }

    /// Takes the minimal ones of a box's points, which have no earlier zero below them. A sum has
    /// a summand of at most half its degree, so few pairs are compared.
    pub fn extend(
        &mut self,
        points: &[N],
        spare_bytes: usize,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let degree = |point: &[N]| point.iter().fold(N::zero(), |sum, count| sum + count);
        let points = points.chunks(self.width);
        let mut points: Vec<(N, &[N])> = points.map(|point| (degree(point), point)).collect();
        points.sort_by(|a, b| a.0.cmp(&b.0));
        let mut kept: Vec<(N, &[N])> = Vec::new();
        for (degree, point) in points.into_iter().filter(|point| !point.0.is_zero()) {
            let small = kept.iter().take_while(|other| other.0 <= degree);
            let mut tests = 4;
            if !small.inspect(|_| tests += 1).any(|z| is_below(z.1, point)) {
                kept.push((degree.clone() + &degree, point));
            }
            meter.spend(self.scan_work(tests))?;
        }
        let (held, more) = (self.counts.len(), kept.len() * self.width);
        let free = self.counts.capacity() - held;
        if more > free {
            let room = Room::new(spare_bytes, self.bytes);
            room.hold(more - free)?;
            let wanted = (more + held / 2).min(room.items().saturating_add(free));
            self.counts.reserve_exact(wanted);
        }
        (kept.iter()).for_each(|zero| self.counts.extend_from_slice(zero.1));
        Ok(())
    }
}
