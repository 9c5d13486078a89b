//! What has been proved about a net. Only this file concludes, and it trusts no proposed weight.

use num_bigint::BigInt;
use num_traits::{Signed, Zero};
use rustc_hash::FxHashMap;

use super::net::{Net, spend_arcs};
use crate::algebra::term::narrow;
use crate::linear::sparse::{Vector, entry};
use crate::options::{Limit, Meter};

pub(super) struct Knowledge<'a> {
    pub net: &'a Net,
    /// The bounds on the places of the model.
    places: &'a mut [Option<BigInt>],
    slots: Vec<Option<BigInt>>,
    dead: Vec<bool>,
    deaths: usize,
}

impl<'a> Knowledge<'a> {
    pub fn new(net: &'a Net, places: &'a mut [Option<BigInt>]) -> Self {
        Self {
            net,
            places,
            slots: vec![None; net.initial.len()],
            dead: vec![false; net.steps.len()],
            deaths: 0,
        }
    }

    pub fn is_dead(&self, step: u32) -> bool {
        self.dead[step as usize]
    }

    /// How many steps are known to be dead.
    pub fn deaths(&self) -> usize {
        self.deaths
    }

    pub fn slot_bound(&self, slot: usize) -> Option<&BigInt> {
        self.slots[slot].as_ref()
    }

    /// The slots of a place that may ever hold a token.
    pub fn markable(&self, place: usize) -> impl Iterator<Item = u32> {
        let slots = self.net.slots[place].clone();
        (slots.filter(|&slot| !self.slot_bound(slot).is_some_and(Zero::is_zero))).map(narrow)
    }

    /// The bound on a place, after the bounds on its slots have been added up.
    pub fn place_bound(&mut self, place: usize) -> Option<&BigInt> {
        let slots = &self.slots[self.net.slots[place].clone()];
        let sum: Option<BigInt> = slots.iter().map(Option::as_ref).sum();
        if let Some(sum) = sum.filter(|_| !slots.is_empty()) {
            lower(&mut self.places[place], sum);
        }
        self.places[place].as_ref()
    }

    /// Draws the consequences of a weight, also for all tokens of `place`, and says whether it
    /// holds: each step that raises it is dead, or takes more of it than there is initially. By
    /// induction on the run, such a step is never enabled.
    pub fn conclude(
        &mut self,
        weight: &Vector,
        place: Option<usize>,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let net = self.net;
        if !weight.iter().all(|entry| entry.1.is_positive()) {
            return Ok(false);
        }
        let initial = |(slot, factor): &(u32, BigInt)| factor * &net.initial[*slot as usize];
        let total: BigInt = weight.iter().map(initial).sum();
        let mut starved = self.weigh(weight, &net.takers, meter)?;
        starved.retain(|_, takes| *takes > total);
        let effects = self.weigh(weight, &net.changers, meter)?;
        if (effects.iter())
            .any(|(step, effect)| effect.is_positive() && !starved.contains_key(step))
        {
            return Ok(false);
        }
        self.deaths += starved.len();
        (starved.keys()).for_each(|&step| self.dead[step as usize] = true);
        for (slot, factor) in weight {
            lower(&mut self.slots[*slot as usize], &total / factor);
        }
        if let Some(place) = place {
            // A slot without weight is the least, and then there is no bound.
            let lightest = self.markable(place).map(|slot| entry(weight, slot)).min();
            if let Some(factor) = lightest.flatten() {
                lower(&mut self.places[place], &total / factor);
            }
        }
        Ok(true)
    }

    /// The weight of the arcs of each live step that has some on the support.
    fn weigh(
        &self,
        weight: &Vector,
        arcs: &[Vector],
        meter: &mut Meter,
    ) -> Result<FxHashMap<u32, BigInt>, Limit> {
        let mut sums = FxHashMap::<u32, BigInt>::default();
        for (slot, factor) in weight {
            let arcs = &arcs[*slot as usize];
            spend_arcs(meter, arcs.len() * (1 + factor.bits() as usize / 64))?;
            for (step, count) in arcs.iter().filter(|arc| !self.is_dead(arc.0)) {
                *sums.entry(*step).or_default() += factor * count;
            }
        }
        Ok(sums)
    }
}

fn lower(bound: &mut Option<BigInt>, other: BigInt) {
    if bound.as_ref().is_none_or(|bound| other < *bound) {
        *bound = Some(other);
    }
}

#[cfg(test)]
mod tests {
    use super::super::counting;
    use super::*;
    use crate::{Model, Options};

    #[test]
    fn only_a_weight_that_no_enabled_step_raises_gives_bounds() {
        let text = "places A B\ntransition t\ntake A: 2\nput B: 3\n\
                    transition u\ntake A: 5\nput A: 6\ninitial A: 4";
        let (model, mut meter) = (Model::parse(text).unwrap(), Meter::start(&Options::new()));
        let net = counting::net(&model, &[], None, &mut meter).unwrap();
        let mut bound = |a: i128, b: i128| {
            let (mut bounds, weight) = ([None, None], vec![(0, a.into()), (1, b.into())]);
            let mut known = Knowledge::new(&net, &mut bounds);
            let holds = known.conclude(&weight, Some(1), &mut meter).unwrap();
            assert_eq!(known.deaths(), usize::from(holds));
            known.place_bound(1).cloned()
        };
        assert_eq!(bound(3, 2), Some(6.into()));
        assert_eq!(bound(5, 3), Some(6.into()));
        assert_eq!(bound(1, 1), None);
        assert_eq!(bound(3, -2), None);
        assert_eq!(bound((3 << 70) - 1, 2 << 70), None);
    }
}
