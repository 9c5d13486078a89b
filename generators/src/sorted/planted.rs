//! Sorted nets whose answer is known by construction. `docs/generators.md` has the arguments.
//!
//! One place, the bank, holds values and weighs each as itself. Whatever a transition does to the
//! other places, it can make up for it there, so the equation starts as a place invariant.

use num_bigint::BigInt;

use super::Sorted;
use super::algebra::{components, joined};
use crate::dice::{Dice, Dimension};
use crate::draft::{Draft, Equation, Kind, Monomial, Sort, Summand, Term};
use crate::planted::Witness;
use crate::recipe::Want;

/// Which tokens a satisfying marking can have in the bank.
pub(super) enum Restraint {
    /// Any, since a second place weighs each value negatively.
    None,
    /// Only those with this constant as this component, as all negative weights and the
    /// right-hand side have.
    Pinned(usize, Term),
    /// No more than the right-hand side, since all weights are positive.
    Capped,
}

pub(super) struct Ledger<'a> {
    pub sorted: &'a Sorted,
    pub sorts: Vec<Sort>,
    pub bank: usize,
    /// The place that weighs each value negatively.
    pub debts: Option<usize>,
    /// For each place, its weights as multiples of one element of the group.
    pub weights: Vec<Vec<(BigInt, Summand)>>,
    /// The bank's initial tokens, and so the right-hand side.
    pub capital: Vec<Monomial>,
    pub restraint: Restraint,
}

impl Sorted {
    /// A net with one equation `E`, and for an unstable one a step that breaks it.
    pub fn planted(&self, dice: &mut Dice<'_>, want: Want) -> (Draft, Option<Witness>) {
        let mut draft = self.skeleton(dice);
        let ledger = Ledger::new(self, dice, want, &mut draft);
        let (special, mut witness) = (dice.below(draft.transitions.len()), None);
        for (number, transition) in draft.transitions.iter_mut().enumerate() {
            match want {
                Want::Subtle if number == special || dice.one_in(4) => {
                    ledger.exploit(dice, transition)
                }
                Want::Unstable if number == special => {
                    witness = Some(ledger.near_miss(dice, number, transition))
                }
                _ => {
                    let mut mode = ledger.balanced(dice, transition);
                    ledger.disguise(dice, transition, &mut mode);
                }
            }
            for side in transition.sides_mut() {
                side.sort_by_key(|monomial| monomial.place);
            }
        }
        let coefficients = &self.shape.coefficients;
        let unit = coefficients.unit(dice);
        let left = ledger
            .weights
            .iter()
            .flatten()
            .map(|(times, weight)| Summand {
                coefficient: coefficients.multiple(times, &unit),
                ..weight.clone()
            });
        let mut equation = Equation::new("E", coefficients.moduli.clone(), left.collect());
        let amount = |tokens: &Monomial| {
            (
                coefficients.multiple(&tokens.count, &unit),
                tokens.term.clone(),
            )
        };
        equation.right = ledger.capital.iter().map(amount).collect();
        draft.equations.push(equation);
        for (place, sort) in ledger.sorts.iter().enumerate() {
            if place == ledger.bank {
                draft.initial.extend(ledger.capital.clone());
            } else if ledger.weights[place].is_empty() {
                draft.initial.extend(self.sum(dice, place, sort, &[]));
            }
        }
        witness
            .iter()
            .for_each(|witness| witness.explain(&mut draft, "an arc", ledger.bank));
        (draft, witness)
    }

    /// Whether the sort surely has two elements, at some size.
    fn varies(&self, sort: &Sort) -> bool {
        let draft = &self.algebra.draft;
        let ordered = draft.ordered(sort).map(|number| &draft.sorts[number].kind);
        ordered.is_some_and(|kind| *kind == Kind::Any || kind.size() > Some(1))
            || draft.constructors(sort).len() > 1
    }
}

impl<'a> Ledger<'a> {
    fn new(sorted: &'a Sorted, dice: &mut Dice<'_>, want: Want, draft: &mut Draft) -> Self {
        let (algebra, count) = (&sorted.algebra, draft.places.len());
        let (bank, values) = (dice.below(count), algebra.sort(dice, sorted.width.min(2)));
        let second = (count > 1).then(|| (bank + dice.between(1, count - 1)) % count);
        let parts = components(&values);
        let finite = algebra.has_all(&values);
        let restraint = match parts.iter().position(|part| sorted.varies(&part.1)) {
            _ if want == Want::Unstable || want == Want::Stable && dice.one_in(2) => {
                Restraint::None
            }
            Some(part) if !finite || dice.one_in(2) => {
                Restraint::Pinned(part, algebra.constant(dice, &parts[part].1))
            }
            _ => Restraint::Capped,
        };
        let second = second.filter(|_| !matches!(restraint, Restraint::Capped));
        for place in second.into_iter().chain([bank]) {
            draft.places[place].sort = values.clone();
        }
        let mut ledger = Self {
            sorted,
            sorts: draft
                .places
                .iter()
                .map(|place| place.sort.clone())
                .collect(),
            bank,
            debts: second.filter(|_| matches!(restraint, Restraint::None)),
            weights: Vec::new(),
            capital: Vec::new(),
            restraint,
        };
        for place in 0..count {
            let whole =
                |times: i32, term| vec![(times.into(), Summand::new(place, Vec::new(), term))];
            ledger.weights.push(match place {
                _ if place == bank => whole(1, Term::HOLE),
                _ if Some(place) == second => whole(-1, ledger.pinned(joined(parts.clone()).0)),
                _ if dice.one_in(5) => Vec::new(),
                _ => {
                    let weights = sorted.weights(dice, place, &ledger.sorts[place], &values);
                    weights
                        .into_iter()
                        .map(|weight| ledger.signed(dice, weight))
                        .collect()
                }
            });
        }
        if sorted.shape.right_hand_side {
            let term = match ledger.restraint {
                Restraint::Capped => ledger.every_value(),
                _ => ledger.pinned(algebra.term(dice, &values, sorted.stock(&[], true))),
            };
            let count = *dice.pick(&[1, 1, 2, 3]);
            let count = dice.magnitude(Dimension::Multiplicities, count);
            ledger.capital.push(Monomial::new(bank, term, count));
        }
        ledger
    }

    pub fn every_value(&self) -> Term {
        if self.sorts[self.bank] == Sort::Terms {
            // Only a signature of one constant is capped.
            return Term::Apply(0, Vec::new());
        }
        let parts = components(&self.sorts[self.bank]).into_iter();
        joined(parts.map(|(_, sort)| (Term::all(&sort), sort)).collect()).0
    }

    /// A value with `by` as one of its components.
    pub fn replaced(&self, mut value: Term, part: usize, by: Term) -> Term {
        match self.sorts[self.bank] {
            Sort::Product(_) => value.arguments_mut()[part] = by,
            _ => value = by,
        }
        value
    }

    fn pinned(&self, value: Term) -> Term {
        match &self.restraint {
            Restraint::Pinned(part, constant) => self.replaced(value, *part, constant.clone()),
            _ => value,
        }
    }

    fn signed(&self, dice: &mut Dice<'_>, mut weight: Summand) -> (BigInt, Summand) {
        let size = self.sorted.shape.coefficients.size(dice);
        if matches!(self.restraint, Restraint::Capped) || !dice.one_in(3) {
            return (size, weight);
        }
        weight.term = self.pinned(weight.term);
        (-size, weight)
    }
}
