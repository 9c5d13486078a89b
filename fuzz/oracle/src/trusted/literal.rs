//! The literal search: all markings within a bound, all modes, and all runs of a few steps.

use std::collections::BTreeSet;

use crate::trusted::element::TooLarge;
use crate::trusted::ground::{Ground, tuples};
use crate::trusted::semantics::{Marking, Net, Step};

pub struct Bounds<'a> {
    /// The terms that tokens of the first marking, and variables, can be.
    pub terms: &'a [Ground],
    pub tokens: usize,
    pub steps: usize,
    /// The markings and firings to try before giving up.
    pub effort: usize,
}

/// The last step of a run that starts in a satisfying marking and ends in one that is not.
pub fn search(net: &mut Net<'_>, bounds: &Bounds<'_>) -> Result<Option<Step>, TooLarge> {
    let mut effort = bounds.effort;
    let mut spend = || {
        effort = effort.checked_sub(1).ok_or(TooLarge)?;
        Ok(())
    };
    let slots: Vec<(usize, Ground)> = (0..net.draft.places.len())
        .flat_map(|place| bounds.terms.iter().map(move |&term| (place, term)))
        .collect();
    let mut frontier = Vec::new();
    // Slots are filled in order, so each marking comes up once.
    let mut partial = vec![(Marking::new(), 0, 0)];
    while let Some((marking, first, size)) = partial.pop() {
        for (number, &slot) in slots
            .iter()
            .enumerate()
            .skip(first)
            .filter(|_| size < bounds.tokens)
        {
            spend()?;
            let mut larger = marking.clone();
            *larger.entry(slot).or_default() += 1;
            partial.push((larger, number, size + 1));
        }
        if net.satisfies(&marking)? {
            frontier.push(marking);
        }
    }
    let mut seen: BTreeSet<Marking> = frontier.iter().cloned().collect();
    for _ in 0..bounds.steps {
        for before in std::mem::take(&mut frontier) {
            for transition in 0..net.draft.transitions.len() {
                for mode in tuples(bounds.terms, net.draft.transitions[transition].variables()) {
                    spend()?;
                    let Some(after) = net.fire(&before, transition, &mode)? else {
                        continue;
                    };
                    if !net.satisfies(&after)? {
                        return Ok(Some(Step {
                            before,
                            transition,
                            mode,
                        }));
                    }
                    frontier.extend(seen.insert(after.clone()).then_some(after));
                }
            }
        }
    }
    Ok(None)
}
