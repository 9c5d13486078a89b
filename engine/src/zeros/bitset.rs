//! The bit-set search: a depth-first walk over multisets in which no part adds up to 0.
//!
//! Such a multiset and the one element that cancels it form an indecomposable zero, so no zero
//! is ever compared with another, and nothing is stored but the path.

mod estimate;
mod integers;
mod residues;
mod tasks;

use std::ops::Range;

pub(super) use self::estimate::estimate;
use self::estimate::is_long;
pub(super) use self::integers::Integers;
pub(super) use self::residues::Residues;
use self::tasks::Task;
use super::emitter::{Emitter, Scratch, Stop};
use super::ordered;

/// Tells which zeros are to be emitted.
type Wanted<'a> = dyn Fn(&[i64]) -> bool + Sync + 'a;

/// The subset sums of a multiset of classes, as a bit set.
pub(super) trait Sums: Sync {
    type Node: Copy + Default + Send + Sync;

    /// The words that the deepest path needs.
    fn stack_words(&self) -> usize;
    /// The words of the empty multiset's bit set.
    fn root_words(&self) -> usize;
    /// About how often adding a class goes over the bit set.
    fn passes(&self) -> usize;
    /// The classes that may come next, in the one order in which a multiset is built.
    fn next_classes(&self, node: &Self::Node) -> Range<usize>;
    /// The class among those that would bring the total to 0.
    fn closing_class(&self, node: &Self::Node) -> Option<usize>;
    /// Whether `class` would cancel some part of the multiset.
    fn cancels(&self, node: &Self::Node, bits: &[u64], class: usize) -> bool;
    /// Adds `class`. The node's bit set is `stack[start..]`, and the new one is appended.
    fn extend(
        &self,
        node: &Self::Node,
        stack: &mut Vec<u64>,
        start: usize,
        class: usize,
    ) -> Self::Node;
}

struct Frame<Node> {
    node: Node,
    start: usize,
    class: usize,
    untried: Range<usize>,
}

struct Path<'s, S: Sums> {
    sums: &'s S,
    top: Frame<S::Node>,
    below: Vec<Frame<S::Node>>,
    stack: Vec<u64>,
}

impl<'s, S: Sums> Path<'s, S> {
    fn to(sums: &'s S, classes: &[usize]) -> Self {
        let mut stack = vec![0; sums.root_words()];
        stack[0] = 1;
        let node = S::Node::default();
        let top = Frame {
            node,
            start: 0,
            class: 0,
            untried: sums.next_classes(&node),
        };
        let mut path = Self {
            sums,
            top,
            below: Vec::new(),
            stack,
        };
        classes.iter().for_each(|&class| path.push(class));
        path.below.clear();
        path
    }

    #[inline]
    fn push(&mut self, class: usize) {
        let start = self.stack.len();
        let node = self
            .sums
            .extend(&self.top.node, &mut self.stack, self.top.start, class);
        let frame = Frame {
            node,
            start,
            class,
            untried: self.sums.next_classes(&node),
        };
        self.below.push(std::mem::replace(&mut self.top, frame));
    }

    #[inline]
    fn pop(&mut self) -> Option<usize> {
        let frame = std::mem::replace(&mut self.top, self.below.pop()?);
        self.stack.truncate(frame.start);
        Some(frame.class)
    }

    #[inline]
    fn next_child(&mut self) -> Option<usize> {
        let Frame {
            node,
            start,
            untried,
            ..
        } = &mut self.top;
        let bits = &self.stack[*start..];
        untried.find(|&class| !self.sums.cancels(node, bits, class))
    }

    /// The work of making the top node and of looking for its children.
    #[inline]
    fn work(&self) -> usize {
        let words = self.stack.len() - self.top.start;
        1 + (words * self.sums.passes() + self.top.untried.len()) / 32
    }

    fn children(&mut self) -> Vec<usize> {
        std::iter::from_fn(|| self.next_child()).collect()
    }
}

fn walk(
    sums: &impl Sums,
    task: &Task,
    wanted: &Wanted<'_>,
    emitter: &mut Emitter<'_>,
) -> Result<(), Stop> {
    let mut path = Path::to(sums, &task.classes);
    let (mut counts, mut scratch) = (vec![0_i64; emitter.world.classes.len()], Scratch::default());
    task.classes.iter().for_each(|&class| counts[class] += 1);
    loop {
        emitter.meter.spend(path.work())?;
        if let Some(class) = sums.closing_class(&path.top.node) {
            counts[class] += 1;
            if wanted(&counts) {
                emitter.emit(&counts, &mut scratch)?;
            }
            counts[class] -= 1;
        }
        let class = loop {
            if let Some(class) = path.next_child().filter(|_| task.subtree) {
                break class;
            }
            match path.pop() {
                Some(class) => counts[class] -= 1,
                None => return Ok(()),
            }
        };
        counts[class] += 1;
        path.push(class);
    }
}

pub(super) fn enumerate(
    sums: &impl Sums,
    wanted: &Wanted<'_>,
    emitter: &mut Emitter<'_>,
) -> Result<(), Stop> {
    let options = emitter.options;
    // What only serves the threads watches the clock, but is left out of the count of work.
    let threads = if is_long(sums, options.tuning.parallel_work, &emitter.meter) {
        options.thread_count()
    } else {
        1
    };
    if threads == 1 {
        return walk(sums, &Task::subtree(Vec::new()), wanted, emitter);
    }
    let tasks = tasks::split(
        sums,
        options.tuning.tasks_per_thread.saturating_mul(threads),
        &mut emitter.meter.fork(u64::MAX),
    )?;
    ordered::run(&tasks, threads, emitter, |task, emitter| {
        walk(sums, task, wanted, emitter)
    })
}

#[inline]
fn bit(bits: &[u64], index: usize) -> bool {
    bits.get(index / 64)
        .is_some_and(|word| word >> (index % 64) & 1 == 1)
}

/// `target |= source << shift`, cut off at the target's end.
#[inline]
fn or_shifted_up(target: &mut [u64], source: impl Iterator<Item = u64>, shift: usize) {
    let mut carry = 0;
    for (target, word) in target[shift / 64..].iter_mut().zip(source.chain([0])) {
        let wide = u128::from(word) << (shift % 64);
        *target |= wide as u64 | carry;
        carry = (wide >> 64) as u64;
    }
}

#[cfg(test)]
mod differential;
