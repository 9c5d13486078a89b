//! Writes a model as `.apn` text that reads back as the same model.

use std::borrow::Cow;
use std::fmt::{self, Write};

use num_bigint::BigInt;
use num_traits::{One, Signed};

use super::lexer::is_name_character;
use crate::algebra::group::Element;
use crate::format::Notation;
use crate::model::{Equation, Model, Tokens};

/// A name as the format writes it.
#[doc(hidden)]
pub fn quoted(name: &str) -> Cow<'_, str> {
    if name.chars().all(is_name_character) && !name.bytes().all(|b| b.is_ascii_digit()) {
        return name.into();
    }
    let mut text = String::from('"');
    for c in name.chars() {
        match c {
            '"' | '\\' => text.extend(['\\', c]),
            _ if c.is_control() || c.is_whitespace() && c != ' ' => text.extend(c.escape_unicode()),
            _ => text.push(c),
        }
    }
    text.push('"');
    text.into()
}

/// Joins monomials as in `2*f(c) - g(c)`. One without a term is a bare number.
fn write_sum<'a>(monomials: impl IntoIterator<Item = (&'a [BigInt], Option<String>)>) -> String {
    let mut out = String::new();
    for (coefficient, term) in monomials {
        let (negative, size) = match coefficient {
            [only] if only.magnitude().is_one() && term.is_some() => (only.is_negative(), None),
            [only] => (only.is_negative(), Some(only.magnitude().to_string())),
            tuple => (false, Some(Element(tuple.into()).to_string())),
        };
        out.push_str(match (out.is_empty(), negative) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        });
        let times = if size.is_some() && term.is_some() {
            "*"
        } else {
            ""
        };
        out.extend([
            size.as_deref().unwrap_or(""),
            times,
            term.as_deref().unwrap_or(""),
        ]);
    }
    if out.is_empty() { "0".to_owned() } else { out }
}

impl Model {
    /// Each place among `tokens` with its multiset, as an arc writes it.
    pub(crate) fn multisets<'a>(
        &self,
        tokens: impl Iterator<Item = Tokens<'a>>,
        notation: &Notation<'_>,
    ) -> Vec<(&'a str, String)> {
        let monomial = |tokens: &Tokens<'a>| {
            let counted = self.has_one_token() && !tokens.term().is_variable();
            (
                std::slice::from_ref(tokens.count()),
                (!counted).then(|| notation.show(tokens.term())),
            )
        };
        let tokens: Vec<Tokens<'a>> = tokens.collect();
        let places = tokens.chunk_by(|a, b| a.place() == b.place());
        places
            .map(|like| (like[0].place(), write_sum(like.iter().map(monomial))))
            .collect()
    }

    /// A marking under a heading, one place a line.
    pub(crate) fn write_marking<'a>(
        &self,
        f: &mut fmt::Formatter<'_>,
        mut heading: &str,
        tokens: impl Iterator<Item = Tokens<'a>>,
        notation: &Notation<'_>,
    ) -> fmt::Result {
        let multisets = self.multisets(tokens, notation);
        if multisets.is_empty() {
            return writeln!(f, "  {heading:8}no tokens");
        }
        multisets.iter().try_for_each(|(place, sum)| {
            writeln!(
                f,
                "  {:8}{}: {sum}",
                std::mem::take(&mut heading),
                quoted(place)
            )
        })
    }

    fn write_tokens<'a>(
        &self,
        f: &mut fmt::Formatter<'_>,
        keyword: &str,
        tokens: impl Iterator<Item = Tokens<'a>>,
    ) -> fmt::Result {
        let multisets = self.multisets(tokens, &Notation::plain());
        multisets
            .iter()
            .try_for_each(|(place, sum)| writeln!(f, "{keyword} {}: {sum}", quoted(place)))
    }
}

/// Writes a declaration, repeating the keyword to keep lines short.
fn write_list(
    f: &mut fmt::Formatter<'_>,
    keyword: &str,
    items: impl Iterator<Item = String>,
) -> fmt::Result {
    let mut line = String::new();
    for item in items {
        if !line.is_empty() && line.len() + item.len() > 90 {
            writeln!(f, "{keyword}{line}")?;
            line.clear();
        }
        write!(line, " {item}")?;
    }
    writeln!(f, "{keyword}{line}")
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_list(
            f,
            "signature",
            self.signature()
                .map(|(name, arity)| format!("{}/{arity}", quoted(name))),
        )?;
        write_list(
            f,
            "places",
            self.places().map(|name| quoted(name).into_owned()),
        )?;
        for transition in self.transitions() {
            writeln!(f, "\ntransition {}", quoted(transition.name()))?;
            self.write_tokens(f, "  take", transition.takes())?;
            self.write_tokens(f, "  put ", transition.puts())?;
        }
        if !self.initial.is_empty() {
            writeln!(f)?;
            self.write_tokens(f, "initial", self.initial())?;
        }
        if !self.equations.is_empty() {
            writeln!(f)?;
        }
        self.equations()
            .try_for_each(|e| writeln!(f, "equation {} over {}: {e}", quoted(e.name()), e.group()))
    }
}

/// Writes `left = right`.
impl fmt::Display for Equation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let counted = self.model.has_one_token();
        let left = self.left().map(|(place, coefficient, term)| {
            let text = match term.terms.is_ground(term.id) {
                _ if counted => quoted(place).into_owned(),
                true => format!("{term}@{}", quoted(place)),
                false => term.to_string(),
            };
            (coefficient, Some(text))
        });
        // Sorted by text, since the order of term ids depends on the rest of the file.
        let mut right: Vec<_> = self
            .right()
            .map(|(c, term)| (c, (!counted).then(|| term.to_string())))
            .collect();
        right.sort_by(|a, b| a.1.cmp(&b.1));
        write!(f, "{} = {}", write_sum(left), write_sum(right))
    }
}
