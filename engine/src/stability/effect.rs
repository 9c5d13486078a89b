//! The modes in which a step moves the left-hand side the wrong way, whatever the marking.

use crate::algebra::cases::Cases;
use crate::algebra::group::Element;
use crate::algebra::representatives::Profile;
use crate::algebra::sum::Sum;
use crate::algebra::term::TermId;
use crate::algebra::workspace::Workspace;
use crate::model::marking::instantiate;
use crate::model::{EquationData, TransitionData};
use crate::options::Limit;

/// Whether a summand of an effect could break the equation.
pub(super) fn may_break(equation: &EquationData, effect: &Sum) -> bool {
    effect
        .summands()
        .iter()
        .any(|summand| equation.is_broken_by(&summand.coefficient))
}

/// The modes of a transition, with its effect as the first sum and the weights of its takes
/// under each of `weighings` as the others.
pub(super) fn modes<'a>(
    space: &mut Workspace,
    equation: &'a EquationData,
    transition: &TransitionData,
    context: &'a Profile,
    weighings: &[&EquationData],
) -> Result<Cases<'a>, Limit> {
    Cases::new(
        space,
        vec![&equation.group; 1 + weighings.len()],
        context,
        &transition.sorts,
        |space, mode| {
            let mut sums = vec![equation.effect_in(space, transition, mode)?];
            for weighing in weighings {
                let takes = instantiate(&mut space.terms, &transition.takes, mode);
                sums.push(weighing.sum(space, &takes, &[])?);
            }
            Ok((transition.guard_in(&mut space.terms, mode), sums))
        },
    )
}

/// Whether in some mode that the guard allows, a step moves the left-hand side the wrong way.
pub(super) fn has_effect(
    space: &mut Workspace,
    equation: &EquationData,
    transition: &TransitionData,
) -> Result<bool, Limit> {
    let context = Profile::default();
    let mut cases = modes(space, equation, transition, &context, &[])?;
    while let Some(case) = cases.next(space, |sums| may_break(equation, &sums[0]))? {
        if case.sums[0]
            .find(space, &equation.group, |change| {
                equation.is_broken_by(change)
            })?
            .is_some()
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Representatives of the values at which an effect goes the wrong way, with its amounts there.
/// An equation needs only one.
pub(super) fn rises(
    space: &mut Workspace,
    equation: &EquationData,
    profile: &Profile,
    effect: &Sum,
) -> Result<Vec<(TermId, Element)>, Limit> {
    let (table, mut rises) = (effect.table(&space.terms, &equation.group), Vec::new());
    let values = match equation.is_inequality() {
        true => profile.values(space, effect, space.tuning.listed)?.0,
        false => effect
            .find(space, &equation.group, |change| !change.is_zero())?
            .into_iter()
            .collect(),
    };
    for value in values {
        let amount = table.at(space, value)?;
        if amount
            .coefficients()
            .any(|change| equation.is_broken_by(change))
        {
            rises.push((value, amount.least));
        }
    }
    Ok(rises)
}
