//! Subset sums in a finite group, whose elements are numbered in mixed radix.

use std::ops::Range;

use num_bigint::BigInt;
use num_traits::ToPrimitive;

use super::{Sums, bit, or_shifted_up};
use crate::options::{Limit, Meter};
use crate::zeros::linear::Linear;

/// Subtraction in one factor: elements move down, and those that would pass 0 wrap around.
struct Rotation {
    down: usize,
    up: usize,
    /// The elements that wrap.
    wrapping: Vec<u64>,
}

/// The bit set has the negated subset sums: the elements that would cancel a part.
pub(in crate::zeros) struct Residues {
    words: usize,
    passes: usize,
    elements: Vec<usize>,
    classes: Vec<Option<usize>>,
    rotations: Vec<Vec<Rotation>>,
}

#[derive(Clone, Copy, Default)]
pub(in crate::zeros) struct Node {
    negated_total: usize,
    last: usize,
}

impl Residues {
    /// The group must be small.
    pub fn new(linear: &Linear, meter: &mut Meter) -> Result<Self, Limit> {
        let small = |numbers: &[BigInt]| -> Vec<usize> {
            numbers.iter().filter_map(BigInt::to_usize).collect()
        };
        let moduli = small(&linear.moduli);
        let order: usize = moduli.iter().product();
        let words = order.div_ceil(64);
        let (mut elements, mut classes, mut rotations) =
            (Vec::new(), vec![None; order], Vec::new());
        for (class, coefficient) in linear.coefficients.iter().enumerate() {
            let (mut element, mut stride, mut factors) = (0, 1, Vec::new());
            for (component, modulus) in small(coefficient).into_iter().zip(&moduli) {
                let (down, block) = (component * stride, modulus * stride);
                meter.spend((words + order / block * down) / 32)?;
                let mut wrapping = vec![0; words];
                for index in (0..order)
                    .step_by(block)
                    .flat_map(|start| start..start + down)
                {
                    wrapping[index / 64] |= 1 << (index % 64);
                }
                factors.extend((down > 0).then_some(Rotation {
                    down,
                    up: block - down,
                    wrapping,
                }));
                (element, stride) = (element + down, block);
            }
            classes[element] = Some(class);
            elements.push(element);
            rotations.push(factors);
        }
        let turned: usize = rotations.iter().map(Vec::len).sum();
        Ok(Self {
            words,
            passes: 3 * turned / rotations.len().max(1),
            elements,
            classes,
            rotations,
        })
    }
}

impl Sums for Residues {
    type Node = Node;

    fn stack_words(&self) -> usize {
        self.classes.len().saturating_mul(self.words)
    }

    fn root_words(&self) -> usize {
        self.words
    }

    #[inline]
    fn passes(&self) -> usize {
        self.passes
    }

    #[inline]
    fn next_classes(&self, node: &Node) -> Range<usize> {
        node.last..self.elements.len()
    }

    #[inline]
    fn closing_class(&self, node: &Node) -> Option<usize> {
        self.classes[node.negated_total].filter(|&class| class >= node.last)
    }

    #[inline]
    fn cancels(&self, _: &Node, bits: &[u64], class: usize) -> bool {
        bit(bits, self.elements[class])
    }

    #[inline]
    fn extend(&self, node: &Node, stack: &mut Vec<u64>, start: usize, class: usize) -> Node {
        let (rotations, words) = (&self.rotations[class], self.words);
        let negated_total = rotations
            .iter()
            .fold(node.negated_total, |total, rotation| {
                if bit(&rotation.wrapping, total) {
                    total + rotation.up
                } else {
                    total - rotation.down
                }
            });
        if words == 1 {
            let moved = rotations.iter().fold(stack[start], |bits, rotation| {
                (bits & rotation.wrapping[0]) << rotation.up
                    | (bits & !rotation.wrapping[0]) >> rotation.down
            });
            stack.push(stack[start] | moved);
        } else {
            for rotation in rotations {
                let from = stack.len() - words;
                stack.resize(from + 2 * words, 0);
                let (source, target) = stack[from..].split_at_mut(words);
                rotation.apply(source, target);
            }
            let moved = stack.len() - words;
            for word in 0..words {
                stack[start + words + word] = stack[start + word] | stack[moved + word];
            }
            stack.truncate(start + 2 * words);
        }
        Node {
            negated_total,
            last: class,
        }
    }
}

impl Rotation {
    #[inline]
    fn apply(&self, source: &[u64], target: &mut [u64]) {
        let pairs = || source.iter().zip(&self.wrapping);
        let mut above = 0;
        let staying = pairs()
            .skip(self.down / 64)
            .map(|(word, wrapping)| word & !wrapping);
        for (target, word) in target.iter_mut().zip(staying).rev() {
            *target = ((u128::from(above) << 64 | u128::from(word)) >> (self.down % 64)) as u64;
            above = word;
        }
        or_shifted_up(
            target,
            pairs().map(|(word, wrapping)| word & wrapping),
            self.up,
        );
    }
}
