//! Reads the statements of an `.apn` file.

use std::str::FromStr;

use num_traits::{Signed, Zero};

use super::lexer::{Lexer, Token};
use super::sum::{Parser, Scope};
use crate::algebra::group::Group;
use crate::format::{ReadError, clip};
use crate::model::marking::{Monomial, collect_like};
use crate::model::{Model, Names, TransitionData};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Keyword {
    Signature,
    Places,
    Transition,
    Take,
    Put,
    Initial,
    Equation,
}

const KEYWORDS: [(&str, Keyword); 7] = [
    ("take", Keyword::Take),
    ("put", Keyword::Put),
    ("transition", Keyword::Transition),
    ("places", Keyword::Places),
    ("initial", Keyword::Initial),
    ("signature", Keyword::Signature),
    ("equation", Keyword::Equation),
];

impl Model {
    /// Reads `.apn` text.
    pub fn parse(text: &str) -> Result<Self, ReadError> {
        let mut model = Self::empty();
        let mut parser = Parser {
            lexer: Lexer::new(text)?,
            model: &mut model,
            items: 0,
        };
        // Declarations come first, so that a name means the same on every line.
        parser.declarations()?;
        parser.lexer = Lexer::new(text)?;
        parser.net_and_equations()?;
        collect_like(&mut model.initial);
        model.terms.freeze();
        Ok(model)
    }
}

impl FromStr for Model {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self, ReadError> {
        Self::parse(text)
    }
}

impl Parser<'_, '_> {
    /// Ends the statement before, and opens the next one.
    fn statement(&mut self) -> Result<Option<(Keyword, usize)>, ReadError> {
        while self.lexer.token == Token::EndOfLine {
            self.lexer.advance()?;
        }
        let known = match &self.lexer.token {
            Token::EndOfText => return Ok(None),
            Token::Name(word) => KEYWORDS
                .iter()
                .find(|(keyword, _)| word.eq_ignore_ascii_case(keyword)),
            _ => None,
        };
        let Some(&(_, keyword)) = known else {
            let help = "a line starts with signature, places, transition, take, put, initial or equation; \
                        end a line with `\\` to continue it";
            return Err(self.lexer.expected("a statement").help(help));
        };
        let start = self.lexer.start;
        self.lexer.advance()?;
        Ok(Some((keyword, start)))
    }

    fn declarations(&mut self) -> Result<(), ReadError> {
        let mut signature_start = None;
        while let Some((keyword, start)) = self.statement()? {
            match keyword {
                Keyword::Signature => signature_start = signature_start.or(Some(start)),
                Keyword::Places => {}
                _ => self.lexer.skip_statement()?,
            }
            while !self.lexer.at_end() {
                self.declaration(keyword)?;
                self.lexer.eat(',')?;
            }
        }
        if self.model.places.is_empty() {
            return Err(ReadError::new("the model is empty: it has no places")
                .help("declare them as in `places A B`"));
        }
        match signature_start {
            None => self.model.declare_dot(),
            Some(_) if self.model.signature.values().any(|&arity| arity == 0) => {
                self.model.close_signature()
            }
            Some(start) => {
                let error = self.lexer.error_at(
                    start,
                    "the signature has no constant, so there are no tokens",
                );
                return Err(error.help("add one, as in `c/0`"));
            }
        }
        Ok(())
    }

    fn declaration(&mut self, keyword: Keyword) -> Result<(), ReadError> {
        let (name, start) = self.lexer.name("a name")?;
        self.count_items(1)?;
        let is_new = if keyword == Keyword::Places {
            !self.model.signature.contains_key(&*name) && self.model.places.insert((*name).into())
        } else {
            let help = "a symbol is declared with its arity, as in `f/1` or `c/0`";
            self.lexer.expect('/', help)?;
            let arity = match self.lexer.token {
                Token::Number(digits) => digits.parse::<u16>().ok(),
                _ => None,
            };
            let arity =
                arity.ok_or_else(|| self.lexer.expected("an arity up to 65535").help(help))?;
            self.lexer.advance()?;
            !self.model.places.contains(&*name)
                && self
                    .model
                    .signature
                    .insert((*name).into(), arity.into())
                    .is_none()
        };
        if is_new {
            Ok(())
        } else {
            Err(self.twice(&name, start, "place and symbol"))
        }
    }

    fn twice(&self, name: &str, start: usize, kind: &str) -> ReadError {
        let error = self
            .lexer
            .error_at(start, format!("{} is declared twice", clip(name)));
        error.help(format!("give each {kind} a name of its own"))
    }

