//! Whether an equation holds in all reachable markings: when to prove, and when to search.

mod bounds;

use std::fmt;
use std::time::Instant;

pub use self::bounds::Bounds;
use crate::algebra::sizes::{Finding, at_every_size, least_sizes};
use crate::algebra::workspace::Workspace;
use crate::error::Error;
use crate::model::Equation;
use crate::options::{Limit, Options};
use crate::reachability::{Run, hunt};
use crate::stability::{Method, Stability};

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

impl<'m> Equation<'m> {
    /// Tries to settle whether this equation holds in every reachable marking.
    pub fn validity(self, options: &Options) -> Result<Validity<'m>, Error> {
        let (started, mut space) = (Instant::now(), Workspace::new(&self.model.terms, options));
        let least = least_sizes(
            &space.terms,
            self.model.net_terms().chain(self.data.terms()),
        );
        let initially = at_every_size(&mut space, &least, |space| {
            Ok(match self.data.violation(space, &self.model.initial)? {
                None => Finding::Holds,
                Some(_) if space.terms.has_exact_sizes() => Finding::Fails(()),
                Some(_) => Finding::Unknown,
            })
        });
        let holds_initially = match initially {
            Ok(Finding::Fails(())) => {
                return Run::replayed(space.terms, self, Vec::new(), true).map(Validity::Violated);
            }
            Ok(Finding::Holds) => true,
            Ok(Finding::Unknown) | Err(Limit::Incomplete) => false,
            Err(limit) => return Ok(Validity::Undecided(limit)),
        };
        // Either the decision or the search can be the hard one, so neither may starve the other.
        let share_of_time = |divisor: u32| {
            let mut options = options.clone();
            options.timeout = options
                .timeout
                .map(|timeout| timeout.saturating_sub(started.elapsed()) / divisor);
            options
        };
        let is_stable = |options: Options| match self.stability(Method::Auto, &options) {
            Ok(decision) => Ok(match decision.stability() {
                Stability::Undecided(_) => None,
                verdict => Some(holds_initially && matches!(verdict, Stability::Stable(_))),
            }),
            Err(Error::Unsupported(_)) => Ok(Some(false)),
            Err(fault) => Err(fault),
        };
        let effort = options
            .tuning
            .first_try
            .saturating_add(100 * self.model.transitions.len() as u64);
        let first_try = is_stable(share_of_time(3).max_work(options.max_work.min(effort)))?;
        if first_try == Some(true) {
            return Ok(Validity::Valid(Proof::Stable));
        }
        let share = share_of_time(if first_try.is_some() { 1 } else { 2 });
        let mut found = hunt(self.model, &[self], &share)?;
        Ok(match (found.runs.remove(0), found.limit) {
            (Some(run), _) => Validity::Violated(run),
            (None, None) => Validity::Valid(Proof::Exhausted),
            _ if first_try.is_none() && is_stable(share_of_time(1))? == Some(true) => {
                Validity::Valid(Proof::Stable)
            }
            (None, Some(limit)) => Validity::Undecided(limit),
        })
    }
}
