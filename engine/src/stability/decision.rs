//! Goes through the sizes and the transitions, and gives each to the search that fits it.

use super::covering::Covering;
use super::splitting::Splitting;
use super::{Reason, Stability, Witness, effect};
use crate::algebra::representatives::Profile;
use crate::algebra::sizes::{Finding, at_every_size};
use crate::algebra::term::TermId;
use crate::algebra::workspace::Workspace;
use crate::model::marking::Marking;
use crate::model::{Equation, TransitionData};
use crate::options::Limit;
use crate::zeros::Zeros;

/// What ends a decision early.
#[derive(Debug)]
pub(super) enum Halt {
    Limit(Limit),
    Fault(&'static str),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

/// A step from a marking, not yet replayed.
pub(super) struct Violation<'m> {
    pub transition: &'m TransitionData,
    pub mode: Vec<TermId>,
    pub before: Marking,
}

/// What the steps of one transition do to an equation.
pub(super) enum Outcome<'m> {
    /// None has an effect that could break it.
    Kept,
    /// No satisfying marking enables one that breaks it.
    Blocked,
    Broken(Violation<'m>),
    Unknown,
}

pub(super) fn decide<'m>(
    equation: Equation<'m>,
    zeros: Option<Zeros<'m>>,
    space: &mut Workspace,
) -> Result<Stability<'m>, Halt> {
    let (model, data) = (equation.model, equation.data);
    let invariant = if data.is_inequality() {
        Reason::SubInvariant
    } else {
        Reason::PlaceInvariant
    };
    let least = data.least_sizes(model);
    let transitions = &model.transitions_near(data);
    if !least.is_empty()
        && space.within(u64::MAX, |space| {
            is_formally_kept(space, equation, transitions)
        })? == Some(true)
    {
        return Ok(Stability::Stable(invariant));
    }
    let mut common = None;
    let finding = at_every_size(space, &least, |space| -> Result<_, Halt> {
        let mut reason = invariant;
        let finding = match at_one_size(equation, transitions, zeros, space, &mut reason) {
            Err(Halt::Limit(Limit::Incomplete)) => Finding::Unknown,
            finding => finding?,
        };
        common = Some(if common.is_none_or(|common| common == reason) {
            reason
        } else {
            Reason::Search
        });
        Ok(finding)
    })?;
    Ok(match finding {
        Finding::Holds => Stability::Stable(common.unwrap_or(invariant)),
        Finding::Fails(Violation {
            transition,
            mode,
            before,
        }) => Stability::Unstable(Witness::replayed(
            space, equation, transition, mode, &before,
        )?),
        Finding::Unknown => Stability::Undecided(Limit::Incomplete),
    })
}

/// Whether no effect can break the equation as a formal sum. That needs no size of a sort.
fn is_formally_kept(
    space: &mut Workspace,
    equation: Equation<'_>,
    transitions: &[&TransitionData],
) -> Result<bool, Limit> {
    let context = Profile::default();
    for transition in transitions {
        let case = effect::modes(space, equation.data, transition, &context, &[])?
            .next_unfinished(space)?;
        if case.is_some_and(|case| effect::may_break(equation.data, &case.sums[0])) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Changes `reason` if the equation is stable for another one than being an invariant.
fn at_one_size<'m>(
    equation: Equation<'m>,
    transitions: &[&'m TransitionData],
    zeros: Option<Zeros<'m>>,
    space: &mut Workspace,
    reason: &mut Reason,
) -> Result<Finding<Violation<'m>>, Halt> {
    let (model, data) = (equation.model, equation.data);
    let has_covers = data.simple && !model.is_sorted();
    let mut covering = if has_covers {
        Covering::new(space, equation, zeros)?
    } else {
        None
    };
    let needs_splitting = !has_covers || !transitions.iter().all(|data| data.is_simple());
    let mut splitting = needs_splitting
        .then(|| Splitting::new(space, equation, zeros))
        .transpose()?;
    let mut may_be_satisfiable = |space: &mut Workspace| match (&mut covering, &mut splitting) {
        (Some(covering), _) => covering.right.is_satisfiable(space),
        (None, Some(splitting)) if !has_covers => splitting.may_be_satisfiable(space),
        _ => Ok(false),
    };
    // Satisfiability is NP-hard, and a place invariant is stable whatever the answer.
    let satisfiable = match space.within(space.tuning.glance, &mut may_be_satisfiable)? {
        Some(answer) => answer,
        None if has_covers
            && transitions
                .iter()
                .all(|transition| data.effect(&mut space.terms, transition).is_zero()) =>
        {
            return Ok(Finding::Holds);
        }
        None => !has_covers || may_be_satisfiable(space)?,
    };
    if !satisfiable {
        *reason = Reason::Unsatisfiable;
        return Ok(Finding::Holds);
    }
    // A spanning set keeps terms for later, and a size that is only large is judged by all terms.
    let (lasting, mut unknown) = (
        (zeros.is_none() && space.terms.has_exact_sizes()).then(|| space.terms.len()),
        false,
    );
    for &transition in transitions {
        // A small arena stays in the cache.
        lasting
            .into_iter()
            .for_each(|length| space.terms.truncate(length));
        space.spend(1 + transition.takes.len() + transition.puts.len())?;
        let outcome = match (&mut covering, &mut splitting) {
            (Some(covering), _) if !needs_splitting || transition.is_simple() => {
                covering.search(space, transition)?
            }
            (_, Some(splitting)) => match splitting.search(space, transition) {
                Err(Limit::Incomplete) => Outcome::Unknown,
                outcome => outcome?,
            },
            _ => Outcome::Unknown,
        };
        match outcome {
            Outcome::Kept => {}
            Outcome::Blocked => *reason = Reason::Search,
            Outcome::Broken(violation) => return Ok(Finding::Fails(violation)),
            Outcome::Unknown => unknown = true,
        }
    }
    if let Some(splitting) = splitting
        .as_mut()
        .filter(|_| !has_covers && (unknown || *reason == Reason::Search))
        && splitting.is_unsatisfiable(space)?
    {
        (*reason, unknown) = (Reason::Unsatisfiable, false);
    }
    Ok(if unknown {
        Finding::Unknown
    } else {
        Finding::Holds
    })
}
