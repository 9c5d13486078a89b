//! Collects claims that hold in all reachable markings, until the goals are among them.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::induction::{Setting, Support};
use super::tactics::{Breadth, Tactics};
use crate::algebra::workspace::Workspace;
use crate::model::{EquationData, Model};
use crate::options::{Limit, Meter, Options};

/// The total work at which a turn ends. However many lemmas there are, it costs a fixed number of
/// budgets for each goal that was asked for.
pub(super) fn end_of_turn(spent: u64, budget: u64, wanted: usize) -> u64 {
    const BUDGETS: u64 = 32;
    spent.saturating_add(budget.saturating_mul(BUDGETS * wanted as u64))
}

/// Why a claim holds in all reachable markings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Basis {
    /// It holds initially and is stable.
    Stable,
    /// It has passed [`Setting::induction`].
    Induction,
    Implied {
        is_rounded: bool,
    },
}

pub(super) struct Fact {
    pub claim: EquationData,
    pub basis: Basis,
    /// Its lemmas are numbers of earlier facts.
    pub support: Support,
    /// The transitions that it and its lemmas show to be dead.
    pub dead: Vec<usize>,
    /// Whether it holds at all sizes that the net has, and so can be a lemma.
    is_general: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Task {
    Induction(usize),
    Bound(usize, Breadth),
    Kill {
        transition: usize,
        counting: bool,
        breadth: Breadth,
    },
}

pub(super) struct Prover<'m> {
    pub model: &'m Model,
    pub space: Workspace,
    pub facts: Vec<Fact>,
    /// For each of the model's equations that is proved, its fact.
    pub proved: FxHashMap<usize, usize>,
    /// All work so far.
    pub work: u64,
    tactics: Option<Tactics>,
    /// The tasks that have failed, each with the number of facts that it had.
    failed: FxHashMap<Task, usize>,
}

impl<'m> Prover<'m> {
    pub fn new(model: &'m Model, options: &Options) -> Self {
        let (facts, proved, tactics, failed) = Default::default();
        Self {
            model,
            space: Workspace::new(&model.terms, options),
            facts,
            proved,
            work: 0,
            tactics,
            failed,
        }
    }

    pub fn add_stable(&mut self, equation: usize) {
        let claim = self.model.equations[equation].clone();
        let is_general = claim.least_sizes(self.model) == self.model.least_sizes();
        self.proved.insert(equation, self.facts.len());
        self.facts.push(Fact {
            claim,
            basis: Basis::Stable,
            support: Support::default(),
            dead: Vec::new(),
            is_general,
        });
    }

    /// Works on `goals`, which hold initially, until the first `wanted` of them are proved. Each
    /// gets `work` for each method, and all `suspects` of being dead get that together. Returns
    /// whether more work could help.
    pub fn run(
        &mut self,
        goals: &[usize],
        wanted: usize,
        suspects: &[usize],
        options: &Options,
        work: u64,
    ) -> Result<bool, Limit> {
        let (meter, mut for_kills, mut cut) = (Meter::start(options), work, FxHashSet::default());
        let kills = |counting: bool, breadth: Breadth| {
            suspects.iter().map(move |&transition| Task::Kill {
                transition,
                counting,
                breadth,
            })
        };
        let bounds = |breadth: Breadth| goals.iter().map(move |&goal| Task::Bound(goal, breadth));
        let mut tasks: Vec<Task> = goals
            .iter()
            .map(|&goal| Task::Induction(goal))
            .chain(bounds(Breadth::Uniform))
            .chain(kills(true, Breadth::Uniform))
            .collect();
        if !self.model.has_one_token() {
            tasks.extend(
                kills(false, Breadth::Uniform)
                    .chain(bounds(Breadth::Filtered))
                    .chain(kills(true, Breadth::Filtered))
                    .chain(kills(false, Breadth::Filtered)),
            );
        }
        let end = end_of_turn(self.work, work, wanted);
        while goals[..wanted]
            .iter()
            .any(|goal| !self.proved.contains_key(goal))
        {
            let is_due = |task: &Task, patient: bool| match (*task, self.failed.get(task)) {
                (Task::Induction(goal) | Task::Bound(goal, _), _)
                    if self.proved.contains_key(&goal) =>
                {
                    false
                }
                (Task::Kill { .. }, _) if for_kills == 0 => false,
                // There are many of these, so a new fact does not start them all again at once.
                (Task::Kill { .. }, Some(&facts)) => patient && facts < self.facts.len(),
                (_, facts) => {
                    !cut.contains(task) && facts.is_none_or(|&facts| facts < self.facts.len())
                }
            };
            let Some(task) = [false, true]
                .into_iter()
                .find_map(|patient| tasks.iter().copied().find(|task| is_due(task, patient)))
            else {
                return Ok(for_kills == 0 || !cut.is_empty());
            };
            if self.work > end {
                return Ok(true);
            }
            let is_kill = matches!(task, Task::Kill { .. });
            self.space.meter = meter.fork(if is_kill { for_kills } else { work });
            let outcome = self
                .space
                .spend(tasks.len() / 16)
                .and_then(|()| self.attempt(task));
            self.work += self.space.meter.work();
            for_kills = for_kills.saturating_sub(if is_kill {
                1 + self.space.meter.work()
            } else {
                0
            });
            match outcome {
                Ok(()) | Err(Limit::Memory | Limit::Incomplete) => {
                    self.failed.insert(task, self.facts.len());
                }
                Err(Limit::Work) if is_kill => for_kills = 0,
                Err(Limit::Work) => cut.extend([task]),
                Err(limit) => return Err(limit),
            }
        }
        Ok(false)
    }

