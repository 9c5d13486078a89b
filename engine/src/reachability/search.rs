//! Breadth-first search from the initial marking.

use num_bigint::BigInt;

use super::Exploration;
use super::firing::{Firing, Halt, Net};
use super::run::Move;
use super::store::{Store, decode, encode};
use crate::algebra::number::Number;
use crate::algebra::term::Terms;
use crate::model::{EquationData, Model};
use crate::options::{Limit, Meter, Options};

pub(crate) struct Found {
    pub exploration: Exploration,
    /// A run whose last step breaks the equation.
    pub violation: Option<Vec<Move>>,
    pub terms: Terms,
}

/// Stops at the first step that breaks `equation`, which must hold initially.
pub(crate) fn breadth_first(
    model: &Model,
    equation: Option<&EquationData>,
    options: &Options,
) -> Found {
    let meter = Meter::start(options);
    let in_words = (options.tuning.machine_bits > 0)
        .then(|| search::<i64>(model, equation, options, meter))
        .flatten();
    in_words
        .or_else(|| search::<BigInt>(model, equation, options, meter))
        .expect("big integers do not overflow")
}

/// Gives nothing if a count overflows `N`.
fn search<N: Number>(
    model: &Model,
    equation: Option<&EquationData>,
    options: &Options,
    meter: Meter,
) -> Option<Found> {
    let mut net = Net::<N>::new(model, equation, meter).ok()?;
    let (mut store, mut code) = (Store::default(), Vec::new());
    let mut marking = net.sparse(&model.initial, &[]).ok()?;
    encode(&marking, &[], &mut code)?;
    store.push(&code, 0);
    let (mut current, mut steps, mut last) = (0, 0, None);
    // Whether a marking that is nearer than the current one had values cut off.
    let (mut layer_end, mut nearer_cut_off) = (1, false);
    let halt = loop {
        if current == store.len() {
            break None;
        }
        if current == layer_end {
            (layer_end, nearer_cut_off) = (store.len(), net.cut_off);
        }
        if current % 4096 == 0 {
            options.report(store.len() as u64);
        }
        decode(store.get(current), &mut marking);
        let memory = net.memory();
        let outcome = net.for_each_step(&marking, &mut |firing: &Firing<N>| {
            if firing.breaks {
                last = Some((firing.transition, firing.mode.clone()));
                return Err(Halt::Found);
            }
            encode(&marking, &firing.change, &mut code).ok_or(Halt::Overflow)?;
            if !store.contains(&code) {
                if store.len() >= options.max_markings {
                    return Err(Limit::Markings.into());
                }
                meter.room(1).hold(store.memory() + memory + code.len())?;
                store.push(&code, current);
            }
            steps += 1;
            Ok(())
        });
        match outcome {
            Ok(()) => current += 1,
            Err(halt) => break Some(halt),
        }
    };
    let limit = match halt {
        Some(Halt::Overflow) => return None,
        Some(Halt::Limit(limit)) => Some(limit),
        Some(Halt::Found) => nearer_cut_off.then_some(Limit::Values),
        None => net.cut_off.then_some(Limit::Values),
    };
    let violation = last.map(|last| retrace(&mut net, &store, current, last));
    Some(Found {
        exploration: Exploration {
            markings: store.len() as u64,
            steps,
            limit,
        },
        violation,
        terms: net.terms,
    })
}

/// Only parents are stored, so each step of the run is looked for again.
fn retrace<N: Number>(
    net: &mut Net<'_, N>,
    store: &Store,
    mut child: usize,
    last: Move,
) -> Vec<Move> {
    net.meter = Meter::start(&Options::new());
    let (mut run, mut marking, mut code) = (vec![last], Vec::new(), Vec::new());
    while child > 0 {
        decode(store.get(store.parent(child)), &mut marking);
        // If no step fits, the replay of the run reports it.
        let _ = net.for_each_step(&marking, &mut |firing: &Firing<N>| {
            if encode(&marking, &firing.change, &mut code).is_none() || code != store.get(child) {
                return Ok(());
            }
            run.push((firing.transition, firing.mode.clone()));
            Err(Halt::Found)
        });
        child = store.parent(child);
    }
    run.reverse();
    run
}
