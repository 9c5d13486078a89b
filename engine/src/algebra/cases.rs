//! Splits the modes that a guard allows into cases, as far as some sums can tell them apart.
//!
//! In a finished case, the guard and the sums have variables of infinite sorts only, the guard
//! says at most that some terms differ, and no condition in a sum has a free variable. Values that
//! keep all distinct terms distinct then satisfy the guard.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::group::Group;
use super::representatives::Profile;
use super::sort::{Kind, SortId};
use super::sum::Sum;
use super::term::{Bindings, Head, TermId, Terms, narrow};
use super::workspace::Workspace;
use crate::options::{Limit, Path};

#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// What each of the first variables stands for.
    pub mode: Vec<TermId>,
    pub guard: TermId,
    pub sums: Vec<Sum>,
}

/// What sets a case apart from its parent.
enum Branch {
    /// Values for some variables. None of the values has one of them.
    Bind(Bindings),
    Deny(TermId),
    Assume(TermId),
}

/// What is still to be visited of a case.
enum Open {
    Branch(Branch),
    /// A variable has one of the first values, and none of the second.
    Among(TermId, Vec<TermId>, Vec<TermId>),
}

pub(crate) struct Cases<'a> {
    /// The group of each sum.
    groups: Vec<&'a Group>,
    /// What else the caller will hold the sums against.
    context: &'a Profile,
    /// The sort of each variable. None is a product.
    pub sorts: Vec<SortId>,
    open: Vec<(Rc<Case>, Open)>,
    /// Unconnected variables lead to the same rest again and again.
    seen: FxHashSet<(TermId, Vec<Sum>)>,
    stored: usize,
    /// Whether some modes were left to a case that is only locally like them.
    pub local: bool,
}

impl<'a> Cases<'a> {
    /// Starts from variables of the given sorts. `build` gets them with products taken apart,
    /// and gives the guard and the sums in normal form.
    pub fn new(
        space: &mut Workspace,
        groups: Vec<&'a Group>,
        context: &'a Profile,
        sorts: &[SortId],
        build: impl FnOnce(&mut Workspace, &[TermId]) -> Result<(TermId, Vec<Sum>), Limit>,
    ) -> Result<Self, Limit> {
        let mut cases = Self {
            groups,
            context,
            sorts: Vec::new(),
            open: Vec::new(),
            seen: FxHashSet::default(),
            stored: 0,
            local: false,
        };
        let mode: Vec<TermId> = sorts
            .iter()
            .map(|&sort| cases.fresh(&mut space.terms, sort))
            .collect();
        let (guard, sums) = build(space, &mode)?;
        cases.narrow(&Rc::new(Case { mode, guard, sums }), guard);
        Ok(cases)
    }

    /// A new variable, or a tuple of them.
    pub fn fresh(&mut self, terms: &mut Terms, sort: SortId) -> TermId {
        terms.shape(sort, &mut new_variables(&mut self.sorts))
    }

    /// Also visits the modes of `case` that meet `condition`.
    pub fn narrow(&mut self, case: &Rc<Case>, condition: TermId) {
        self.open
            .push((case.clone(), Open::Branch(Branch::Assume(condition))));
    }

    /// The next finished case. One for which `matters` fails is dropped at any stage.
    pub fn next(
        &mut self,
        space: &mut Workspace,
        matters: impl Fn(&[Sum]) -> bool,
    ) -> Result<Option<Rc<Case>>, Limit> {
        while let Some(case) = self.next_unfinished(space)? {
            if matters(&case.sums) && !self.split(space, &case)? {
                return Ok(Some(case));
            }
        }
        Ok(None)
    }

    /// The next new case, with the equalities that its guard implies substituted. No size of a
    /// sort is needed for that.
    pub fn next_unfinished(&mut self, space: &mut Workspace) -> Result<Option<Rc<Case>>, Limit> {
        while let Some((parent, open)) = self.open.pop() {
            let branch = match open {
                Open::Branch(branch) => branch,
                Open::Among(variable, values, others) => {
                    self.exclude(space, &parent, variable, values, &others)?;
                    continue;
                }
            };
            space.spend(1)?;
            space
                .meter
                .room(128)
                .hold(self.stored + self.open.len() + space.terms.len() / 2)?;
            let Some(case) = self.enter(space, &parent, &branch)? else {
                continue;
            };
            if self.seen.insert((case.guard, case.sums.clone())) {
                self.stored += 1 + case
                    .sums
                    .iter()
                    .map(|sum| sum.summands().len())
                    .sum::<usize>();
                return Ok(Some(Rc::new(case)));
            }
        }
        Ok(None)
    }

