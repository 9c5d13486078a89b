//! A few elements of a large sort that stand for all of them.
//!
//! Terms and conditions can tell elements apart only near the elements that they name. So a gap
//! between two elements that is wider than their reach can be narrowed, and no atom changes.

use std::collections::BTreeMap;
use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::group::{Element, Group};
use super::sort::SortId;
use super::sum::Sum;
use super::term::{Head, TermId, Terms};
use super::workspace::Workspace;
use crate::options::Limit;

pub(crate) type Positions = IndexSet<u32, FxBuildHasher>;

/// What some terms use of one ordered sort.
#[derive(Clone, Debug, Default)]
pub(crate) struct Usage {
    /// Shared, since each case extends the profile of its equation, and seldom by a new element.
    named: Rc<Positions>,
    shift: u64,
    ordered: bool,
    variables: u64,
    bound: u64,
    /// The bound variables of patterns, which are quantified inside those of sums.
    inner: u64,
    /// Whether a condition has a bound variable, or a value has one twice. Only then can a chain
    /// of bound variables measure a gap.
    linked: bool,
}

/// Elements for one variable to take.
pub(crate) struct Candidates {
    pub positions: Vec<u32>,
    /// Whether they stand for the others only in what can be said about a few values at a time.
    /// If not, each other element is the image of one of them under a symmetry.
    pub local: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Profile(BTreeMap<SortId, Usage>);

impl Profile {
    /// Takes in more terms. `variables` has the sorts of their free variables of ordered sorts.
    pub fn scan(
        &mut self,
        terms: &Terms,
        roots: impl IntoIterator<Item = TermId>,
        variables: &[SortId],
    ) {
        let mut bound = BTreeMap::<SortId, u64>::new();
        let sort_of = |term: TermId| match terms.head(term) {
            Head::Element(sort, _) | Head::Shift(sort, _) | Head::Each(sort, _) => Some(sort),
            Head::Variable(number) => variables.get(number as usize).copied(),
            _ => None,
        };
        let roots: Vec<TermId> = roots.into_iter().collect();
        for &root in roots
            .iter()
            .filter(|&&root| !terms.is_ground(root) && links_bound_variables(terms, root))
        {
            for (_, sort) in terms.bound_variables([root]) {
                self.0.entry(sort).or_default().linked = true;
            }
        }
        for term in terms.subterms(roots) {
            let head = terms.head(term);
            let Some(sort) = sort_of(if head == Head::Less {
                terms.arguments(term)[0]
            } else {
                term
            }) else {
                continue;
            };
            let usage = self.0.entry(sort).or_default();
            match head {
                Head::Element(_, position) => usage.name(position),
                Head::Shift(_, by) => usage.shift = usage.shift.max(by.unsigned_abs().into()),
                Head::Less => usage.ordered = true,
                Head::Variable(_) => usage.variables += 1,
                _ => {
                    let count = bound.entry(sort).or_default();
                    *count += 1;
                    usage.bound = usage.bound.max(*count);
                }
            }
        }
    }

    /// The profile of patterns that values are matched against, and whose conditions are then
    /// tested. That can add their shifts twice.
    pub fn of_patterns(terms: &Terms, roots: impl IntoIterator<Item = TermId>) -> Self {
        let mut profile = Self::default();
        profile.scan(terms, roots, &[]);
        for usage in profile.0.values_mut() {
            let bound = std::mem::take(&mut usage.bound);
            if usage.linked {
                (usage.inner, usage.shift) = (bound, 2 * usage.shift);
            }
        }
        profile
    }

    pub fn merge(&mut self, other: &Self) {
        for (&sort, other) in &other.0 {
            let own = self.0.entry(sort).or_default();
            other.named.iter().for_each(|&position| own.name(position));
            own.ordered |= other.ordered;
            own.linked |= other.linked;
            own.variables += other.variables;
            (own.shift, own.bound, own.inner) = (
                own.shift.max(other.shift),
                own.bound.max(other.bound),
                own.inner.max(other.inner),
            );
        }
    }

    pub fn usage(&self, sort: SortId) -> Usage {
        self.0.get(&sort).cloned().unwrap_or_default()
    }

    /// Candidates for a free variable. A sort of up to `listed` elements is never thinned out by
    /// a local argument.
    pub fn candidates(&self, sort: SortId, size: u32, listed: u32) -> Candidates {
        let usage = self.usage(sort);
        let chain = if usage.linked {
            (usage.bound + 1) * (usage.inner + 1)
        } else {
            1
        };
        let gap = usage.reach().saturating_mul(chain);
        usage.around(
            size,
            listed,
            &[],
            (gap.saturating_add(1)).saturating_mul(usage.variables),
        )
    }

