//! Reads DIMACS CNF as SATLIB ships it.

use crate::cnf::Cnf;
use crate::error::{Error, excerpt, require, require_size};

impl Cnf {
    /// Reads a DIMACS file. Clauses may span lines, and a line `%` ends the formula.
    pub fn read(bytes: &[u8]) -> Result<Self, Error> {
        let text = apn_engine::decode(bytes).map_err(|error| Error(error.to_string()))?;
        let (mut header, mut clauses, mut clause) = (None, Vec::new(), Vec::new());
        let (mut size, mut ended) = (0, false);
        for (number, line) in (1..).zip(text.lines().flat_map(|line| line.split('\r'))) {
            let at = |problem: String| Error(format!("line {number}: {problem}"));
            let line = line.trim_matches(|c: char| c.is_whitespace() || c == '\u{1a}');
            match (line.chars().next(), header) {
                (None | Some('c' | 'C'), _) => {}
                _ if ended && line == "0" => {}
                _ if ended => return Err(at(format!("{} follows the closing `%`", excerpt(line)))),
                _ if line == "%" => ended = true,
                (Some('p' | 'P'), Some(_)) => return Err(at("a second `p` line".to_owned())),
                (_, None) => {
                    header = Some(parse_header(line).ok_or_else(|| {
                        at(format!(
                            "expected `p cnf VARIABLES CLAUSES`, not {}",
                            excerpt(line)
                        ))
                    })?);
                }
                (_, Some((variables, _))) => {
                    for word in line.split_whitespace() {
                        match parse_literal(word, variables).map_err(at)? {
                            0 => clauses.push(std::mem::take(&mut clause)),
                            literal => clause.push(literal),
                        }
                        // The j-th literal of a clause gets a term with j levels.
                        size += 2 * clause.len() + 6;
                        require_size(size).map_err(|error| at(error.0))?;
                    }
                }
            }
        }
        let (_, promised) = header
            .ok_or_else(|| Error("the input has no line `p cnf VARIABLES CLAUSES`".to_owned()))?;
        if !clause.is_empty() && clauses.len() as u64 + 1 == promised {
            clauses.push(std::mem::take(&mut clause));
        }
        require(clause.is_empty(), || {
            "the last clause has no closing 0; add it, unless the file was cut short".to_owned()
        })?;
        require(clauses.len() as u64 == promised, || {
            format!(
                "the `p` line promises {promised} clauses, but there are {}",
                clauses.len()
            )
        })?;
        Ok(Self { clauses })
    }
}

fn parse_header(line: &str) -> Option<(u64, u64)> {
    let words: Vec<&str> = line.split_whitespace().take(5).collect();
    match words[..] {
        ["p" | "P", format, variables, clauses] if format.eq_ignore_ascii_case("cnf") => {
            Some((variables.parse().ok()?, clauses.parse().ok()?))
        }
        _ => None,
    }
}

fn parse_literal(word: &str, variables: u64) -> Result<i64, String> {
    let literal: i64 = word
        .parse()
        .map_err(|_| format!("{} is no literal", excerpt(word)))?;
    if literal.unsigned_abs() > variables {
        return Err(format!(
            "the literal {literal} is beyond the {variables} variables of the `p` line"
        ));
    }
    Ok(literal)
}
