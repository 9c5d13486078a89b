//! Polynomials: finite sums of terms with coefficients in a group.

use num_bigint::BigInt;

use crate::algebra::group::{Element, Group};
use crate::algebra::term::TermId;

/// Sorted by term, each term once, no coefficient zero.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Polynomial(Vec<(TermId, Element)>);

impl Polynomial {
    /// Adds up monomials `times · coefficient · term`.
    pub fn sum<'a>(
        group: &Group,
        monomials: impl IntoIterator<Item = (TermId, BigInt, &'a [BigInt])>,
    ) -> Self {
        let mut monomials: Vec<_> = monomials.into_iter().collect();
        monomials.sort_unstable_by_key(|monomial| monomial.0);
        let like_terms = monomials.chunk_by(|a, b| a.0 == b.0).filter_map(|like| {
            let mut sum = group.zero();
            for (_, times, coefficient) in like {
                group.add_multiple(&mut sum, times, coefficient);
            }
            (!sum.is_zero()).then_some((like[0].0, sum))
        });
        Self(like_terms.collect())
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn monomials(&self) -> &[(TermId, Element)] {
        &self.0
    }

    pub fn terms(&self) -> impl Iterator<Item = TermId> {
        self.0.iter().map(|monomial| monomial.0)
    }

    /// The polynomial after `rewrite` has changed its terms in place.
    pub fn map_terms(&self, group: &Group, rewrite: impl FnOnce(&mut [TermId])) -> Self {
        let mut terms: Vec<TermId> = self.terms().collect();
        rewrite(&mut terms);
        let monomials = terms.into_iter().zip(&self.0);
        Self::sum(
            group,
            monomials.map(|(term, (_, c))| (term, BigInt::ONE, &*c.0)),
        )
    }
}
