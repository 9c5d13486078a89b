//! Draws a net in Graphviz's DOT language.

use std::fmt;

use rustc_hash::FxHashMap;

use super::Notation;
use crate::model::Model;

/// Graphviz refuses much longer strings, and nobody reads them in a drawing.
const LONGEST_LABEL: usize = 1_000;

/// Escapes what DOT would read as a quote, an escape sequence or an HTML entity.
fn escaped(text: &str) -> String {
    let mut out = String::new();
    for c in text.chars().take(LONGEST_LABEL) {
        match c {
            '"' | '\\' => out.extend(['\\', c]),
            '&' => out.push_str("&amp;"),
            _ if c.is_control() => out.push(' '),
            _ => out.push(c),
        }
    }
    out.extend(text.chars().nth(LONGEST_LABEL).map(|_| '…'));
    out
}

impl Model {
    /// The net with its initial marking, in Graphviz's DOT language.
    pub fn dot(&self) -> impl fmt::Display {
        fmt::from_fn(move |f| {
            let plain = Notation::plain();
            let initial: FxHashMap<&str, String> =
                self.multisets(self.initial(), &plain).into_iter().collect();
            writeln!(f, "digraph net {{\n  rankdir=LR;")?;
            for (number, place) in self.places().enumerate() {
                let label = self
                    .labels
                    .places
                    .of(number)
                    .filter(|label| *label != place);
                let lines = [Some(place), label, initial.get(place).map(String::as_str)];
                let lines: Vec<String> = lines.into_iter().flatten().map(escaped).collect();
                writeln!(
                    f,
                    "  p{number} [shape=ellipse, label=\"{}\"];",
                    lines.join("\\n")
                )?;
            }
            for (number, transition) in self.transitions().enumerate() {
                writeln!(
                    f,
                    "  t{number} [shape=box, label=\"{}\"];",
                    escaped(transition.name())
                )?;
                let sides = [
                    self.multisets(transition.takes(), &plain),
                    self.multisets(transition.puts(), &plain),
                ];
                for (arcs, is_input) in sides.into_iter().zip([true, false]) {
                    for (place, sum) in arcs {
                        let place = self.places.get_index_of(place).ok_or(fmt::Error)?;
                        let ends = if is_input {
                            format!("p{place} -> t{number}")
                        } else {
                            format!("t{number} -> p{place}")
                        };
                        writeln!(
                            f,
                            "  {ends} [label=\"{}\"];",
                            if sum == "1" {
                                String::new()
                            } else {
                                escaped(&sum)
                            }
                        )?;
                    }
                }
            }
            writeln!(f, "}}")
        })
    }
}
