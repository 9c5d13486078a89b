//! A run from the initial marking to one that violates an equation.

use std::fmt;

use crate::algebra::term::{TermId, Terms};
use crate::error::Error;
use crate::format::Notation;
use crate::model::marking::{Marking, Monomial};
use crate::model::{Equation, Model, Step, Tokens, Transition};

/// A transition's number and a mode.
pub(crate) type Move = (usize, Vec<TermId>);

/// Steps from the initial marking to one that violates an equation. `Display` lists them.
#[derive(Clone, Debug)]
pub struct Run<'m> {
    model: &'m Model,
    terms: Box<Terms>,
    steps: Vec<Move>,
    end: Vec<Monomial>,
    shortest: bool,
}

impl<'m> Run<'m> {
    /// Checks the steps by the definitions alone.
    pub(crate) fn replayed(
        equation: Equation<'m>,
        mut terms: Terms,
        steps: Vec<Move>,
        shortest: bool,
    ) -> Result<Self, Error> {
        let model = equation.model;
        let fire = |marking: Marking, (transition, mode): &Move| {
            marking.fire(&mut terms, &model.transitions[*transition], mode)
        };
        let end = steps
            .iter()
            .try_fold(Marking::new(&model.initial), fire)
            .map(|marking| marking.monomials());
        match end.filter(|end| !equation.data.holds(&mut terms, end)) {
            Some(end) => Ok(Self {
                model,
                terms: Box::new(terms),
                steps,
                end,
                shortest,
            }),
            None => Err(Error::Internal("a violating run does not replay".into())),
        }
    }

    /// The steps. There are none if the initial marking violates the equation.
    pub fn steps(&self) -> impl ExactSizeIterator<Item = Step<'_>> {
        self.steps.iter().map(|(number, mode)| {
            let transition = Transition {
                model: self.model,
                data: &self.model.transitions[*number],
            };
            Step {
                transition,
                terms: &self.terms,
                mode,
            }
        })
    }

    /// The marking that it leads to, by places.
    pub fn end(&self) -> impl Iterator<Item = Tokens<'_>> {
        Tokens::all(self.model, &self.terms, &[], &self.end)
    }

    /// Whether no violating run is shorter. That is unknown only where the values of a free
    /// output variable had to be cut off.
    pub fn is_shortest(&self) -> bool {
        self.shortest
    }

    /// Writes its terms in little space.
    pub fn notation(&self) -> Notation<'_> {
        let values = self.steps.iter().flat_map(|step| step.1.iter().copied());
        Notation::new(
            self.model,
            &self.terms,
            values.chain(self.end.iter().map(|monomial| monomial.term)),
        )
    }
}

impl fmt::Display for Run<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let notation = self.notation();
        for (number, step) in self.steps().enumerate() {
            writeln!(f, "  {:<7} {}", number + 1, step.show(&notation))?;
        }
        self.model.write_marking(
            f,
            if self.steps.is_empty() {
                "initial"
            } else {
                "reaches"
            },
            self.end(),
            &notation,
        )?;
        notation.write_definitions(f)
    }
}
