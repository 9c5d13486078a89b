//! A term index that builds itself along the positions that queries ask about.
//!
//! A discrimination tree is slow when a query has a variable before its telling
//! symbol, and a path index when no single position tells. Here a set of terms
//! is split by its symbols at a position the first time a query needs that.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use crate::term::{Head, TermId, Terms, narrow};

/// A query is read this far; unification checks the rest.
const POSITIONS_PER_QUERY: usize = 512;
/// Splits are forgotten once they hold this many copies of each entry.
const COPIES: usize = 64;

struct Split {
    /// The set with a variable at or above the position.
    open: u32,
    by_symbol: FxHashMap<Head, u32>,
}

/// How the entries that are looked for relate to the query.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Relation {
    Unifies,
    Generalises,
}

pub(crate) struct Index {
    entries: Vec<TermId>,
    /// A set of at most this size is not split further.
    leaf: usize,
    /// Sets of entry numbers; the first has them all.
    sets: Vec<Vec<u32>>,
    stored: usize,
    splits: FxHashMap<(u32, u32), Split>,
    /// Position `n + 1` is entry `n`: its parent and its argument number. The root is 0.
    positions: indexmap::IndexSet<(u32, u32), rustc_hash::FxBuildHasher>,
}

impl Index {
    pub fn new(entries: Vec<TermId>, leaf: usize) -> Self {
        let sets = vec![(0..narrow(entries.len())).collect()];
        let (splits, positions) = Default::default();
        Self {
            entries,
            leaf,
            sets,
            stored: 0,
            splits,
            positions,
        }
    }

    /// The numbers of all entries in that relation to `query`, and maybe others, in order.
    pub fn candidates(&mut self, terms: &Terms, relation: Relation, query: TermId) -> Vec<usize> {
        if self.stored > COPIES * self.entries.len() {
            *self = Self::new(std::mem::take(&mut self.entries), self.leaf);
        }
        let mut found: Vec<usize> = Vec::new();
        let mut frontier: Vec<u32> = vec![0];
        let mut queue = VecDeque::from([(0_u32, query)]);
        for _ in 0..POSITIONS_PER_QUERY {
            frontier.retain(|&set| {
                let set = &self.sets[set as usize];
                let small = set.len() <= self.leaf;
                if small {
                    found.extend(set.iter().map(|&entry| entry as usize));
                }
                !small
            });
            let Some((position, term)) = queue.pop_front().filter(|_| !frontier.is_empty()) else {
                break;
            };
            if relation == Relation::Unifies && terms.is_variable(term) {
                continue;
            }
            for set in std::mem::take(&mut frontier) {
                let split = self.split(terms, set, position);
                frontier.push(split.open);
                frontier.extend(split.by_symbol.get(&terms.head(term)));
            }
            for (number, &argument) in (0..).zip(terms.arguments(term)).take(POSITIONS_PER_QUERY) {
                let child = self.positions.insert_full((position, number)).0 + 1;
                queue.push_back((narrow(child), argument));
            }
        }
        let rest = frontier.iter().flat_map(|&set| &self.sets[set as usize]);
        found.extend(rest.map(|&entry| entry as usize));
        found.sort_unstable();
        found
    }

    fn split(&mut self, terms: &Terms, set: u32, position: u32) -> &Split {
        self.splits.entry((set, position)).or_insert_with(|| {
            let mut path: Vec<usize> = Vec::new();
            let mut at = position as usize;
            while let Some(&(parent, number)) = at.checked_sub(1).map(|n| &self.positions[n]) {
                path.push(number as usize);
                at = parent as usize;
            }
            let open = narrow(self.sets.len());
            let mut parts: Vec<Vec<u32>> = vec![Vec::new()];
            let mut by_symbol = FxHashMap::default();
            for &entry in &self.sets[set as usize] {
                // Above this position the set agrees with the query, or has a variable.
                let term = path
                    .iter()
                    .rev()
                    .fold(self.entries[entry as usize], |term, &n| {
                        terms.arguments(term).get(n).copied().unwrap_or(term)
                    });
                let part = if terms.is_variable(term) {
                    open
                } else {
                    *by_symbol.entry(terms.head(term)).or_insert_with(|| {
                        parts.push(Vec::new());
                        open + narrow(parts.len() - 1)
                    })
                };
                parts[(part - open) as usize].push(entry);
            }
            self.stored += self.sets[set as usize].len();
            self.sets.append(&mut parts);
            Split { open, by_symbol }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_variable_before_the_telling_symbol_does_not_force_a_scan() {
        let mut terms = Terms::default();
        let x = terms.variable(0);
        let constants: Vec<_> = (1..=500)
            .map(|n| terms.make(Head::Symbol(n), &[]))
            .collect();
        let mut entries: Vec<_> = constants
            .iter()
            .map(|&c| terms.make(Head::Symbol(0), &[c, c]))
            .collect();
        entries.push(x);
        let query = terms.make(Head::Symbol(0), &[x, constants[77]]);
        assert_eq!(
            Index::new(entries, 4).candidates(&terms, Relation::Unifies, query),
            [77, 500]
        );
    }
}
