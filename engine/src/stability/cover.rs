//! Covers: the ways in which a satisfying marking can hold a token.

use std::rc::Rc;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{Signed, Zero};

use super::circuits::Circuits;
use super::spanning::SpanningSet;
use crate::algebra::group::Group;
use crate::algebra::index::Relation;
use crate::algebra::term::TermId;
use crate::algebra::workspace::Workspace;
use crate::model::Patterns;
use crate::model::{EquationData, PlaceId, Weight};
use crate::options::Limit;
use crate::zeros::Zeros;

pub(super) type Counts = Rc<[(PlaceId, BigInt)]>;

/// What balances the token.
#[derive(Clone)]
pub(super) enum Source {
    /// More tokens on these places, in these proportions as far as the factors Z go.
    Zero(Counts),
    /// Tokens on one place of the opposite sign.
    Partner(PlaceId),
    /// This monomial of the right-hand side.
    Right(usize),
}

/// A source, which serves the values that are instances of `pattern`.
#[derive(Clone)]
pub(super) struct Cover {
    pub pattern: TermId,
    pub source: Source,
}

/// Finds the covers by zeros. All tables are built when first needed.
pub(super) struct Covers<'m> {
    equation: &'m EquationData,
    zeros: Option<Zeros<'m>>,
    spanning: Option<SpanningSet>,
    /// With one factor Z, the negative and the positive places.
    sides: [Option<Patterns<'m>>; 2],
    /// With more.
    circuits: Option<Circuits<'m>>,
}

impl<'m> Covers<'m> {
    pub fn new(equation: &'m EquationData, zeros: Option<Zeros<'m>>) -> Self {
        Self {
            equation,
            zeros,
            spanning: None,
            sides: [None, None],
            circuits: None,
        }
    }

    /// Covers for a token with `value` on `weight`'s place. Each instance of the value that
    /// some zero serves is served by one of these.
    pub fn of(
        &mut self,
        space: &mut Workspace,
        weight: &'m Weight,
        value: TermId,
    ) -> Result<Vec<Cover>, Limit> {
        if let Some(zeros) = self.zeros {
            let spanning = match &mut self.spanning {
                Some(spanning) => spanning,
                empty => empty.insert(SpanningSet::new(space, self.equation, zeros)?),
            };
            return Ok(spanning.covers(weight.place));
        }
        let group = &self.equation.group;
        if group.free_part(&weight.coefficient).all(Zero::is_zero) {
            return Ok(vec![Cover {
                pattern: weight.term,
                source: Source::Zero([(weight.place, BigInt::ONE)].into()),
            }]);
        }
        if group.rank() == 1 {
            self.partners(space, weight, value)
        } else {
            let circuits =
                (self.circuits).get_or_insert_with(|| Circuits::new(space, self.equation));
            circuits.covers(space, weight, value)
        }
    }

    fn partners(
        &mut self,
        space: &mut Workspace,
        weight: &Weight,
        value: TermId,
    ) -> Result<Vec<Cover>, Limit> {
        let EquationData { group, weights, .. } = self.equation;
        let wants_positive = integer_part(group, weight).is_negative();
        let partners = self.sides[usize::from(wants_positive)].get_or_insert_with(|| {
            let fits = |part: &BigInt| {
                if wants_positive {
                    part.is_positive()
                } else {
                    part.is_negative()
                }
            };
            Patterns::new(
                weights
                    .iter()
                    .filter(|weight| fits(integer_part(group, weight))),
                &space.tuning,
            )
        });
        let mut patterns = partners.generalising(space, value)?;
        if patterns.is_empty() && !space.terms.is_ground(value) {
            patterns = partners.candidates(space, Relation::Unifies, value)?;
        }
        let cover = |pattern: TermId| {
            // Any place with this term would do. A light one gives a small witness.
            let light = partners
                .weights(pattern)
                .iter()
                .take(16)
                .min_by_key(|weight| integer_part(group, weight).magnitude());
            light.map(|weight| Cover {
                pattern,
                source: Source::Partner(weight.place),
            })
        };
        Ok(patterns.into_iter().filter_map(cover).collect())
    }
}

/// The component in the first factor Z.
fn integer_part<'a>(group: &'a Group, weight: &'a Weight) -> &'a BigInt {
    group
        .free_part(&weight.coefficient)
        .next()
        .unwrap_or(&BigInt::ZERO)
}

impl Source {
    /// A zero with `weight`'s place in its support. The right-hand side needs none.
    pub fn zero(&self, equation: &EquationData, weight: &Weight) -> Option<Vec<(PlaceId, BigInt)>> {
        let group = &equation.group;
        let counts = match self {
            Self::Zero(counts) => counts.to_vec(),
            Self::Partner(place) => {
                let [own, other] = [weight, equation.weight(*place)?]
                    .map(|weight| integer_part(group, weight).abs());
                let gcd = own.gcd(&other);
                vec![(weight.place, other / &gcd), (*place, own / gcd)]
            }
            Self::Right(_) => return None,
        };
        let mut sum = group.zero();
        for (place, count) in &counts {
            group.add_multiple(&mut sum, count, &equation.weight(*place)?.coefficient.0);
        }
        let scale = group.torsion_order(&sum);
        Some(
            counts
                .into_iter()
                .map(|(place, count)| (place, count * &scale))
                .collect(),
        )
    }
}
