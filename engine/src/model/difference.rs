//! Whether a difference of tokens can go below 0.

use num_bigint::BigInt;
use num_traits::Signed;
use rustc_hash::FxHashSet;

use super::marking::{Monomial, instantiate, multiset};
use super::{Model, TransitionData};
use crate::algebra::cases::{Cases, new_variables, spacings};
use crate::algebra::group::Group;
use crate::algebra::representatives::Profile;
use crate::algebra::sizes::{Finding, at_every_size};
use crate::algebra::sort::{Kind, SortId};
use crate::algebra::sum::Sum;
use crate::algebra::term::{TermId, Terms};
use crate::algebra::workspace::Workspace;
use crate::options::{Limit, Options};

/// Reading a model has no limits of its own, and must end.
const WORK: u64 = 50_000_000;
/// The shapes of the modes that are tried, before the search over the modes takes over.
const SHAPES: usize = 1_000;

/// A mode that the guard allows, and a token of which the difference then has too few.
pub(crate) struct Shortfall {
    pub terms: Terms,
    pub mode: Vec<TermId>,
    pub token: TermId,
}

impl Model {
    /// Tests tokens on one place, in each mode of `transition` and at every size. For a marking,
    /// pass a transition without variables. The arena must be frozen.
    pub(crate) fn shortfall(
        &self,
        transition: &TransitionData,
        difference: &[Monomial],
    ) -> Result<Option<Shortfall>, Limit> {
        let mut space = Workspace::new(&self.terms, &Options::new().max_work(WORK));
        if is_paid_in_each_shape(&mut space, &transition.sorts, difference)? {
            return Ok(None);
        }
        match at_every_size(&mut space, self.least_sizes(), |space| {
            search(space, transition, difference)
        })? {
            Finding::Holds => Ok(None),
            Finding::Fails((mode, token)) => Ok(Some(Shortfall {
                terms: space.terms,
                mode,
                token,
            })),
            Finding::Unknown => Err(Limit::Incomplete),
        }
    }
}

/// `all` of a product or of a finite free sort is a sum of shapes, such as `none + some(all)`. A
/// variable is an instance of one of them only once it has a shape too.
fn is_paid_in_each_shape(
    space: &mut Workspace,
    sorts: &[SortId],
    difference: &[Monomial],
) -> Result<bool, Limit> {
    let (mut sorts, mut open, mut tried) = (sorts.to_vec(), vec![difference.to_vec()], 0);
    while let Some(difference) = open.pop() {
        if is_paid_for(space, &difference)? {
            continue;
        }
        let terms = &mut space.terms;
        let debts = difference.iter().filter(|debt| debt.count.is_negative());
        let variables = terms.variables(debts.map(|debt| debt.term));
        let has_shapes = |&number: &u32| match terms.sorts().kind(sorts[number as usize]) {
            Kind::Product(_) => true,
            Kind::Free(_) => terms.sorts().is_finite(sorts[number as usize]),
            _ => false,
        };
        let Some(number) = variables.into_iter().find(has_shapes) else {
            return Ok(false);
        };
        let shapes = terms.shapes(sorts[number as usize], &mut new_variables(&mut sorts));
        tried += shapes.len();
        if tried > SHAPES || shapes.len() * difference.len() > SHAPES {
            return Ok(false);
        }
        let variable = terms.variable(number);
        for shape in shapes {
            let shaped = |tokens: &Monomial| Monomial {
                term: terms.replace(tokens.term, &[(variable, shape)]),
                ..tokens.clone()
            };
            open.push(difference.iter().map(shaped).collect());
        }
    }
    Ok(true)
}

/// Whether each subtracted term is an instance of added ones that serve no other, as in `all - X`.
/// Then neither the mode nor a size matters.
fn is_paid_for(space: &mut Workspace, difference: &[Monomial]) -> Result<bool, Limit> {
    let (debts, mut funds): (Vec<Monomial>, Vec<Monomial>) =
        (difference.iter().cloned()).partition(|tokens| tokens.count.is_negative());
    // Ground terms serve only their equals.
    let owed = FxHashSet::from_iter(debts.iter().map(|debt| debt.term));
    funds.retain(|fund| !space.terms.is_ground(fund.term) || owed.contains(&fund.term));
    for mut debt in debts {
        space.spend(funds.len())?;
        for fund in &mut funds {
            if space.terms.bindings(fund.term, debt.term).is_some() {
                let paid = (-&debt.count).min(fund.count.clone());
                debt.count += &paid;
                fund.count -= paid;
            }
        }
        if debt.count.is_negative() {
            return Ok(false);
        }
    }
    Ok(true)
}

fn search(
    space: &mut Workspace,
    transition: &TransitionData,
    difference: &[Monomial],
) -> Result<Finding<(Vec<TermId>, TermId)>, Limit> {
    let (group, context) = (Group::default(), Profile::default());
    let is_short = |count: &crate::algebra::group::Element| count.0[0] < BigInt::ZERO;
    let mut cases = Cases::new(
        space,
        vec![&group],
        &context,
        &transition.sorts,
        |space, mode| {
            let tokens = instantiate(&mut space.terms, difference, mode);
            Ok((
                transition.guard_in(&mut space.terms, mode),
                vec![multiset(space, &tokens)?],
            ))
        },
    )?;
    let has_minus = |sums: &[Sum]| {
        sums[0]
            .summands()
            .iter()
            .any(|summand| summand.coefficient.0[0].is_negative())
    };
    while let Some(case) = cases.next(space, has_minus)? {
        if case.sums[0].find(space, &group, is_short)?.is_none() {
            continue;
        }
        for spacing in spacings(&space.terms, case.sums[0].terms().chain([case.guard])) {
            let (grounding, mut mode) = (
                cases.grounding(&mut space.terms, &case, spacing),
                case.mode.clone(),
            );
            space.terms.replace_all(&mut mode, &grounding);
            let token = case.sums[0]
                .replace(space, &group, &grounding)?
                .find(space, &group, is_short)?;
            if let Some(token) = token.filter(|_| {
                space.terms.has_exact_sizes() && transition.allows(&mut space.terms, &mode)
            }) {
                return Ok(Finding::Fails((mode, token)));
            }
        }
        return Ok(Finding::Unknown);
    }
    Ok(Finding::Holds)
}
