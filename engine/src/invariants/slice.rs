//! Cuts an invariant into slices, one for each value of a leaf that has only a few. It says no
//! more than they do together.

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;

use super::change::LARGEST_LISTED;
use super::implication::Entry;
use super::leaves::leaves;
use crate::algebra::group::Element;
use crate::algebra::sort::SortId;
use crate::algebra::term::{Head, TermId, Terms};
use crate::model::Weight;

/// Weights that give the slices, and the position of their sort of values in `sorts`.
pub(super) fn slices(
    terms: &mut Terms,
    sort: SortId,
    entries: &[Entry],
    sorts: &[SortId],
) -> Option<(usize, Vec<Weight>)> {
    let token = terms.variable(0);
    let mut parts = leaves(terms, sort, token);
    let (leaf, values) = (0..parts.len())
        .filter_map(|leaf| Some((leaf, support(terms, sort, entries, leaf, parts[leaf].1)?)))
        .min_by_key(|entry| entry.1.len())?;
    let cut = parts.remove(leaf).0;
    let (number, term) = (sorts.iter().enumerate())
        .find_map(|(number, &sort)| Some((number, arranged(terms, parts.clone(), sort)?)))?;
    let weights = values.into_iter().map(|value| Weight {
        place: 0,
        coefficient: Element([BigInt::ONE].into()),
        term,
        filter: Some(terms.make(Head::Equal, &[cut, value])),
    });
    Some((number, weights.collect()))
}

/// The few values that one leaf can have in the invariant.
fn support(
    terms: &mut Terms,
    sort: SortId,
    entries: &[Entry],
    leaf: usize,
    leaf_sort: SortId,
) -> Option<Vec<TermId>> {
    let values = (entries.iter()).map(|entry| leaves(terms, sort, entry.shape.value)[leaf].0);
    let values: IndexSet<TermId, FxBuildHasher> = values.collect();
    if values.iter().all(|&value| terms.is_ground(value)) {
        return Some(values.into_iter().collect());
    }
    terms.values(leaf_sort, LARGEST_LISTED)
}

/// The parts as a value of `sort`, if they are its leaves in some order.
fn arranged(terms: &mut Terms, mut parts: Vec<(TermId, SortId)>, sort: SortId) -> Option<TermId> {
    let mut fits = true;
    let value = terms.shape(sort, &mut |terms, sort| match parts
        .iter()
        .position(|part| part.1 == sort)
    {
        Some(position) => parts.remove(position).0,
        None => {
            fits &= sort == SortId::PLAIN;
            terms.element(SortId::PLAIN, 0)
        }
    });
    (fits && parts.is_empty()).then_some(value)
}