    fn enter(
        &self,
        space: &mut Workspace,
        parent: &Case,
        branch: &Branch,
    ) -> Result<Option<Case>, Limit> {
        let terms = &mut space.terms;
        let (mut guard, mut steps) = (parent.guard, Vec::new());
        match *branch {
            Branch::Bind(ref bindings) => {
                guard = terms.replace(guard, bindings);
                steps.push(bindings.clone());
            }
            Branch::Deny(atom) => {
                let (never, denial) = (terms.truth(false), terms.not(atom));
                guard = terms.replace(guard, &[(atom, never)]);
                guard = terms.and(guard, denial);
                steps.push(vec![(atom, never)]);
            }
            Branch::Assume(condition) => guard = terms.and(guard, condition),
        }
        while let Some(step) = terms
            .conjuncts(guard)
            .into_iter()
            .find_map(|atom| solved(terms, atom))
        {
            space.meter.spend(1 + terms.arguments(guard).len())?;
            guard = terms.replace(guard, &[step]);
            steps.push(vec![step]);
        }
        if terms.as_truth(guard) == Some(false) {
            return Ok(None);
        }
        let mut case = Case {
            guard,
            ..parent.clone()
        };
        for step in steps {
            space.terms.replace_all(&mut case.mode, &step);
            for (sum, group) in case.sums.iter_mut().zip(&self.groups) {
                *sum = sum.replace(space, group, &step)?;
            }
        }
        Ok(Some(case))
    }

    /// Opens the branches of a case, unless it is finished.
    fn split(&mut self, space: &mut Workspace, case: &Rc<Case>) -> Result<bool, Limit> {
        let terms = &mut space.terms;
        // The newest conjunct comes from the last split, so connected variables stay together.
        let guard: Vec<TermId> = terms.conjuncts(case.guard).into_iter().rev().collect();
        let roots = || case.sums.iter().flat_map(Sum::terms);
        let subterms = terms.open_subterms(roots().chain(guard.iter().copied()));
        space.meter.spend(subterms.len())?;
        let free = |terms: &Terms, term: TermId| match terms.head(term) {
            Head::Variable(number) => Some((term, self.sorts[number as usize])),
            _ => None,
        };
        let finite = subterms
            .iter()
            .filter_map(|&term| free(terms, term))
            .find(|entry| terms.sorts().is_finite(entry.1));
        let is_denial = |&conjunct: &TermId| {
            terms.head(conjunct) == Head::Not
                && terms.head(terms.arguments(conjunct)[0]) == Head::Equal
        };
        let atom = || {
            let undecided = terms.open_subterms(
                roots().chain(
                    guard
                        .iter()
                        .copied()
                        .filter(|conjunct| !is_denial(conjunct)),
                ),
            );
            undecided
                .into_iter()
                .find_map(|atom| Some((atom, solved(terms, atom)?)))
        };
        let (variable, values, first) = match finite.ok_or_else(atom) {
            Ok((variable, sort)) => {
                let mut profile = self.context.clone();
                profile.scan(terms, roots().chain([case.guard]), &self.sorts);
                let ordered = subterms.iter().filter_map(|&term| free(terms, term));
                let ordered = ordered.filter(|entry| terms.sorts().elements(entry.1).is_some());
                let first = (self.seen.len() == 1).then(|| ordered.collect());
                let values = self.values(space, &profile, sort)?;
                (
                    variable,
                    values,
                    first_mode(space, first.unwrap_or_default()),
                )
            }
            Err(None) => return Ok(false),
            Err(Some((atom, (left, right)))) => match free(terms, left) {
                Some((_, sort)) if !terms.bound_variables([right]).is_empty() => {
                    (left, self.values(space, self.context, sort)?, None)
                }
                _ => (left, vec![right], Some(Branch::Deny(atom))),
            },
        };
        space.spend(values.len() + usize::from(first.is_some()))?;
        self.choose(space, case, variable, values);
        self.open
            .extend(first.map(|branch| (case.clone(), Open::Branch(branch))));
        Ok(true)
    }

    /// Opens a branch for each value. A long guard is read once for each half of the values and
    /// not for each value, since it may be a list of them.
    fn choose(
        &mut self,
        space: &Workspace,
        case: &Rc<Case>,
        variable: TermId,
        mut values: Vec<TermId>,
    ) {
        let few = space.tuning.split_singly;
        if values.len() > few.max(1) && space.terms.open_subterms([case.guard]).len() > 8 * few {
            let upper = values.split_off(values.len() / 2);
            let halves = [(upper.clone(), values.clone()), (values, upper)];
            let among = |(values, others)| (case.clone(), Open::Among(variable, values, others));
            self.open.extend(halves.map(among));
        } else {
            let bind = |value| {
                (
                    case.clone(),
                    Open::Branch(Branch::Bind(vec![(variable, value)])),
                )
            };
            self.open.extend(values.into_iter().rev().map(bind));
        }
    }

    fn exclude(
        &mut self,
        space: &mut Workspace,
        case: &Case,
        variable: TermId,
        values: Vec<TermId>,
        others: &[TermId],
    ) -> Result<(), Limit> {
        let (terms, mut case) = (&mut space.terms, case.clone());
        let denial = |&other: &TermId| (terms.equal(variable, other), terms.truth(false));
        let denials: Bindings = others.iter().map(denial).collect();
        let guard = terms.replace(case.guard, &denials);
        Path::Halving.note_if(guard != case.guard);
        case.guard = guard;
        space.spend(others.len() / 4)?;
        self.choose(space, &Rc::new(case), variable, values);
        Ok(())
    }

