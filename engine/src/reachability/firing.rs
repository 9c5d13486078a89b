//! The steps that a marking enables, found by matching arcs against its tokens.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use num_bigint::BigInt;
use num_traits::Zero;
use rustc_hash::FxBuildHasher;

use super::free::free_values;
use super::store::Sparse;
use crate::algebra::number::Number;
use crate::algebra::term::{TermId, Terms, narrow};
use crate::model::marking::{Monomial, instantiate};
use crate::model::{EquationData, Model, PlaceId};
use crate::options::{Limit, Meter};

pub(super) enum Halt {
    Limit(Limit),
    /// A count does not fit the number type.
    Overflow,
    /// The visitor has what it wants.
    Found,
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// A transition in one mode.
pub(super) struct Firing<N> {
    pub transition: usize,
    pub mode: Vec<TermId>,
    needs: Sparse<N>,
    pub change: Sparse<N>,
    /// Whether it changes the left-hand side of the equation in question.
    pub breaks: bool,
}

pub(super) struct Net<'m, N> {
    model: &'m Model,
    equation: Option<&'m EquationData>,
    pub terms: Terms,
    pub meter: Meter,
    slots: IndexSet<(PlaceId, TermId), FxBuildHasher>,
    /// The transitions by the first place that they take from. The last entry has the rest.
    watchers: Vec<Vec<usize>>,
    /// The transitions that have only one mode.
    ground: Vec<Option<Firing<N>>>,
    free_values: Vec<TermId>,
    /// Whether a variable was given only some of its values.
    pub cut_off: bool,
    /// The current marking: the count in each slot, and the filled slots of each place.
    counts: Vec<N>,
    filled: Vec<Vec<usize>>,
}

impl<'m, N: Number> Net<'m, N> {
    pub fn new(
        model: &'m Model,
        equation: Option<&'m EquationData>,
        meter: Meter,
    ) -> Result<Self, Halt> {
        let mut terms = model.terms.clone();
        let free_values = free_values(model, &mut terms);
        let (watchers, filled) = (
            vec![Vec::new(); model.places.len() + 1],
            vec![Vec::new(); model.places.len()],
        );
        let (slots, ground, counts) = Default::default();
        let mut net = Self {
            model,
            equation,
            terms,
            meter,
            slots,
            watchers,
            ground,
            free_values,
            cut_off: false,
            counts,
            filled,
        };
        for (number, transition) in model.transitions.iter().enumerate() {
            net.watchers[transition
                .takes
                .first()
                .map_or(model.places.len(), |take| take.place)]
            .push(number);
            let only_mode = (transition.variables.is_empty() || model.has_one_token())
                .then(|| vec![net.free_values[0]; transition.variables.len()]);
            let firing = only_mode.map(|mode| net.firing(number, mode)).transpose()?;
            net.ground.push(firing);
        }
        Ok(net)
    }

    pub fn memory(&self) -> usize {
        48 * (self.terms.len() + self.slots.len())
    }

    /// `plus − minus` by slots.
    pub fn sparse(&mut self, plus: &[Monomial], minus: &[Monomial]) -> Result<Sparse<N>, Halt> {
        let mut sums = BTreeMap::<usize, BigInt>::new();
        for (monomial, sign) in plus
            .iter()
            .map(|m| (m, 1))
            .chain(minus.iter().map(|m| (m, -1)))
        {
            *sums
                .entry(self.slots.insert_full((monomial.place, monomial.term)).0)
                .or_default() += &monomial.count * sign;
        }
        self.counts.resize(self.slots.len(), N::zero());
        let sums = sums.into_iter().filter(|entry| !entry.1.is_zero());
        sums.map(|(slot, sum)| Ok((slot, N::from_big(&sum).ok_or(Halt::Overflow)?)))
            .collect()
    }

    fn firing(&mut self, transition: usize, mode: Vec<TermId>) -> Result<Firing<N>, Halt> {
        let data = &self.model.transitions[transition];
        let [takes, puts] =
            [&data.takes, &data.puts].map(|arcs| instantiate(&mut self.terms, arcs, &mode));
        let breaks = self
            .equation
            .is_some_and(|equation| !equation.weigh(&mut self.terms, &puts, &takes).is_zero());
        Ok(Firing {
            transition,
            mode,
            needs: self.sparse(&takes, &[])?,
            change: self.sparse(&puts, &takes)?,
            breaks,
        })
    }

    fn enables(&self, firing: &Firing<N>) -> bool {
        firing
            .needs
            .iter()
            .all(|(slot, count)| self.counts[*slot] >= *count)
    }

