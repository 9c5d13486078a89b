//! Joins places with many tokens without trying each pair.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::algebra::term::{Head, TermId, Terms};

/// The variable that a hole of a pattern binds, and the value that `part` gives it.
pub(super) fn binding(terms: &mut Terms, hole: TermId, part: TermId) -> Option<(u32, TermId)> {
    let (hole, part) = match terms.head(hole) {
        Head::Shift(sort, by) => (terms.arguments(hole)[0], terms.shift(sort, part, -by)),
        _ => (hole, part),
    };
    match terms.head(hole) {
        Head::Variable(variable) => Some((variable, part)),
        _ => None,
    }
}

/// Stands for a set of bindings, in any order. Matching tells apart two sets with one key.
fn key(bindings: impl Iterator<Item = (u32, TermId)>) -> u64 {
    bindings.fold(0, |key, binding| key ^ FxBuildHasher.hash_one(binding))
}

/// The tokens that match a pattern, by the values of the variables that are bound before it.
pub(super) struct Join(Vec<(u64, usize)>);

impl Join {
    /// Each token comes with its slot.
    pub fn new(
        terms: &mut Terms,
        pattern: TermId,
        tokens: impl Iterator<Item = (usize, TermId)>,
        mode: &[Option<TermId>],
    ) -> Self {
        let (mut keyed, mut holes, mut bindings) = (Vec::new(), Vec::new(), Vec::new());
        for (slot, token) in tokens {
            holes.clear();
            let fits = terms.matches(pattern, token, |hole, part| {
                holes.push((hole, part));
                true
            });
            if fits {
                bindings.extend(
                    holes
                        .iter()
                        .filter_map(|&(hole, part)| binding(terms, hole, part)),
                );
                bindings.sort_unstable();
                bindings.dedup();
                let bound = (bindings.drain(..)).filter(|entry| mode[entry.0 as usize].is_some());
                keyed.push((key(bound), slot));
            }
        }
        keyed.sort_unstable();
        Self(keyed)
    }

    /// The slot with this number among those that may fit `mode`. The pattern has `variables`.
    pub fn slot(&self, variables: &[u32], mode: &[Option<TermId>], number: usize) -> Option<usize> {
        let bound = |&variable: &u32| Some((variable, mode[variable as usize]?));
        let wanted = key(variables.iter().filter_map(bound));
        let &(key, slot) =
            (self.0).get(self.0.partition_point(|entry| entry.0 < wanted) + number)?;
        (key == wanted).then_some(slot)
    }
}

/// Reorders patterns so that each shares a variable with an earlier one, wherever one does.
pub(super) fn connect<T: Copy>(
    patterns: &mut Vec<T>,
    count: usize,
    variables: impl Fn(&T) -> &[u32],
) {
    let mut users = vec![Vec::new(); count];
    for (number, pattern) in patterns.iter().enumerate() {
        (variables(pattern).iter()).for_each(|&variable| users[variable as usize].push(number));
    }
    let (mut order, mut placed) = (Vec::new(), vec![false; patterns.len()]);
    let mut is_new = |&number: &usize| !std::mem::replace(&mut placed[number], true);
    let mut read = 0;
    for root in 0..patterns.len() {
        order.extend(Some(root).filter(&mut is_new));
        while let Some(&number) = order.get(read) {
            read += 1;
            for &variable in variables(&patterns[number]) {
                order.extend(users[variable as usize].drain(..).filter(&mut is_new));
            }
        }
    }
    *patterns = order.into_iter().map(|number| patterns[number]).collect();
}
