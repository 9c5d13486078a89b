//! Markings and the firing rule, in exact integers.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::{Signed, Zero};

use crate::algebra::term::{TermId, Terms};
use crate::model::{PlaceId, TransitionData};

/// A multiset of terms on each place: ground ones in a marking, any on arcs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Marking(BTreeMap<(PlaceId, TermId), BigInt>);

/// Some copies of one term on one place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Monomial {
    pub place: PlaceId,
    pub term: TermId,
    pub count: BigInt,
}

impl Marking {
    pub fn new(monomials: &[Monomial]) -> Self {
        let mut marking = Self::default();
        for monomial in monomials {
            marking.add(monomial.place, monomial.term, &monomial.count);
        }
        marking
    }

    pub fn count(&self, place: PlaceId, token: TermId) -> BigInt {
        self.0.get(&(place, token)).cloned().unwrap_or_default()
    }

    pub fn add(&mut self, place: PlaceId, token: TermId, count: &BigInt) {
        let sum = self.0.entry((place, token)).or_default();
        *sum += count;
        if sum.is_zero() {
            self.0.remove(&(place, token));
        }
    }

    pub fn monomials(&self) -> Vec<Monomial> {
        let monomial = |(&(place, term), count): (&(PlaceId, TermId), &BigInt)| Monomial {
            place,
            term,
            count: count.clone(),
        };
        self.0.iter().map(monomial).collect()
    }

    /// Whether this is a marking in the strict sense: ground tokens, natural counts.
    pub fn is_proper(&self, terms: &Terms) -> bool {
        self.0
            .iter()
            .all(|(&(_, token), count)| terms.is_ground(token) && count.is_positive())
    }

    /// The marking after the step, if `transition` is enabled in `mode`.
    pub fn fire(
        mut self,
        terms: &mut Terms,
        transition: &TransitionData,
        mode: &[TermId],
    ) -> Option<Self> {
        for take in instantiate(terms, &transition.takes, mode) {
            if self.count(take.place, take.term) < take.count {
                return None;
            }
            self.add(take.place, take.term, &-take.count);
        }
        for put in instantiate(terms, &transition.puts, mode) {
            self.add(put.place, put.term, &put.count);
        }
        Some(self)
    }
}

/// The arcs' monomials under `mode`, one for one.
pub(crate) fn instantiate(terms: &mut Terms, arcs: &[Monomial], mode: &[TermId]) -> Vec<Monomial> {
    let mut tokens: Vec<TermId> = arcs.iter().map(|arc| arc.term).collect();
    terms.substitute_all(&mut tokens, |variable| mode[variable as usize]);
    arcs.iter()
        .zip(tokens)
        .map(|(arc, term)| Monomial {
            term,
            ..arc.clone()
        })
        .collect()
}

/// Sorts by place and adds up like monomials. On a place they keep their
/// written order, so that printing and reading again changes nothing.
pub(crate) fn collect_like(monomials: &mut Vec<Monomial>) {
    monomials.sort_by_key(|monomial| monomial.place);
    if monomials
        .windows(2)
        .any(|pair| pair[0].place == pair[1].place)
    {
        let mut sums = indexmap::IndexMap::<_, BigInt, rustc_hash::FxBuildHasher>::default();
        for monomial in monomials.drain(..) {
            *sums.entry((monomial.place, monomial.term)).or_default() += monomial.count;
        }
        monomials.extend(sums.into_iter().map(|((place, term), count)| Monomial {
            place,
            term,
            count,
        }));
    }
    monomials.shrink_to_fit();
}
