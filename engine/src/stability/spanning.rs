//! The paper's way to covers: enumerate a spanning set of zeros, and unify each one's support.

use indexmap::IndexMap;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::cover::{Counts, Cover, Source};
use crate::algebra::representatives::Profile;
use crate::algebra::sum::Sum;
use crate::algebra::term::{Head, TermId, Terms, narrow};
use crate::algebra::unify::Unifier;
use crate::algebra::workspace::Workspace;
use crate::model::{Equation, EquationData, PlaceId};
use crate::options::Limit;
use crate::zeros::Zeros;

/// For each place, one zero for each ϱ: those with the same ϱ derive the same substitutions.
pub(super) struct SpanningSet(FxHashMap<PlaceId, IndexMap<TermId, Counts, FxBuildHasher>>);

impl SpanningSet {
    pub fn new(
        space: &mut Workspace,
        equation: &EquationData,
        zeros: Zeros<'_>,
    ) -> Result<Self, Limit> {
        // The enumeration has the workspace, so zeros are sifted in an arena beside it.
        let (mut terms, mut unifier) = (space.terms.clone(), Unifier::default());
        let (mut known, mut kept) = (FxHashSet::default(), Vec::<Counts>::new());
        zeros.for_each_support(space, |zero| {
            let (before, pattern) = (known.len(), rho(&mut terms, &mut unifier, equation, &zero));
            known.extend(zero.iter().map(|entry| (entry.0, pattern)));
            kept.extend((known.len() > before).then(|| zero.into()));
        })?;
        let mut set = Self(FxHashMap::default());
        for zero in kept {
            if let Some(pattern) = rho(&mut space.terms, &mut space.unifier, equation, &zero) {
                for (place, _) in zero.iter() {
                    set.0
                        .entry(*place)
                        .or_default()
                        .entry(pattern)
                        .or_insert_with(|| zero.clone());
                }
            }
        }
        Ok(set)
    }

    pub fn covers(&self, place: PlaceId) -> Vec<Cover> {
        let zeros = self.0.get(&place).into_iter().flatten();
        zeros
            .map(|(&pattern, zero)| Cover {
                pattern,
                source: Source::Zero(zero.clone()),
            })
            .collect()
    }
}

/// The zeros as a test of what a case demands.
pub(super) struct Demanded {
    /// The equation with each value paired with its place, so that demands do not cancel.
    pub tagged: EquationData,
    spanning: SpanningSet,
}

impl Demanded {
    pub fn new(
        space: &mut Workspace,
        equation: Equation<'_>,
        zeros: Zeros<'_>,
    ) -> Result<Self, Limit> {
        let mut tagged = equation.data.clone();
        for weight in &mut tagged.weights {
            let place = space.terms.make(Head::Symbol(narrow(weight.place)), &[]);
            weight.term = space.terms.make(Head::Tuple, &[place, weight.term]);
        }
        let simple = zeros.simplified(space);
        Ok(Self {
            tagged,
            spanning: SpanningSet::new(space, &simple, zeros)?,
        })
    }

    /// A value among the tagged `demands` that no zero covers.
    pub fn uncovered(
        &self,
        space: &mut Workspace,
        profile: &Profile,
        demands: &Sum,
    ) -> Result<Option<TermId>, Limit> {
        let table = demands.table(&space.terms, &self.tagged.group);
        for demand in profile.values(space, demands, 0)?.0 {
            let is_demanded = table
                .at(space, demand)?
                .coefficients()
                .any(|amount| !amount.is_zero());
            if let &[place, value] = space.terms.arguments(demand)
                && let (Head::Symbol(place), true) = (space.terms.head(place), is_demanded)
                && !self
                    .spanning
                    .covers(place as usize)
                    .iter()
                    .any(|cover| space.terms.token_showing(cover.pattern, value).is_some())
            {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }
}

/// The paper's ϱ(ν): the most general value that all of the support can show. A place with
/// coefficient 0 has none.
fn rho(
    terms: &mut Terms,
    unifier: &mut Unifier,
    equation: &EquationData,
    zero: &[(PlaceId, BigInt)],
) -> Option<TermId> {
    let mut patterns = zero
        .iter()
        .filter_map(|entry| Some(equation.weight(entry.0)?.term));
    let first = patterns.next()?;
    patterns.try_fold(first, |meet, pattern| unifier.meet(terms, meet, pattern))
}
