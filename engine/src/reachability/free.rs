//! The values that a variable on output arcs alone is given.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::algebra::term::{Head, TermId, Terms, narrow};
use crate::model::Model;

/// The values that a free output variable takes when it has infinitely many.
const FREE_VALUES: usize = 16;

/// All constants, if there is nothing else. Otherwise a few small terms, and those that the
/// model mentions.
pub(super) fn free_values(model: &Model, terms: &mut Terms) -> Vec<TermId> {
    let constants = model.constants(terms);
    if model.has_only_constants() {
        return constants;
    }
    let mut values: IndexSet<TermId, FxBuildHasher> =
        constants.iter().copied().take(FREE_VALUES / 2).collect();
    for (symbol, &arity) in model
        .signature
        .values()
        .enumerate()
        .filter(|entry| *entry.1 > 0)
        .take(FREE_VALUES / 4)
    {
        values.insert(terms.make(Head::Symbol(narrow(symbol)), &vec![constants[0]; arity]));
    }
    let mut mentioned: Vec<TermId> = (0..model.terms.len().min(1024))
        .map(TermId::from_index)
        .collect();
    terms.substitute_all(&mut mentioned, |_| constants[0]);
    values.extend(mentioned);
    values.into_iter().take(FREE_VALUES).collect()
}
