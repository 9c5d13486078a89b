//! Runs through a net, to see which questions need not be asked: no weight bounds a place below
//! what it attains, and none starves a step that fires.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::BuildHasher;

use num_bigint::BigInt;
use num_traits::ToPrimitive;
use rustc_hash::FxBuildHasher;

use super::net::{Net, spend_arcs};
use crate::linear::sparse::transpose;
use crate::options::{Limit, Meter};

/// There are at least two runs, and more while all of them handle fewer arcs than this.
const ARCS: usize = 3_000_000;
const RUNS: usize = 16;
/// A run handles about this many times the arcs of the net.
const LENGTH: usize = 8;

/// What the runs have shown.
pub(super) struct Seen {
    /// The most tokens on each slot, and on each place of the model.
    pub slots: Vec<i128>,
    pub places: Vec<i128>,
    pub firings: Vec<u32>,
}

/// A step is in the queue of enabled ones with this key: the rarest first, and else by chance.
type Turn = Reverse<(u32, u64, u32)>;

/// Counts are cut to 64 bits and added in 128, so no run is long enough to overflow.
struct Walk {
    initial: Vec<i128>,
    effects: Vec<Vec<(u32, i128)>>,
    /// For each slot, the steps with what they need of it, the most modest first.
    needs: Vec<Vec<(u32, i128)>>,
    owners: Vec<Option<usize>>,
    seen: Seen,
}

pub(super) fn walk(net: &Net, meter: &mut Meter) -> Result<Seen, Limit> {
    let cut = |count: &BigInt| count.to_i64().map(i128::from);
    let (mut effects, mut needs) = (Vec::new(), Vec::new());
    for step in &net.steps {
        let [takes, effect] = [&step.takes, &step.effect].map(|arcs| {
            let arcs = arcs.iter().map(|(slot, count)| Some((*slot, cut(count)?)));
            arcs.collect::<Option<Vec<_>>>()
        });
        let never = || (vec![(step.effect[0].0, i128::MAX)], Vec::new());
        let (mut takes, effect) = takes.zip(effect).unwrap_or_else(never);
        takes.extend(
            effect
                .iter()
                .filter(|arc| arc.1 < 0)
                .map(|arc| (arc.0, -arc.1)),
        );
        takes.sort_unstable_by_key(|arc| (arc.0, Reverse(arc.1)));
        takes.dedup_by_key(|arc| arc.0);
        needs.push(takes);
        effects.push(effect);
    }
    let mut needs = transpose(&needs, net.initial.len());
    (needs.iter_mut()).for_each(|steps| steps.sort_by_key(|need| need.1));
    let mut owners = vec![None; net.initial.len()];
    for (place, slots) in net.slots.iter().enumerate() {
        owners[slots.clone()].fill(Some(place));
    }
    let initial = net
        .initial
        .iter()
        .map(|count| cut(count).unwrap_or(i64::MAX.into()));
    let mut walk = Walk {
        initial: initial.collect(),
        effects,
        needs,
        owners,
        seen: Seen {
            slots: vec![0; net.initial.len()],
            places: vec![0; net.slots.len()],
            firings: vec![0; net.steps.len()],
        },
    };
    let size = net.size();
    for run in 0..(ARCS / (LENGTH * size + 1)).clamp(2, RUNS) {
        spend_arcs(meter, size)?;
        walk.run(run, LENGTH * size, meter)?;
    }
    Ok(walk.seen)
}

impl Walk {
    fn run(&mut self, run: usize, mut arcs: usize, meter: &mut Meter) -> Result<(), Limit> {
        let (seen, mut marking) = (&mut self.seen, self.initial.clone());
        let (mut totals, mut missing) = (vec![0; seen.places.len()], vec![0; self.effects.len()]);
        for (slot, &count) in marking.iter().enumerate() {
            let unmet = self.needs[slot].iter().filter(|need| need.1 > count);
            unmet.for_each(|need| missing[need.0 as usize] += 1_u32);
            seen.slots[slot] = seen.slots[slot].max(count);
            if let Some(place) = self.owners[slot] {
                totals[place] += count;
                seen.places[place] = seen.places[place].max(totals[place]);
            }
        }
        // Every other run keeps to fixed priorities, which heaps tokens up.
        let turn = |step: u32, firings: &[u32]| -> Turn {
            let firings = firings[step as usize];
            let rank = if run.is_multiple_of(2) {
                firings
            } else {
                firings.min(1)
            };
            Reverse((rank, FxBuildHasher.hash_one((run, rank, step)), step))
        };
        let mut queued: Vec<bool> = missing.iter().map(|&count| count == 0).collect();
        let enabled = (0..).zip(&queued).filter(|entry| *entry.1);
        let mut queue: BinaryHeap<Turn> = enabled.map(|(n, _)| turn(n, &seen.firings)).collect();
        while arcs > 0
            && let Some(Reverse((.., step))) = queue.pop()
        {
            if missing[step as usize] > 0 {
                queued[step as usize] = false;
                continue;
            }
            seen.firings[step as usize] = seen.firings[step as usize].saturating_add(1);
            queue.push(turn(step, &seen.firings));
            let (effect, mut handled) = (&self.effects[step as usize], 1);
            for &(slot, change) in effect {
                let (slot, before) = (slot as usize, marking[slot as usize]);
                marking[slot] += change;
                seen.slots[slot] = seen.slots[slot].max(marking[slot]);
                self.owners[slot].inspect(|&place| totals[place] += change);
                let needs = &self.needs[slot];
                let [low, high] = [before.min(marking[slot]), before.max(marking[slot])]
                    .map(|count| needs.partition_point(|need| need.1 <= count));
                handled += 1 + (high - low) / 4;
                for &(other, _) in &needs[low..high] {
                    let missing = &mut missing[other as usize];
                    *missing = if change > 0 {
                        *missing - 1
                    } else {
                        *missing + 1
                    };
                    if *missing == 0 && !std::mem::replace(&mut queued[other as usize], true) {
                        queue.push(turn(other, &seen.firings));
                    }
                }
            }
            for place in effect.iter().filter_map(|arc| self.owners[arc.0 as usize]) {
                seen.places[place] = seen.places[place].max(totals[place]);
            }
            meter.spend(arcs / 8 - arcs.saturating_sub(handled) / 8)?;
            arcs = arcs.saturating_sub(handled);
        }
        Ok(())
    }
}
