//! The decision of stability.
//!
//! A step keeps a satisfied equation exactly when the transition's *effect* is 0 in its mode. So
//! a transition is unstable if each of its demands has a cover such that all those covers unify
//! and leave the effect non-zero. `docs/procedure.md` has the arguments.

mod backtrack;
mod choice;
mod cover;
mod demand;
mod grounding;
mod learning;
mod right_side;
mod spanning;
mod witness;

use std::fmt;
use std::str::FromStr;

use self::choice::Choices;
use self::cover::Covers;
use self::right_side::RightSide;
pub use self::witness::Witness;
use crate::algebra::workspace::Workspace;
use crate::error::Error;
use crate::model::Equation;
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
    /// A limit came first.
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

fn decide<'m>(
    equation: Equation<'m>,
    zeros: Option<Zeros<'m>>,
    space: &mut Workspace,
) -> Result<Stability<'m>, Halt> {
    let Some(mut right) = RightSide::new(space, equation.data)? else {
        return Ok(Stability::Stable(Reason::Unsatisfiable));
    };
    // Satisfiability is NP-hard, and a place invariant is stable whatever the answer.
    let meter = space.meter;
    space.meter = meter.fork(space.tuning.glance);
    let glance = right.is_satisfiable(space);
    let spent = std::mem::replace(&mut space.meter, meter).work();
    space.meter.absorb(spent)?;
    let has_effect = |transition| !equation.data.effect(&mut space.terms, transition).is_zero();
    let satisfiable = match glance {
        Ok(answer) => answer,
        Err(_) if equation.model.transitions.iter().any(has_effect) => {
            right.is_satisfiable(space)?
        }
        Err(_) => return Ok(Stability::Stable(Reason::PlaceInvariant)),
    };
    if !satisfiable {
        return Ok(Stability::Stable(Reason::Unsatisfiable));
    }
    let mut covers = Covers::new(equation.data, zeros);
    let mut reason = Reason::PlaceInvariant;
    let lasting = space.terms.len();
    for transition in &equation.model.transitions {
        if zeros.is_none() {
            // A small arena stays in the cache. Only a spanning set keeps terms for later.
            space.terms.truncate(lasting);
        }
        space
            .meter
            .spend(1 + transition.takes.len() + transition.puts.len())?;
        let effect = equation.data.effect(&mut space.terms, transition);
        if effect.is_zero() {
            continue;
        }
        reason = Reason::Search;
        let Some(demands) = demand::all(space, equation.data, transition, &mut covers, &mut right)?
        else {
            continue;
        };
        let mut choices = Choices::new(space, equation.group(), &effect, &demands, &mut right);
        // The other methods stay as plain as the paper has them.
        let patience = if zeros.is_none() {
            choices.space.tuning.dead_ends
        } else {
            u64::MAX
        };
        if backtrack::search(&mut choices, patience)? {
            return Ok(Stability::Unstable(Witness::build(
                equation, transition, choices,
            )?));
        }
        choices.retract_to(0);
    }
    Ok(Stability::Stable(reason))
}
