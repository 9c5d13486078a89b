//! The search for a mode by covers alone, for an equation and a transition in the paper's form.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use super::choice::Choices;
use super::cover::Covers;
use super::grounding::{first_constant, keep_non_zero};
use super::right_side::RightSide;
use super::{Halt, Outcome, Violation, backtrack, demand};
use crate::algebra::term::{TermId, Terms, narrow};
use crate::algebra::workspace::Workspace;
use crate::model::marking::{Marking, Monomial, instantiate};
use crate::model::{Equation, PlaceId, TransitionData};
use crate::options::Limit;
use crate::zeros::Zeros;

pub(super) struct Covering<'m> {
    equation: Equation<'m>,
    pub right: RightSide<'m>,
    covers: Covers<'m>,
    /// The dead ends after which clause learning takes over.
    patience: u64,
}

impl<'m> Covering<'m> {
    /// Gives nothing if the signs alone show that no marking satisfies the equation.
    pub fn new(
        space: &mut Workspace,
        equation: Equation<'m>,
        zeros: Option<Zeros<'m>>,
    ) -> Result<Option<Self>, Limit> {
        // The other methods stay as plain as the paper has them.
        let patience = if zeros.is_none() {
            space.tuning.dead_ends
        } else {
            u64::MAX
        };
        let covers = Covers::new(equation.data, zeros);
        Ok(RightSide::new(space, equation.data)?.map(|right| Self {
            equation,
            right,
            covers,
            patience,
        }))
    }

    pub fn search(
        &mut self,
        space: &mut Workspace,
        transition: &'m TransitionData,
    ) -> Result<Outcome<'m>, Halt> {
        let Self {
            equation,
            right,
            covers,
            patience,
        } = self;
        let effect = equation.data.effect(&mut space.terms, transition);
        if effect.is_zero() {
            return Ok(Outcome::Kept);
        }
        let Some(demands) = demand::all(space, equation.data, transition, covers, right)? else {
            return Ok(Outcome::Blocked);
        };
        let mut choices = Choices::new(space, equation.group(), &effect, &demands, right);
        if backtrack::search(&mut choices, *patience)? {
            return violation(*equation, transition, choices).map(Outcome::Broken);
        }
        choices.retract_to(0);
        Ok(Outcome::Blocked)
    }
}

/// The marking is one multiple of each chosen zero, with what else the step and the right-hand side need.
fn violation<'m>(
    equation: Equation<'m>,
    transition: &'m TransitionData,
    mut choices: Choices<'_, 'm>,
) -> Result<Violation<'m>, Halt> {
    let (model, data) = (equation.model, equation.data);
    let (effect, made) = (choices.effect(), choices.made().to_vec());
    let space = &mut *choices.space;
    let values = keep_non_zero(space, model, &data.group, effect)?;
    let constant = first_constant(&mut space.terms, model)?;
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
            Some(zero) => zeros.push((take, terms.product(demand.weight.term, take.term), zero)),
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
    Ok(Violation {
        transition,
        mode,
        before,
    })
}
