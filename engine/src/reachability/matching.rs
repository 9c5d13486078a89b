//! The modes of a transition, found by matching its arcs against the tokens of a marking.

use std::rc::Rc;

use num_bigint::BigInt;
use num_traits::Signed;

use super::firing::{Halt, Net, Visit};
use super::free::free_values;
use crate::algebra::number::Number;
use crate::algebra::term::{Head, TermId, Terms};
use crate::model::marking::Monomial;
use crate::model::{PlaceId, Rule};

/// A place with more tokens is asked for a known one rather than scanned.
const SCANNED: usize = 4;

pub(super) struct Matcher<'m> {
    pub rule: Rule<'m>,
    /// Tokens that each step needs, by places, each with its variables and whether its place has more.
    patterns: Vec<(Monomial, Vec<u32>, bool)>,
}

/// One choice: of a token for a pattern, or of a value for a variable.
#[derive(Clone, Copy)]
struct Level {
    next_alternative: usize,
    /// The bindings before it, and what they leave of the guard.
    mark: usize,
    guard: Option<TermId>,
    slot: usize,
}

impl<'m> Matcher<'m> {
    pub fn new(terms: &mut Terms, rule: Rule<'m>) -> Self {
        let mut patterns = Vec::new();
        // What a difference needs is known only once its mode is.
        for arcs in rule
            .data
            .takes
            .chunk_by(|a, b| a.place == b.place)
            .filter(|arcs| arcs.iter().all(|arc| arc.count.is_positive()))
        {
            for arc in arcs {
                let firsts: Vec<(TermId, TermId)> = terms
                    .bound_variables([arc.term])
                    .into_iter()
                    .map(|(all, sort)| (all, terms.element(sort, 0)))
                    .collect();
                let term = if firsts.is_empty() {
                    arc.term
                } else {
                    terms.replace(arc.term, &firsts)
                };
                patterns.push((
                    Monomial {
                        term,
                        ..arc.clone()
                    },
                    terms.variables([term]),
                    arcs.len() > 1,
                ));
            }
        }
        Self { rule, patterns }
    }

    /// A place without whose tokens there is no step.
    pub fn first_place(&self) -> Option<PlaceId> {
        self.patterns.first().map(|pattern| pattern.0.place)
    }

    /// Backtracks over a token for each pattern, and then a value for each variable that is left.
    pub fn for_each_mode<N: Number>(
        &self,
        net: &mut Net<'m, N>,
        transition: usize,
        marking_size: usize,
        visit: &mut impl Visit<'m, N>,
    ) -> Result<(), Halt> {
        // Enough tokens on each place is a cheap test that spares most dead ends.
        for arcs in self.patterns.chunk_by(|a, b| a.0.place == b.0.place) {
            let filled = &net.filled[arcs[0].0.place];
            let held = filled.iter().map(|&slot| net.counts[slot].clone().into());
            if filled.is_empty()
                || arcs.len() > filled.len()
                    && !reaches(held, arcs.iter().map(|arc| &arc.0.count).sum())
            {
                return Ok(());
            }
        }
        let mut patterns: Vec<&(Monomial, Vec<u32>, bool)> = self.patterns.iter().collect();
        patterns.sort_by_key(|(take, variables, _)| {
            (!variables.is_empty(), net.filled[take.place].len())
        });
        let sorts = &self.rule.data.sorts;
        let (mut mode, mut bound) = (vec![None::<TermId>; sorts.len()], Vec::<u32>::new());
        let (mut holes, mut values) = (Vec::new(), Vec::new());
        let mut levels = vec![Level {
            next_alternative: 0,
            mark: 0,
            guard: self.rule.data.guard,
            slot: usize::MAX,
        }];
        while let Some(mut level) = levels.pop() {
            net.space.meter.spend(1)?;
            bound
                .drain(level.mark..)
                .for_each(|variable| mode[variable as usize] = None);
            holes.clear();
            let fits = if let Some((take, variables, is_shared)) = patterns.get(levels.len()) {
                let (terms, filled) = (&mut net.space.terms, &net.filled[take.place]);
                let slot = if filled.len() > SCANNED
                    && variables
                        .iter()
                        .all(|&variable| mode[variable as usize].is_some())
                {
                    let token = (level.next_alternative == 0).then(|| {
                        terms.substitute(take.term, |variable| {
                            mode[variable as usize].unwrap_or(take.term)
                        })
                    });
                    token.and_then(|token| net.slots.get_index_of(&(take.place, token)))
                } else {
                    filled.get(level.next_alternative).copied()
                };
                let Some(slot) = slot else { continue };
                level.slot = slot;
                let sharing = patterns
                    .iter()
                    .zip(&levels)
                    .filter(|entry| entry.1.slot == slot)
                    .map(|entry| &entry.0.0.count);
                let is_enough = match *is_shared {
                    true => {
                        sharing.sum::<BigInt>() + &take.count <= net.counts[slot].clone().into()
                    }
                    false => {
                        N::from_big(&take.count).is_some_and(|count| count <= net.counts[slot])
                    }
                };
                is_enough
                    && terms.matches(take.term, net.slots[slot].1, |hole, part| {
                        holes.push((hole, part));
                        true
                    })
            } else if let Some(variable) = mode.iter().position(Option::is_none) {
                let Some(&value) = net.values_of(sorts[variable])?.get(level.next_alternative)
                else {
                    continue;
                };
                holes.push((net.space.terms.variable(variable as u32), value));
                true
            } else {
                values.clear();
                values.extend(mode.iter().flatten());
                net.space.meter.spend(marking_size / 16)?;
                net.try_mode(transition, &self.rule, &values, visit)?;
                continue;
            };
            level.next_alternative += 1;
            levels.push(level);
            let mut guard = level.guard;
            let mut bind = |(hole, part): (TermId, TermId)| {
                let terms = &mut net.space.terms;
                let (hole, part) = match terms.head(hole) {
                    Head::Shift(sort, by) => {
                        (terms.arguments(hole)[0], terms.shift(sort, part, -by))
                    }
                    _ => (hole, part),
                };
                let Head::Variable(variable) = terms.head(hole) else {
                    return false;
                };
                if let Some(known) = mode[variable as usize] {
                    return known == part;
                }
                mode[variable as usize] = Some(part);
                bound.push(variable);
                guard = guard.map(|guard| {
                    *net.guards
                        .entry((guard, variable, part))
                        .or_insert_with(|| terms.replace(guard, &[(hole, part)]))
                });
                guard.is_none_or(|guard| terms.as_truth(guard) != Some(false))
            };
            if fits && holes.iter().copied().all(&mut bind) {
                levels.push(Level {
                    next_alternative: 0,
                    mark: bound.len(),
                    guard,
                    slot: usize::MAX,
                });
            }
        }
        Ok(())
    }
}

impl<N: Number> Net<'_, N> {
    fn values_of(&mut self, sort: crate::algebra::sort::SortId) -> Result<&Rc<[TermId]>, Halt> {
        // A value that is not tried might satisfy the guard, or be on a place that has a difference.
        self.cut_off |= !self.space.terms.sorts().is_finite(sort);
        if !self.free_values.contains_key(&sort) {
            self.free_values
                .insert(sort, free_values(&mut self.space, self.model, sort)?.into());
        }
        Ok(&self.free_values[&sort])
    }
}

fn reaches(mut counts: impl Iterator<Item = BigInt>, mut wanted: BigInt) -> bool {
    counts.any(|count| {
        wanted -= count;
        wanted <= BigInt::ZERO
    })
}
