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
    /// Moves the terms to a workspace without limits.
    pub fn unlimited(&mut self) -> Self {
        Self::new(&Terms::default(), &Options::new()).with_terms(std::mem::take(&mut self.terms))
    }

    fn with_terms(self, terms: Terms) -> Self {
        Self { terms, ..self }
    }

    pub fn new(terms: &Terms, options: &Options) -> Self {
        Self {
            terms: terms.clone(),
            unifier: Unifier::default(),
            meter: Meter::start(options),
            tuning: options.tuning,
        }
    }
}
