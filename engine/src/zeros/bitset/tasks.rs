//! Cuts the tree of the bit-set search into tasks for threads.

use std::collections::VecDeque;

use super::{Path, Sums};
use crate::options::{Limit, Meter};

/// Each task walks down from the root, so a long thin tree is not worth cutting further.
pub(super) const DEEPEST: usize = 32;

/// A node of the search tree, with or without all that is below it.
pub(super) struct Task {
    pub classes: Vec<usize>,
    pub subtree: bool,
}

impl Task {
    pub fn subtree(classes: Vec<usize>) -> Self {
        Self {
            classes,
            subtree: true,
        }
    }
}

/// Splits level by level until there are `wanted` tasks, and gives them in the order of the walk.
pub(super) fn split(
    sums: &impl Sums,
    wanted: usize,
    meter: &mut Meter,
) -> Result<Vec<Task>, Limit> {
    let (mut tasks, mut open) = (Vec::new(), VecDeque::from([Vec::new()]));
    while tasks.len() + open.len() < wanted
        && let Some(classes) = open.pop_front_if(|classes| classes.len() < DEEPEST)
    {
        let children = Path::to(sums, &classes).children();
        meter.spend(classes.len() + children.len())?;
        open.extend(
            children
                .into_iter()
                .map(|child| [&classes[..], &[child]].concat()),
        );
        tasks.push(Task {
            classes,
            subtree: false,
        });
    }
    tasks.extend(open.into_iter().map(Task::subtree));
    tasks.sort_unstable_by(|a, b| a.classes.cmp(&b.classes));
    Ok(tasks)
}
