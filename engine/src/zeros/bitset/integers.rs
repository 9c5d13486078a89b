//! Subset sums over Z. The search adds to the side that is behind, which keeps it within
//! Lambert's bound.

use std::ops::Range;

use num_traits::{Signed, ToPrimitive};

use super::{Sums, bit, or_shifted_up};
use crate::zeros::linear::Linear;

/// The bit set has the subset sums of all magnitudes. Read from one side's total, those are
/// the signed subset sums.
pub(in crate::zeros) struct Integers {
    magnitudes: Vec<usize>,
    /// The classes of each side, negative first.
    sides: [Range<usize>; 2],
    /// The class of each magnitude, on each side.
    classes: [Vec<Option<usize>>; 2],
}

#[derive(Clone, Copy, Default)]
pub(in crate::zeros) struct Node {
    totals: [usize; 2],
    /// How many of each side's classes are passed, large magnitudes first.
    passed: [usize; 2],
}

impl Node {
    #[inline]
    fn behind(&self) -> usize {
        usize::from(self.totals[1] < self.totals[0])
    }
}

impl Integers {
    /// The coefficients must be sorted, small, and of both signs.
    pub fn new(linear: &Linear) -> Self {
        let magnitudes: Vec<usize> = linear
            .coefficients
            .iter()
            .filter_map(|c| c[0].magnitude().to_usize())
            .collect();
        let negative = linear.coefficients.partition_point(|c| c[0].is_negative());
        let sides = [0..negative, negative..magnitudes.len()];
        let largest = magnitudes[0].max(magnitudes[magnitudes.len() - 1]);
        let classes = sides.clone().map(|side| {
            let mut classes = vec![None; largest + 1];
            side.for_each(|class| classes[magnitudes[class]] = Some(class));
            classes
        });
        Self {
            magnitudes,
            sides,
            classes,
        }
    }
}

impl Sums for Integers {
    type Node = Node;

    fn stack_words(&self) -> usize {
        let (low, high) = (
            self.magnitudes[0],
            self.magnitudes[self.magnitudes.len() - 1],
        );
        (low + high).saturating_mul(low * high / 64 + 1)
    }

    fn root_words(&self) -> usize {
        1
    }

    #[inline]
    fn passes(&self) -> usize {
        1
    }

    #[inline]
    fn next_classes(&self, node: &Node) -> Range<usize> {
        match node.behind() {
            0 => node.passed[0]..self.sides[0].end,
            _ => self.sides[1].start..self.sides[1].end - node.passed[1],
        }
    }

    #[inline]
    fn closing_class(&self, node: &Node) -> Option<usize> {
        let gap = node.totals[0].abs_diff(node.totals[1]);
        self.classes[node.behind()][gap].filter(|class| self.next_classes(node).contains(class))
    }

    #[inline]
    fn cancels(&self, node: &Node, bits: &[u64], class: usize) -> bool {
        bit(bits, node.totals[node.behind()] + self.magnitudes[class])
    }

    #[inline]
    fn extend(&self, node: &Node, stack: &mut Vec<u64>, start: usize, class: usize) -> Node {
        let (side, magnitude, mut next) = (node.behind(), self.magnitudes[class], *node);
        next.totals[side] += magnitude;
        next.passed[side] = if side == 0 {
            class
        } else {
            self.sides[1].end - 1 - class
        };
        let end = stack.len();
        stack.extend_from_within(start..);
        stack.resize(end + (next.totals[0] + next.totals[1]) / 64 + 1, 0);
        let (old, new) = stack[start..].split_at_mut(end - start);
        or_shifted_up(new, old.iter().copied(), magnitude);
        next
    }
}
