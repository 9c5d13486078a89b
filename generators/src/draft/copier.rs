//! Copies what the engine has read or found into plain data.

use std::collections::HashMap;

use apn_engine::{Model, Tokens};

use super::{Draft, Equation, Monomial, Summand, Term, Transition};

/// Drafts are trees, so terms that are deeper or larger than this are not copied.
const MAX_DEPTH: usize = 400;
const MAX_SIZE: usize = 100_000;

/// Each method gives `None` for a term that is too large.
pub struct Copier<'m> {
    model: &'m Model,
    symbols: HashMap<&'m str, usize>,
    places: HashMap<&'m str, usize>,
}

impl<'m> Copier<'m> {
    pub fn new(model: &'m Model) -> Self {
        Self {
            model,
            symbols: model.signature().map(|symbol| symbol.0).zip(0..).collect(),
            places: model.places().zip(0..).collect(),
        }
    }

    pub fn draft(&self) -> Option<Draft> {
        let model = self.model;
        Some(Draft {
            comments: Vec::new(),
            signature: model
                .signature()
                .map(|(name, n)| (name.to_owned(), n))
                .collect(),
            places: model.places().map(str::to_owned).collect(),
            transitions: model
                .transitions()
                .map(|transition| Some(self.transition(transition)?.0))
                .collect::<Option<_>>()?,
            initial: self.marking(model.initial())?,
            equations: model
                .equations()
                .map(|e| self.equation(e))
                .collect::<Option<_>>()?,
        })
    }

    /// With the names of its variables.
    pub fn transition<'a>(
        &self,
        transition: apn_engine::Transition<'a>,
    ) -> Option<(Transition, Vec<&'a str>)> {
        let mut variables = Vec::new();
        let copy = Transition {
            name: transition.name().to_owned(),
            takes: self.monomials(transition.takes(), &mut variables)?,
            puts: self.monomials(transition.puts(), &mut variables)?,
        };
        Some((copy, variables))
    }

    pub fn equation(&self, equation: apn_engine::Equation<'_>) -> Option<Equation> {
        let left = equation.left().map(|(place, coefficient, term)| {
            Some(Summand {
                place: self.places[place],
                coefficient: coefficient.to_vec(),
                term: self.term(term)?,
            })
        });
        let right = equation
            .right()
            .map(|(coefficient, term)| Some((coefficient.to_vec(), self.term(term)?)));
        Some(Equation {
            name: equation.name().to_owned(),
            moduli: equation.group().moduli().to_vec(),
            left: left.collect::<Option<_>>()?,
            right: right.collect::<Option<_>>()?,
        })
    }

    pub fn marking<'a>(&self, tokens: impl Iterator<Item = Tokens<'a>>) -> Option<Vec<Monomial>> {
        self.monomials(tokens, &mut Vec::new())
    }

    pub fn term(&self, term: apn_engine::Term<'_>) -> Option<Term> {
        self.copy(term, &mut Vec::new(), 0, &mut 0)
    }

    fn monomials<'a>(
        &self,
        tokens: impl Iterator<Item = Tokens<'a>>,
        variables: &mut Vec<&'a str>,
    ) -> Option<Vec<Monomial>> {
        let monomial = |tokens: Tokens<'a>| {
            let term = self.copy(tokens.term(), variables, 0, &mut 0)?;
            Some(Monomial::new(
                self.places[tokens.place()],
                term,
                tokens.count().clone(),
            ))
        };
        tokens.map(monomial).collect()
    }

    fn copy<'a>(
        &self,
        term: apn_engine::Term<'a>,
        variables: &mut Vec<&'a str>,
        depth: usize,
        size: &mut usize,
    ) -> Option<Term> {
        *size += 1;
        if depth > MAX_DEPTH || *size > MAX_SIZE {
            return None;
        }
        if term.is_variable() {
            let known = variables.iter().position(|&name| name == term.name());
            let number = known.unwrap_or(variables.len());
            variables.extend(known.is_none().then(|| term.name()));
            return Some(Term::Variable(number));
        }
        let arguments = term
            .arguments()
            .map(|a| self.copy(a, variables, depth + 1, size));
        Some(Term::Apply(
            self.symbols[term.name()],
            arguments.collect::<Option<_>>()?,
        ))
    }
}