    /// Values that stand for all those at which `sum` can be non-zero. The profile must have
    /// taken in the sum, whose only free variables are of infinite sorts. The flag is as
    /// [`Candidates::local`].
    pub fn values(
        &self,
        space: &mut Workspace,
        sum: &Sum,
        listed: u32,
    ) -> Result<(Vec<TermId>, bool), Limit> {
        let (mut values, mut local) = (IndexSet::<TermId, FxBuildHasher>::default(), false);
        let mut seen = FxHashSet::default();
        for summand in sum
            .summands()
            .iter()
            .filter(|summand| seen.insert(summand.value))
        {
            let bound = space.terms.bound_variables([summand.value]);
            let mut partial: Vec<Vec<u32>> = vec![Vec::new()];
            while let Some(chosen) = partial.pop() {
                space.spend(1)?;
                space.meter.room(256).hold(values.len() + partial.len())?;
                let Some(&(_, sort)) = bound.get(chosen.len()) else {
                    let bindings: Vec<(TermId, TermId)> = bound
                        .iter()
                        .zip(chosen)
                        .map(|(&(variable, sort), position)| {
                            (variable, space.terms.element(sort, position))
                        })
                        .collect();
                    values.insert(space.terms.replace(summand.value, &bindings));
                    continue;
                };
                let (usage, size) = (
                    &self.0[&sort],
                    space.terms.size(sort).ok_or(Limit::Incomplete)?,
                );
                let earlier: Vec<u32> = bound
                    .iter()
                    .zip(&chosen)
                    .filter(|entry| entry.0.1 == sort)
                    .map(|entry| *entry.1)
                    .collect();
                let left = bound[chosen.len()..]
                    .iter()
                    .filter(|entry| entry.1 == sort)
                    .count() as u64;
                let radius = (usage
                    .reach()
                    .saturating_mul(usage.inner + 1)
                    .saturating_add(1))
                .saturating_mul(left);
                let candidates = match listed {
                    u32::MAX => space
                        .meter
                        .room(256)
                        .hold(size as usize)
                        .map(|()| Candidates {
                            positions: (0..size).collect(),
                            local: false,
                        })?,
                    _ => usage.around(size, listed, &earlier, radius),
                };
                local |= candidates.local;
                partial.extend(
                    candidates
                        .positions
                        .iter()
                        .rev()
                        .map(|&position| [&chosen[..], &[position]].concat()),
                );
            }
        }
        Ok((values.into_iter().collect(), local))
    }
}

/// Whether `root` may relate one of its bound variables to something else.
fn links_bound_variables(terms: &Terms, root: TermId) -> bool {
    let (parts, mut seen) = (terms.open_subterms([root]), FxHashSet::default());
    let mut below = parts.iter().flat_map(|&part| terms.arguments(part));
    parts
        .iter()
        .any(|&part| matches!(terms.head(part), Head::Equal | Head::Less))
        || below
            .any(|&part| !terms.is_ground(part) && !terms.is_variable(part) && !seen.insert(part))
}

impl Sum {
    /// Each value at which it is not 0, in order, with its amount. It has no free variables.
    pub fn listed(
        &self,
        space: &mut Workspace,
        group: &Group,
    ) -> Result<Vec<(TermId, Element)>, Limit> {
        let (mut profile, table) = (Profile::default(), self.table(&space.terms, group));
        profile.scan(&space.terms, self.terms(), &[]);
        let mut amounts = Vec::new();
        for value in profile.values(space, self, u32::MAX)?.0 {
            amounts.extend(
                Some((value, table.at(space, value)?.least)).filter(|entry| !entry.1.is_zero()),
            );
        }
        amounts.sort_unstable();
        Ok(amounts)
    }

    /// A value at which the sum has an amount that passes `test`, or may have at some size. The
    /// sum's only free variables are of infinite sorts. `test` must fail on 0, and on the sum of
    /// two amounts on which it fails.
    pub fn find(
        &self,
        space: &mut Workspace,
        group: &Group,
        test: impl Fn(&Element) -> bool,
    ) -> Result<Option<TermId>, Limit> {
        if !self
            .summands()
            .iter()
            .any(|summand| test(&summand.coefficient))
        {
            return Ok(None);
        }
        let mut profile = Profile::default();
        profile.scan(&space.terms, self.terms(), &[]);
        let table = self.table(&space.terms, group);
        for value in profile.values(space, self, 0)?.0 {
            if table.at(space, value)?.coefficients().any(&test) {
                return Ok(Some(value));
            }
        }
        Ok(None)
    }
}

impl Usage {
    fn name(&mut self, position: u32) {
        if !self.named.contains(&position) {
            Rc::make_mut(&mut self.named).insert(position);
        }
    }

    /// How far apart two elements can be that one atom relates.
    pub fn reach(&self) -> u64 {
        3 * self.shift + u64::from(self.ordered)
    }

    /// The first element, the named ones and `more`, with all that is within `radius` of them.
    pub fn near(&self, size: u32, more: &[u32], radius: u64) -> Positions {
        let centres: Vec<u32> = self.named.iter().chain(more).copied().chain([0]).collect();
        let mut near: Positions = centres.iter().copied().collect();
        let mut fronts: Vec<(u32, u32)> = [1, size - 1]
            .into_iter()
            .flat_map(|step| centres.iter().map(move |&centre| (centre, step)))
            .collect();
        for _ in 0..radius.min(size.into()) {
            // A front that meets another has nothing more to find.
            fronts.retain_mut(|(position, step)| {
                *position = (*position + *step) % size;
                near.insert(*position)
            });
        }
        near
    }

    fn around(&self, size: u32, listed: u32, more: &[u32], radius: u64) -> Candidates {
        let (positions, local): (Vec<u32>, bool) = if self.reach() == 0 {
            let mut named = Positions::clone(&self.named);
            named.extend(more);
            named.extend((0..size).find(|position| !named.contains(position)));
            named.sort_unstable();
            (named.into_iter().collect(), false)
        } else if self.named.is_empty() && more.is_empty() && !self.ordered {
            (vec![0], false)
        } else if size <= listed {
            ((0..size).collect(), false)
        } else {
            let near = self.near(size, more, radius);
            let local = near.len() < size as usize;
            (near.into_iter().collect(), local)
        };
        Candidates { positions, local }
    }
}
