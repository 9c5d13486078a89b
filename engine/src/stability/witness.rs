//! A concrete step that breaks an equation: built from a choice of covers, then replayed.

mod layout;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use super::Halt;
use super::choice::Choices;
use super::grounding::keep_non_zero;
use crate::algebra::term::{TermId, Terms, narrow};
use crate::algebra::workspace::Workspace;
use crate::format::Notation;
use crate::model::marking::{Marking, Monomial, instantiate};
use crate::model::{Equation, PlaceId, Step, Term, Tokens, Transition, TransitionData};

/// A marking that satisfies an equation, and a step from it to one that does not.
/// `Display` lays it out for a person.
#[derive(Clone, Debug)]
pub struct Witness<'m>(Box<Parts<'m>>);

#[derive(Clone, Debug)]
struct Parts<'m> {
    equation: Equation<'m>,
    transition: &'m TransitionData,
    terms: Terms,
    mode: Vec<TermId>,
    before: Vec<Monomial>,
    after: Vec<Monomial>,
    /// A value whose total the step changes.
    value: TermId,
}

impl<'m> Witness<'m> {
    pub(super) fn build(
        equation: Equation<'m>,
        transition: &'m TransitionData,
        mut choices: Choices<'_, 'm>,
    ) -> Result<Self, Halt> {
        let (model, data) = (equation.model, equation.data);
        let (effect, made) = (choices.effect(), choices.made().to_vec());
        let space = &mut *choices.space;
        let values = keep_non_zero(space, model, &data.group, effect)?;
        let constant = model.constants(&mut space.terms)[0];
        let mut mode: Vec<TermId> = (0..narrow(transition.variables.len()))
            .map(|n| space.terms.variable(n))
            .collect();
        space.unifier.resolve(&mut space.terms, &mut mode);
        space.terms.substitute_all(&mut mode, |variable| {
            values.get(&variable).copied().unwrap_or(constant)
        });

        let rest = choices.right.rest(space)?;
        let terms = &mut space.terms;
        let showing = |terms: &Terms, place: PlaceId, value: TermId| {
            let pattern = data.weight(place).map(|weight| weight.term);
            let token = pattern.and_then(|p| {
                if terms.is_ground(p) {
                    Some(constant)
                } else {
                    terms.token_showing(p, value)
                }
            });
            token.ok_or(Halt::Fault("a chosen place cannot show its value"))
        };
        let takes = instantiate(terms, &transition.takes, &mode);
        let needed = Marking::new(&takes);
        let (demanded, unweighted): (Vec<Monomial>, Vec<Monomial>) = takes
            .into_iter()
            .partition(|take| data.weight(take.place).is_some());
        let mut before = Marking::new(&unweighted);
        for (place, value, count) in rest {
            before.add(place, showing(terms, place, value)?, &count);
        }
        let mut zeros = Vec::new();
        for (number, cover) in made {
            let (demand, take) = (&choices.demands[number], &demanded[number]);
            match demand.covers[cover].source.zero(data, demand.weight) {
                Some(zero) => {
                    zeros.push((take, terms.product(demand.weight.term, take.term), zero))
                }
                None => before.add(take.place, take.term, &take.count),
            }
        }
        for (take, value, zero) in zeros {
            // Earlier zeros may have brought this token already.
            let missing = needed.count(take.place, take.term) - before.count(take.place, take.term);
            let own: BigInt = zero
                .iter()
                .filter(|entry| entry.0 == take.place)
                .map(|entry| &entry.1)
                .sum();
            for (place, count) in zero.iter().filter(|_| missing.is_positive()) {
                let token = if *place == take.place {
                    take.term
                } else {
                    showing(terms, *place, value)?
                };
                before.add(*place, token, &(count * missing.div_ceil(&own)));
            }
        }
        Self::replayed(space, equation, transition, mode, &before)
    }

    /// Checks the step by the definitions alone.
    pub(super) fn replayed(
        space: &mut Workspace,
        equation: Equation<'m>,
        transition: &'m TransitionData,
        mode: Vec<TermId>,
        marking: &Marking,
    ) -> Result<Self, Halt> {
        // The verdict has been reached, so its check is neither limited nor counted.
        let space = &mut space.unlimited();
        let before = marking.listed(space);
        let marking = Marking::new(&before);
        let proper =
            marking.is_proper(space)? && mode.iter().all(|&value| space.terms.is_ground(value));
        if !proper || equation.data.violation(space, &before)?.is_some() {
            return Err(Halt::Fault(
                "the witness does not start from a satisfying marking",
            ));
        }
        let after = marking
            .fire(space, transition, &mode)?
            .ok_or(Halt::Fault("the witness does not enable its step"))?
            .listed(space);
        let value = (equation.data.violation(space, &after)?)
            .ok_or(Halt::Fault("the witness does not break the equation"))?;
        let terms = std::mem::take(&mut space.terms);
        Ok(Self(Box::new(Parts {
            equation,
            transition,
            terms,
            mode,
            before,
            after,
            value,
        })))
    }

    /// Each sort `any` with its size in this witness.
    pub fn sizes(&self) -> impl Iterator<Item = (&str, u32)> {
        self.0.equation.model.sizes(&self.0.terms)
    }

    /// The transition and its mode.
    pub fn step(&self) -> Step<'_> {
        let Parts {
            equation,
            transition,
            terms,
            mode,
            ..
        } = &*self.0;
        Step {
            transition: Transition {
                model: equation.model,
                data: transition,
            },
            terms,
            mode,
        }
    }

    /// The marking that satisfies the equation, by places.
    pub fn before(&self) -> impl Iterator<Item = Tokens<'_>> {
        Tokens::all(self.0.equation.model, &self.0.terms, &[], &self.0.before)
    }

    /// The marking that does not.
    pub fn after(&self) -> impl Iterator<Item = Tokens<'_>> {
        Tokens::all(self.0.equation.model, &self.0.terms, &[], &self.0.after)
    }

    /// A value that is out of balance after the step.
    pub fn value(&self) -> Term<'_> {
        Term::new(self.0.equation.model, &self.0.terms, &[], self.0.value)
    }

    /// Writes its terms in little space.
    pub fn notation(&self) -> Notation<'_> {
        let Parts {
            equation,
            terms,
            mode,
            before,
            after,
            value,
            ..
        } = &*self.0;
        let tokens = before.iter().chain(after).map(|monomial| monomial.term);
        Notation::new(
            equation.model,
            terms,
            tokens.chain(mode.iter().copied()).chain([*value]),
        )
    }
}

#[cfg(test)]
mod differential;