    fn net_and_equations(&mut self) -> Result<(), ReadError> {
        let (mut transitions, mut equations, mut variables) = <(Names, Names, Names)>::default();
        while let Some((keyword, start)) = self.statement()? {
            match keyword {
                Keyword::Signature | Keyword::Places => self.lexer.skip_statement()?,
                Keyword::Transition => {
                    self.close_transition(&mut variables);
                    let name = self.new_name(&mut transitions, "transition")?;
                    self.lexer.eat(':')?;
                    self.model.transitions.push(TransitionData {
                        name,
                        ..TransitionData::default()
                    });
                }
                Keyword::Take | Keyword::Put => {
                    let mut tokens = self.tokens(&mut Scope::Arc(&mut variables))?;
                    let Some(transition) = self.model.transitions.last_mut() else {
                        let error = self
                            .lexer
                            .error_at(start, "this arc belongs to no transition");
                        return Err(error.help("put a line such as `transition t` above it"));
                    };
                    let arcs = if keyword == Keyword::Take {
                        &mut transition.takes
                    } else {
                        &mut transition.puts
                    };
                    arcs.append(&mut tokens);
                }
                Keyword::Initial => {
                    let mut tokens = self.tokens(&mut Scope::Ground)?;
                    self.model.initial.append(&mut tokens);
                }
                Keyword::Equation => {
                    let name = self.new_name(&mut equations, "equation")?;
                    let group = self.group()?;
                    self.lexer.expect(
                        ':',
                        "write `equation NAME: …` or `equation NAME over Z/7: …`",
                    )?;
                    let equation = self.equation(&name, group)?;
                    self.model.equations.push(equation);
                }
            }
            if !self.lexer.at_end() {
                let help = "write one statement a line, and join monomials with `+`";
                return Err(self.lexer.expected("the end of the line").help(help));
            }
        }
        self.close_transition(&mut variables);
        Ok(())
    }

    fn new_name(&mut self, taken: &mut Names, kind: &str) -> Result<Box<str>, ReadError> {
        let (name, start) = self.lexer.name(&format!("the name of the {kind}"))?;
        self.count_items(2)?;
        if taken.insert((*name).into()) {
            Ok(name.into())
        } else {
            Err(self.twice(&name, start, kind))
        }
    }

    fn close_transition(&mut self, variables: &mut Names) {
        if let Some(transition) = self.model.transitions.last_mut() {
            transition.variables = variables.drain(..).collect();
            transition.sorts =
                vec![crate::algebra::sort::SortId::TOKEN; transition.variables.len()];
            collect_like(&mut transition.takes);
            collect_like(&mut transition.puts);
        }
    }

    fn group(&mut self) -> Result<Group, ReadError> {
        if !matches!(&self.lexer.token, Token::Name(word) if word.eq_ignore_ascii_case("over")) {
            return Ok(Group::default());
        }
        self.lexer.advance()?;
        let start = self.lexer.start;
        self.lexer
            .text_before_colon()?
            .parse()
            .map_err(|error| self.lexer.locate(error, start))
    }

    /// Reads `place: multiset`.
    fn tokens(&mut self, scope: &mut Scope<'_>) -> Result<Vec<Monomial>, ReadError> {
        let (name, start) = self.lexer.name("a place")?;
        let place = self.place(&name, start)?;
        self.lexer.expect(
            ':',
            "the place is followed by its tokens, as in `A: 2*f(X) + c`",
        )?;
        let mut tokens = Vec::new();
        loop {
            let known = if let Scope::Arc(variables) = scope {
                variables.len()
            } else {
                0
            };
            let written = self.monomial(scope)?;
            match (&written.coefficient[..], &mut *scope) {
                // A variable that occurs only zero times is no variable of the transition.
                ([count], Scope::Arc(variables)) if count.is_zero() => variables.truncate(known),
                ([count], _) if count.is_zero() => {}
                ([count], _) if count.is_positive() => {
                    let term = written
                        .term
                        .map_or_else(|| self.counted_term(written.start), Ok)?;
                    tokens.push(Monomial {
                        place,
                        term,
                        count: count.clone(),
                    });
                }
                _ => {
                    let error = self
                        .lexer
                        .error_at(written.start, "a multiplicity must be a natural number");
                    return Err(error.help("tokens are removed with `take` and added with `put`"));
                }
            }
            if !self.sum_goes_on() {
                return Ok(tokens);
            }
        }
    }
}
