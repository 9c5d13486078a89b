//! Linear equations over the places, and what they make of a marking.

use num_bigint::BigInt;

use super::{Model, PlaceId, Term, TransitionData};
use crate::algebra::group::{Element, Group};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::term::{TermId, Terms};
use crate::model::marking::Monomial;

/// The paper's γp and κp, for a place with γp ≠ 0. Variable 0 stands for the
/// token. Where only one ground term exists, κp is that term.
#[derive(Clone, Debug)]
pub(crate) struct Weight {
    pub place: PlaceId,
    pub coefficient: Element,
    pub term: TermId,
}

#[derive(Clone, Debug)]
pub(crate) struct EquationData {
    pub name: Box<str>,
    pub group: Group,
    /// Sorted by place.
    pub weights: Vec<Weight>,
    pub right: Polynomial,
}

impl EquationData {
    pub fn weight(&self, place: PlaceId) -> Option<&Weight> {
        // Most equations weigh every place.
        self.weights
            .get(place)
            .filter(|weight| weight.place == place)
            .or_else(|| {
                let position = self
                    .weights
                    .binary_search_by_key(&place, |w| w.place)
                    .ok()?;
                Some(&self.weights[position])
            })
    }

    /// The paper's k ⊙ (plus − minus).
    pub fn weigh(&self, terms: &mut Terms, plus: &[Monomial], minus: &[Monomial]) -> Polynomial {
        let signed = plus
            .iter()
            .map(|m| (m, m.count.clone()))
            .chain(minus.iter().map(|m| (m, -&m.count)));
        let monomials = signed.filter_map(|(monomial, count)| {
            let weight = self.weight(monomial.place)?;
            Some((
                terms.product(weight.term, monomial.term),
                count,
                &*weight.coefficient.0,
            ))
        });
        Polynomial::sum(&self.group, monomials)
    }

    /// What a step of `transition` adds to the left-hand side.
    pub fn effect(&self, terms: &mut Terms, transition: &TransitionData) -> Polynomial {
        self.weigh(terms, &transition.puts, &transition.takes)
    }

    pub fn holds(&self, terms: &mut Terms, marking: &[Monomial]) -> bool {
        self.weigh(terms, marking, &[]) == self.right
    }
}

/// One equation of a [`Model`].
#[derive(Clone, Copy, Debug)]
pub struct Equation<'m> {
    pub(crate) model: &'m Model,
    pub(crate) data: &'m EquationData,
}

impl<'m> Equation<'m> {
    /// The model that it belongs to.
    pub fn model(self) -> &'m Model {
        self.model
    }

    /// Its name.
    pub fn name(self) -> &'m str {
        &self.data.name
    }

    /// The group of its coefficients.
    pub fn group(self) -> &'m Group {
        &self.data.group
    }

    /// Each place with a non-zero coefficient, that coefficient, and its term.
    /// In the term, a variable with the place's name stands for the token.
    pub fn left(self) -> impl Iterator<Item = (&'m str, &'m [BigInt], Term<'m>)> {
        self.data.weights.iter().map(move |weight| {
            let place = &self.model.places[weight.place];
            let term = Term::new(
                self.model,
                &self.model.terms,
                std::slice::from_ref(place),
                weight.term,
            );
            (&**place, &*weight.coefficient.0, term)
        })
    }

    /// The coefficients and ground terms of the right-hand side.
    pub fn right(self) -> impl Iterator<Item = (&'m [BigInt], Term<'m>)> {
        let monomials = self.data.right.monomials().iter();
        monomials.map(move |(id, c)| (&*c.0, Term::new(self.model, &self.model.terms, &[], *id)))
    }
}
