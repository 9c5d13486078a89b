//! The private state of one computation.

use super::term::Terms;
use super::unify::Unifier;
use crate::options::{Meter, Options, Tuning};

/// What one computation on a model works with.
pub(crate) struct Workspace {
    pub terms: Terms,
    pub unifier: Unifier,
    pub meter: Meter,
    pub tuning: Tuning,
}

impl Workspace {
    pub fn new(terms: &Terms, options: &Options) -> Self {
        Self {
            terms: terms.clone(),
            unifier: Unifier::default(),
            meter: Meter::start(options),
            tuning: options.tuning,
        }
    }
}
