//! Proposes a weight greedily: where a step raises it, a slot that the step lowers gets heavier.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive};
use rustc_hash::FxHashMap;

use super::knowledge::Knowledge;
use super::net::spend_arcs;
use crate::linear::sparse::{Vector, collect};
use crate::options::{Limit, Meter};

/// A slot is made heavier at most this often, since a cycle may raise a weight for ever.
const RAISES: u8 = 4;

/// What a proposal may use.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub known: &'a Knowledge<'a>,
    /// The slots that are thought to be in no weight.
    pub weightless: &'a [bool],
    /// A step that may raise the weight, since it is to be proved dead.
    pub suspect: Option<u32>,
}

impl Scope<'_> {
    pub fn heeds(&self, step: u32) -> bool {
        !self.known.is_dead(step) && self.suspect != Some(step)
    }

    /// The slots whose weight can make up for what a step puts.
    pub fn sources(&self, step: u32) -> impl Iterator<Item = &(u32, BigInt)> {
        let effect = self.known.net.steps[step as usize].effect.iter();
        // It may be the suspect that made a slot weightless.
        let is_weighable = |slot: u32| self.suspect.is_some() || !self.weightless[slot as usize];
        effect.filter(move |(slot, count)| count.is_negative() && is_weighable(*slot))
    }
}

pub(super) struct Repair<'a> {
    scope: Scope<'a>,
    /// Each with how often it was raised.
    factors: FxHashMap<u32, (BigInt, u8)>,
    effects: FxHashMap<u32, BigInt>,
    /// Steps that leave no choice come first, and then the oldest.
    raising: BinaryHeap<Reverse<(bool, usize, u32)>>,
    /// Each step that has raised the weight at some time.
    pub met: Vec<u32>,
}

impl<'a> Repair<'a> {
    pub fn new(scope: Scope<'a>) -> Self {
        Self {
            scope,
            factors: FxHashMap::default(),
            effects: FxHashMap::default(),
            raising: BinaryHeap::new(),
            met: Vec::new(),
        }
    }

    /// A weight above a multiple of `start` that no step raises.
    pub fn run(&mut self, start: &Vector, meter: &mut Meter) -> Result<Option<Vector>, Limit> {
        for (slot, factor) in start {
            self.raise(*slot, factor, meter)?;
        }
        self.met.retain(|step| self.effects[step].is_positive());
        while let Some(Reverse((.., step))) = self.raising.pop() {
            let excess = self.effects[&step].clone();
            if !excess.is_positive() {
                continue;
            }
            let Some((slot, count)) = self.choose(step, &excess, meter)? else {
                return Ok(None);
            };
            let common = excess.gcd(&count);
            let scale = count / &common;
            if !scale.is_one() {
                let words = 1 + (scale.bits() + excess.bits()) as usize / 64;
                spend_arcs(meter, self.effects.len() * words)?;
                let factors = self.factors.values_mut().map(|entry| &mut entry.0);
                (factors.chain(self.effects.values_mut())).for_each(|value| *value *= &scale);
            }
            self.raise(slot, &(excess / common), meter)?;
        }
        let factors = self.factors.drain().map(|(slot, entry)| (slot, entry.0));
        Ok(Some(collect(factors.collect())))
    }

    fn raise(&mut self, slot: u32, by: &BigInt, meter: &mut Meter) -> Result<(), Limit> {
        let (scope, entry) = (self.scope, self.factors.entry(slot).or_default());
        (entry.0, entry.1) = (&entry.0 + by, entry.1 + 1);
        let changers = &scope.known.net.changers[slot as usize];
        spend_arcs(meter, 2 * changers.len() * (1 + by.bits() as usize / 64))?;
        for (step, count) in changers.iter().filter(|arc| scope.heeds(arc.0)) {
            let effect = self.effects.entry(*step).or_default();
            let was_raising = effect.is_positive();
            *effect += by * count;
            if effect.is_positive() && !was_raising {
                let has_choice = scope.sources(*step).nth(1).is_some();
                (self.raising).push(Reverse((has_choice, self.met.len(), *step)));
                self.met.push(*step);
            }
        }
        Ok(())
    }

    /// The source that brings the weight nearest to a flow, and how much the step lowers it.
    fn choose(
        &self,
        step: u32,
        excess: &BigInt,
        meter: &mut Meter,
    ) -> Result<Option<(u32, BigInt)>, Limit> {
        let (net, float) = (self.scope.known.net, |n: &BigInt| n.to_f64().unwrap_or(0.0));
        let mut sources: Vec<_> = self.scope.sources(step).collect();
        sources.retain(|(slot, _)| self.factors.get(slot).is_none_or(|entry| entry.1 < RAISES));
        if let [(slot, count)] = sources[..] {
            return Ok(Some((*slot, -count)));
        }
        let mut best: Option<(f64, &(u32, BigInt))> = None;
        for &source in &sources {
            let (slot, by) = (source.0 as usize, -float(excess) / float(&source.1));
            let changers = &net.changers[slot];
            spend_arcs(meter, changers.len())?;
            let mut harm = by * float(&net.initial[slot]);
            for (other, count) in changers.iter().filter(|arc| self.scope.heeds(arc.0)) {
                let effect = self.effects.get(other).map_or(0.0, float);
                harm += (effect + by * float(count)).abs() - effect.abs();
            }
            if best.is_none_or(|best| harm < best.0) {
                best = Some((harm, source));
            }
        }
        Ok(best.map(|(_, (slot, count))| (*slot, -count)))
    }
}
