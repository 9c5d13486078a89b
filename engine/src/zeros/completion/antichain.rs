//! Sets of natural vectors that answer "is one of you below this vector?".
//!
//! Each vector has a 64-bit sketch with one lane a coordinate, so that most comparisons take
//! one subtraction.

use crate::algebra::number::Number;

/// The layout of sketches. The top bit of each lane stays free to catch the borrow.
#[derive(Clone, Copy)]
pub(super) struct Lanes {
    width: usize,
    bits: usize,
    guards: u64,
    /// The bits that are clear in every lane of a sketch that can be added to another.
    large: u64,
}

impl Lanes {
    pub fn new(width: usize, most_bits: usize) -> Self {
        let bits = (64 / width.max(1)).min(most_bits).clamp(2, 32);
        let ones = (0..64 / bits).fold(0_u64, |ones, lane| ones | 1 << (lane * bits));
        let exact = bits >= 4;
        Self {
            width,
            bits,
            guards: ones << (bits - 1),
            large: if exact {
                (ones * 3) << (bits - 3)
            } else {
                u64::MAX
            },
        }
    }

    /// Monotone in each coordinate: exact in the lower half of a lane, logarithmic above.
    pub fn sketch<N: Number>(self, point: &[N]) -> u64 {
        let (half, full) = (1_u64 << (self.bits - 2), (1_u64 << (self.bits - 1)) - 1);
        point.iter().take(64 / self.bits).fold(0, |sketch, count| {
            let count = count.to_u64().unwrap_or(u64::MAX);
            let lane = if count < half {
                count
            } else {
                let log = count.ilog2();
                let eighths = (u128::from(count) << 3 >> log) as u64 & 7;
                (half + u64::from(log - half.ilog2()) * 8 + eighths).min(full)
            };
            sketch << self.bits | lane
        })
    }

    /// The sketch of a sum, if both vectors are small enough for it to be exact.
    #[inline]
    pub fn exact_sum(self, left: u64, right: u64) -> Option<u64> {
        ((left | right) & self.large == 0 && self.bits >= 4).then(|| left + right)
    }

    #[inline]
    pub fn may_be_below(self, lower: u64, upper: u64) -> bool {
        (upper | self.guards).wrapping_sub(lower) & self.guards == self.guards
    }
}

/// Vectors, each with a positive value or all with 0.
pub(super) struct Antichain<N> {
    lanes: Lanes,
    points: Vec<N>,
    pub sketches: Vec<u64>,
    pub values: Vec<N>,
}

impl<N: Number> Antichain<N> {
    pub fn new(lanes: Lanes) -> Self {
        Self {
            lanes,
            points: Vec::new(),
            sketches: Vec::new(),
            values: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    #[inline]
    pub fn point(&self, index: usize) -> &[N] {
        &self.points[index * self.lanes.width..][..self.lanes.width]
    }

    pub fn push(&mut self, point: &[N], value: N) {
        self.points.extend_from_slice(point);
        self.sketches.push(self.lanes.sketch(point));
        self.values.push(value);
    }

    pub fn remove(&mut self, index: usize) -> (Vec<N>, N) {
        let width = self.lanes.width;
        let mut point = self.points.split_off(self.points.len() - width);
        if let Some(hole) = self.points.get_mut(index * width..(index + 1) * width) {
            hole.swap_with_slice(&mut point);
        }
        self.sketches.swap_remove(index);
        (point, self.values.swap_remove(index))
    }

    /// The first vector whose sketch is below `sketch` and that passes `confirm`.
    #[inline]
    pub fn find_below(&self, sketch: u64, confirm: impl Fn(&[N]) -> bool) -> Option<usize> {
        let lanes = self.lanes;
        (0..)
            .step_by(8)
            .zip(self.sketches.chunks(8))
            .find_map(|(start, block)| {
                // Without an early exit the test of a block has no branch to mispredict.
                if !block
                    .iter()
                    .fold(false, |any, &lower| any | lanes.may_be_below(lower, sketch))
                {
                    return None;
                }
                (start..start + block.len()).find(|&index| {
                    lanes.may_be_below(self.sketches[index], sketch) && confirm(self.point(index))
                })
            })
    }
}
