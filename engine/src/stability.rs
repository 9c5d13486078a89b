//! The decision of stability.
//!
//! A step keeps a satisfied equation exactly when the transition's *effect* is 0 in its mode. So
//! each transition is searched for a mode with an effect that a satisfying marking enables.
//! `docs/procedure.md` has the arguments.

mod assumption;
mod backtrack;
mod balance;
mod cell;
mod choice;
mod completion;
mod cover;
mod covering;
mod demand;
mod grounding;
mod learning;
mod right_side;
mod showing;
mod spanning;
mod splitting;
mod witness;

use std::fmt;
use std::str::FromStr;

pub(crate) use self::assumption::{Assumptions, Enabling};
use self::covering::Covering;
use self::splitting::Splitting;
pub use self::witness::Witness;
use crate::algebra::representatives::Profile;
use crate::algebra::sizes::{Finding, at_every_size, least_sizes};
use crate::algebra::term::TermId;
use crate::algebra::workspace::Workspace;
use crate::error::Error;
use crate::model::marking::Marking;
use crate::model::{Equation, TransitionData};
use crate::options::{Limit, Options};
use crate::zeros::{ZeroMethod, Zeros};

/// How to decide. Where several methods apply, they agree.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// From minimal supports, with no enumeration of zeros. It takes every equation but one with
    /// a right-hand side over a product.
    #[default]
    Auto,
    /// From the zeros of [`ZeroMethod::Basis`].
    Basis,
    /// From the zeros of [`ZeroMethod::Paper`], as Triebel and Sürmeli do.
    Paper,
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Auto => "auto",
            Self::Basis => "basis",
            Self::Paper => "paper",
        })
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = [Self::Auto, Self::Basis, Self::Paper]
            .into_iter()
            .find(|method| method.to_string() == name);
        known.ok_or_else(|| Error::Unsupported("the methods are auto, basis and paper".into()))
    }
}

/// Why an equation is stable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// No step changes the left-hand side.
    PlaceInvariant,
    /// Some steps would, but no satisfying marking enables one.
    Search,
    /// No marking satisfies the equation.
    Unsatisfiable,
    /// It is an inequality, and no step moves the left-hand side towards breaking it.
    SubInvariant,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::PlaceInvariant => "place-invariant",
            Self::Search => "search",
            Self::Unsatisfiable => "unsatisfiable",
            Self::SubInvariant => "sub-invariant",
        })
    }
}

/// Whether a step can break an equation.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Stability<'m> {
    /// No step from a satisfying marking does.
    Stable(Reason),
    /// This step does. It has been replayed.
    Unstable(Witness<'m>),
    /// A limit came first, or the procedure is incomplete here.
    Undecided(Limit),
}

/// A verdict with its cost.
#[derive(Clone, Debug)]
pub struct Decision<'m> {
    stability: Stability<'m>,
    work: u64,
}

impl<'m> Decision<'m> {
    /// The verdict.
    pub fn stability(&self) -> &Stability<'m> {
        &self.stability
    }

    /// The search steps taken: the same on every machine.
    pub fn work(&self) -> u64 {
        self.work
    }
}

/// What ends a decision early.
#[derive(Debug)]
enum Halt {
    Limit(Limit),
    Fault(&'static str),
}

impl From<Limit> for Halt {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl<'m> Equation<'m> {
    /// Decides whether a step from a marking that satisfies this equation can break it.
    pub fn stability(self, method: Method, options: &Options) -> Result<Decision<'m>, Error> {
        let zeros = match method {
            Method::Auto if self.data.right.is_zero() || self.group().cyclic().is_some() => None,
            Method::Auto => {
                return Err(Error::Unsupported(format!(
                    "a right-hand side needs Z or Z/n, not the product {}",
                    self.group()
                )));
            }
            Method::Basis => Some(self.zeros(ZeroMethod::Basis)?),
            Method::Paper => Some(self.zeros(ZeroMethod::Paper)?),
        };
        let mut space = Workspace::new(&self.model.terms, options);
        let stability = match decide(self, zeros, &mut space) {
            Ok(stability) => stability,
            Err(Halt::Limit(limit)) => Stability::Undecided(limit),
            Err(Halt::Fault(fault)) => return Err(Error::Internal(fault.into())),
        };
        Ok(Decision {
            stability,
            work: space.meter.work(),
        })
    }
}

/// A step from a marking, not yet replayed.
struct Violation<'m> {
    transition: &'m TransitionData,
    mode: Vec<TermId>,
    before: Marking,
}

/// What the steps of one transition do to an equation.
enum Outcome<'m> {
    /// None has an effect that could break it.
    Kept,
    /// No satisfying marking enables one that breaks it.
    Blocked,
    Broken(Violation<'m>),
    Unknown,
}

fn decide<'m>(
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
    let least = least_sizes(&space.terms, model.net_terms().chain(data.terms()));
    if !least.is_empty()
        && space.within(u64::MAX, |space| is_formally_kept(space, equation))? == Some(true)
    {
        return Ok(Stability::Stable(invariant));
    }
    let mut common = None;
    let finding = at_every_size(space, &least, |space| -> Result<_, Halt> {
        let mut reason = invariant;
        let finding = match at_one_size(equation, zeros, space, &mut reason) {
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
fn is_formally_kept(space: &mut Workspace, equation: Equation<'_>) -> Result<bool, Limit> {
    let context = Profile::default();
    for transition in &equation.model.transitions {
        let case = splitting::modes(space, equation.data, transition, &context, &[])?
            .next_unfinished(space)?;
        if case.is_some_and(|case| splitting::may_break(equation.data, &case.sums[0])) {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Changes `reason` if the equation is stable for another one than being an invariant.
fn at_one_size<'m>(
    equation: Equation<'m>,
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
    let needs_splitting = !has_covers || !model.transitions.iter().all(TransitionData::is_simple);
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
            && model
                .transitions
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
    for transition in &model.transitions {
        // A small arena stays in the cache.
        lasting
            .into_iter()
            .for_each(|length| space.terms.truncate(length));
        space
            .meter
            .spend(1 + transition.takes.len() + transition.puts.len())?;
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
