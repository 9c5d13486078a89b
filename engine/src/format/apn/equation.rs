//! Reads equations: in a file, on their own, or as a list of coefficients.

use num_bigint::BigInt;
use num_traits::Zero;

use super::lexer::{Lexer, Token};
use super::sum::{Parser, Scope};
use crate::algebra::group::Group;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::sort::SortId;
use crate::algebra::term::{Head, TermId};
use crate::format::{ReadError, clip};
use crate::model::{EquationData, Model, PlaceId, Relation, Weight};

/// A monomial of the left-hand side.
struct Summand {
    place: PlaceId,
    term: TermId,
    coefficient: Vec<BigInt>,
    start: usize,
}

impl Parser<'_, '_> {
    /// Reads `left = right`. A place's term may stand on either side.
    pub fn equation(&mut self, name: &str, group: Group) -> Result<EquationData, ReadError> {
        let mut summands: Vec<Summand> = Vec::new();
        let mut constants: Vec<(TermId, Vec<BigInt>)> = Vec::new();
        let mut on_right = false;
        loop {
            let mut owner = None;
            let written = self.monomial(&mut Scope::Equation(&mut owner))?;
            let (start, coefficient) = (written.start, written.coefficient);
            if written.term.is_some() && self.lexer.eat('@')? {
                let (name, start) = self.lexer.name("a place")?;
                let place = self.place(&name, start)?;
                self.claim(&mut owner, place, start)?;
            }
            if written.term.is_some() || !coefficient.iter().all(Zero::is_zero) {
                self.check_width(&coefficient, &group, start)?;
                let term = match written.term {
                    Some(term) if !self.model.has_one_token() => term,
                    _ => self.counted_term(start)?,
                };
                match owner {
                    Some(place) => {
                        let coefficient = coefficient
                            .into_iter()
                            .map(|c| if on_right { -c } else { c })
                            .collect();
                        summands.push(Summand {
                            place,
                            term,
                            coefficient,
                            start,
                        });
                    }
                    None if on_right => constants.push((term, coefficient)),
                    None => {
                        let error = self.lexer.error_at(start, "this term belongs to no place");
                        return Err(error.help(
                            "name its place as in `c@A`, or move it to the right-hand side",
                        ));
                    }
                }
            }
            if self.sum_goes_on() {
                continue;
            }
            if on_right {
                break;
            }
            self.lexer.expect(
                '=',
                "an equation reads like `2*f(A) - B = 0`; inequalities are not supported",
            )?;
            on_right = true;
        }
        let right = Polynomial::sum(
            &group,
            constants
                .iter()
                .map(|(term, c)| (*term, BigInt::ONE, &c[..])),
        );
        let weights = self.weights(summands, &group)?;
        Ok(EquationData::new(
            &self.model.terms,
            name,
            group,
            Relation::Equal,
            SortId::TOKEN,
            weights,
            right,
        ))
    }

    fn check_width(
        &self,
        coefficient: &[BigInt],
        group: &Group,
        start: usize,
    ) -> Result<(), ReadError> {
        let (found, needed) = (coefficient.len(), group.moduli().len());
        if found == needed {
            return Ok(());
        }
        let message = format!(
            "this coefficient has {found} of the {needed} components that {} needs",
            clip(&group.to_string())
        );
        Err(self
            .lexer
            .error_at(start, message)
            .help("over a product write a tuple, as in `(1, -2)*A`; otherwise a number"))
    }

    fn weights(&self, mut summands: Vec<Summand>, group: &Group) -> Result<Vec<Weight>, ReadError> {
        summands.sort_by_key(|summand| summand.place);
        let mut weights = Vec::new();
        for like in summands.chunk_by(|a, b| a.place == b.place) {
            let Summand { place, term, .. } = like[0];
            let mut coefficient = group.zero();
            for summand in like {
                if summand.term != term {
                    let message = format!(
                        "the place {} has two different terms",
                        clip(&self.model.places[place])
                    );
                    let help =
                        "an equation gives each token one value, so keep one term for each place";
                    return Err(self.lexer.error_at(summand.start, message).help(help));
                }
                group.add_multiple(&mut coefficient, &BigInt::ONE, &summand.coefficient);
            }
            if !coefficient.is_zero() {
                weights.push(Weight {
                    place,
                    coefficient,
                    term,
                    filter: None,
                });
            }
        }
        Ok(weights)
    }

    fn end_of_text(&mut self, what: &str) -> Result<(), ReadError> {
        while self.lexer.token == Token::EndOfLine {
            self.lexer.advance()?;
        }
        if self.lexer.at_end() {
            Ok(())
        } else {
            Err(self.lexer.expected(what))
        }
    }
}

impl Model {
    /// Replaces the equations by ones such as `p + q = 1`, each named by its text.
    pub fn with_equations(mut self, equations: &[&str], group: &Group) -> Result<Self, ReadError> {
        self.terms.thaw();
        self.equations.clear();
        for text in equations {
            let mut parser = Parser {
                lexer: Lexer::new(text)?,
                model: &mut self,
                items: 0,
            };
            let equation = parser.equation(text.trim(), group.clone())?;
            parser.end_of_text("`+`, `-` or the end of the equation")?;
            if self
                .equations
                .iter()
                .all(|other| other.name != equation.name)
            {
                self.equations.push(equation);
            }
        }
        self.terms.freeze();
        Ok(self)
    }

    /// Places `p1`, `p2`, … and one equation `E` that gives them the listed
    /// coefficients, such as `1,2,-3` or `(1,0),(1,5)`, with every term the bare token.
    pub fn from_coefficients(list: &str, group: &Group) -> Result<Self, ReadError> {
        let mut model = Self::empty();
        model.declare_dot();
        let term = model.terms.make(Head::Symbol(0), &[]);
        let mut parser = Parser {
            lexer: Lexer::new(list)?,
            model: &mut model,
            items: 0,
        };
        let mut summands: Vec<Summand> = Vec::new();
        while summands.is_empty() || parser.lexer.eat(',')? {
            let (start, place) = (parser.lexer.start, summands.len());
            let coefficient = parser
                .coefficient()
                .map_err(|e| e.help("list them as in 1,2,-3 or (1,0),(1,5)"))?;
            parser.check_width(&coefficient, group, start)?;
            parser.count_items(2)?;
            parser.model.places.insert(format!("p{}", place + 1).into());
            summands.push(Summand {
                place,
                term,
                coefficient,
                start,
            });
        }
        parser.end_of_text("`,`")?;
        let weights = parser.weights(summands, group)?;
        model.equations.push(EquationData::new(
            &model.terms,
            "E",
            group.clone(),
            Relation::Equal,
            SortId::TOKEN,
            weights,
            Polynomial::default(),
        ));
        model.terms.freeze();
        Ok(model)
    }
}
