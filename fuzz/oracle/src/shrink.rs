//! Makes a model smaller, from coarse to fine, for as long as it keeps failing.

mod passes;

use std::time::{Duration, Instant};

use apn_engine::Model;
use apn_generators::testing::{Draft, Guard, Kind, Monomial, Operator, Sort, Term};

use self::passes::PASSES;

/// A model on which `fails` still holds, and no single change of the passes keeps it so. Once
/// the `budget` is used up, it is the smallest one so far.
///
/// A change may spoil the sorts or a difference. `fails` sees only well-sorted models, and only
/// those that the engine reads, unless it refuses the first one.
pub fn shrink(mut draft: Draft, budget: Duration, mut fails: impl FnMut(&Draft) -> bool) -> Draft {
    let start = Instant::now();
    let is_read = |draft: &Draft| Model::parse(&draft.to_string()).is_ok();
    let (mut progress, was_read) = (true, is_read(&draft));
    while std::mem::take(&mut progress) {
        for pass in PASSES {
            let mut number = 0;
            while start.elapsed() < budget {
                let mut smaller = draft.clone();
                if pass(&mut smaller, number).is_none() {
                    break;
                }
                if smaller != draft
                    && is_sorted(&smaller)
                    && (!was_read || is_read(&smaller))
                    && fails(&smaller)
                {
                    (draft, progress) = (smaller, true);
                } else {
                    number += 1;
                }
            }
        }
    }
    draft
}

/// The sort of a term, if it has one.
fn sort_of(draft: &Draft, term: &Term, variable: &dyn Fn(usize) -> Sort) -> Option<Sort> {
    let sorts = term
        .arguments()
        .iter()
        .map(|argument| sort_of(draft, argument, variable));
    let mut sorts: Vec<Sort> = sorts.collect::<Option<_>>()?;
    match term {
        Term::Variable(number) => Some(variable(*number)),
        Term::Apply(..) if draft.sorts.is_empty() => Some(Sort::Terms),
        Term::Apply(symbol, _) => {
            let constructor = (*symbol, sorts);
            let has = |kind: &Kind| matches!(kind, Kind::Free(list) if list.contains(&constructor));
            draft
                .sorts
                .iter()
                .position(|sort| has(&sort.kind))
                .map(Sort::Declared)
        }
        Term::Builtin(Operator::Element(sort, _), _) => Some(Sort::Declared(*sort)),
        Term::Builtin(Operator::All(sort), _) => Some(sort.clone()),
        Term::Builtin(Operator::Tuple, _) => Some(Sort::Product(sorts)),
        Term::Builtin(Operator::Shift(_), _) => {
            sorts.pop().filter(|sort| draft.ordered(sort).is_some())
        }
        Term::Builtin(Operator::Component(number), _) => {
            sorts[0].components().get(*number).cloned()
        }
    }
}

/// The reader would not always notice: a number is an element of any range that has it.
fn is_sorted(draft: &Draft) -> bool {
    let compares = |guard: &Guard, variable: &dyn Fn(usize) -> Sort| {
        guard.terms().chunks(2).all(|sides| {
            let [left, right] = [0, 1].map(|side| sort_of(draft, sides[side], variable));
            left.is_some() && left == right
        })
    };
    let fits = |tokens: &Monomial, variable: &dyn Fn(usize) -> Sort| {
        sort_of(draft, &tokens.term, variable).as_ref() == Some(&draft.places[tokens.place].sort)
    };
    let ground = &|_| Sort::Terms;
    draft.initial.iter().all(|tokens| fits(tokens, ground))
        && draft.transitions.iter().all(|transition| {
            let variable = &|number| transition.sort(number).clone();
            compares(&transition.guard, variable)
                && transition.arcs().all(|arc| fits(arc, variable))
        })
        && draft.equations.iter().all(|equation| {
            let left = equation.left.iter().map(|weight| {
                let token = &|_| draft.places[weight.place].sort.clone();
                sort_of(draft, &weight.term, token).filter(|_| compares(&weight.filter, token))
            });
            let values = Vec::from_iter(
                left.chain(equation.right.iter().map(|m| sort_of(draft, &m.1, ground))),
            );
            values
                .iter()
                .all(|sort| sort.is_some() && *sort == values[0])
        })
}
