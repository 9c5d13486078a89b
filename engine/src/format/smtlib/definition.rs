//! The definition of stability in SMT-LIB. It uses no unification, zeros or covers.

use std::fmt;

use num_bigint::BigInt;

use super::vocabulary::{sort_name, term};
use super::{comment, fold, integer, vanishes};
use crate::algebra::term::{TermId, Terms};
use crate::model::marking::Monomial;
use crate::model::{EquationData, Model, TransitionData, Weight};

/// Each κp, and each filter, as a function of its token.
pub(super) fn declare(
    f: &mut fmt::Formatter<'_>,
    model: &Model,
    equation: &EquationData,
) -> fmt::Result {
    equation.weights.iter().try_for_each(|weight| {
        let (place, sort) = (weight.place, model.place_sort(weight.place));
        let (token, body) = (sort_name(model, sort), |id: TermId| {
            term(&model.terms, id, &[sort])
        });
        if let Some(filter) = weight.filter {
            writeln!(
                f,
                "(define-fun f{place} ((x0 {token})) Bool {})",
                body(filter)
            )?;
        }
        writeln!(
            f,
            "(define-fun k{place} ((x0 {token})) {} {}) ; {}",
            sort_name(model, equation.sort),
            body(weight.term),
            comment(&model.places[place])
        )
    })
}

/// One token that a step takes or puts.
struct Arc<'a> {
    monomial: &'a Monomial,
    token: String,
    is_take: bool,
    weight: &'a Weight,
}

/// That `token` counts, and that `value`, which is its value, is `wanted`.
fn shows(weight: &Weight, token: &str, value: &str, wanted: &str) -> String {
    let filter = weight
        .filter
        .map(|_| format!("(f{} {token})", weight.place));
    fold(
        "and",
        "true",
        filter.into_iter().chain([format!("(= {value} {wanted})")]),
    )
}

/// `terms` starts as a copy of the model's.
pub(super) fn query(
    f: &mut fmt::Formatter<'_>,
    model: &Model,
    terms: &mut Terms,
    equation: &EquationData,
    transition: &TransitionData,
) -> fmt::Result {
    let (moduli, mut arcs, mut right) = (equation.group.moduli(), Vec::new(), Vec::new());
    let signed = transition
        .takes
        .iter()
        .map(|take| (take, true))
        .chain(transition.puts.iter().map(|put| (put, false)));
    for (monomial, is_take, weight) in
        signed.filter_map(|(arc, is_take)| Some((arc, is_take, equation.weight(arc.place)?)))
    {
        let tokens = terms
            .instances(monomial.term)
            .into_iter()
            .map(|token| term(terms, token, &transition.sorts));
        arcs.extend(tokens.map(|token| Arc {
            monomial,
            token,
            is_take,
            weight,
        }));
    }
    for (value, amount) in equation.right.monomials() {
        right.extend(
            terms
                .instances(*value)
                .into_iter()
                .map(|value| (term(terms, value, &[]), amount)),
        );
    }
    if let Some(guard) = transition.guard {
        writeln!(f, "(assert {})", term(terms, guard, &transition.sorts))?;
    }
    for (n, arc) in arcs.iter().enumerate() {
        writeln!(
            f,
            "(define-fun a{n} () {} (k{} {}))",
            sort_name(model, equation.sort),
            arc.monomial.place,
            arc.token
        )?;
    }
    let share = |n: usize, value: &str, amount: &BigInt| {
        format!(
            "(ite {} {} 0)",
            shows(arcs[n].weight, &arcs[n].token, &format!("a{n}"), value),
            integer(amount)
        )
    };
    let change = |value: &str, factor: usize| {
        let amount = |arc: &Arc<'_>| {
            &arc.monomial.count
                * &arc.weight.coefficient.0[factor]
                * if arc.is_take { -1 } else { 1 }
        };
        fold(
            "+",
            "0",
            arcs.iter()
                .enumerate()
                .map(|(n, arc)| share(n, value, &amount(arc))),
        )
    };
    // Only these values need tokens: every other one is in balance without any.
    let needed = (0..arcs.len()).filter(|&n| arcs[n].is_take || equation.is_inequality());
    let values = needed
        .map(|n| format!("a{n}"))
        .chain(right.iter().map(|monomial| monomial.0.clone()));
    let mut breaks = Vec::new();
    for (v, value) in values.enumerate() {
        for weight in &equation.weights {
            let (p, token) = (
                weight.place,
                sort_name(model, model.place_sort(weight.place)),
            );
            let takes = (0..arcs.len()).filter(|&n| arcs[n].is_take && arcs[n].monomial.place == p);
            writeln!(
                f,
                "(declare-const n{v}_{p} Int) (declare-const y{v}_{p} {token})"
            )?;
            writeln!(
                f,
                "(assert (>= n{v}_{p} {}))",
                fold(
                    "+",
                    "0",
                    takes.map(|n| share(n, &value, &arcs[n].monomial.count))
                )
            )?;
            writeln!(
                f,
                "(assert (=> (> n{v}_{p} 0) {}))",
                shows(
                    weight,
                    &format!("y{v}_{p}"),
                    &value,
                    &format!("(k{p} y{v}_{p})")
                )
            )?;
        }
        for (factor, modulus) in moduli.iter().enumerate() {
            let left = equation
                .weights
                .iter()
                .map(|w| format!("(* {} n{v}_{})", integer(&w.coefficient.0[factor]), w.place));
            let right = right.iter().map(|(omega, b)| {
                format!("(ite (= {omega} {value}) {} 0)", integer(&-&b.0[factor]))
            });
            let excess = fold("+", "0", left.chain(right));
            if equation.is_inequality() {
                writeln!(f, "(assert (<= {excess} 0))")?;
                breaks.push(format!("(> (+ {excess} {}) 0)", change(&value, factor)));
            } else {
                writeln!(f, "(assert {})", vanishes(&excess, modulus))?;
            }
        }
    }
    for at in (0..arcs.len()).filter(|_| !equation.is_inequality()) {
        breaks.extend(moduli.iter().enumerate().map(|(factor, modulus)| {
            format!(
                "(not {})",
                vanishes(&change(&format!("a{at}"), factor), modulus)
            )
        }));
    }
    writeln!(f, "(assert {})", fold("or", "false", breaks.into_iter()))
}
