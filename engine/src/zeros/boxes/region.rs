//! A box of natural vectors: how zeros and equations trim it, and where to cut it.

use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::count::{Count, Scaled, plain, ratio};
use super::minimal::{Minimal, is_below};

/// A zero guides the cut if this share of the box lies above it.
const COVERED: f64 = 0.05;
/// A list of zeros is cut down to the summands if that makes it this many times shorter.
const SHORTER: usize = 8;

/// Both corners belong to it.
#[derive(Clone)]
pub(in crate::zeros) struct Region<N> {
    pub low: Vec<N>,
    pub high: Vec<N>,
}

impl<N: Count> Region<N> {
    /// The number of values on each axis.
    pub fn sides(&self) -> impl Iterator<Item = N> {
        let ends = self.low.iter().zip(&self.high);
        ends.map(|(low, high)| high.clone() - low + N::one())
    }

    /// Cuts off the slabs that lie above one zero, and drops the zeros that no longer reach into
    /// the box. False if nothing is left.
    pub fn trim(&mut self, below: &mut Vec<usize>, zeros: &Minimal<N>) -> bool {
        let width = self.low.len();
        let (mut kept, mut stale) = (0, 0);
        for at in 0..below.len() {
            let zero = zeros.get(below[at]);
            let (mut reaches, mut above) = (true, 0_usize);
            for ((count, low), high) in zero.iter().zip(&self.low).zip(&self.high) {
                reaches &= count <= high;
                above = above.wrapping_add(usize::from(count > low));
            }
            if reaches & (above < 2) {
                let Some(axis) = (0..width).find(|&axis| zero[axis] > self.low[axis]) else {
                    return false;
                };
                self.high[axis] = zero[axis].clone() - N::one();
                stale = kept;
            } else {
                below[kept] = below[at];
                kept += usize::from(reaches);
            }
        }
        below.truncate(kept);
        let mut kept = 0;
        for at in 0..stale {
            below[kept] = below[at];
            kept += usize::from(is_below(zeros.get(below[at]), &self.high));
        }
        below.drain(kept..stale);
        true
    }

    /// On any axis, a sum of zeros has a summand with at most half its count. Where that is below
    /// the box, those summands are known and suffice. Keeps only them, if they are few.
    pub fn keep_summands(&self, below: &mut Vec<usize>, zeros: &Minimal<N>) -> bool {
        let choices = (0..self.low.len()).filter_map(|axis| {
            let half = self.high[axis].clone() / N::from(2);
            let small = below.iter().filter(|&&zero| zeros.get(zero)[axis] <= half);
            (half < self.low[axis])
                .then(|| small.count())
                .map(|count| (count, axis, half))
        });
        let best = choices.min().filter(|best| best.0 * SHORTER < below.len());
        best.map(|(_, axis, half)| below.retain(|&zero| zeros.get(zero)[axis] <= half))
            .is_some()
    }

    /// The least and the greatest value of a linear form.
    pub fn span(&self, form: &[N]) -> [N::Wide; 2] {
        let mut span = [N::Wide::zero(), N::Wide::zero()];
        for ((factor, low), high) in form.iter().zip(&self.low).zip(&self.high) {
            let (least, most) = if factor.is_negative() {
                (high, low)
            } else {
                (low, high)
            };
            span[0] += factor.times(least);
            span[1] += factor.times(most);
        }
        span
    }

    /// Keeps the part where `form` is within `slack` of its least value, and of its greatest.
    /// True if a side was halved.
    pub fn confine(&mut self, form: &[N], slack: &[N::Wide; 2]) -> bool {
        let mut halved = false;
        for ((factor, low), high) in form.iter().zip(&mut self.low).zip(&mut self.high) {
            let (length, size) = (high.clone() - &*low, factor.abs());
            let whole = size.times(&length);
            let reach = |slack: &N::Wide| {
                let reach = (*slack < whole).then(|| slack.div_floor(&size.wide()));
                reach.and_then(N::narrow)
            };
            let negative = usize::from(factor.is_negative());
            let (up, down) = (reach(&slack[negative]), reach(&slack[1 - negative]));
            let old = high.clone();
            if let Some(up) = up {
                *high = up + &*low;
            }
            if let Some(down) = down {
                *low = old - down;
            }
            let left = high.clone() - &*low;
            halved |= left.clone() + left < length;
        }
        halved
    }

    pub fn holds(&self, point: &[N]) -> bool {
        is_below(&self.low, point) && is_below(point, &self.high)
    }

    pub fn is_empty(&self) -> bool {
        !is_below(&self.low, &self.high)
    }

    /// Keeps the part where `form` can be 0. False if nothing is left.
    pub fn balance(&mut self, form: &[N]) -> bool {
        let [least, most] = self.span(form);
        if least.is_positive() || most.is_negative() {
            return false;
        }
        self.confine(form, &[-least, most]);
        !self.is_empty()
    }

    /// An axis, and the first value of the upper part. Nothing, if a zero is below the whole box.
    pub fn best_cut(&self, below: &[usize], zeros: &Minimal<N>) -> Option<(usize, N)> {
        let width = self.low.len();
        let sides: Vec<Scaled> = self.sides().map(|side| side.scaled()).collect();
        let scales: Vec<Scaled> = sides.iter().map(|side| (1.0 / side.0, -side.1)).collect();
        // The share of an axis that lies below a count.
        let share = |count: &N, low: &N, scale: &Scaled| {
            let (size, exponent) = (count.clone() - low).scaled();
            plain((size.max(0.0) * scale.0, exponent + scale.1))
        };
        let (mut best, mut covered) = (None, COVERED);
        for &zero in below {
            let zero = zeros.get(zero);
            let axes = zero.iter().zip(&self.low).zip(&scales);
            let above = axes.fold(1.0, |above, ((count, low), scale)| {
                above * (1.0 - share(count, low, scale)).max(0.0)
            });
            if above > covered && is_below(zero, &self.high) {
                (best, covered) = (Some(zero), above);
            }
        }
        let greatest = |size: &dyn Fn(usize) -> Option<f64>| {
            let sizes = (0..width).filter_map(|axis| Some((axis, size(axis)?)));
            sizes.max_by(|a, b| a.1.total_cmp(&b.1)).map(|best| best.0)
        };
        // Minimal points are about evenly spread on a logarithmic scale.
        let start = |axis: usize| self.low[axis].clone() + N::one();
        if let Some(zero) = best {
            let axis = greatest(&|axis| {
                let end = zero[axis].clone() + N::one();
                (zero[axis] > self.low[axis]).then(|| ratio(end.scaled(), start(axis).scaled()))
            })?;
            return Some((axis, zero[axis].clone()));
        }
        let axis = greatest(&|axis| {
            (self.low[axis] < self.high[axis]).then(|| ratio(sides[axis], start(axis).scaled()))
        })?;
        let (first, high) = (start(axis), &self.high[axis]);
        let middle = (high.clone() - &first) / N::from(2) + &first;
        let (low, side) = (first.scaled(), sides[axis]);
        let mean = N::near(((low.0 * side.0).sqrt(), (low.1 + side.1) / 2));
        let mean = mean.filter(|_| ratio(side, low) > 4.0);
        Some((
            axis,
            mean.map_or(middle.clone(), |mean| mean.clamp(first, middle)),
        ))
    }
}
