//! What a weight makes of a term, worked out on the terms themselves.

use super::algebra::Algebra;
use crate::draft::{Draft, Guard, Operator, Sort, Summand, Term};

/// The size at which a sort `any` is evaluated. No generated net names a larger element.
pub(super) const NOMINAL: usize = 4;

/// Variables from this number on stand for the occurrences of `all`.
const BOUND: usize = 1 << 20;

/// Takes components, and adds up shifts. In sorts of a fixed size, ground terms become values.
pub(super) fn simplified(draft: &Draft, term: &Term) -> Term {
    let mut term = term.clone();
    for argument in term.arguments_mut() {
        *argument = simplified(draft, argument);
    }
    let Term::Builtin(outer, arguments) = &term else {
        return term;
    };
    let [Term::Builtin(inner, below)] = &arguments[..] else {
        return term;
    };
    match (outer, inner) {
        (Operator::Component(number), Operator::Tuple) => below[*number].clone(),
        (Operator::Shift(a), Operator::Shift(b)) => below[0].clone().shifted(a + b),
        (Operator::Shift(offset), &Operator::Element(sort, position)) => {
            let moved = |size| (position as i64 + offset).rem_euclid(size as i64) as usize;
            let size = draft.sorts[sort].kind.size();
            size.map_or(term.clone(), |size| Term::element(sort, moved(size)))
        }
        _ => term,
    }
}

/// A value for each variable, with the sorts `any` at their nominal size.
pub(super) struct Mode {
    sorts: Draft,
    pub values: Vec<Term>,
}

impl Mode {
    pub fn new(algebra: &Algebra, values: &[Term]) -> Self {
        let sorts = algebra
            .draft
            .with_sizes(&vec![NOMINAL; algebra.basics.len()]);
        Self {
            values: values
                .iter()
                .map(|value| simplified(&sorts, value))
                .collect(),
            sorts,
        }
    }

    pub fn value(&self, term: &Term) -> Term {
        simplified(
            &self.sorts,
            &term.substitute(&mut |variable| self.values[variable].clone()),
        )
    }

    fn allows(&self, guard: &Guard) -> bool {
        match guard {
            // Terms compare by position if they are elements of one sort.
            Guard::Compare(ordering, holds, [left, right]) => {
                (self.value(left).cmp(&self.value(right)) == *ordering) == *holds
            }
            Guard::Not(inner) => !self.allows(inner),
            Guard::And(parts) => parts.iter().all(|part| self.allows(part)),
            Guard::Or(parts) => parts.iter().any(|part| self.allows(part)),
        }
    }

    /// Whether the guard holds here, and it or its negation accordingly.
    pub fn settle(&self, guard: Guard) -> (bool, Guard) {
        if self.allows(&guard) {
            (true, guard)
        } else {
            (false, guard.negated())
        }
    }
}

/// Where the filter holds, a weight gives a term so many times this value.
pub(super) struct Image {
    pub filter: Guard,
    pub times: usize,
    pub value: Term,
}

impl Algebra {
    /// `None` if no term says it: `all` is filtered, repeated, or counted in a sort of no known size.
    pub(super) fn image(&self, weight: &Summand, token: &Term) -> Option<Image> {
        let (mut token, mut sums) = (token.clone(), Vec::new());
        name_sums(&mut token, &mut sums);
        let apply = |term: &Term| simplified(&self.draft, &term.fill(&token));
        let (value, mut filter, mut times) = (apply(&weight.term), weight.filter.clone(), 1);
        for term in filter.terms_mut() {
            *term = apply(term);
            (term.variables() <= BOUND).then_some(())?;
        }
        for (variable, sort) in (BOUND..).zip(&sums) {
            match value
                .subterms()
                .filter(|part| **part == Term::Variable(variable))
                .count()
            {
                0 => times *= self.size(sort)?,
                1 => {}
                _ => return None,
            }
        }
        let value = value.substitute(&mut |variable| match variable.checked_sub(BOUND) {
            Some(number) => Term::all(&sums[number]),
            None => Term::Variable(variable),
        });
        Some(Image {
            filter,
            times,
            value,
        })
    }
}

fn name_sums(term: &mut Term, sums: &mut Vec<Sort>) {
    if let Term::Builtin(Operator::All(sort), _) = term {
        sums.push(sort.clone());
        *term = Term::Variable(BOUND + sums.len() - 1);
    }
    for argument in term.arguments_mut() {
        name_sums(argument, sums);
    }
}
