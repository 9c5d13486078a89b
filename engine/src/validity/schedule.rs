//! Gives the decision of stability, the prover and the search their turns.
//!
//! Any of the three can be the one that answers, and any can run without end. So each round
//! gives each a budget of work, and the next round eight times as much.

use std::time::Instant;

use super::prover::{Prover, end_of_turn};
use super::{Assessment, Proof, Validity};
use crate::algebra::sizes::Finding;
use crate::algebra::workspace::Workspace;
use crate::error::Error;
use crate::model::{Equation, Model, Transition};
use crate::options::{Limit, Options};
use crate::reachability::{Run, hunt};
use crate::stability::{Decision, Method, Stability};

const GROWTH: u64 = 8;
/// The prover's first budget, as a multiple of the others'. It ends with the budget that a net
/// of thousands of transitions needs.
const PROVER_SHARE: u64 = 4;
const LAST_PROVER_BUDGET: u64 = 400_000_000;

/// What is known of one of the model's equations.
#[derive(Clone, Default)]
struct Status<'m> {
    is_asked: bool,
    is_settled: bool,
    /// Nothing, until it has been looked at.
    holds_initially: Option<bool>,
    is_decided: bool,
    breaking: Option<Transition<'m>>,
}

pub(super) struct Schedule<'m, 'a> {
    model: &'m Model,
    options: &'a Options,
    started: Instant,
    statuses: Vec<Status<'m>>,
    prover: Prover<'m>,
    /// The facts that the prover had at the end of its last turn.
    prover_facts: usize,
    markings: u64,
    /// All work so far, but the prover's.
    work: u64,
    /// The transitions that the search has not seen to fire.
    suspects: Vec<usize>,
    settled: &'a mut dyn FnMut(usize, Assessment<'m>),
}