    /// An instance of each constructor of a free sort, or the representatives of an ordered one.
    fn values(
        &mut self,
        space: &mut Workspace,
        profile: &Profile,
        sort: SortId,
    ) -> Result<Vec<TermId>, Limit> {
        let terms = &mut space.terms;
        if let Kind::Free(_) = terms.sorts().kind(sort) {
            return Ok(terms.shapes(sort, &mut new_variables(&mut self.sorts)));
        }
        let size = terms.size(sort).ok_or(Limit::Incomplete)?;
        let candidates = profile.candidates(sort, size, space.tuning.listed);
        self.local |= candidates.local;
        let element = |position| terms.element(sort, position);
        Ok(candidates.positions.into_iter().map(element).collect())
    }

    /// Values for the variables that a finished case leaves. With a `spacing` beyond the depth
    /// of its terms, distinct terms stay distinct. With 0, each gets the first value of its sort.
    pub fn grounding(
        &self,
        terms: &mut Terms,
        case: &Case,
        spacing: usize,
    ) -> Vec<(TermId, TermId)> {
        let roots = case.sums.iter().flat_map(Sum::terms).chain([case.guard]);
        let ranks: FxHashMap<u32, usize> = terms
            .variables(roots.clone())
            .into_iter()
            .zip(1..)
            .collect();
        let mut bindings = Vec::new();
        for number in terms.variables(roots.chain(case.mode.iter().copied())) {
            let rank = ranks.get(&number).copied().unwrap_or(0);
            bindings.push((
                terms.variable(number),
                terms.deep_value(self.sorts[number as usize], rank * spacing),
            ));
        }
        bindings
    }
}

/// Makes variables beyond those that `sorts` has, and adds their sorts to it.
pub(crate) fn new_variables(sorts: &mut Vec<SortId>) -> impl FnMut(&mut Terms, SortId) -> TermId {
    |terms, sort| {
        sorts.push(sort);
        terms.variable(narrow(sorts.len() - 1))
    }
}

/// One mode often settles a question, and many variables are slow to bind one by one. The
/// other branches still cover all modes.
fn first_mode(space: &mut Workspace, variables: Vec<(TermId, SortId)>) -> Option<Branch> {
    (variables.len() > space.tuning.split_singly).then(|| {
        Path::FirstMode.note();
        let first = |(variable, sort)| (variable, space.terms.element(sort, 0));
        Branch::Bind(variables.into_iter().map(first).collect())
    })
}

/// The variable and the term of an equality between the two.
fn solved(terms: &Terms, atom: TermId) -> Option<(TermId, TermId)> {
    match terms.arguments(atom) {
        &[left, right] if terms.head(atom) == Head::Equal && terms.is_variable(left) => {
            Some((left, right))
        }
        _ => None,
    }
}

/// The spacings to try with [`Cases::grounding`], ending with one that suffices for `roots`.
pub(crate) fn spacings(terms: &Terms, roots: impl IntoIterator<Item = TermId>) -> Vec<usize> {
    // A value of some depth is deeper by at most that of a first value.
    let enough = 2 * (terms.depth(roots) + terms.sorts().ids().len());
    std::iter::successors(Some(0), move |&spacing| {
        (spacing <= enough).then_some((2 * spacing).max(1))
    })
    .collect()
}

/// Values for the bound variables `bound` that satisfy `condition`, which has no other variables.
pub(crate) fn satisfy(
    space: &mut Workspace,
    condition: TermId,
    bound: &[(TermId, SortId)],
) -> Result<Option<Vec<(TermId, TermId)>>, Limit> {
    let context = Profile::default();
    let (variables, sorts): (Vec<TermId>, Vec<SortId>) = bound.iter().copied().unzip();
    let paired = |values: &[TermId]| -> Vec<(TermId, TermId)> {
        variables
            .iter()
            .copied()
            .zip(values.iter().copied())
            .collect()
    };
    let mut cases = Cases::new(space, Vec::new(), &context, &sorts, |space, mode| {
        Ok((space.terms.replace(condition, &paired(mode)), Vec::new()))
    })?;
    let Some(case) = cases.next(space, |_| true)? else {
        return Ok(None);
    };
    for spacing in spacings(&space.terms, [case.guard]) {
        let grounding = cases.grounding(&mut space.terms, &case, spacing);
        let guard = space.terms.replace(case.guard, &grounding);
        if space.terms.as_truth(guard) == Some(true) {
            let mut values = case.mode.clone();
            space.terms.replace_all(&mut values, &grounding);
            return Ok(Some(paired(&values)));
        }
    }
    Err(Limit::Incomplete)
}
