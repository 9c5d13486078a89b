//! The net that counts the tokens of each place and forgets their values.
//!
//! With sorts `any`, a count is a polynomial in how far their sizes exceed the least. A weighted
//! effect is at most 0 at every size if each of its coefficients is, so a transition becomes one
//! step for each monomial.

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Signed;

use super::net::{Net, Step, spend_arcs};
use crate::algebra::sort::SortId;
use crate::algebra::term::narrow;
use crate::linear::sparse::{Vector, collect};
use crate::model::Model;
use crate::model::marking::Monomial;
use crate::options::{Limit, Meter};

/// For each product of excesses, its coefficient on each slot.
type Counts = BTreeMap<Vec<SortId>, Vector>;

struct Counter<'a> {
    model: &'a Model,
    least: &'a [(SortId, u32)],
    meter: &'a mut Meter,
}

/// With a `divisor`, each place has a second slot, for its count divided by the size of that
/// sort. So a step that takes `all` can weigh as much as one token.
pub(super) fn net(
    model: &Model,
    least: &[(SortId, u32)],
    divisor: Option<SortId>,
    meter: &mut Meter,
) -> Result<Net, Limit> {
    let mut counter = Counter {
        model,
        least,
        meter,
    };
    let places = model.places.len();
    let counts = counter.counts(&model.initial, None)?;
    let mut initial = ceilings(&counts, places, None);
    if let Some(sort) = divisor {
        initial.extend(ceilings(&counts, places, Some((sort, counter.least(sort)))));
    }
    // A slot that starts with ever more tokens can have no weight.
    let kept = |mut vector: Vector| {
        vector.retain(|entry| initial[entry.0 as usize].is_some());
        vector
    };
    let mut steps = Vec::with_capacity(model.transitions.len());
    for transition in &model.transitions {
        let takes = kept(floors(counter.counts(&transition.takes, None)?));
        let mut change = transition.puts.clone();
        change.extend(transition.takes.iter().map(|arc| Monomial {
            count: -&arc.count,
            ..arc.clone()
        }));
        // The whole effect is multiplied by the divisor, which keeps its sign.
        let mut effects = counter.counts(&change, divisor)?;
        if divisor.is_some() {
            for (monomial, counts) in counter.counts(&change, None)? {
                let second = |(place, count)| (place + narrow(places), count);
                let effect = effects.entry(monomial).or_default();
                effect.extend(counts.into_iter().map(second));
            }
        }
        steps.extend(effects.into_values().map(|effect| Step {
            takes: takes.clone(),
            effect: kept(effect),
        }));
    }
    let slots = (0..places).map(|place| place..place + usize::from(initial[place].is_some()));
    let slots = slots.collect();
    let initial = initial.into_iter().map(Option::unwrap_or_default).collect();
    Ok(Net::new(initial, steps, slots))
}

impl Counter<'_> {
    fn least(&self, sort: SortId) -> u32 {
        let entry = self.least.iter().find(|entry| entry.0 == sort);
        entry.map_or(1, |entry| entry.1)
    }

    /// The number of tokens on each place, times the size of `factor`.
    fn counts(&mut self, tokens: &[Monomial], factor: Option<SortId>) -> Result<Counts, Limit> {
        spend_arcs(self.meter, tokens.len())?;
        let (terms, mut counts) = (&self.model.terms, Counts::new());
        for token in tokens {
            let alls = terms.bound_variables([token.term]).into_iter();
            let mut summands = vec![(Vec::new(), token.count.clone())];
            for sort in alls.map(|entry| entry.1).chain(factor) {
                let size = terms.count(sort);
                for number in 0..summands.len() {
                    if size.is_none() {
                        let (mut monomial, count) = summands[number].clone();
                        monomial.push(sort);
                        monomial.sort_unstable();
                        summands.push((monomial, count));
                    }
                    summands[number].1 *= size.unwrap_or_else(|| self.least(sort));
                }
                summands.sort_unstable();
                summands.dedup_by(|later, first| {
                    (later.0 == first.0).then(|| first.1 += &later.1).is_some()
                });
                self.meter.spend(summands.len())?;
                self.meter.room(4096).hold(summands.len() + counts.len())?;
            }
            for (monomial, count) in summands {
                let entries = counts.entry(monomial).or_default();
                entries.push((narrow(token.place), count));
            }
        }
        (counts.values_mut()).for_each(|entries| *entries = collect(std::mem::take(entries)));
        Ok(counts)
    }
}

/// What each place has at least, at every size.
fn floors(mut counts: Counts) -> Vector {
    let mut floors = counts.remove(&Vec::new()).unwrap_or_default();
    let shrinks = |place: u32| {
        let mut growth = counts.values().flatten();
        growth.any(|entry| entry.0 == place && entry.1.is_negative())
    };
    floors.retain(|(place, count)| count.is_positive() && !shrinks(*place));
    floors
}

/// What each place has at most, after division by the size of a sort with this least size.
fn ceilings(counts: &Counts, places: usize, divisor: Option<(SortId, u32)>) -> Vec<Option<BigInt>> {
    let mut ceilings = vec![Some(BigInt::ZERO); places];
    for (monomial, entries) in counts {
        let unit: Option<BigInt> = match (&monomial[..], divisor) {
            ([], _) => Some(divisor.map_or(1, |divisor| divisor.1).into()),
            ([sort], Some(divisor)) if *sort == divisor.0 => Some(BigInt::ONE),
            _ => None,
        };
        for (place, count) in entries.iter().filter(|entry| entry.1.is_positive()) {
            let ceiling = &mut ceilings[*place as usize];
            let both = ceiling.take().zip(unit.as_ref());
            *ceiling = both.map(|(ceiling, unit)| ceiling.max(count.div_ceil(unit)));
        }
    }
    ceilings
}
