//! Finds the place invariants of a net whose tokens carry data, with no unfolding.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

use super::change::{LARGEST_LISTED, Listing};
use super::implication::{Consequences, Entry};
use super::leaves::generic;
use super::selection::{Found, Round, Selection};
use super::system::System;
use super::template::Reach;
use super::weighing::Scales;
use crate::algebra::sort::SortId;
use crate::algebra::term::{Head, Terms};
use crate::algebra::workspace::Workspace;
use crate::linear::kernel::kernel;
use crate::linear::rays::extreme_rays;
use crate::linear::sparse::{Calculator, Vector, negatives};
use crate::model::Weight;
use crate::model::marking::Monomial;
use crate::options::{Limit, Options, Tuning};

/// In a sort this small, even a net that treats all elements alike can have more invariants.
const TINY: usize = 3;
/// The work that goes into looking for combinations without a minus sign.
const POSITIVE_WORK: u64 = 200_000;

pub(super) struct Search<'a> {
    pub initial: &'a [Monomial],
    pub selection: Selection<'a>,
}

impl Search<'_> {
    pub fn run(&mut self, space: &mut Workspace) -> Result<(), Limit> {
        let Selection { model, modulus, .. } = self.selection;
        let sorts = (self.selection.templates).value_sorts(model, &mut space.terms);
        for &sort in &sorts {
            // Counts get more, since their filters can tell all listed values apart.
            let share = if sort == SortId::PLAIN {
                1
            } else {
                sorts.len().max(8) / 2
            };
            let listing = self.listing(space, sort, space.tuning.listed_shares / share)?;
            (self.selection.spans).push(Consequences::new(sort, listing, modulus));
        }
        let rounds = [Round::Uniform, Round::Filtered, Round::Torsion];
        for &round in &rounds[..if modulus.is_zero() { 2 } else { 3 }] {
            for number in 0..sorts.len() {
                self.search(space, number, round)?;
            }
        }
        self.selection.prune(space)
    }

    /// The smallest sorts, for as long as the templates make about `most` shares of them.
    fn listing(
        &mut self,
        space: &mut Workspace,
        to: SortId,
        most: usize,
    ) -> Result<Listing, Limit> {
        let (terms, mut small) = (&mut space.terms, Vec::new());
        for sort in terms.sorts().ids().skip(1) {
            let is_asymmetric = self
                .selection
                .templates
                .vocabulary
                .asymmetric
                .contains(&sort);
            if terms.sorts().parts(sort).is_empty() {
                let largest = if is_asymmetric { LARGEST_LISTED } else { TINY };
                small.extend(terms.values(sort, largest).map(|values| (sort, values)));
            }
        }
        small.sort_by_key(|entry| entry.1.len());
        small.truncate(LARGEST_LISTED);
        small.sort_by_cached_key(|entry| self.shares(terms, to, &Listing(vec![entry.clone()])));
        let (model, mut listing) = (self.selection.model, Listing::default());
        for (sort, values) in small {
            space
                .meter
                .spend(model.places.len() + model.transitions.len())?;
            // With a filter for each value, some sums of templates are 0 on every token.
            let named = self
                .selection
                .templates
                .vocabulary
                .constants
                .of(sort)
                .count();
            let allowed = if named == values.len() {
                4 * most
            } else {
                most
            };
            listing.0.push((sort, values));
            if self.shares(terms, to, &listing) > allowed {
                listing.0.pop();
            }
        }
        Ok(listing)
    }

    /// A bound on what the templates make of the listed tokens and modes.
    fn shares(&mut self, terms: &mut Terms, to: SortId, listing: &Listing) -> usize {
        let cases = |terms: &mut Terms, sort: SortId| {
            let mut leaves = Vec::new();
            generic(terms, sort, &mut leaves);
            listing.cases(leaves)
        };
        let (mut grids, mut shares) = (FxHashMap::default(), 0_usize);
        for sort in (0..self.selection.model.places.len())
            .map(|place| self.selection.model.place_sort(place))
        {
            let grid = || {
                self.selection
                    .templates
                    .grid(terms, sort, to, Reach::Filtered(listing))
            };
            let count = grids.entry(sort).or_insert_with(grid).len();
            shares = shares.saturating_add(count.saturating_mul(cases(terms, sort)));
        }
        for change in &self.selection.templates.changes {
            let shown = change.shown_variables(terms).into_iter();
            let modes = listing.cases(shown.map(|number| change.sorts[number as usize]));
            // Few filters pass a listed token.
            let sorts = change
                .tokens
                .iter()
                .map(|token| self.selection.model.place_sort(token.place));
            let each: usize = sorts.map(|sort| 2 * grids[&sort].values.len() + 4).sum();
            shares = shares.saturating_add(modes.saturating_mul(each));
        }
        shares.saturating_mul(cases(terms, to).isqrt())
    }

    /// Solves the system of one sort of values, and offers the solutions, the shortest first.
    fn search(&mut self, space: &mut Workspace, number: usize, round: Round) -> Result<(), Limit> {
        let Selection {
            model,
            templates,
            spans,
            ..
        } = &mut self.selection;
        let (model, span) = (*model, &mut spans[number]);
        let sort = span.scales.to;
        let mut tiny = span.listing.clone();
        tiny.0.retain(|entry| entry.1.len() <= TINY);
        let (scales, listing) = match round {
            Round::Uniform => (&mut Scales::new(sort, None), &tiny),
            _ => (&mut span.scales, &span.listing),
        };
        let system = System::new(model, self.initial, templates, scales, listing, space)?;
        let solutions =
            Calculator::within(space, |calculator| self.solve(&system, round, calculator))?;
        let mut known = FxHashMap::<u32, (Vec<Entry>, u64)>::default();
        let mut ranked = Vec::new();
        for solution in solutions {
            let mut length = 0;
            for (unknown, coefficient) in &solution {
                if !known.contains_key(unknown) {
                    let weight = &system.weights(&[(*unknown, BigInt::ONE)])[0];
                    let entries = Entry::identity(model, &mut space.terms, weight.place)
                        .image(space, weight)?;
                    known.insert(*unknown, (entries, length_of(&space.terms, weight)));
                }
                length += known[unknown].1 + coefficient.bits();
            }
            ranked.push((
                length * if negatives(&solution) > 0 { 3 } else { 2 },
                solution,
            ));
        }
        ranked.sort_unstable();
        for (length, solution) in ranked {
            let entries = solution.iter().flat_map(|(unknown, coefficient)| {
                known[unknown].0.iter().map(move |entry| Entry {
                    coefficient: &entry.coefficient * coefficient,
                    ..entry.clone()
                })
            });
            let found = Found {
                sort,
                weights: system.weights(&solution),
                entries: entries.collect(),
                round,
                length,
                is_summary: false,
            };
            self.selection.offer(space, number, found)?;
        }
        Ok(())
    }

    fn solve(
        &self,
        system: &System,
        round: Round,
        calculator: &mut Calculator,
    ) -> Result<Vec<Vector>, Limit> {
        if round == Round::Torsion {
            return Ok(kernel(
                &system.rows,
                system.width(),
                self.selection.modulus,
                calculator,
            )?
            .torsion);
        }
        let mut basis = kernel(&system.rows, system.width(), &BigInt::ZERO, calculator)?.basis;
        if basis.iter().flatten().any(|entry| entry.1.is_negative()) {
            let options = Options::new().tuning(Tuning {
                orthant_work: 0,
                ..Tuning::default()
            });
            let meter = calculator.meter;
            calculator.meter = meter.fork(POSITIVE_WORK);
            let (mut positive, _) =
                extreme_rays(&system.rows, &basis, system.width(), &options, calculator);
            let spent = std::mem::replace(&mut calculator.meter, meter).work();
            calculator.meter.absorb(spent)?;
            positive.sort_by_key(Vec::len);
            positive.truncate(4 * basis.len());
            basis.extend(positive);
        }
        Ok(basis)
    }
}

/// How much a weight gives a person to read.
fn length_of(terms: &Terms, weight: &Weight) -> u64 {
    let parts = terms.subterms(weight.filter.into_iter().chain([weight.term]));
    let lengths = parts.into_iter().map(|part| match terms.head(part) {
        Head::Variable(_) | Head::Element(SortId::PLAIN, _) => 0,
        Head::Shift(_, by) => 2 * u64::from(by.unsigned_abs()) + u64::from(by < 0),
        Head::Each(..) | Head::Equal | Head::Symbol(_) | Head::Element(..) => 3,
        _ => 1,
    });
    6 + lengths.sum::<u64>()
}