    fn attempt(&mut self, task: Task) -> Result<(), Limit> {
        let (model, known) = (self.model, self.facts.len());
        let least = match task {
            Task::Induction(goal) | Task::Bound(goal, _) => {
                model.equations[goal].least_sizes(model)
            }
            Task::Kill { .. } => model.least_sizes().to_vec(),
        };
        let numbers: Vec<usize> = (0..known)
            .filter(|&number| self.facts[number].is_general)
            .collect();
        let lemmas: Vec<&EquationData> = numbers
            .iter()
            .map(|&number| &self.facts[number].claim)
            .collect();
        let (setting, space) = (
            Setting {
                model,
                lemmas: &lemmas,
                least: &least,
            },
            &mut self.space,
        );
        let is_general = least == model.least_sizes();
        let renumbered = |used: &BTreeSet<usize>| -> BTreeSet<usize> {
            used.iter().map(|&lemma| numbers[lemma]).collect()
        };
        let by_induction =
            |space: &mut Workspace, claim: EquationData, support: Support| -> Result<Fact, Limit> {
                let used: Vec<&EquationData> = support
                    .lemmas
                    .iter()
                    .map(|&lemma| lemmas[lemma])
                    .chain([&claim])
                    .collect();
                let mut dead = Vec::new();
                for &transition in &support.restrained {
                    dead.extend(
                        Setting {
                            lemmas: &used,
                            ..setting
                        }
                        .is_dead(space, transition)?
                        .then_some(transition),
                    );
                }
                let support = Support {
                    lemmas: renumbered(&support.lemmas),
                    ..support
                };
                Ok(Fact {
                    claim,
                    basis: Basis::Induction,
                    support,
                    dead,
                    is_general,
                })
            };
        let mut facts = Vec::new();
        match (task, &mut self.tactics) {
            (Task::Induction(goal), _) => {
                let claim = &model.equations[goal];
                let Some(support) = setting.induction(space, claim, |_, _, _| Ok(true))? else {
                    return Ok(());
                };
                facts.push(by_induction(space, claim.clone(), support)?);
            }
            (_, tactics @ None) => {
                *tactics = Some(Tactics::new(model, space)?);
                return self.attempt(task);
            }
            (
                Task::Kill {
                    transition,
                    counting,
                    breadth,
                },
                Some(tactics),
            ) => {
                if !setting.is_dead(space, transition)?
                    && let Some(mut found) =
                        tactics.kill(space, setting, transition, counting, breadth)?
                {
                    found.support.restrained.insert(transition);
                    facts.push(by_induction(space, found.claim, found.support)?);
                }
            }
            // Over Z/n, the equation between the residues as integers is enough.
            (Task::Bound(goal, _), _) if model.equations[goal].group.cyclic().is_none() => {
                return Ok(());
            }
            (Task::Bound(goal, breadth), Some(tactics)) => {
                let (claim, mut support, mut is_rounded) =
                    (model.equations[goal].clone(), Support::default(), false);
                for sign in [1, -1]
                    .into_iter()
                    .take(if claim.is_inequality() { 1 } else { 2 })
                {
                    let Some(found) = tactics.bound(space, setting, &claim, sign, breadth)? else {
                        return Ok(());
                    };
                    support.lemmas.extend(renumbered(&found.lemmas));
                    is_rounded |= found.is_rounded;
                    if !found.claim.weights.is_empty() {
                        support.lemmas.insert(known + facts.len());
                        facts.push(by_induction(space, found.claim, found.support)?);
                    }
                }
                facts.push(Fact {
                    claim,
                    basis: Basis::Implied { is_rounded },
                    support,
                    dead: Vec::new(),
                    is_general,
                });
            }
        }
        self.facts.extend(facts);
        if let Task::Induction(goal) | Task::Bound(goal, _) = task {
            self.proved.insert(goal, self.facts.len() - 1);
        }
        Ok(())
    }
}
