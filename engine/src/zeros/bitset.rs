//! The bit-set search: a depth-first walk over multisets in which no part adds up to 0.
//!
//! Such a multiset and the one element that cancels it form an indecomposable zero, so no zero
//! is ever compared with another, and nothing is stored but the path.

mod integers;
mod residues;

use std::ops::Range;

pub(super) use self::integers::Integers;
pub(super) use self::residues::Residues;
use super::emitter::{Emitter, Scratch, Stop};
use super::ordered;
use crate::options::{Limit, Meter};

const TASKS_PER_THREAD: usize = 1024;
const PROBES: u64 = 48;

/// The subset sums of a multiset of classes, as a bit set.
pub(super) trait Sums: Sync {
    type Node: Copy + Default + Send + Sync;

    /// The words that the deepest path needs.
    fn stack_words(&self) -> usize;
    /// The words of the empty multiset's bit set.
    fn root_words(&self) -> usize;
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

    fn children(&mut self) -> Vec<usize> {
        std::iter::from_fn(|| self.next_child()).collect()
    }
}

/// A node of the search tree, with or without all that is below it.
struct Task {
    classes: Vec<usize>,
    subtree: bool,
}

fn walk(sums: &impl Sums, task: &Task, emitter: &mut Emitter<'_>) -> Result<(), Stop> {
    let mut path = Path::to(sums, &task.classes);
    let (mut counts, mut scratch) = (vec![0_i64; emitter.world.classes.len()], Scratch::default());
    task.classes.iter().for_each(|&class| counts[class] += 1);
    loop {
        emitter.meter.spend(1)?;
        if let Some(class) = sums.closing_class(&path.top.node) {
            counts[class] += 1;
            emitter.emit(&counts, &mut scratch)?;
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

pub(super) fn enumerate(sums: &impl Sums, emitter: &mut Emitter<'_>) -> Result<(), Stop> {
    let options = emitter.options;
    let threads = if has_more_nodes(sums, options.tuning.parallel_work) {
        options.thread_count()
    } else {
        1
    };
    let mut tasks = vec![Task {
        classes: Vec::new(),
        subtree: true,
    }];
    if threads == 1 {
        return walk(sums, &tasks[0], emitter);
    }
    // Splits level by level. Early subtrees are the largest, and are split first.
    let wanted = (TASKS_PER_THREAD * threads)
        .min(usize::try_from(options.tuning.parallel_work).unwrap_or(usize::MAX) + 8);
    while tasks.len() < wanted
        && tasks
            .iter()
            .any(|task| task.subtree && task.classes.len() < 32)
    {
        let mut total = tasks.len();
        for Task { classes, subtree } in std::mem::take(&mut tasks) {
            let split = subtree && total < wanted;
            let children = if split {
                Path::to(sums, &classes).children()
            } else {
                Vec::new()
            };
            total += children.len();
            tasks.push(Task {
                classes: classes.clone(),
                subtree: subtree && !split,
            });
            tasks.extend(children.into_iter().map(|child| Task {
                classes: [&classes[..], &[child]].concat(),
                subtree: true,
            }));
        }
    }
    ordered::run(&tasks, threads, emitter, |task, emitter| {
        walk(sums, task, emitter)
    })
}

fn has_more_nodes(sums: &impl Sums, nodes: u64) -> bool {
    let mut path = Path::to(sums, &[]);
    let mut seen = 0;
    while seen < nodes {
        match path.next_child() {
            Some(class) => {
                path.push(class);
                seen += 1;
            }
            None if path.pop().is_none() => return false,
            None => {}
        }
    }
    true
}

/// Knuth's estimate of the words that the whole search writes, from a few fixed probes.
pub(super) fn estimate(sums: &impl Sums, meter: &mut Meter) -> Result<u64, Limit> {
    let (mut total, mut state) = (0_u64, 0_u64);
    for _ in 0..PROBES {
        let mut path = Path::to(sums, &[]);
        let mut width = 1_u64;
        loop {
            meter.spend(1)?;
            total = total.saturating_add(
                width.saturating_mul((path.stack.len() - path.top.start + 8) as u64),
            );
            let children = path.children();
            if children.is_empty() {
                break;
            }
            // A linear congruential step: the choice of method must be the same everywhere.
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1);
            // Half of the probes' steps go to the first child, which has most below it.
            let (coin, other) = (state >> 63 == 0, (state >> 32 & 0x7fff_ffff) as usize);
            let (child, odds) = match children.len() - 1 {
                0 => (0, 1),
                _ if coin => (0, 2),
                others => (1 + other % others, 2 * others as u64),
            };
            width = width.saturating_mul(odds);
            path.push(children[child]);
        }
    }
    Ok(total / PROBES)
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