    /// Visits each step that `marking` enables, once.
    pub fn for_each_step(
        &mut self,
        marking: &[(usize, N)],
        visit: &mut impl FnMut(&Firing<N>) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let mut places: Vec<PlaceId> = Vec::with_capacity(marking.len() + 1);
        for (slot, count) in marking {
            let place = self.slots[*slot].0;
            places.extend(self.filled[place].is_empty().then_some(place));
            self.filled[place].push(*slot);
            self.counts[*slot].clone_from(count);
        }
        let outcome = places
            .iter()
            .chain([&self.model.places.len()])
            .try_for_each(|&place| {
                self.meter.spend(1 + self.watchers[place].len())?;
                (0..self.watchers[place].len()).try_for_each(|n| {
                    match &self.ground[self.watchers[place][n]] {
                        Some(firing) if self.enables(firing) => {
                            self.meter.spend(marking.len() / 16)?;
                            visit(firing)
                        }
                        Some(_) => Ok(()),
                        None => self.for_each_mode(self.watchers[place][n], marking.len(), visit),
                    }
                })
            });
        marking
            .iter()
            .for_each(|entry| self.counts[entry.0].set_zero());
        places
            .into_iter()
            .for_each(|place| self.filled[place].clear());
        outcome
    }

    /// Backtracks over a token for each arc, and then a value for each variable that is left.
    fn for_each_mode(
        &mut self,
        transition: usize,
        marking_size: usize,
        visit: &mut impl FnMut(&Firing<N>) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let data = &self.model.transitions[transition];
        // Enough tokens on each place is a cheap test that spares most dead ends.
        for arcs in data.takes.chunk_by(|a, b| a.place == b.place) {
            let held = self.filled[arcs[0].place]
                .iter()
                .map(|&slot| self.counts[slot].clone().into());
            if !reaches(held, arcs.iter().map(|arc| &arc.count).sum()) {
                return Ok(());
            }
        }
        let mut takes: Vec<&Monomial> = data.takes.iter().collect();
        takes.sort_by_key(|take| {
            (
                !self.terms.is_ground(take.term),
                self.filled[take.place].len(),
            )
        });
        let mut mode: Vec<Option<TermId>> = vec![None; data.variables.len()];
        let mut bound: Vec<usize> = Vec::new();
        // For each level, its next alternative and the bindings before it.
        let mut levels: Vec<(usize, usize)> = vec![(0, 0)];
        while let Some((alternative, mark)) = levels.pop() {
            self.meter.spend(1)?;
            bound
                .drain(mark..)
                .for_each(|variable| mode[variable] = None);
            let free = mode.iter().position(Option::is_none);
            let mut bind = |variable: u32, value: TermId| {
                bound.extend(
                    mode[variable as usize]
                        .is_none()
                        .then_some(variable as usize),
                );
                *mode[variable as usize].get_or_insert(value) == value
            };
            let fits = if let Some(take) = takes.get(levels.len()) {
                let filled = &self.filled[take.place];
                filled.get(alternative).map(|&slot| {
                    // Each earlier level has its next alternative, one past the token it took.
                    let earlier = takes.iter().zip(&levels);
                    let sharing = earlier.filter(|(other, level)| {
                        other.place == take.place && level.0 == alternative + 1
                    });
                    self.terms.matches(take.term, self.slots[slot].1, |hole, part| matches!(self.terms.head(hole), crate::algebra::term::Head::Variable(n) if bind(n, part)))
                        && sharing.fold(take.count.clone(), |sum, (other, _)| sum + &other.count)
                            <= self.counts[slot].clone().into()
                })
            } else if let Some(variable) = free {
                self.free_values
                    .get(alternative)
                    .map(|&value| bind(narrow(variable), value))
            } else {
                let firing = self.firing(transition, mode.iter().flatten().copied().collect())?;
                self.meter.spend(marking_size / 16)?;
                self.meter.room(1).hold(self.memory())?;
                self.cut_off |= levels.len() > takes.len() && !self.model.has_only_constants();
                visit(&firing)?;
                None
            };
            if let Some(fits) = fits {
                levels.push((alternative + 1, mark));
                levels.extend(fits.then_some((0, bound.len())));
            }
        }
        Ok(())
    }
}

fn reaches(mut counts: impl Iterator<Item = BigInt>, mut wanted: BigInt) -> bool {
    counts.any(|count| {
        wanted -= count;
        wanted <= BigInt::ZERO
    })
}
