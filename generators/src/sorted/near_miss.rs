//! One change to a balanced transition that breaks a planted equation.

use num_traits::{One, Signed};

use super::image::{Mode, NOMINAL};
use super::planted::Ledger;
use super::variables;
use crate::dice::Dice;
use crate::draft::{Monomial, Term, Transition};
use crate::planted::Witness;

impl Ledger<'_> {
    /// In the step that it returns, the transition puts a value in the bank that it does not pay for.
    pub fn near_miss(
        &self,
        dice: &mut Dice<'_>,
        number: usize,
        transition: &mut Transition,
    ) -> Witness {
        let algebra = &self.sorted.algebra;
        let mut mode = self.balanced(dice, transition);
        let before = self.enabling(transition, &mode).unwrap_or_else(|| {
            // Without arcs it keeps the equation too, and needs no tokens.
            transition.sides_mut().into_iter().for_each(Vec::clear);
            self.capital.clone()
        });
        let (atoms, values) = (variables(transition), &self.sorts[self.bank]);
        let mut other = || algebra.term(dice, values, self.sorted.stock(&atoms, false));
        let mut paid = (transition.puts.iter_mut())
            .filter(|arc| arc.place == self.bank && arc.count.is_positive());
        let (first, second) = (other(), other());
        match paid.next() {
            // Several copies might cancel in a finite group.
            Some(arc)
                if arc.count.is_one()
                    && !arc.term.is_sum()
                    && mode.value(&arc.term) != mode.value(&first) =>
            {
                arc.term = first
            }
            Some(arc) => arc.count += 1,
            None => transition.puts.push(Monomial::new(self.bank, second, 1)),
        }
        self.disguise(dice, transition, &mut mode);
        Witness {
            transition: number,
            mode: mode.values,
            before,
            sizes: vec![NOMINAL; algebra.draft.open_sorts().len()],
        }
    }

    /// What the transition takes, the capital, and tokens in the bank or among the debts that
    /// cancel the weight of what it takes.
    fn enabling(&self, transition: &Transition, mode: &Mode) -> Option<Vec<Monomial>> {
        let needed = [&transition.takes[..], &transition.reads].concat();
        let ground = |place, term: &Term, count| Monomial {
            place,
            term: mode.value(term),
            count,
        };
        let mut marking = self.capital.clone();
        marking.extend(
            needed
                .iter()
                .map(|arc| ground(arc.place, &arc.term, arc.count.clone())),
        );
        for (times, value) in self.weigh(&needed, mode)?.0 {
            let place = if times.is_positive() {
                self.debts?
            } else {
                self.bank
            };
            marking.push(ground(place, &value, times.abs()));
        }
        marking.sort_by_key(|tokens| tokens.place);
        Some(marking)
    }
}
