//! Writes a draft as `.apn` text. It does not go through the engine's printer, so that the bytes
//! depend on this crate alone and the engine's reader meets text that it did not write.

use std::fmt::{self, Write};

use apn_engine::quoted;
use num_bigint::BigInt;
use num_traits::{One, Signed, Zero};

use super::{Draft, Equation, Monomial, Term};

impl Draft {
    /// A start for the names of variables that no symbol has.
    pub(crate) fn variable_prefix(&self) -> String {
        unused_prefix("X", &self.signature)
    }

    pub fn show(&self, term: &Term, variable: &dyn Fn(usize) -> String) -> String {
        let mut text = String::new();
        self.write_term(&mut text, term, variable);
        text
    }

    fn write_term(&self, text: &mut String, term: &Term, variable: &dyn Fn(usize) -> String) {
        match term {
            Term::Variable(number) => text.push_str(&variable(*number)),
            Term::Apply(symbol, _) => text.push_str(&quoted(&self.signature[*symbol].0)),
        }
        for (number, argument) in term.arguments().iter().enumerate() {
            text.push_str(if number == 0 { "(" } else { ", " });
            self.write_term(text, argument, variable);
        }
        text.extend(term.arguments().first().map(|_| ')'));
    }

    /// A line `place: sum` for each run of monomials on one place.
    pub(crate) fn lines(&self, monomials: &[Monomial], prefix: &str) -> Vec<String> {
        let variable = |number| format!("{prefix}{number}");
        let line = |run: &[Monomial]| {
            let summands = run.iter().map(|m| {
                (
                    std::slice::from_ref(&m.count),
                    self.show(&m.term, &variable),
                )
            });
            format!("{}: {}", quoted(&self.places[run[0].place]), sum(summands))
        };
        monomials
            .chunk_by(|a, b| a.place == b.place)
            .map(line)
            .collect()
    }

    fn write_equation(&self, f: &mut fmt::Formatter<'_>, equation: &Equation) -> fmt::Result {
        let left = equation.left.iter().map(|summand| {
            let place = quoted(&self.places[summand.place]);
            let mut text = self.show(&summand.term, &|_| place.to_string());
            if summand.term.variables() == 0 {
                text.extend(["@", &place]);
            }
            (&summand.coefficient[..], text)
        });
        let right = equation
            .right
            .iter()
            .map(|(coefficient, value)| (&coefficient[..], self.show(value, &|_| String::new())));
        let factor = |modulus: &BigInt| {
            if modulus.is_zero() {
                "Z".to_owned()
            } else {
                format!("Z/{modulus}")
            }
        };
        let group: Vec<String> = equation.moduli.iter().map(factor).collect();
        let (name, group) = (quoted(&equation.name), group.join(" x "));
        writeln!(
            f,
            "equation {name} over {group}: {} = {}",
            sum(left),
            sum(right)
        )
    }
}

/// `start`, with underscores added until no symbol is it followed by digits.
pub(crate) fn unused_prefix(start: &str, signature: &[(String, usize)]) -> String {
    let mut prefix = start.to_owned();
    let numbered = |rest: &str| rest.bytes().all(|byte| byte.is_ascii_digit());
    while signature
        .iter()
        .any(|symbol| symbol.0.strip_prefix(&prefix).is_some_and(numbered))
    {
        prefix.push('_');
    }
    prefix
}

pub(crate) fn element(components: &[BigInt]) -> String {
    let parts: Vec<String> = components.iter().map(BigInt::to_string).collect();
    match &parts[..] {
        [only] => only.clone(),
        _ => format!("({})", parts.join(",")),
    }
}

fn sum<'a>(summands: impl Iterator<Item = (&'a [BigInt], String)>) -> String {
    let (mut text, mut line_start) = (String::new(), 0);
    for (coefficient, term) in summands {
        let (negative, factor) = match coefficient {
            [only] if only.magnitude().is_one() => (only.is_negative(), String::new()),
            [only] => (only.is_negative(), format!("{}*", only.magnitude())),
            tuple => (false, element(tuple) + "*"),
        };
        if text.len() - line_start > 72 {
            text.push_str(" \\\n ");
            line_start = text.len();
        }
        let sign = match (text.is_empty(), negative) {
            (true, false) => "",
            (true, true) => "-",
            (false, false) => " + ",
            (false, true) => " - ",
        };
        text.extend([sign, &factor, &term]);
    }
    if text.is_empty() {
        "0".to_owned()
    } else {
        text
    }
}

impl fmt::Display for Draft {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for line in self.comments.iter().flat_map(|comment| comment.lines()) {
            writeln!(f, "# {line}")?;
        }
        for symbols in self.signature.chunks(12) {
            f.write_str("signature")?;
            for (name, arity) in symbols {
                write!(f, " {}/{arity}", quoted(name))?;
            }
            f.write_char('\n')?;
        }
        for places in self.places.chunks(12) {
            let names: Vec<_> = places.iter().map(|name| quoted(name)).collect();
            writeln!(f, "places {}", names.join(" "))?;
        }
        let prefix = self.variable_prefix();
        let write_lines = |f: &mut fmt::Formatter<'_>, keyword: &str, monomials: &[Monomial]| {
            let lines = self.lines(monomials, &prefix);
            lines
                .iter()
                .try_for_each(|line| writeln!(f, "{keyword} {line}"))
        };
        for transition in &self.transitions {
            writeln!(f, "\ntransition {}", quoted(&transition.name))?;
            write_lines(f, "  take", &transition.takes)?;
            write_lines(f, "  put ", &transition.puts)?;
        }
        if !self.initial.is_empty() {
            f.write_char('\n')?;
            write_lines(f, "initial", &self.initial)?;
        }
        f.write_char('\n')?;
        self.equations
            .iter()
            .try_for_each(|equation| self.write_equation(f, equation))
    }
}