impl<'m, 'a> Schedule<'m, 'a> {
    /// `settled` is called once for each of the `asked` numbers of equations.
    pub fn run(
        model: &'m Model,
        asked: &[usize],
        options: &'a Options,
        settled: &'a mut dyn FnMut(usize, Assessment<'m>),
    ) -> Result<(), Error> {
        let mut statuses = vec![Status::default(); model.equations.len()];
        asked
            .iter()
            .for_each(|&number| statuses[number].is_asked = true);
        let (started, prover) = (Instant::now(), Prover::new(model, options));
        let mut schedule = Self {
            model,
            options,
            started,
            statuses,
            prover,
            prover_facts: 0,
            markings: 0,
            work: 0,
            suspects: Vec::new(),
            settled,
        };
        let limit = match schedule.rounds() {
            Ok(limit) | Err(Stop::Limit(limit)) => limit,
            Err(Stop::Error(error)) => return Err(error),
        };
        schedule
            .open(true)
            .into_iter()
            .for_each(|number| schedule.settle(number, Validity::Undecided(limit)));
        Ok(())
    }

    /// Returns the limit that the equations which stay open have met.
    fn rounds(&mut self) -> Result<Limit, Stop> {
        let mut work = self
            .options
            .tuning
            .first_try
            .saturating_add(1 + 100 * self.model.transitions.len() as u64);
        let (mut search_limit, mut is_proving) = (None, true);
        loop {
            let is_last = work >= self.options.max_work;
            work = work.min(self.options.max_work);
            let mut is_deciding = self.decide(true, work)?;
            let mut is_exhausted = false;
            if search_limit.is_none() && !self.open(true).is_empty() {
                let budget = if is_proving || is_deciding {
                    work
                } else {
                    self.options.max_work
                };
                match self.search(budget)? {
                    None => is_exhausted = true,
                    Some(Limit::Work) if budget < self.options.max_work => {}
                    Some(limit @ (Limit::Timeout | Limit::Interrupted)) => return Ok(limit),
                    limit => search_limit = limit,
                }
            }
            // A proof says more than that all markings were seen, so it has its turn even then.
            let proving = self.prove(work, &mut is_deciding, is_proving);
            if is_exhausted {
                self.open(true)
                    .into_iter()
                    .for_each(|number| self.settle(number, Validity::Valid(Proof::Exhausted)));
            }
            is_proving = proving? && work < LAST_PROVER_BUDGET / PROVER_SHARE;
            if self.open(true).is_empty()
                || is_last
                || search_limit.is_some() && !is_proving && !is_deciding
            {
                return Ok(search_limit.unwrap_or(Limit::Work));
            }
            work = work.saturating_mul(GROWTH);
        }
    }

    /// The equations without an answer that were asked for, or those that were not.
    fn open(&self, asked: bool) -> Vec<usize> {
        let is_open = |status: &Status<'_>| status.is_asked == asked && !status.is_settled;
        (0..self.statuses.len())
            .filter(|&number| is_open(&self.statuses[number]))
            .collect()
    }

    fn equation(&self, number: usize) -> Equation<'m> {
        Equation {
            model: self.model,
            data: &self.model.equations[number],
        }
    }

    fn share(&self, work: u64) -> Options {
        self.options.after(self.started).max_work(work)
    }

    fn settle(&mut self, number: usize, validity: Validity<'m>) {
        let status = &mut self.statuses[number];
        status.is_settled = true;
        if status.is_asked {
            let fact = self
                .prover
                .proved
                .get(&number)
                .filter(|_| matches!(validity, Validity::Valid(Proof::Implied)));
            let certificate = fact.map(|&fact| self.prover.certificate(fact));
            let (holds_initially, breaking) =
                (status.holds_initially == Some(true), status.breaking);
            (self.settled)(
                number,
                Assessment {
                    validity,
                    certificate,
                    holds_initially,
                    breaking,
                    markings: self.markings,
                    work: self.work + self.prover.work,
                },
            );
        }
    }

    /// Tests the initial marking and stability. Returns whether more work could help.
    fn decide(&mut self, asked: bool, work: u64) -> Result<bool, Stop> {
        let (mut is_cut, end) = (false, end_of_turn(self.work, work, self.open(true).len()));
        for number in self.open(asked) {
            if !asked && self.work > end {
                return Ok(true);
            }
            if self.statuses[number].holds_initially.is_none() {
                self.test_initial_marking(number)?;
            }
            let (equation, options) = (self.equation(number), self.share(work));
            let status = &mut self.statuses[number];
            if status.is_settled || status.is_decided || status.holds_initially != Some(true) {
                continue;
            }
            status.is_decided = true;
            let decision = equation.stability(Method::Auto, &options);
            self.work += decision.as_ref().map_or(0, Decision::work);
            match decision.as_ref().map(Decision::stability) {
                Ok(Stability::Stable(_)) => {
                    self.prover.add_stable(number);
                    self.settle(number, Validity::Valid(Proof::Stable));
                }
                Ok(Stability::Unstable(witness)) => status.breaking = Some(witness.transition()),
                Ok(Stability::Undecided(Limit::Work)) => {
                    (status.is_decided, is_cut) = (false, true)
                }
                Ok(&Stability::Undecided(limit @ (Limit::Timeout | Limit::Interrupted))) => {
                    return Err(limit.into());
                }
                Ok(Stability::Undecided(_)) | Err(Error::Unsupported(_)) => {}
                Err(fault) => return Err(fault.clone().into()),
            }
        }
        Ok(is_cut)
    }

    fn test_initial_marking(&mut self, number: usize) -> Result<(), Stop> {
        let equation = self.equation(number);
        // For a model that lists its tokens, only a deadline keeps this from its end.
        let is_sorted = self.model.is_sorted();
        let options = self.share(if is_sorted {
            self.options.max_work
        } else {
            u64::MAX
        });
        let mut space = Workspace::new(&self.model.terms, &options);
        let least = equation.data.least_sizes(self.model);
        let finding = equation.data.initially(&mut space, self.model, &least);
        self.work += space.meter.work();
        self.statuses[number].holds_initially = Some(matches!(finding, Ok(Finding::Holds)));
        match finding {
            Ok(Finding::Fails(())) => {
                let run = Run::replayed(space, equation, Vec::new(), true)?;
                self.settle(number, Validity::Violated(run.ok_or(Limit::Timeout)?));
            }
            Err(limit @ (Limit::Timeout | Limit::Interrupted)) => return Err(limit.into()),
            _ => {}
        }
        Ok(())
    }

    fn search(&mut self, work: u64) -> Result<Option<Limit>, Stop> {
        let open = self.open(true);
        let equations: Vec<Equation<'m>> =
            open.iter().map(|&number| self.equation(number)).collect();
        let found = hunt(self.model, &equations, &self.share(work))?;
        self.markings = self.markings.max(found.markings);
        self.work += found.work;
        self.suspects = (0..found.fired.len())
            .filter(|&transition| !found.fired[transition])
            .collect();
        for (number, run) in open.into_iter().zip(found.runs) {
            run.into_iter()
                .for_each(|run| self.settle(number, Validity::Violated(run)));
        }
        Ok(found.limit)
    }

    /// The equations that were not asked for serve as lemmas. Returns whether more work could help.
    fn prove(&mut self, work: u64, is_deciding: &mut bool, is_proving: bool) -> Result<bool, Stop> {
        let holding = |schedule: &Self, asked: bool| -> Vec<usize> {
            schedule
                .open(asked)
                .into_iter()
                .filter(|&number| schedule.statuses[number].holds_initially == Some(true))
                .collect()
        };
        let mut goals = holding(self, true);
        if goals.is_empty() {
            return Ok(false);
        }
        *is_deciding |= self.decide(false, work)? && work < LAST_PROVER_BUDGET;
        let wanted = goals.len();
        goals.extend(holding(self, false));
        let work = work
            .min(LAST_PROVER_BUDGET / PROVER_SHARE)
            .saturating_mul(PROVER_SHARE);
        // A lemma may have turned out to be stable since the prover gave up.
        let is_due = is_proving || self.prover.facts.len() > self.prover_facts;
        let outcome = is_due.then(|| {
            self.prover.run(
                &goals,
                wanted,
                &self.suspects,
                &self.options.after(self.started),
                work,
            )
        });
        self.prover_facts = self.prover.facts.len();
        for number in goals
            .into_iter()
            .filter(|number| self.prover.proved.contains_key(number))
            .collect::<Vec<_>>()
        {
            self.settle(number, Validity::Valid(Proof::Implied));
        }
        Ok(outcome.transpose()?.unwrap_or(false))
    }
}

enum Stop {
    Limit(Limit),
    Error(Error),
}

impl From<Limit> for Stop {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Error(error)
    }
}
