//! Small ground values for variables that leave a polynomial non-zero.

use rustc_hash::FxHashMap;

use super::Halt;
use crate::algebra::group::Group;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::term::{Head, TermId, Terms, narrow};
use crate::algebra::workspace::Workspace;
use crate::model::Model;
use crate::options::Path;

/// Values for the variables that cannot simply be the first constant.
///
/// For one variable, each other monomial can meet a given one under at most one value. So with
/// infinitely many terms some value works. With constants only, a variable is a whole monomial,
/// and of any two constants one works.
pub(super) fn keep_non_zero(
    space: &mut Workspace,
    model: &Model,
    group: &Group,
    mut polynomial: Polynomial,
) -> Result<FxHashMap<u32, TermId>, Halt> {
    let first = first_constant(&mut space.terms, model)?;
    let mut variables = space.terms.variables(polynomial.terms());
    variables.sort_unstable();
    let mut values = FxHashMap::default();
    let mut blocks: Vec<&[u32]> = vec![&variables];
    while let Some(block) = blocks.pop() {
        let (mut value, mut tried) = (first, 1);
        loop {
            space.spend(polynomial.monomials().len())?;
            let instance = bind(&mut space.terms, group, &polynomial, block, value);
            if !instance.is_zero() {
                values.extend(block.iter().map(|&variable| (variable, value)));
                polynomial = instance;
                break;
            }
            if block.len() > 1 {
                let (front, back) = block.split_at(block.len() / 2);
                blocks.extend([back, front]);
                break;
            }
            let next = model
                .constant(&mut space.terms, tried)
                .or_else(|| deeper(&mut space.terms, model, value, first));
            value = next
                .filter(|_| tried <= polynomial.monomials().len())
                .ok_or(Halt::Fault("a non-zero effect has no non-zero instance"))?;
            tried += 1;
            Path::VanishingValue.note_if(tried > 2);
        }
    }
    Ok(values)
}

pub(super) fn first_constant(terms: &mut Terms, model: &Model) -> Result<TermId, Halt> {
    (model.constant(terms, 0)).ok_or(Halt::Fault("the model has no constant"))
}

fn bind(
    terms: &mut Terms,
    group: &Group,
    polynomial: &Polynomial,
    block: &[u32],
    value: TermId,
) -> Polynomial {
    let variables = terms.variables(polynomial.terms()).into_iter();
    let image = |variable: u32| {
        (
            variable,
            if block.binary_search(&variable).is_ok() {
                value
            } else {
                terms.variable(variable)
            },
        )
    };
    let images: FxHashMap<u32, TermId> = variables.map(image).collect();
    polynomial.map_terms(group, |roots| {
        terms.substitute_all(roots, |variable| images[&variable])
    })
}

/// `term` under a symbol of the least positive arity.
fn deeper(terms: &mut Terms, model: &Model, term: TermId, constant: TermId) -> Option<TermId> {
    let (symbol, &arity) = model
        .signature
        .values()
        .enumerate()
        .filter(|entry| *entry.1 > 0)
        .min_by_key(|entry| entry.1)?;
    let mut arguments = vec![constant; arity];
    arguments[0] = term;
    Some(terms.make(Head::Symbol(narrow(symbol)), &arguments))
}
