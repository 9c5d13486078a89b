//! The reachable markings: counting them, and finding a run that breaks an equation.

mod firing;
mod free;
mod run;
mod search;
mod store;

pub use self::run::Run;
pub(crate) use self::search::breadth_first;
use crate::model::Model;
use crate::options::{Limit, Options};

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

impl Model {
    /// Counts the reachable markings and steps.
    pub fn explore(&self, options: &Options) -> Exploration {
        breadth_first(self, None, options).exploration
    }
}
