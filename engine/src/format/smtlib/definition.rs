//! The definition of stability in SMT-LIB. It uses no unification, zeros or covers.

use std::fmt;

use super::{comment, fold, integer, term, vanishes};
use crate::model::{EquationData, Model, TransitionData};

/// Each κp as a function of its token.
pub(super) fn declare(
    f: &mut fmt::Formatter<'_>,
    model: &Model,
    equation: &EquationData,
) -> fmt::Result {
    equation.weights.iter().try_for_each(|weight| {
        let (place, body) = (weight.place, term(&model.terms, weight.term));
        writeln!(
            f,
            "(define-fun k{place} ((x0 Term)) Term {body}) ; {}",
            comment(&model.places[place])
        )
    })
}

pub(super) fn query(
    f: &mut fmt::Formatter<'_>,
    model: &Model,
    equation: &EquationData,
    transition: &TransitionData,
) -> fmt::Result {
    let moduli = equation.group.moduli();
    let signed = transition
        .takes
        .iter()
        .map(|take| (take, true))
        .chain(transition.puts.iter().map(|put| (put, false)));
    let arcs: Vec<_> = signed
        .filter_map(|(arc, is_take)| Some((arc, is_take, equation.weight(arc.place)?)))
        .collect();
    for (n, (arc, ..)) in arcs.iter().enumerate() {
        writeln!(
            f,
            "(define-fun a{n} () Term (k{} {}))",
            arc.place,
            term(&model.terms, arc.term)
        )?;
    }
    let takes = || {
        arcs.iter()
            .enumerate()
            .filter(|(_, arc)| arc.1)
            .map(|(n, arc)| (n, arc.0))
    };
    let right: Vec<_> = equation
        .right
        .monomials()
        .iter()
        .map(|(value, b)| (term(&model.terms, *value), b))
        .collect();
    // Only these values need tokens: every other one is in balance without any.
    let values = takes()
        .map(|(n, _)| format!("a{n}"))
        .chain(right.iter().map(|monomial| monomial.0.clone()));
    for (v, value) in values.enumerate() {
        for p in equation.weights.iter().map(|weight| weight.place) {
            let taken = takes()
                .filter(|(_, take)| take.place == p)
                .map(|(n, take)| format!("(ite (= a{n} {value}) {} 0)", take.count));
            writeln!(
                f,
                "(declare-const n{v}_{p} Int) (declare-const y{v}_{p} Term)"
            )?;
            writeln!(f, "(assert (>= n{v}_{p} {}))", fold("+", "0", taken))?;
            writeln!(
                f,
                "(assert (=> (> n{v}_{p} 0) (= {value} (k{p} y{v}_{p}))))"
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
            writeln!(
                f,
                "(assert {})",
                vanishes(&fold("+", "0", left.chain(right)), modulus)
            )?;
        }
    }
    let changes = (0..arcs.len())
        .flat_map(|at| moduli.iter().enumerate().map(move |entry| (at, entry)))
        .map(|(at, (factor, modulus))| {
            let parts = arcs.iter().enumerate().map(|(n, (arc, is_take, weight))| {
                let amount =
                    &arc.count * &weight.coefficient.0[factor] * if *is_take { -1 } else { 1 };
                format!("(ite (= a{n} a{at}) {} 0)", integer(&amount))
            });
            format!("(not {})", vanishes(&fold("+", "0", parts), modulus))
        });
    writeln!(f, "(assert {})", fold("or", "false", changes))
}
