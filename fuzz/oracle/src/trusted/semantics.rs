//! Markings, firing and satisfaction, exactly as defined.

use std::collections::BTreeMap;

use apn_generators::testing::{Draft, Equation, Monomial, Term};

use crate::trusted::element::{Element, Group, TooLarge, ZERO, element, integer};
use crate::trusted::ground::{Ground, Universe};

/// A positive count for each place and token that is there.
pub type Marking = BTreeMap<(usize, Ground), i128>;

/// A step from a marking.
#[derive(Clone, Debug)]
pub struct Step {
    pub before: Marking,
    pub transition: usize,
    pub mode: Vec<Ground>,
}

/// A net with one of its equations.
pub struct Net<'a> {
    pub draft: &'a Draft,
    pub universe: Universe,
    pub group: Group,
    /// γp and κp, if the equation names the place.
    pub weights: Vec<Option<(Element, &'a Term)>>,
    pub right: BTreeMap<Ground, Element>,
}

impl<'a> Net<'a> {
    pub fn new(draft: &'a Draft, equation: &'a Equation) -> Result<Self, TooLarge> {
        let mut net = Self {
            draft,
            universe: Universe::default(),
            group: Group(element(&equation.moduli)?),
            weights: vec![None; draft.places.len()],
            right: BTreeMap::new(),
        };
        for summand in &equation.left {
            let coefficient = net.group.add(ZERO, 1, element(&summand.coefficient)?)?;
            net.weights[summand.place] = Some((coefficient, &summand.term));
        }
        for (coefficient, value) in &equation.right {
            let sum = net
                .right
                .entry(net.universe.instance(value, &[]))
                .or_insert(ZERO);
            *sum = net.group.add(*sum, 1, element(coefficient)?)?;
        }
        net.right.retain(|_, sum| *sum != ZERO);
        Ok(net)
    }

    pub fn marking(
        &mut self,
        monomials: &[Monomial],
        mode: &[Ground],
    ) -> Result<Marking, TooLarge> {
        let mut marking = Marking::new();
        for Monomial { place, term, count } in monomials {
            let total = marking
                .entry((*place, self.universe.instance(term, mode)))
                .or_default();
            *total = total.checked_add(integer(count)?).ok_or(TooLarge)?;
        }
        Ok(marking)
    }

    /// The marking after the step, if it is enabled.
    pub fn fire(
        &mut self,
        before: &Marking,
        transition: usize,
        mode: &[Ground],
    ) -> Result<Option<Marking>, TooLarge> {
        let transition = &self.draft.transitions[transition];
        let mut after = before.clone();
        for (token, count) in self.marking(&transition.takes, mode)? {
            match after.get_mut(&token) {
                Some(held) if *held >= count => *held -= count,
                _ => return Ok(None),
            }
        }
        for (token, count) in self.marking(&transition.puts, mode)? {
            let held = after.entry(token).or_default();
            *held = held.checked_add(count).ok_or(TooLarge)?;
        }
        after.retain(|_, count| *count != 0);
        Ok(Some(after))
    }

    /// A token's coefficient and value.
    pub fn value(&mut self, place: usize, token: Ground) -> Option<(Element, Ground)> {
        let (coefficient, term) = self.weights[place]?;
        Some((coefficient, self.universe.instance(term, &[token])))
    }

    /// The left-hand side: a non-zero sum for each value that has one.
    pub fn weigh(&mut self, marking: &Marking) -> Result<BTreeMap<Ground, Element>, TooLarge> {
        let mut sums = BTreeMap::new();
        for (&(place, token), &count) in marking {
            if let Some((coefficient, value)) = self.value(place, token) {
                let sum = sums.entry(value).or_insert(ZERO);
                *sum = self.group.add(*sum, count, coefficient)?;
            }
        }
        sums.retain(|_, sum| *sum != ZERO);
        Ok(sums)
    }

    pub fn satisfies(&mut self, marking: &Marking) -> Result<bool, TooLarge> {
        Ok(self.weigh(marking)? == self.right)
    }

    /// The marking after `step` if that is a violating step, or else why it is none.
    pub fn replay(&mut self, step: &Step) -> Result<Result<Marking, &'static str>, TooLarge> {
        if step.before.values().any(|&count| count <= 0) {
            return Ok(Err("a count is not positive"));
        }
        if !self.satisfies(&step.before)? {
            return Ok(Err("its marking does not satisfy the equation"));
        }
        Ok(
            match self.fire(&step.before, step.transition, &step.mode)? {
                None => Err("its step is not enabled"),
                Some(after) if self.satisfies(&after)? => Err("its step keeps the equation"),
                Some(after) => Ok(after),
            },
        )
    }

    pub fn describe(&self, step: &Step) -> String {
        let show = |ground: Ground| {
            self.draft
                .show(&self.universe.tree(ground), &|_| String::new())
        };
        let mode: Vec<String> = step.mode.iter().map(|&value| show(value)).collect();
        let tokens: Vec<String> = (step.before.iter())
            .map(|(&(place, token), count)| {
                format!("{}: {count}*{}", self.draft.places[place], show(token))
            })
            .collect();
        let name = &self.draft.transitions[step.transition].name;
        format!(
            "{name} in mode [{}] from [{}]",
            mode.join(", "),
            tokens.join(", ")
        )
    }
}
