//! Sorts as algebraic datatypes, and terms and conditions over them.

use std::fmt;

use rustc_hash::FxHashMap;

use super::comment;
use crate::algebra::sort::{Kind, SortId};
use crate::algebra::term::{Head, TermId, Terms};
use crate::format::notation::{Spelling, write_term};
use crate::model::Model;

pub(super) fn sort_name(model: &Model, sort: SortId) -> String {
    if model.is_sorted() || sort == SortId::PLAIN {
        format!("S{}", sort.index())
    } else {
        "Term".into()
    }
}

/// Each ordered sort must have a size.
pub(super) fn declare(f: &mut fmt::Formatter<'_>, model: &Model) -> fmt::Result {
    let (terms, sorts) = (&model.terms, model.terms.sorts());
    let counts = model.is_sorted()
        || model
            .equations
            .iter()
            .any(|equation| equation.sort == SortId::PLAIN);
    let used: Vec<SortId> = sorts
        .ids()
        .filter(|&sort| counts || sort != SortId::PLAIN)
        .collect();
    let names: Vec<String> = used
        .iter()
        .map(|&sort| format!("({} 0)", sort_name(model, sort)))
        .collect();
    write!(f, "(declare-datatypes ({}) (", names.join(" "))?;
    let constructor = |name: String, parts: &[SortId]| {
        let selectors = parts
            .iter()
            .enumerate()
            .map(|(n, &part)| format!(" ({name}_{n} {})", sort_name(model, part)));
        format!("  ({name}{})", selectors.collect::<String>())
    };
    for &sort in &used {
        writeln!(f, "(")?;
        match sorts.kind(sort) {
            Kind::Ordered(_) => (0..terms.count(sort).unwrap_or(1))
                .try_for_each(|position| writeln!(f, "  ({})", element(sort, position)))?,
            Kind::Product(parts) => {
                writeln!(f, "{}", constructor(format!("t{}", sort.index()), parts))?
            }
            Kind::Free(symbols) => symbols.clone().try_for_each(|symbol| {
                writeln!(
                    f,
                    "{} ; {}",
                    constructor(format!("s{symbol}"), sorts.arguments(symbol)),
                    comment(&model.signature.keys()[symbol as usize])
                )
            })?,
        }
        write!(f, ")")?;
    }
    writeln!(f, "))")?;
    for (sort, size) in used
        .iter()
        .filter(|_| model.is_sorted())
        .filter_map(|&sort| Some((sort, terms.count(sort)?)))
    {
        let table = |name: &str, result: &str, image: &dyn Fn(u32) -> String| {
            let cases: String = (1..size)
                .map(|position| {
                    format!(
                        "(ite (= x {}) {} ",
                        element(sort, position),
                        image(position)
                    )
                })
                .collect();
            format!(
                "(define-fun {name}{0} ((x S{0})) {result} {cases}{1}{2})",
                sort.index(),
                image(0),
                ")".repeat(size as usize - 1)
            )
        };
        writeln!(
            f,
            "{}",
            table("rank", "Int", &|position| position.to_string())
        )?;
        for (name, step) in [("next", 1), ("prev", size - 1)] {
            writeln!(
                f,
                "{}",
                table(name, &sort_name(model, sort), &|position| element(
                    sort,
                    (position + step) % size
                ))
            )?;
        }
    }
    Ok(())
}

fn element(sort: SortId, position: u32) -> String {
    format!("e{}_{position}", sort.index())
}

/// A term or a condition without `all`. `variables` has the sorts of its variables.
pub(super) fn term(terms: &Terms, root: TermId, variables: &[SortId]) -> String {
    let (sorts, mut known) = (terms.sorts(), FxHashMap::<TermId, SortId>::default());
    for term in if sorts.has_elements() {
        terms.subterms([root])
    } else {
        Vec::new()
    } {
        let parts: Vec<SortId> = terms
            .arguments(term)
            .iter()
            .filter_map(|part| known.get(part).copied())
            .collect();
        let sort = match terms.head(term) {
            Head::Symbol(symbol) => Some(sorts.result(symbol)),
            Head::Variable(number) => Some(variables[number as usize]),
            Head::Element(sort, _) | Head::Shift(sort, _) => Some(sort),
            Head::Tuple => sorts.ids().find(|&sort| sorts.parts(sort) == parts),
            Head::Component(number) => Some(sorts.parts(parts[0])[number as usize]),
            _ => None,
        };
        known.extend(sort.map(|sort| (term, sort)));
    }
    write_term(root, |id| {
        let arguments = terms.arguments(id);
        let operator = match terms.head(id) {
            Head::Variable(number) => format!("x{number}"),
            Head::Symbol(number) => format!("s{number}"),
            Head::Element(sort, position) => element(sort, position),
            Head::Each(..) => unreachable!("each `all` has been written out"),
            Head::Tuple => format!("t{}", known[&id].index()),
            Head::Component(number) => format!("t{}_{number}", known[&arguments[0]].index()),
            Head::Shift(sort, by) => {
                let (step, times) = (
                    format!("({}{} ", if by > 0 { "next" } else { "prev" }, sort.index()),
                    by.unsigned_abs() as usize,
                );
                return Spelling::around(step.repeat(times), arguments, "", ")".repeat(times));
            }
            Head::Less => {
                let rank = format!("(rank{} ", known[&arguments[0]].index());
                return Spelling::around(
                    format!("(< {rank}"),
                    arguments,
                    format!(") {rank}"),
                    "))",
                );
            }
            Head::Equal => "=".into(),
            Head::Not => "not".into(),
            Head::And => if arguments.is_empty() { "true" } else { "and" }.into(),
            Head::Or => if arguments.is_empty() { "false" } else { "or" }.into(),
        };
        if arguments.is_empty() {
            Spelling::word(operator)
        } else {
            Spelling::around(format!("({operator} "), arguments, " ", ")")
        }
    })
}
