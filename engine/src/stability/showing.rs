//! Which weights can show a value, and with which tokens.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::algebra::cases::satisfy;
use crate::algebra::representatives::Profile;
use crate::algebra::term::{Bindings, Head, TermId};
use crate::algebra::workspace::Workspace;
use crate::model::{EquationData, Model, Weight};
use crate::options::Limit;

/// A weight applied to the most general token of its place. All variables are bound ones.
pub(super) struct Pattern<'m> {
    pub weight: &'m Weight,
    pub token: TermId,
    pub value: TermId,
    pub condition: TermId,
}

pub(super) struct Showing<'m> {
    pub equation: &'m EquationData,
    /// By places. Of places that serve alike, only the first is here.
    pub patterns: Vec<Pattern<'m>>,
    ground: FxHashMap<TermId, Vec<usize>>,
    open: Vec<usize>,
    pub profile: Profile,
}

impl<'m> Showing<'m> {
    pub fn new(
        space: &mut Workspace,
        model: &Model,
        equation: &'m EquationData,
    ) -> Result<Self, Limit> {
        let (mut patterns, mut seen) = (Vec::new(), FxHashSet::default());
        for weights in equation.weights.chunk_by(|a, b| a.place == b.place) {
            space.spend(weights.len())?;
            let (terms, token) = (&mut space.terms, model.place_sort(weights[0].place));
            let token = terms.general_value(token);
            let pattern = |weight: &'m Weight| {
                let [value, condition] = weight.of(terms, token);
                Pattern {
                    weight,
                    token,
                    value,
                    condition,
                }
            };
            let own: Vec<Pattern<'m>> = weights.iter().map(pattern).collect();
            let key: Vec<_> = own
                .iter()
                .map(|pattern| {
                    (
                        token,
                        pattern.value,
                        pattern.condition,
                        &pattern.weight.coefficient,
                    )
                })
                .collect();
            patterns.extend(seen.insert(key).then_some(own).into_iter().flatten());
        }
        let (mut ground, mut open) = (FxHashMap::<TermId, Vec<usize>>::default(), Vec::new());
        for (number, pattern) in patterns.iter().enumerate() {
            if space.terms.is_ground(pattern.value) {
                ground.entry(pattern.value).or_default()
            } else {
                &mut open
            }
            .push(number);
        }
        let profile = Profile::of_patterns(
            &space.terms,
            patterns
                .iter()
                .flat_map(|pattern| [pattern.value, pattern.condition]),
        );
        Ok(Self {
            equation,
            patterns,
            ground,
            open,
            profile,
        })
    }

    /// The patterns that show `value`, each with a choice of its variables that does. Free
    /// variables count as constants of their own.
    pub fn of(
        &self,
        space: &mut Workspace,
        value: TermId,
    ) -> Result<Vec<(&Pattern<'m>, Bindings)>, Limit> {
        let mut numbers: Vec<usize> = self
            .ground
            .get(&value)
            .into_iter()
            .flatten()
            .chain(&self.open)
            .copied()
            .collect();
        numbers.sort_unstable();
        space.spend(numbers.len())?;
        let mut found = Vec::new();
        for pattern in numbers.into_iter().map(|number| &self.patterns[number]) {
            if let Some(bindings) = pattern.showing(space, value)? {
                found.push((pattern, bindings));
            }
        }
        Ok(found)
    }
}

impl Pattern<'_> {
    pub fn showing(
        &self,
        space: &mut Workspace,
        value: TermId,
    ) -> Result<Option<Vec<(TermId, TermId)>>, Limit> {
        let terms = &mut space.terms;
        let Some(mut bindings) = terms.bindings(self.value, value) else {
            return Ok(None);
        };
        let condition = terms.replace(self.condition, &bindings);
        if let Some(holds) = terms.as_truth(condition) {
            return Ok(holds.then_some(bindings));
        }
        let variables = terms.variables([condition]);
        let constant = |number: u32| {
            (
                terms.variable(number),
                terms.make(Head::Symbol(u32::MAX - number), &[]),
            )
        };
        let constants: Vec<(TermId, TermId)> = variables.into_iter().map(constant).collect();
        let condition = terms.replace(condition, &constants);
        let unbound = terms.bound_variables([condition]);
        Ok(satisfy(space, condition, &unbound)?.map(|more| {
            bindings.extend(more);
            bindings
        }))
    }
}
