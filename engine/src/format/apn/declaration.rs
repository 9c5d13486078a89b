//! Reads the declarations: a signature or sorts, and places.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::lexer::Token;
use super::parser::Parser;
use super::reader::Keyword;
use crate::algebra::sort::MOST_SORTS;
use crate::format::ReadError;

const DEEPEST_PRODUCT: usize = 100;

/// A sort as it is written where it is used.
#[derive(Clone)]
pub(super) struct Mention<'a> {
    pub start: usize,
    /// Empty for a product.
    pub name: Cow<'a, str>,
    pub parts: Vec<Self>,
}

pub(super) enum Definition<'a> {
    Any,
    Plain,
    Range(i64, i64),
    Product(Mention<'a>),
    /// Constants and constructors, with the sorts of their arguments as `parts`.
    Alternatives(Vec<Mention<'a>>),
}

pub(super) type Definitions<'a> = IndexMap<Cow<'a, str>, (usize, Definition<'a>), FxBuildHasher>;

impl<'a> Parser<'a, '_> {
    pub fn declarations(&mut self) -> Result<(), ReadError> {
        let (mut signature, mut definitions, mut typed) =
            (None, Definitions::default(), Vec::new());
        while let Some((keyword, start)) = self.statement()? {
            match keyword {
                Keyword::Signature => {
                    signature = signature.or(Some(start));
                    self.symbols()?;
                }
                Keyword::Places => self.places(&mut typed)?,
                Keyword::Sort => self.definition(&mut definitions)?,
                _ => self.lexer.skip_statement()?,
            }
        }
        if self.model.places.is_empty() {
            return Err(ReadError::new("the model is empty: it has no places")
                .help("declare them as in `places A B`"));
        }
        match (signature, definitions.first()) {
            (None, None) => self.model.declare_dot(),
            (None, Some(_)) => self.define_sorts(&definitions)?,
            (Some(_), Some((_, &(start, _)))) => {
                let error = self.lexer.error_at(
                    start,
                    "a model has `sort` lines or a `signature`, never both",
                );
                return Err(error
                    .help("write the signature as a sort too, as in `sort Nat = zero | s(Nat)`"));
            }
            (Some(_), None) if self.model.signature.values().any(|&arity| arity == 0) => {
                self.model.close_signature()
            }
            (Some(start), None) => {
                let error = self.lexer.error_at(
                    start,
                    "the signature has no constant, so there are no tokens",
                );
                return Err(error.help("add one, as in `c/0`"));
            }
        }
        for (places, mention) in typed {
            let sort = self.sort(&mention)?;
            self.model.place_sorts[places].fill(sort);
        }
        Ok(())
    }

    fn symbols(&mut self) -> Result<(), ReadError> {
        let help = "a symbol is declared with its arity, as in `f/1` or `c/0`";
        while !self.lexer.at_end() {
            let (name, start) = self.lexer.name("a name")?;
            self.lexer.expect('/', help)?;
            let arity = match self.lexer.token {
                Token::Number(digits) => digits.parse::<u16>().ok(),
                _ => None,
            };
            let arity =
                arity.ok_or_else(|| self.lexer.expected("an arity up to 65535").help(help))?;
            self.lexer.advance()?;
            self.count_items(1)?;
            if self.model.places.contains(&*name)
                || self
                    .model
                    .signature
                    .insert((*name).into(), arity.into())
                    .is_some()
            {
                return Err(self.twice(&name, start, "place and symbol"));
            }
            self.lexer.eat(',')?;
        }
        Ok(())
    }

    fn places(
        &mut self,
        typed: &mut Vec<(std::ops::Range<usize>, Mention<'a>)>,
    ) -> Result<(), ReadError> {
        let mut first = self.model.places.len();
        while !self.lexer.at_end() {
            let (name, start) = self.lexer.name("a name")?;
            self.count_items(1)?;
            if self.model.signature.contains_key(&*name)
                || !self.model.places.insert((*name).into())
            {
                return Err(self.twice(&name, start, "place and symbol"));
            }
            if self.lexer.token == Token::Sign('(') {
                return Err(self
                    .lexer
                    .expected("a name")
                    .help("the sort of places follows a colon, as in `places A B : Site`"));
            }
            if self.lexer.eat(':')? {
                let end = self.model.places.len();
                typed.push((std::mem::replace(&mut first, end)..end, self.mention(0)?));
                if !self.lexer.at_end() && self.lexer.token != Token::Sign(',') {
                    return Err(self.lexer.expected("the end of the line").help("a product is written `(Site, Flag)`, and other places get a line of their own"));
                }
            }
            self.lexer.eat(',')?;
        }
        Ok(())
    }

    pub fn mention(&mut self, depth: usize) -> Result<Mention<'a>, ReadError> {
        let start = self.lexer.start;
        if depth > DEEPEST_PRODUCT {
            return Err(self.lexer.error_at(
                start,
                format!("products are nested deeper than the limit of {DEEPEST_PRODUCT}"),
            ));
        }
        if matches!(self.lexer.token, Token::Number(_)) {
            return Err(self
                .lexer
                .expected("the name of a sort")
                .help("declare a range first, as in `sort Site = 1..4`"));
        }
        if !self.lexer.eat('(')? {
            return Ok(Mention {
                start,
                name: self.lexer.name("the name of a sort")?.0,
                parts: Vec::new(),
            });
        }
        let mut parts = self.mentions(depth + 1)?;
        Ok(if parts.len() == 1 {
            parts.remove(0)
        } else {
            Mention {
                start,
                name: "".into(),
                parts,
            }
        })
    }

    /// Reads sorts up to the closing parenthesis.
    fn mentions(&mut self, depth: usize) -> Result<Vec<Mention<'a>>, ReadError> {
        let mut parts = Vec::new();
        while parts.is_empty() || self.lexer.eat(',')? {
            self.count_items(1)?;
            parts.push(self.mention(depth)?);
        }
        self.lexer
            .expect(')', "separate sorts by `,`, as in `(Site, Flag)`")?;
        Ok(parts)
    }

    fn definition(&mut self, definitions: &mut Definitions<'a>) -> Result<(), ReadError> {
        let help = "write `sort S = a | b`, `sort S = 1..4`, `sort S = any`, `sort S = (A, B)` or `sort S = z | s(S)`";
        let (name, start) = self.lexer.name("the name of the sort")?;
        self.lexer.expect('=', help)?;
        let mut rest = self.lexer.clone();
        let text: String = rest
            .text_before_colon()?
            .replace(" .", ".")
            .replace(". ", ".")
            .replace(['−', '–'], "-")
            .replace("- ", "-");
        let range = text.trim().split_once("..").and_then(|(first, last)| {
            Some(Definition::Range(first.parse().ok()?, last.parse().ok()?))
        });
        let whole = match text.trim() {
            word if word.eq_ignore_ascii_case("any") => Some(Definition::Any),
            "dot" => Some(Definition::Plain),
            _ => range,
        };
        let definition = match (whole, &self.lexer.token) {
            (Some(definition), _) => {
                self.lexer = rest;
                definition
            }
            (_, Token::Sign('(')) => Definition::Product(self.mention(0)?),
            (_, Token::Name(word)) if !word.contains("..") || text.starts_with('"') => {
                self.alternatives()?
            }
            _ => {
                return Err(self
                    .lexer
                    .expected("constants, a range of 64-bit numbers, `any` or a product")
                    .help(help));
            }
        };
        if !self.lexer.at_end() {
            return Err(self.lexer.expected("`|` or the end of the line").help(help));
        }
        if definitions.len() >= MOST_SORTS {
            return Err(self.lexer.error_at(
                start,
                format!("the model has more than the limit of {MOST_SORTS} sorts"),
            ));
        }
        match definitions.insert(name.clone(), (start, definition)) {
            Some(_) => Err(self.twice(&name, start, "sort")),
            None => Ok(()),
        }
    }

    fn alternatives(&mut self) -> Result<Definition<'a>, ReadError> {
        let (mut alternatives, mut applied) = (Vec::new(), false);
        while alternatives.is_empty() || self.lexer.eat('|')? {
            let (name, start) = self.lexer.name("a constant or a constructor")?;
            self.count_items(1)?;
            applied = self.lexer.eat('(')?;
            let parts = if applied && !self.lexer.eat(')')? {
                self.mentions(0)?
            } else {
                Vec::new()
            };
            alternatives.push(Mention { start, name, parts });
        }
        // A lone name may yet turn out to be that of a sort.
        Ok(if alternatives.len() == 1 && !applied {
            Definition::Product(alternatives.remove(0))
        } else {
            Definition::Alternatives(alternatives)
        })
    }
}
