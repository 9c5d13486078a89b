//! `validity_oracle`: exploration and validity, against a plain breadth-first search.

use std::collections::{BTreeSet, VecDeque};

use apn_engine::{Limit, Options, Proof, Validity};
use apn_generators::testing::{Copier, Dice, Term};

use super::{knobs, read};
use crate::confirm::step_from;
use crate::finding::{Finding, ensure};
use crate::mix::Mix;
use crate::regression::Case;
use crate::trusted::element::TooLarge;
use crate::trusted::ground::Ground;
use crate::trusted::semantics::{Marking, Net};

const MARKINGS: usize = 40;

#[derive(Default)]
struct Reached {
    markings: u64,
    steps: u64,
    /// The length of the shortest violating run among those seen.
    violation: Option<usize>,
    /// Whether a marking, or a value of a free variable, was left out.
    partial: bool,
}

/// The modes in which a transition may be enabled, and whether those are all.
pub fn modes(
    net: &mut Net<'_>,
    marking: &Marking,
    transition: usize,
) -> (BTreeSet<Vec<Ground>>, bool) {
    let (transition, signature) = (&net.draft.transitions[transition], &net.draft.signature);
    let mut modes = BTreeSet::from([vec![None; transition.variables()]]);
    for take in &transition.takes {
        let tokens = || marking.keys().filter(|slot| slot.0 == take.place);
        let fit = |mut mode: Vec<_>, token| {
            net.universe
                .fits(&take.term, token, &mut mode)
                .then_some(mode)
        };
        modes = modes
            .iter()
            .flat_map(|mode| tokens().filter_map(|slot| fit(mode.clone(), slot.1)))
            .collect();
    }
    let (constants, mut all) = (net.universe.terms(signature, 0, signature.len()), true);
    for variable in 0..transition.variables() {
        if modes.first().is_some_and(|mode| mode[variable].is_none()) {
            all &= constants.len() == signature.len();
            let bind = |mut mode: Vec<_>, constant| {
                mode[variable] = Some(constant);
                mode
            };
            modes = modes
                .iter()
                .flat_map(|mode| constants.iter().map(|&c| bind(mode.clone(), c)))
                .collect();
        }
    }
    (
        modes
            .into_iter()
            .map(|mode| mode.into_iter().flatten().collect())
            .collect(),
        all,
    )
}

fn explore(net: &mut Net<'_>) -> Result<Reached, TooLarge> {
    let initial = net.marking(&net.draft.initial, &[])?;
    let (mut seen, mut queue) = (
        BTreeSet::from([initial.clone()]),
        VecDeque::from([(initial, 0)]),
    );
    let mut reached = Reached::default();
    while let Some((marking, length)) = queue.pop_front() {
        reached.markings += 1;
        if !net.satisfies(&marking)? {
            reached.violation.get_or_insert(length);
        }
        for transition in 0..net.draft.transitions.len() {
            if seen.len() > MARKINGS {
                reached.partial = true;
                break;
            }
            let (modes, all) = modes(net, &marking, transition);
            for mode in modes {
                if let Some(after) = net.fire(&marking, transition, &mode)? {
                    (reached.steps, reached.partial) = (reached.steps + 1, reached.partial || !all);
                    queue.extend(seen.insert(after.clone()).then_some((after, length + 1)));
                }
            }
        }
    }
    Ok(reached)
}

pub fn check(case: &Case, mix: &mut Mix) -> Result<(), Finding> {
    let (mut draft, dice) = (case.draft.clone(), &mut Dice::seeded(case.knobs));
    if dice.one_in(2) {
        // Tokens for each transition make for longer runs.
        let constant = draft
            .signature
            .iter()
            .position(|symbol| symbol.1 == 0)
            .expect("there is a constant");
        for mut take in draft
            .transitions
            .iter()
            .flat_map(|transition| transition.takes.clone())
        {
            take.term = take.term.fill(&Term::Apply(constant, Vec::new()));
            take.count *= dice.between(1, 3);
            draft.initial.push(take);
        }
    }
    let model = read(&draft)?;
    let (equation, copier) = (
        model.equations().next().expect("a case has an equation"),
        Copier::new(&model),
    );
    let copy = copier.draft().expect("a draft's terms are small");
    let tuning = knobs::random(dice);
    let options = Options::new().max_markings(2 * MARKINGS).tuning(tuning);
    let validity = equation
        .validity(&options)
        .map_err(|error| Finding::new("the engine fails", error))?;
    let exploration = model.explore(&options);
    let excused = |limit: Option<Limit>| limit == Some(Limit::Memory) && knobs::is_cramped(&tuning);
    let mut compare = || -> Result<Result<(), Finding>, TooLarge> {
        let mut net = Net::new(&copy, &copy.equations[0])?;
        let reached = explore(&mut net)?;
        let counts = [
            (exploration.markings(), exploration.steps()),
            (reached.markings, reached.steps),
        ];
        if !reached.partial
            && !excused(exploration.limit())
            && (exploration.limit().is_some() || counts[0] != counts[1])
        {
            return Ok(Err(Finding::new(
                "the counts of an exploration differ",
                format!("{counts:?}"),
            )));
        }
        mix.note(if reached.partial {
            "explored in part"
        } else {
            "explored in full"
        });
        let right = match &validity {
            Validity::Valid(proof) => {
                mix.note(if *proof == Proof::Stable {
                    "valid as stable"
                } else {
                    "valid by exhaustion"
                });
                reached.violation.is_none()
                    && (*proof == Proof::Stable || exploration.limit().is_none())
            }
            Validity::Violated(run) => {
                mix.note(if run.steps().len() == 0 {
                    "violated initially"
                } else {
                    "violated by a run"
                });
                let mut marking = Some(net.marking(&copy.initial, &[])?);
                for step in run.steps() {
                    let step = marking
                        .map(|before| step_from(&mut net, &copier, step, before))
                        .transpose()?
                        .flatten();
                    marking = step
                        .map(|step| net.fire(&step.before, step.transition, &step.mode))
                        .transpose()?
                        .flatten();
                }
                let end = net.marking(&copier.marking(run.end()).ok_or(TooLarge)?, &[])?;
                let shortest = reached
                    .violation
                    .is_none_or(|length| run.steps().len() <= length);
                !net.satisfies(&end)? && marking == Some(end) && (shortest || !run.is_shortest())
            }
            Validity::Undecided(limit) => reached.partial || excused(Some(*limit)),
            _ => false,
        };
        Ok(ensure(right, "validity is wrong", || {
            format!("{validity:?}\n{draft}")
        }))
    };
    compare().unwrap_or(Ok(()))
}
