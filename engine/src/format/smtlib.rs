//! Stability as SMT-LIB queries: one `check-sat` for each equation and transition, where `sat`
//! means unstable.
//!
//! All identifiers are generated, so that no name can clash with the language.

mod definition;
mod partners;

use std::fmt;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use super::notation::{Spelling, write_term};
use crate::algebra::term::{Head, TermId, Terms};
use crate::error::Error;
use crate::model::Model;

/// How much of the theory an SMT solver is given.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum SmtEncoding {
    /// None: token counts as in the definition of stability. An independent check, and a slow one.
    #[default]
    Definition,
    /// One disjunction of partners for each demand, as is fair for timing. It needs Z and a
    /// right-hand side of 0.
    Partners,
}

impl Model {
    /// SMT-LIB text with one `check-sat` for each equation and, within it, each transition. An
    /// equation is unstable exactly when one of its queries is `sat`.
    pub fn smtlib(&self, encoding: SmtEncoding) -> Result<impl fmt::Display, Error> {
        let over_z = |e: &&crate::model::EquationData| {
            e.group == crate::algebra::group::Group::default() && e.right.is_zero()
        };
        if let Some(equation) = self
            .equations
            .iter()
            .find(|e| encoding == SmtEncoding::Partners && !over_z(e))
        {
            let name = super::clip(&equation.name);
            return Err(Error::Unsupported(format!(
                "the encoding `partners` needs Z and a right-hand side of 0, unlike {name}"
            )));
        }
        Ok(fmt::from_fn(move |f| {
            // Z3 is faster when it knows that no integers occur.
            let plain = encoding == SmtEncoding::Partners && !partners::need_integers(self);
            writeln!(f, "(set-logic {})", if plain { "QF_DT" } else { "ALL" })?;
            writeln!(f, "(declare-datatypes ((Term 0)) ((")?;
            for (symbol, (name, arity)) in self.signature().enumerate() {
                let selectors: String = (0..arity)
                    .map(|n| format!(" (s{symbol}_{n} Term)"))
                    .collect();
                writeln!(f, "  (s{symbol}{selectors}) ; {}", comment(name))?;
            }
            writeln!(f, ")))")?;
            // Solvers simplify less between `push` and `pop`.
            let scoped = self.equations.len() * self.transitions.len() > 1;
            let (push, pop) = if scoped {
                ("(push 1)\n", "(pop 1)\n")
            } else {
                ("", "")
            };
            for equation in &self.equations {
                write!(f, "; equation {}\n{push}", comment(&equation.name))?;
                let mut partners = (encoding == SmtEncoding::Partners)
                    .then(|| partners::Partners::new(self, equation));
                if partners.is_none() {
                    definition::declare(f, self, equation)?;
                }
                for transition in &self.transitions {
                    write!(f, "; transition {}\n{push}", comment(&transition.name))?;
                    for (number, name) in transition.variables.iter().enumerate() {
                        writeln!(f, "(declare-const x{number} Term) ; {}", comment(name))?;
                    }
                    match &mut partners {
                        Some(partners) => partners.query(f, transition)?,
                        None => definition::query(f, self, equation, transition)?,
                    }
                    write!(f, "(check-sat)\n{pop}")?;
                }
                f.write_str(pop)?;
            }
            Ok(())
        }))
    }
}

fn comment(name: &str) -> impl fmt::Display {
    name.escape_debug()
}

fn term(terms: &Terms, root: TermId) -> String {
    write_term(root, |id| match (terms.head(id), terms.arguments(id)) {
        (Head::Variable(number), _) => Spelling::word(format!("x{number}")),
        (Head::Symbol(number), []) => Spelling::word(format!("s{number}")),
        (Head::Symbol(number), arguments) => {
            Spelling::around(format!("(s{number} "), arguments, " ", ")")
        }
        _ => unreachable!("other models are refused"),
    })
}

fn integer(value: &BigInt) -> String {
    if value.is_negative() {
        format!("(- {})", value.magnitude())
    } else {
        value.to_string()
    }
}

/// An associative operator on any number of operands.
fn fold(operator: &str, unit: &str, operands: impl Iterator<Item = String>) -> String {
    let mut operands: Vec<String> = operands.collect();
    if operands.len() < 2 {
        operands.pop().unwrap_or_else(|| unit.to_owned())
    } else {
        format!("({operator} {})", operands.join(" "))
    }
}

/// That a sum is 0 in one factor.
fn vanishes(sum: &str, modulus: &BigInt) -> String {
    if modulus.is_zero() {
        format!("(= {sum} 0)")
    } else {
        format!("(= (mod {sum} {modulus}) 0)")
    }
}
