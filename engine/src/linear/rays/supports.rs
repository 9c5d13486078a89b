//! Finds a support that lies within a given set.

use std::ops::Range;

use crate::options::{Limit, Meter, Tuning};

/// A set of numbers, each taken modulo [`Sketch::BITS`].
#[derive(Clone, Copy, Default)]
pub(super) struct Sketch([u64; 4]);

impl Sketch {
    pub const BITS: usize = 256;

    pub fn with(mut self, number: usize) -> Self {
        self.0[number % Self::BITS / 64] |= 1 << (number % 64);
        self
    }

    fn has(self, bit: usize) -> bool {
        self.0[bit / 64] >> (bit % 64) & 1 == 1
    }

    #[inline]
    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    fn intersection(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    #[inline]
    fn is_within(self, other: Self) -> bool {
        (0..4).fold(0, |outside, word| outside | self.0[word] & !other.0[word]) == 0
    }

    #[inline]
    pub fn len(self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }
}

struct Node {
    /// What all supports below have.
    common: Sketch,
    items: Range<usize>,
    /// The first of two children, or 0 in a leaf.
    children: usize,
}

/// A tree that splits the supports by one bit at each node.
pub(super) struct Supports {
    items: Vec<(Sketch, usize)>,
    nodes: Vec<Node>,
    /// The last item found. Neighbouring questions often have the same answer.
    last: usize,
    stack: Vec<usize>,
}

impl Supports {
    /// For few `questions` the tree stays shallow.
    pub fn new(sketches: &[Sketch], questions: usize, tuning: &Tuning) -> Self {
        let mut items: Vec<(Sketch, usize)> = sketches.iter().copied().zip(0..).collect();
        let leaf =
            (2 * tuning.index_leaf).max(tuning.index_leaf * 4 * items.len() / (questions + 1));
        let node = |items: Range<usize>| Node {
            common: Sketch::default(),
            items,
            children: 0,
        };
        let mut nodes = vec![node(0..items.len())];
        let mut next = 0;
        while let Some(range) = nodes.get(next).map(|node| node.items.clone()) {
            let own = &mut items[range.clone()];
            let sketches = own.iter().map(|item| item.0);
            nodes[next].common = sketches.reduce(Sketch::intersection).unwrap_or_default();
            if let Some(without) = (own.len() > leaf).then(|| split(own)).flatten() {
                nodes[next].children = nodes.len();
                let middle = range.start + without;
                nodes.extend([node(range.start..middle), node(middle..range.end)]);
            }
            next += 1;
        }
        Self {
            items,
            nodes,
            last: 0,
            stack: Vec::new(),
        }
    }

    /// Whether `accept` holds for the number of some sketch within `set`.
    pub fn any_within(
        &mut self,
        set: Sketch,
        accept: impl Fn(usize) -> bool,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let fits = |(sketch, number): (Sketch, usize)| sketch.is_within(set) && accept(number);
        if fits(self.items[self.last]) {
            return Ok(true);
        }
        self.stack.clear();
        self.stack.push(0);
        while let Some(node) = self.stack.pop().map(|node| &self.nodes[node]) {
            if !node.common.is_within(set) {
                continue;
            }
            if node.children > 0 {
                self.stack.extend([node.children + 1, node.children]);
                meter.spend(1)?;
                continue;
            }
            meter.spend(1 + node.items.len() / 4)?;
            if let Some(found) = node.items.clone().find(|&item| fits(self.items[item])) {
                self.last = found;
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Moves to the front the items without the bit that halves a sample best, and counts them.
fn split(items: &mut [(Sketch, usize)]) -> Option<usize> {
    let (mut counts, mut sampled) = ([0_usize; Sketch::BITS], 0);
    for (sketch, _) in items.iter().step_by(items.len().div_ceil(32)) {
        sampled += 1;
        for (word, mut bits) in sketch.0.into_iter().enumerate() {
            while bits != 0 {
                counts[64 * word + bits.trailing_zeros() as usize] += 1;
                bits &= bits - 1;
            }
        }
    }
    let bit = (0..Sketch::BITS)
        .filter(|&bit| 0 < counts[bit] && counts[bit] < sampled)
        .min_by_key(|&bit| (2 * counts[bit]).abs_diff(sampled))?;
    let mut without = 0;
    for item in 0..items.len() {
        if !items[item].0.has(bit) {
            items.swap(item, without);
            without += 1;
        }
    }
    Some(without)
}
