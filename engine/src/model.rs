//! An algebraic Petri net with its equations.

mod equation;
pub(crate) mod marking;
mod patterns;
mod view;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

pub use equation::Equation;
pub(crate) use equation::{EquationData, Weight};
pub(crate) use patterns::Patterns;
pub use view::{Step, Term, Tokens, Transition};

use crate::algebra::term::{Head, TermId, Terms, narrow};
use crate::model::marking::Monomial;

pub(crate) type PlaceId = usize;
pub(crate) type Names = IndexSet<Box<str>, FxBuildHasher>;

#[derive(Clone, Debug, Default)]
pub(crate) struct TransitionData {
    pub name: Box<str>,
    pub variables: Vec<Box<str>>,
    pub takes: Vec<Monomial>,
    pub puts: Vec<Monomial>,
}

/// A net, its initial marking and its equations. `Display` writes `.apn` text.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) terms: Terms,
    /// Each symbol with its arity.
    pub(crate) signature: IndexMap<Box<str>, usize, FxBuildHasher>,
    pub(crate) places: Names,
    /// Second names from PNML, each with all the places that carry it.
    pub(crate) labels: IndexMap<Box<str>, Vec<PlaceId>, FxBuildHasher>,
    pub(crate) transitions: Vec<TransitionData>,
    pub(crate) initial: Vec<Monomial>,
    pub(crate) equations: Vec<EquationData>,
    pub(crate) warnings: Vec<String>,
}

impl Model {
    pub(crate) fn empty() -> Self {
        Self {
            terms: Terms::default(),
            signature: IndexMap::default(),
            places: Names::default(),
            labels: IndexMap::default(),
            transitions: Vec::new(),
            initial: Vec::new(),
            equations: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The symbols with their arities.
    pub fn signature(&self) -> impl ExactSizeIterator<Item = (&str, usize)> {
        self.signature.iter().map(|(name, &arity)| (&**name, arity))
    }

    /// The names of the places.
    pub fn places(&self) -> impl ExactSizeIterator<Item = &str> {
        self.places.iter().map(|name| &**name)
    }

    /// The transitions.
    pub fn transitions(&self) -> impl ExactSizeIterator<Item = Transition<'_>> {
        self.transitions
            .iter()
            .map(|data| Transition { model: self, data })
    }

    /// The initial marking.
    pub fn initial(&self) -> impl Iterator<Item = Tokens<'_>> {
        Tokens::all(self, &self.terms, &[], &self.initial)
    }

    /// The equations.
    pub fn equations(&self) -> impl ExactSizeIterator<Item = Equation<'_>> {
        self.equations
            .iter()
            .map(|data| Equation { model: self, data })
    }

    /// What was read one way though its author may have meant another.
    pub fn warnings(&self) -> impl Iterator<Item = &str> {
        self.warnings.iter().map(String::as_str)
    }

    /// Gives a net without a signature its one constant, named unlike any place.
    pub(crate) fn declare_dot(&mut self) {
        let mut name = String::from("dot");
        while self.places.contains(name.as_str()) || self.labels.contains_key(name.as_str()) {
            name.push('\'');
        }
        self.signature.insert(name.into(), 0);
    }

    /// Whether there is only one ground term, as in a place/transition net.
    pub(crate) fn has_one_token(&self) -> bool {
        self.signature.len() == 1
    }

    /// Whether there are only finitely many ground terms.
    pub(crate) fn has_only_constants(&self) -> bool {
        self.signature.values().all(|&arity| arity == 0)
    }

    /// The constants, of which a model has at least one.
    pub(crate) fn constants(&self, terms: &mut Terms) -> Vec<TermId> {
        let constants = self
            .signature
            .values()
            .enumerate()
            .filter(|(_, arity)| **arity == 0);
        constants
            .map(|(symbol, _)| terms.make(Head::Symbol(narrow(symbol)), &[]))
            .collect()
    }
}
