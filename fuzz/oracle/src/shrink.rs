//! Makes a model smaller, from coarse to fine, for as long as it keeps failing.

use apn_engine::BigInt;
use apn_generators::testing::{Draft, Term};

/// Makes the change with the given number, or returns `None` if there are not so many.
type Pass = fn(&mut Draft, usize) -> Option<()>;

const PASSES: [Pass; 6] = [
    drop_transition,
    drop_place,
    drop_monomial,
    simplify_term,
    lower_number,
    drop_symbol,
];

/// A model on which `fails` still holds, and no single change of the passes keeps it so.
pub fn shrink(mut draft: Draft, mut fails: impl FnMut(&Draft) -> bool) -> Draft {
    let mut progress = true;
    while std::mem::take(&mut progress) {
        for pass in PASSES {
            let mut number = 0;
            loop {
                let mut smaller = draft.clone();
                if pass(&mut smaller, number).is_none() {
                    break;
                }
                if smaller != draft && fails(&smaller) {
                    (draft, progress) = (smaller, true);
                } else {
                    number += 1;
                }
            }
        }
    }
    draft
}

/// Removes the item with this number, or counts the list's items off the number.
fn remove<T>(list: &mut Vec<T>, number: &mut usize) -> bool {
    let within = *number < list.len();
    if within {
        list.remove(*number);
    } else {
        *number -= list.len();
    }
    within
}

fn drop_transition(draft: &mut Draft, mut number: usize) -> Option<()> {
    remove(&mut draft.transitions, &mut number).then_some(())
}

fn drop_place(draft: &mut Draft, mut gone: usize) -> Option<()> {
    (draft.places.len() > 1 && remove(&mut draft.places, &mut gone)).then_some(())?;
    let keep = |place: &mut usize| {
        let kept = *place != gone;
        *place -= usize::from(*place > gone);
        kept
    };
    let arcs = draft
        .transitions
        .iter_mut()
        .flat_map(|t| [&mut t.takes, &mut t.puts]);
    arcs.chain([&mut draft.initial])
        .for_each(|list| list.retain_mut(|m| keep(&mut m.place)));
    (draft.equations.iter_mut())
        .for_each(|e| e.left.retain_mut(|summand| keep(&mut summand.place)));
    Some(())
}

fn drop_monomial(draft: &mut Draft, mut number: usize) -> Option<()> {
    let number = &mut number;
    let removed = remove(&mut draft.initial, number)
        || (draft.transitions.iter_mut())
            .any(|t| remove(&mut t.takes, number) || remove(&mut t.puts, number))
        || (draft.equations.iter_mut())
            .any(|e| remove(&mut e.left, number) || remove(&mut e.right, number));
    removed.then_some(())
}

/// Replaces a subterm by one of its arguments, or by the first constant.
fn simplify_term(draft: &mut Draft, mut number: usize) -> Option<()> {
    let constant = Term::Apply(
        draft.signature.iter().position(|symbol| symbol.1 == 0)?,
        Vec::new(),
    );
    for term in draft.terms_mut() {
        let replacements = term.subterms().enumerate().flat_map(|(position, subterm)| {
            subterm
                .arguments()
                .iter()
                .chain([&constant])
                .map(move |by| (position, by.clone()))
        });
        let mut replacements: Vec<(usize, Term)> = replacements.collect();
        if number < replacements.len() {
            let (position, by) = replacements.swap_remove(number);
            *term.subterm_mut(position)? = by;
            return Some(());
        }
        number -= replacements.len();
    }
    None
}

/// Halves a number or brings it one nearer to 0, but never to 0.
fn lower_number(draft: &mut Draft, number: usize) -> Option<()> {
    let arcs = draft
        .transitions
        .iter_mut()
        .flat_map(|transition| transition.arcs_mut());
    let counts = arcs
        .chain(&mut draft.initial)
        .map(|monomial| &mut monomial.count);
    let mut numbers = counts.chain(draft.equations.iter_mut().flat_map(|equation| {
        let left = equation
            .left
            .iter_mut()
            .flat_map(|summand| &mut summand.coefficient);
        left.chain(
            equation
                .right
                .iter_mut()
                .flat_map(|monomial| &mut monomial.0),
        )
        .chain(&mut equation.moduli)
    }));
    let value = numbers.nth(number / 2)?;
    if value.bits() > 1 {
        let towards_zero = if *value < BigInt::ZERO { 1 } else { -1 };
        *value = if number.is_multiple_of(2) {
            &*value / 2
        } else {
            &*value + towards_zero
        };
    }
    Some(())
}

/// Removes a symbol that no term uses, unless it is the last constant.
fn drop_symbol(draft: &mut Draft, gone: usize) -> Option<()> {
    let last_constant = draft.signature.get(gone)?.1 == 0
        && draft.signature.iter().filter(|s| s.1 == 0).count() == 1;
    let is_gone = |term: &Term| matches!(term, Term::Apply(symbol, _) if *symbol == gone);
    if !last_constant && !draft.terms_mut().any(|term| term.subterms().any(is_gone)) {
        draft.signature.remove(gone);
        draft
            .terms_mut()
            .for_each(|term| term.rename_symbols(&|symbol| symbol - usize::from(symbol > gone)));
    }
    Some(())
}
