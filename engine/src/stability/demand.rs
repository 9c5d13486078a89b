//! Demands: what a transition takes from places that the equation weighs.

use super::cover::{Cover, Covers, Source};
use super::right_side::RightSide;
use crate::algebra::term::{TermId, narrow};
use crate::algebra::workspace::Workspace;
use crate::model::marking::Monomial;
use crate::model::{EquationData, TransitionData, Weight};
use crate::options::Limit;

pub(super) struct Demand<'m> {
    pub take: &'m Monomial,
    pub weight: &'m Weight,
    /// κq applied to the arc's term.
    pub value: TermId,
    /// Each unifies with the value. Their patterns have a variable that is this demand's own.
    pub covers: Vec<Cover>,
}

/// The transition's demands, unless one of them has no cover.
pub(super) fn all<'m>(
    space: &mut Workspace,
    equation: &'m EquationData,
    transition: &'m TransitionData,
    covers: &mut Covers<'m>,
    right: &mut RightSide<'m>,
) -> Result<Option<Vec<Demand<'m>>>, Limit> {
    let (mut demands, mut stored) = (Vec::new(), 0);
    for take in &transition.takes {
        let Some(weight) = equation.weight(take.place) else {
            continue;
        };
        let value = space.terms.product(weight.term, take.term);
        let mut covers = covers.of(space, weight, value)?;
        space.spend(covers.len())?;
        if let Some(free) = covers
            .iter()
            .find(|cover| space.terms.token_showing(cover.pattern, value).is_some())
        {
            // It binds nothing, so no other cover can do better.
            covers = vec![Cover {
                pattern: value,
                source: free.source.clone(),
            }];
        } else {
            let spending = right.scarce_values(space, value)?;
            covers.extend(spending.into_iter().map(|(monomial, pattern)| Cover {
                pattern,
                source: Source::Right(monomial),
            }));
            let own = space
                .terms
                .variable(narrow(transition.variables.len() + demands.len()));
            covers.retain_mut(|cover| {
                cover.pattern = space.terms.product(cover.pattern, own);
                let unifies = space.unifier.unify(&space.terms, value, cover.pattern);
                space.unifier.undo(0);
                unifies
            });
            space.spend(covers.len())?;
            stored += covers.len();
            space.meter.room(128).hold(stored)?;
        }
        if covers.is_empty() {
            return Ok(None);
        }
        demands.push(Demand {
            take,
            weight,
            value,
            covers,
        });
    }
    Ok(Some(demands))
}
