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
    let rows: Vec<_> = (entries.iter())
        .map(|entry| leaves(terms, sort, entry.shape.value))
        .collect();
    let (leaf, values) = (0..parts.len())
        .filter_map(|leaf| Some((leaf, support(terms, &rows, leaf, parts[leaf].1)?)))
        .min_by_key(|entry| entry.1.len())?;
    let cut = parts.remove(leaf).0;
    let (number, term) = (sorts.iter().enumerate())
        .find_map(|(number, &sort)| Some((number, arranged(terms, parts.clone(), sort)?)))?;
    let weights = values.into_iter().map(|value| Weight {
        place: 0,
        coefficient: Element([BigInt::ONE].into()),
        term,
        filter: value.map(|value| terms.make(Head::Equal, &[cut, value])),
    });
    Some((number, weights.collect()))
}

/// The few values that one leaf can have. A leaf that says nothing needs only one slice, and no value.
fn support(
    terms: &mut Terms,
    rows: &[Vec<(TermId, SortId)>],
    leaf: usize,
    sort: SortId,
) -> Option<Vec<Option<TermId>>> {
    let values: IndexSet<TermId, FxBuildHasher> = rows.iter().map(|row| row[leaf].0).collect();
    let is_constant = values.len() == 1 && terms.is_ground(terms.unshifted(values[0]).0);
    if is_constant || follows_another(terms, rows, leaf, sort) {
        return Some(vec![None]);
    }
    let values = if values.iter().all(|&value| terms.is_ground(value)) {
        values.into_iter().collect()
    } else {
        terms.values(sort, LARGEST_LISTED)?
    };
    Some(values.into_iter().map(Some).collect())
}

/// Whether the leaf is the same shift of some other leaf throughout.
fn follows_another(
    terms: &mut Terms,
    rows: &[Vec<(TermId, SortId)>],
    leaf: usize,
    sort: SortId,
) -> bool {
    let reach = if terms.sorts().elements(sort).is_some() {
        2
    } else {
        0
    };
    let width = rows.first().map_or(0, Vec::len);
    let mut others = (0..width).filter(|&other| other != leaf && rows[0][other].1 == sort);
    others.any(|other| {
        (-reach..=reach)
            .any(|by| (rows.iter()).all(|row| terms.shift(sort, row[other].0, by) == row[leaf].0))
    })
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
