//! Transitions that keep a planted equation.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::algebra::{components, joined};
use super::image::{Mode, simplified};
use super::planted::{Ledger, Restraint};
use super::{add_variable, variables};
use crate::dice::Dice;
use crate::draft::{Guard, Monomial, Operator, Term, Transition};

impl Ledger<'_> {
    /// Gives the transition arcs whose effect is 0 under its guard, and returns a mode that the
    /// guard allows.
    pub fn balanced(&self, dice: &mut Dice<'_>, transition: &mut Transition) -> Mode {
        let (sorted, algebra) = (self.sorted, &self.sorted.algebra);
        let places = Vec::from_iter(
            (0..sorted.shape.arc_count(dice).max(1)).map(|_| dice.below(self.sorts.len())),
        );
        let touched = Vec::from_iter(places.iter().map(|&place| self.sorts[place].clone()));
        let atoms = sorted.declare(dice, &touched, transition);
        let mode = Mode::new(
            algebra,
            &Vec::from_iter(atoms.iter().map(|atom| algebra.constant(dice, &atom.1))),
        );
        if dice.one_in(3) {
            transition.guard = mode.settle(algebra.guard(dice, &atoms, 1)).1;
        }
        let mut effect = BTreeMap::<Term, BigInt>::new();
        for place in places {
            let sum = sorted.sum(dice, place, &self.sorts[place], &atoms);
            let sign = *dice.pick(&[-1, -1, 1, 1, 1, 0]);
            if sign != 0 {
                let Some((weight, guard)) = self.weigh(&sum, &mode) else {
                    continue;
                };
                transition.guard.require(guard);
                for (times, value) in weight {
                    *effect.entry(value).or_default() += times * sign;
                }
            }
            let Transition {
                takes, reads, puts, ..
            } = transition;
            [takes, reads, puts][(sign + 1) as usize].extend(sum);
        }
        for (value, gain) in effect.into_iter().filter(|entry| !entry.1.is_zero()) {
            let side = if gain.is_positive() {
                &mut transition.takes
            } else {
                &mut transition.puts
            };
            side.push(Monomial::new(self.bank, value, gain.abs()));
        }
        mode
    }

    /// The weight of a sum in all modes that pass the same filters as `mode`, and a guard for those.
    pub fn weigh(&self, sum: &[Monomial], mode: &Mode) -> Option<(Vec<(BigInt, Term)>, Guard)> {
        let (mut total, mut guard) = (Vec::new(), Guard::TRUE);
        for Monomial { place, term, count } in sum {
            for (times, weight) in &self.weights[*place] {
                let image = self.sorted.algebra.image(weight, term)?;
                // The sort of a comparison of two numbers could not be told.
                let told = |sides: &[&Term]| sides.iter().any(|side| side.variables() > 0);
                image.filter.terms().chunks(2).all(told).then_some(())?;
                let (passes, condition) = mode.settle(image.filter);
                guard.require(condition);
                total.extend(passes.then(|| (times * count * image.times, image.value)));
            }
        }
        Some((total, guard))
    }

    /// Rewrites an arc, so that the effect is 0 in each mode but not as a formal sum.
    pub fn disguise(&self, dice: &mut Dice<'_>, transition: &mut Transition, mode: &mut Mode) {
        let (algebra, atoms) = (&self.sorted.algebra, variables(transition));
        let side = dice.below(2);
        let arcs = &transition.sides_mut()[side];
        let arc = dice.below(arcs.len());
        let Some(old) = arcs.get(arc).cloned().filter(|_| dice.one_in(2)) else {
            return;
        };
        let position = dice.below(old.term.size());
        let small = |sort| {
            algebra
                .size(sort)
                .filter(|&size| size <= 4)
                .map(|size| size as i64)
        };
        let replacements = match old.term.subterms().nth(position) {
            Some(Term::Builtin(Operator::All(sort), _)) if let Some(size) = small(sort) => {
                let start = algebra.term(dice, sort, self.sorted.stock(&atoms, false));
                (0..size)
                    .map(|offset| simplified(&algebra.draft, &start.clone().shifted(offset)))
                    .collect()
            }
            Some(&Term::Variable(number)) => {
                let (variable, sort) = atoms[number].clone();
                match small(&atoms[number].1) {
                    Some(size) if dice.one_in(2) => vec![variable.shifted(size)],
                    _ if atoms.len() < self.sorted.variables => {
                        let offset =
                            i64::from(algebra.draft.ordered(&sort).is_some() && dice.one_in(2));
                        let (twin, equal) =
                            (add_variable(transition, &sort), variable.shifted(offset));
                        mode.values.push(mode.value(&equal));
                        transition.guard.require(Guard::equal(twin.clone(), equal));
                        vec![twin.shifted(-offset)]
                    }
                    _ => return,
                }
            }
            _ => return,
        };
        let rewritten = replacements.into_iter().map(|by| {
            let mut new = old.clone();
            *new.term.subterm_mut(position).expect("it was just read") = by;
            new
        });
        transition.sides_mut()[side].splice(arc..=arc, rewritten);
    }

    /// Gives the transition an effect only in modes that no satisfying marking enables.
    pub fn exploit(&self, dice: &mut Dice<'_>, transition: &mut Transition) {
        let (algebra, values) = (&self.sorted.algebra, &self.sorts[self.bank]);
        let parts = components(values).into_iter();
        let token = joined(
            parts
                .map(|(_, sort)| (add_variable(transition, &sort), sort))
                .collect(),
        )
        .0;
        let tokens =
            |term: &Term, count: &BigInt| Monomial::new(self.bank, term.clone(), count.clone());
        let (one, atoms) = (&BigInt::from(1), variables(transition));
        if let Restraint::Pinned(part, constant) = &self.restraint {
            // The token read fixes the variable, which can then be traded for the constant.
            let traded = algebra.term(dice, values, self.sorted.stock(&atoms, false));
            let mut sides = [&atoms[*part].0, constant]
                .map(|by| self.replaced(traded.clone(), *part, by.clone()));
            dice.shuffle(&mut sides);
            transition.reads.push(tokens(&token, one));
            transition.takes.push(tokens(&sides[0], one));
            transition.puts.push(tokens(&sides[1], one));
        } else {
            // It asks for one token more than there can be.
            let most = self
                .capital
                .first()
                .map_or(BigInt::ZERO, |capital| capital.count.clone());
            let rest = if dice.one_in(2) {
                self.every_value()
            } else {
                token.clone()
            };
            transition.takes.push(tokens(&token, one));
            let side = if dice.one_in(2) {
                &mut transition.takes
            } else {
                &mut transition.reads
            };
            side.extend((!most.is_zero()).then(|| tokens(&rest, &most)));
        }
    }
}
