//! Tokens as flat lists of leaves: the components that are no products.

use indexmap::IndexMap;
use num_bigint::BigInt;
use num_traits::Zero;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::algebra::sort::SortId;
use crate::algebra::term::{Head, TermId, Terms, narrow};
use crate::model::Model;
use crate::model::marking::{Monomial, collect_like};

/// The leaves of `term` with their sorts, from the left. Those of a variable are its projections.
pub(crate) fn leaves(terms: &mut Terms, sort: SortId, term: TermId) -> Vec<(TermId, SortId)> {
    let (mut open, mut leaves) = (vec![(term, sort)], Vec::new());
    while let Some((term, sort)) = open.pop() {
        let parts = terms.sorts().parts(sort).to_vec();
        if parts.is_empty() {
            leaves.push((term, sort));
        }
        for (number, &part) in parts.iter().enumerate().rev() {
            open.push((terms.apply(Head::Component(narrow(number)), &[term]), part));
        }
    }
    leaves
}

/// A token with a new variable for each leaf. Their sorts are appended to `variables`.
pub(super) fn generic(terms: &mut Terms, sort: SortId, variables: &mut Vec<SortId>) -> TermId {
    terms.shape(sort, &mut |terms, sort| {
        variables.push(sort);
        terms.variable(narrow(variables.len() - 1))
    })
}

/// The same tokens, collected by place, with `all` wherever that is shorter than a list.
pub(crate) fn folded(model: &Model, terms: &mut Terms, mut tokens: Vec<Monomial>) -> Vec<Monomial> {
    collect_like(&mut tokens);
    let mut result = Vec::new();
    for like in tokens.chunk_by(|a, b| a.place == b.place) {
        let place = like[0].place;
        let sum = like.iter().map(|token| (token.term, token.count.clone()));
        let sum = fold(terms, model.place_sort(place), sum.collect());
        result.extend((sum.into_iter()).map(|(term, count)| Monomial { place, term, count }));
    }
    result
}

/// Writes `1 + 2 + 3 + 4` as `all - 5` in a sort of five, one leaf after the other. No bound
/// variable may occur twice in a term.
pub(super) fn fold(
    terms: &mut Terms,
    sort: SortId,
    sum: Vec<(TermId, BigInt)>,
) -> Vec<(TermId, BigInt)> {
    if sum.len() < 2 || !terms.sorts().has_elements() {
        return sum;
    }
    let (mut rows, mut sorts) = (Rows::default(), Vec::new());
    generic(terms, sort, &mut sorts);
    for (term, count) in sum {
        let row = leaves(terms, sort, term).into_iter().map(|(leaf, sort)| {
            match terms.head(terms.unshifted(leaf).0) {
                Head::Each(..) => terms.each(sort, 0),
                _ => leaf,
            }
        });
        *rows.entry(row.collect()).or_default() += count;
    }
    for (position, &sort) in sorts.iter().enumerate().rev() {
        if let Some(size) = terms.count(sort) {
            fold_leaf(terms, &mut rows, position, sort, size);
        }
    }
    rows.retain(|_, count| !count.is_zero());
    let sum = rows.into_iter().map(|(row, count)| {
        let mut row = row.into_iter();
        let term = terms.shape(sort, &mut |_, _| row.next().expect("one for each leaf"));
        (terms.number_alls(term), count)
    });
    sum.collect()
}

type Rows = IndexMap<Vec<TermId>, BigInt, FxBuildHasher>;

fn fold_leaf(terms: &mut Terms, rows: &mut Rows, position: usize, sort: SortId, size: u32) {
    let all = terms.each(sort, 0);
    let mut lists = IndexMap::<Vec<TermId>, Vec<BigInt>, FxBuildHasher>::default();
    for (row, count) in rows.iter() {
        if terms.is_ground(row[position]) && !count.is_zero() {
            let mut rest = row.clone();
            rest[position] = all;
            lists.entry(rest).or_default().push(count.clone());
        }
    }
    for (mut row, counts) in lists {
        let mut tally = FxHashMap::<&BigInt, usize>::default();
        (counts.iter()).for_each(|count| *tally.entry(count).or_default() += 1);
        let usual = tally.into_iter().map(|(count, times)| (times, count)).max();
        let (times, usual) = usual.expect("a list is not empty");
        let exceptions = size as usize - times;
        if exceptions + usize::from(!rows.contains_key(&row)) >= counts.len() {
            continue;
        }
        *rows.entry(row.clone()).or_default() += usual;
        for element in 0..size {
            row[position] = terms.element(sort, element);
            *rows.entry(row.clone()).or_default() -= usual;
        }
    }
}
