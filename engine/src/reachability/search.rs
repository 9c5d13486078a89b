//! Breadth-first search from the initial marking.

use num_bigint::BigInt;

use super::Exploration;
use super::firing::{Firing, Halt, Net};
use super::gauge::Gauge;
use super::run::Move;
use super::store::{Store, decode, encode};
use crate::algebra::number::Number;
use crate::algebra::term::Terms;
use crate::algebra::workspace::Workspace;
use crate::model::{EquationData, Model};
use crate::options::{Limit, Meter, Options, Path};

pub(super) struct Found {
    pub exploration: Exploration,
    /// For each equation, a run whose last step breaks it, and whether none is shorter.
    pub violations: Vec<Option<(Vec<Move>, bool)>>,
    /// For each transition, whether it was seen to fire.
    pub fired: Vec<bool>,
    pub terms: Terms,
}

/// Stops once each of `equations` has been broken, if there are any. They must hold initially,
/// and `terms` must give each sort a size.
pub(super) fn breadth_first(
    model: &Model,
    terms: &Terms,
    equations: &[&EquationData],
    options: &Options,
) -> Found {
    let meter = Meter::start(options);
    let space = || Workspace {
        meter,
        ..Workspace::new(terms, options)
    };
    let in_words = (options.tuning.machine_bits > 0)
        .then(|| search::<i64>(Net::new(model, space()), equations, options))
        .flatten();
    in_words
        .or_else(|| {
            Path::BigMarkings.note();
            search::<BigInt>(Net::new(model, space()), equations, options)
        })
        .expect("big integers do not overflow")
}

/// Gives nothing if a count overflows `N`.
fn search<'m, N: Number>(
    mut net: Net<'m, N>,
    equations: &[&'m EquationData],
    options: &Options,
) -> Option<Found> {
    let (mut store, mut code, mut marking) = (Store::default(), Vec::new(), Vec::new());
    let mut halt = net.start(equations).map(|initial| marking = initial).err();
    encode(&marking, &[], &mut code)?;
    store.push(&code, 0);
    let (mut current, mut steps, mut open) = (0, 0, equations.len());
    let mut breaking: Vec<Option<(usize, Move, bool)>> = vec![None; equations.len()];
    let mut fired = vec![false; net.model.transitions.len()];
    // Whether a marking that is nearer than the current one had values cut off.
    let (mut layer_end, mut nearer_cut_off) = (1, false);
    while halt.is_none() && current < store.len() {
        if current == layer_end {
            (layer_end, nearer_cut_off) = (store.len(), net.cut_off);
        }
        if current % 4096 == 0 {
            options.report(store.len() as u64);
        }
        decode(store.get(current), &mut marking);
        let (memory, room) = (net.memory(), net.space.meter.room(1));
        let outcome = net.for_each_step(
            &marking,
            &mut |firing: &Firing<N>, gauges: &mut [Gauge<'m>]| {
                fired[firing.transition] = true;
                for (number, risk) in &firing.risks {
                    if gauges[*number].breaks(risk, &marking) {
                        (gauges[*number].open, open) = (false, open - 1);
                        breaking[*number] = Some((
                            current,
                            (firing.transition, firing.mode.clone()),
                            !nearer_cut_off,
                        ));
                        if open == 0 {
                            return Err(Halt::Found);
                        }
                    }
                }
                encode(&marking, &firing.change, &mut code).ok_or(Halt::Overflow)?;
                if !store.contains(&code) {
                    if store.len() >= options.max_markings {
                        return Err(Limit::Markings.into());
                    }
                    room.hold(store.memory() + memory + code.len())?;
                    store.push(&code, current);
                }
                steps += 1;
                Ok(())
            },
        );
        (halt, current) = (outcome.err(), current + 1);
    }
    let mut limit = match halt {
        Some(Halt::Overflow) => return None,
        Some(Halt::Limit(limit)) => Some(limit),
        Some(Halt::Found) => Some(Limit::Incomplete),
        None => net.cut_off.then_some(Limit::Values),
    };
    let work = net.space.meter.work();
    net.space.meter = net.space.meter.overtime();
    let retraced = |found: Option<(usize, Move, bool)>| {
        let (marking, last, shortest) = found?;
        let run = retrace(&mut net, &store, marking, last);
        limit = run.is_none().then_some(Limit::Timeout).or(limit);
        Some((run?, shortest))
    };
    let violations = breaking.into_iter().map(retraced).collect();
    Some(Found {
        exploration: Exploration {
            markings: store.len() as u64,
            steps,
            limit,
            work,
        },
        violations,
        fired,
        terms: net.space.terms,
    })
}

/// Only parents are stored, so each step of the run is looked for again. Gives nothing if the
/// time runs out.
fn retrace<'m, N: Number>(
    net: &mut Net<'m, N>,
    store: &Store,
    mut child: usize,
    last: Move,
) -> Option<Vec<Move>> {
    let (mut run, mut marking, mut code) = (vec![last], Vec::new(), Vec::new());
    while child > 0 {
        decode(store.get(store.parent(child)), &mut marking);
        // If no step fits, the replay of the run reports it.
        let outcome =
            net.for_each_step(&marking, &mut |firing: &Firing<N>, _: &mut [Gauge<'m>]| {
                if encode(&marking, &firing.change, &mut code).is_none() || code != store.get(child)
                {
                    return Ok(());
                }
                run.push((firing.transition, firing.mode.clone()));
                Err(Halt::Found)
            });
        if matches!(outcome, Err(Halt::Limit(Limit::Timeout))) {
            return None;
        }
        child = store.parent(child);
    }
    run.reverse();
    Some(run)
}
