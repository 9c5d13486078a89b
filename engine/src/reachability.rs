//! The reachable markings: counting them, and whether an equation holds in all of them.

mod firing;
mod run;
mod search;
mod store;

use std::fmt;
use std::time::Instant;

pub use self::run::Run;
use crate::error::Error;
use crate::model::{Equation, Model};
use crate::options::{Limit, Options};
use crate::stability::{Method, Stability};

/// What a search of the reachable markings found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exploration {
    markings: u64,
    steps: u64,
    limit: Option<Limit>,
}

impl Exploration {
    /// The distinct markings, the initial one included.
    pub fn markings(&self) -> u64 {
        self.markings
    }

    /// The triples of a marking, a transition and a mode in which it is enabled there.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Why the counts are only lower bounds, if they are.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }
}

/// Why an equation is valid.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Proof {
    /// It holds initially and is stable.
    Stable,
    /// All reachable markings have been seen.
    Exhausted,
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Stable => "stable",
            Self::Exhausted => "exhausted",
        })
    }
}

/// Whether an equation holds in every reachable marking.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Validity<'m> {
    /// It does.
    Valid(Proof),
    /// This run leads to a marking where it does not. It has been replayed.
    Violated(Run<'m>),
    /// A limit came first. The question is undecidable in general.
    Undecided(Limit),
}

impl Model {
    /// Counts the reachable markings and steps.
    pub fn explore(&self, options: &Options) -> Exploration {
        search::breadth_first(self, None, options).exploration
    }
}

impl<'m> Equation<'m> {
    /// Tries to settle whether this equation holds in every reachable marking.
    pub fn validity(self, options: &Options) -> Result<Validity<'m>, Error> {
        let (started, mut terms) = (Instant::now(), self.model.terms.clone());
        if !self.data.holds(&mut terms, &self.model.initial) {
            return Run::replayed(self, terms, Vec::new(), true).map(Validity::Violated);
        }
        // A hard decision must leave time for the search.
        let mut options = options.clone();
        let timeout = options.timeout;
        options.timeout = timeout.map(|timeout| timeout / 2);
        match self.stability(Method::Auto, &options) {
            Ok(decision) if matches!(decision.stability(), Stability::Stable(_)) => {
                return Ok(Validity::Valid(Proof::Stable));
            }
            Ok(_) | Err(Error::Unsupported(_)) => {}
            Err(fault) => return Err(fault),
        }
        options.timeout = timeout.map(|timeout| timeout.saturating_sub(started.elapsed()));
        let found = search::breadth_first(self.model, Some(self.data), &options);
        Ok(match (found.violation, found.exploration.limit) {
            (Some(steps), limit) => {
                Validity::Violated(Run::replayed(self, found.terms, steps, limit.is_none())?)
            }
            (None, Some(limit)) => Validity::Undecided(limit),
            (None, None) => Validity::Valid(Proof::Exhausted),
        })
    }
}
