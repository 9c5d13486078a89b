//! Reads terms and sums of monomials, as arcs, markings and equations have them.

use num_bigint::BigInt;

use super::lexer::{Lexer, Token};
use crate::algebra::term::{Head, TermId, narrow};
use crate::format::error::nearest;
use crate::format::{ReadError, bounds, clip};
use crate::model::{Model, Names, PlaceId};

/// What a name that is no symbol means.
pub(super) enum Scope<'s> {
    /// A variable of the transition.
    Arc(&'s mut Names),
    /// Nothing.
    Ground,
    /// The token of a place, which is noted here.
    Equation(&'s mut Option<PlaceId>),
}

pub(super) struct Parser<'a, 'm> {
    pub lexer: Lexer<'a>,
    pub model: &'m mut Model,
    /// Names and monomials read so far.
    pub items: usize,
}

/// A monomial as written: `3*f(X)`, `-f(X)`, `3` or `(1, 2)*A`.
pub(super) struct Written {
    pub start: usize,
    /// With the sign applied.
    pub coefficient: Vec<BigInt>,
    pub term: Option<TermId>,
}

impl Parser<'_, '_> {
    pub fn count_items(&mut self, items: usize) -> Result<(), ReadError> {
        self.items += items;
        if self.items + self.model.terms.len() <= bounds::ITEMS {
            return Ok(());
        }
        let message = format!(
            "the model is larger than the limit of {} names, subterms and monomials",
            bounds::ITEMS
        );
        Err(self.lexer.error_at(self.lexer.start, message))
    }

    /// Whether a further monomial follows.
    pub fn sum_goes_on(&self) -> bool {
        matches!(self.lexer.token, Token::Sign('+' | '-'))
    }

    fn is_negated(&mut self) -> Result<bool, ReadError> {
        self.lexer.eat('+')?;
        self.lexer.eat('-')
    }

    /// A number, or a tuple of signed numbers.
    fn unsigned_coefficient(&mut self) -> Result<Vec<BigInt>, ReadError> {
        let tuple = self.lexer.eat('(')?;
        let mut components = Vec::new();
        loop {
            let negated = tuple && self.is_negated()?;
            let number = match self.lexer.token {
                Token::Number(digits) => digits
                    .parse::<i64>()
                    .map(BigInt::from)
                    .or_else(|_| digits.parse())
                    .ok(),
                _ => None,
            };
            let number = number.ok_or_else(|| {
                self.lexer
                    .expected("a whole number")
                    .help("parentheses hold a coefficient such as (1, -2); multiply sums out")
            })?;
            self.lexer.advance()?;
            components.push(if negated { -number } else { number });
            if !tuple {
                return Ok(components);
            }
            if components.len() > bounds::FACTORS || !self.lexer.eat(',')? {
                self.lexer
                    .expect(')', "a tuple has one number for each factor of the group")?;
                return Ok(components);
            }
        }
    }

    pub fn coefficient(&mut self) -> Result<Vec<BigInt>, ReadError> {
        let negated = self.is_negated()?;
        Ok(apply_sign(self.unsigned_coefficient()?, negated))
    }

    pub fn monomial(&mut self, scope: &mut Scope<'_>) -> Result<Written, ReadError> {
        let start = self.lexer.start;
        let negated = self.is_negated()? != self.lexer.eat('-')?;
        let (coefficient, has_term) =
            if matches!(self.lexer.token, Token::Number(_) | Token::Sign('(')) {
                (self.unsigned_coefficient()?, self.lexer.eat('*')?)
            } else {
                (vec![BigInt::ONE], true)
            };
        self.count_items(coefficient.len())?;
        if !has_term && matches!(self.lexer.token, Token::Name(_) | Token::Sign('^')) {
            return Err(self
                .lexer
                .expected("`*`")
                .help("write a product as `2*X`, and write numbers out in full"));
        }
        let term = if has_term {
            Some(self.term(scope)?)
        } else {
            None
        };
        Ok(Written {
            start,
            coefficient: apply_sign(coefficient, negated),
            term,
        })
    }

    /// The term that a bare number counts.
    pub fn counted_term(&mut self, start: usize) -> Result<TermId, ReadError> {
        if self.model.has_one_token() {
            return Ok(self.model.terms.make(Head::Symbol(0), &[]));
        }
        let error = self
            .lexer
            .error_at(start, "a bare number needs a signature of one constant");
        Err(error.help("say what it counts, as in `2*c`"))
    }

    fn term(&mut self, scope: &mut Scope<'_>) -> Result<TermId, ReadError> {
        // Each open application: its symbol, its offset, and where its arguments start.
        let mut open: Vec<(usize, usize, usize)> = Vec::new();
        let mut arguments: Vec<TermId> = Vec::new();
        loop {
            let (name, start) = self.lexer.name("a term")?;
            let symbol = self.model.signature.get_index_of(&*name);
            let applied = self.lexer.eat('(')? && !(symbol.is_some() && self.lexer.eat(')')?);
            let mut term = match symbol {
                Some(_) if applied && open.len() == bounds::TERM_DEPTH => {
                    let message = format!(
                        "this term is nested deeper than the limit of {}",
                        bounds::TERM_DEPTH
                    );
                    return Err(self.lexer.error_at(start, message));
                }
                Some(symbol) if applied => {
                    open.push((symbol, start, arguments.len()));
                    continue;
                }
                Some(symbol) => self.apply(symbol, start, &[])?,
                None if applied => {
                    return Err(self.unknown(
                        &name,
                        start,
                        "symbol",
                        "declare it in `signature` with its arity",
                        false,
                    ));
                }
                None => self.variable(&name, start, scope)?,
            };
            loop {
                let Some(&(symbol, start, first)) = open.last() else {
                    return Ok(term);
                };
                arguments.push(term);
                if self.lexer.eat(',')? {
                    self.count_items(1)?;
                    break;
                }
                self.lexer
                    .expect(')', "separate arguments by `,` and close each `(`")?;
                term = self.apply(symbol, start, &arguments[first..])?;
                arguments.truncate(first);
                open.pop();
            }
        }
    }

    fn apply(
        &mut self,
        symbol: usize,
        start: usize,
        arguments: &[TermId],
    ) -> Result<TermId, ReadError> {
        let arity = self.model.signature[symbol];
        if arity != arguments.len() {
            let name = clip(&self.model.signature.keys()[symbol]);
            let message = format!("{name} has arity {arity} but is given {}", arguments.len());
            return Err(self
                .lexer
                .error_at(start, message)
                .help("change the arguments, or the arity in `signature`"));
        }
        self.count_items(0)?;
        Ok(self
            .model
            .terms
            .make(Head::Symbol(narrow(symbol)), arguments))
    }

    fn variable(
        &mut self,
        name: &str,
        start: usize,
        scope: &mut Scope<'_>,
    ) -> Result<TermId, ReadError> {
        let number = match scope {
            Scope::Arc(variables) if name.starts_with(|c: char| c.is_uppercase() || c == '_') => {
                variables
                    .get_index_of(name)
                    .unwrap_or_else(|| variables.insert_full(name.into()).0)
            }
            Scope::Arc(_) => {
                let help = "declare it in `signature`, or start a variable with a capital";
                return Err(self.unknown(name, start, "symbol", help, false));
            }
            Scope::Ground => {
                let help = "a marking holds ground terms, built from `signature`";
                return Err(self.unknown(name, start, "symbol", help, false));
            }
            Scope::Equation(owner) => {
                let place = self.place(name, start)?;
                self.claim(owner, place, start)?;
                0
            }
        };
        Ok(self.model.terms.variable(narrow(number)))
    }

    /// Notes that a term belongs to `place`.
    pub fn claim(
        &self,
        owner: &mut Option<PlaceId>,
        place: PlaceId,
        start: usize,
    ) -> Result<(), ReadError> {
        let first = *owner.get_or_insert(place);
        if first == place {
            return Ok(());
        }
        let [first, second] = [first, place].map(|place| clip(&self.model.places[place]));
        Err(self
            .lexer
            .error_at(start, format!("this term has two places, {first} and {second}"))
            .help("a term is applied to each token of one place, so give each place a term of its own"))
    }

    pub fn place(&mut self, name: &str, start: usize) -> Result<PlaceId, ReadError> {
        let model = &mut *self.model;
        let labelled =
            Some(model.labels.places.holders(name)).filter(|holders| !holders.is_empty());
        match (model.places.get_index_of(name), labelled) {
            (Some(place), Some(labelled)) if !labelled.contains(&place) => {
                let (name, other) = (clip(name), clip(&model.places[labelled[0]]));
                model.warnings.push(format!(
                    "{name} is taken as an id; the place with that label has the id {other}"
                ));
                Ok(place)
            }
            (Some(place), _) | (None, Some(&[place])) => Ok(place),
            (None, Some(several)) => {
                let ids: Vec<String> = several
                    .iter()
                    .take(5)
                    .map(|&place| clip(&model.places[place]))
                    .collect();
                let message = format!("{} places have the label {}", several.len(), clip(name));
                Err(self
                    .lexer
                    .error_at(start, message)
                    .help(format!("name one by its id: {}", ids.join(", "))))
            }
            (None, None) => Err(self.unknown(
                name,
                start,
                "place",
                "the model declares no such name",
                true,
            )),
        }
    }

    fn unknown(
        &self,
        name: &str,
        start: usize,
        kind: &str,
        help: &str,
        with_places: bool,
    ) -> ReadError {
        let model = &*self.model;
        let places = model
            .places
            .iter()
            .map(|name| &**name)
            .chain(model.labels.places.all())
            .filter(|_| with_places);
        let symbols = model
            .signature
            .keys()
            .filter(|_| !model.has_one_token() || !with_places);
        let help = match nearest(name, places.chain(symbols.map(|name| &**name))) {
            _ if name.starts_with(|c: char| c.is_ascii_digit()) => {
                "coefficients are whole numbers, followed by `*` as in `2*X`".to_owned()
            }
            Some(nearest) => format!("{help}; {nearest}"),
            None => help.to_owned(),
        };
        self.lexer
            .error_at(start, format!("unknown {kind} {}", clip(name)))
            .help(help)
    }
}

fn apply_sign(components: Vec<BigInt>, negated: bool) -> Vec<BigInt> {
    if negated {
        components.into_iter().map(|c| -c).collect()
    } else {
        components
    }
}
