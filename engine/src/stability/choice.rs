//! A stack of chosen covers, and the three ways in which it can fail: terms that do not unify,
//! a right-hand side that is overspent, and an effect that has vanished. Each failure stays when
//! more is chosen.

use num_bigint::BigInt;

use super::cover::Source;
use super::demand::Demand;
use super::right_side::RightSide;
use crate::algebra::group::Group;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::workspace::Workspace;
use crate::options::Limit;

/// A demand's number and the number of one of its covers.
pub(super) type Choice = (usize, usize);

pub(super) struct Choices<'a, 'm> {
    pub space: &'a mut Workspace,
    pub demands: &'a [Demand<'m>],
    pub right: &'a mut RightSide<'m>,
    group: &'m Group,
    effect: &'a Polynomial,
    made: Vec<Choice>,
    marks: Vec<usize>,
}

impl<'a, 'm> Choices<'a, 'm> {
    pub fn new(
        space: &'a mut Workspace,
        group: &'m Group,
        effect: &'a Polynomial,
        demands: &'a [Demand<'m>],
        right: &'a mut RightSide<'m>,
    ) -> Self {
        Self {
            space,
            demands,
            right,
            group,
            effect,
            made: Vec::new(),
            marks: Vec::new(),
        }
    }

    pub fn made(&self) -> &[Choice] {
        &self.made
    }

    fn spending(&self, (demand, cover): Choice) -> Option<(usize, BigInt)> {
        let demand = &self.demands[demand];
        match demand.covers[cover].source {
            Source::Right(monomial) => Some((
                monomial,
                &demand.take.count * &demand.weight.coefficient.0[0],
            )),
            _ => None,
        }
    }

    /// Adds a choice, or changes nothing and returns false.
    pub fn choose(&mut self, choice: Choice) -> Result<bool, Limit> {
        let (demand, spending) = (&self.demands[choice.0], self.spending(choice));
        let space = &mut *self.space;
        space.spend(1)?;
        let mark = space.unifier.mark();
        if !space
            .unifier
            .unify(&space.terms, demand.value, demand.covers[choice.1].pattern)
        {
            return Ok(false);
        }
        if let Some((monomial, amount)) = spending
            && !self.right.spend(space, monomial, &amount)?
        {
            space.unifier.undo(mark);
            return Ok(false);
        }
        self.made.push(choice);
        self.marks.push(mark);
        Ok(true)
    }

    pub fn retract(&mut self) -> Option<Choice> {
        let choice = self.made.pop()?;
        self.space.unifier.undo(self.marks.pop()?);
        if let Some((monomial, amount)) = self.spending(choice) {
            self.right.refund(monomial, &amount);
        }
        Some(choice)
    }

    pub fn retract_to(&mut self, depth: usize) {
        while self.made.len() > depth {
            self.retract();
        }
    }

    /// The effect under the choices so far.
    pub fn effect(&mut self) -> Polynomial {
        let Workspace { terms, unifier, .. } = self.space;
        self.effect
            .map_terms(self.group, |roots| unifier.resolve(terms, roots))
    }

    pub fn effect_vanishes(&mut self) -> Result<bool, Limit> {
        self.space.spend(self.effect.monomials().len())?;
        let size = self.space.terms.len();
        let vanishes = self.effect().is_zero();
        self.space.terms.truncate(size);
        Ok(vanishes)
    }

    /// Makes all of `choices` if nothing fails. Otherwise it changes nothing, and returns the
    /// length of the shortest prefix that fails.
    pub fn attempt(&mut self, choices: &[Choice]) -> Result<Option<usize>, Limit> {
        let base = self.made.len();
        let mut seek = |length: usize| -> Result<bool, Limit> {
            self.retract_to(base + length);
            for &choice in &choices[self.made.len() - base..length] {
                if !self.choose(choice)? {
                    return Ok(false);
                }
            }
            Ok(!self.effect_vanishes()?)
        };
        if seek(choices.len())? {
            return Ok(None);
        }
        let (mut low, mut high) = (0, choices.len());
        while low < high {
            let middle = low.midpoint(high);
            if seek(middle)? {
                low = middle + 1
            } else {
                high = middle
            }
        }
        self.retract_to(base);
        Ok(Some(high))
    }
}
