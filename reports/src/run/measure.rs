//! The time and the heap of one call to the engine.

use std::alloc::System;
use std::hint::black_box;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use apn_engine::{
    Decision, Equation, Group, Invariants, Limit, Method, Model, Options, Stability, ZeroMethod,
};
use cap::Cap;
use serde::{Deserialize, Serialize};

use super::spoil::Tally;
use crate::job::Job;
use crate::results::{Check, Row, Status, Table, Verdict};

#[global_allocator]
static HEAP: Cap<System> = Cap::new(System, usize::MAX);

/// A call that is quicker than this is made at least three times.
const SHORT: Duration = Duration::from_millis(50);
/// Calls are repeated until they add up to this.
const ENOUGH: Duration = Duration::from_millis(3);

/// The fields of a row that only running the job can fill.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Outcome {
    pub status: Status,
    pub zeros: Option<u64>,
    pub verdict: Option<Verdict>,
    pub invariants: Option<usize>,
    pub bounded: Option<usize>,
    pub check: Option<Check>,
    pub tally: Option<Tally>,
    pub work: Option<u64>,
    pub seconds: Option<f64>,
    pub peak_bytes: Option<u64>,
    pub detail: String,
}

impl Outcome {
    pub fn fill(self, row: &mut Row) {
        if row.table == Table::Stability {
            row.verdict = self.verdict.or(Some(Verdict::Undecided));
        }
        if row.table != Table::Zeros {
            row.check = self.check.or(Some(Check::Unchecked));
        }
        if let Some(tally) = self.tally {
            row.searched = Some(tally.searched);
            row.spoiled = Some(tally.spoiled);
            row.unstable = Some(tally.unstable);
            row.replayed = Some(tally.replayed);
        }
        row.invariants = self.invariants;
        row.bounded = self.bounded;
        row.status = self.status;
        row.zeros = self.zeros;
        row.work = self.work;
        row.seconds = self.seconds;
        row.peak_bytes = self.peak_bytes;
        row.detail = self.detail;
    }
}

/// Allows `bytes` more than are in use. An allocation past that aborts the process.
pub fn limit_memory(bytes: u64) {
    let limit = HEAP
        .allocated()
        .saturating_add(usize::try_from(bytes).unwrap_or(usize::MAX));
    HEAP.set_limit(limit)
        .expect("the limit is above what is in use");
}

fn options(job: &Job) -> Options {
    let options = Options::new()
        .threads(1)
        .timeout(Duration::from_secs_f64(job.limits.seconds));
    match job.limits.work {
        Some(work) => options.max_work(work),
        None => options,
    }
}

pub fn zeros(job: &Job, equation: Equation<'_>) -> Result<Outcome> {
    let options = options(job);
    let method: ZeroMethod = job.method.parse().map_err(|error| anyhow!("{error}"))?;
    let count = || Ok(equation.zeros(method)?.count(&options));
    let (mut outcome, found) = sample(job, count, |found| found.limit())?;
    outcome.work = Some(found.work());
    outcome.zeros = found.limit().is_none().then(|| found.zeros());
    Ok(outcome)
}

pub fn stability<'m>(job: &Job, equation: Equation<'m>) -> Result<(Outcome, Decision<'m>)> {
    let options = options(job);
    let method: Method = job.method.parse().map_err(|error| anyhow!("{error}"))?;
    let decide = || Ok(equation.stability(method, &options)?);
    let (mut outcome, decision) = sample(job, decide, |decision| match decision.stability() {
        Stability::Undecided(limit) => Some(*limit),
        _ => None,
    })?;
    outcome.work = Some(decision.work());
    outcome.verdict = Some(match decision.stability() {
        Stability::Stable(_) => Verdict::Stable,
        Stability::Unstable(_) => Verdict::Unstable,
        _ => Verdict::Undecided,
    });
    Ok((outcome, decision))
}

/// The invariants, and then the bounds with what is left of the limits.
pub fn invariants(job: &Job, model: &Model) -> Result<(Outcome, Invariants)> {
    let find = || {
        let start = Instant::now();
        let found = model.invariants(&Group::default(), &options(job))?;
        if found.limit().is_some() {
            return Ok((found, None));
        }
        let mut rest = options(job)
            .timeout(Duration::from_secs_f64(job.limits.seconds).saturating_sub(start.elapsed()));
        if let Some(work) = job.limits.work {
            rest = rest.max_work(work.saturating_sub(found.work()));
        }
        Ok((found, Some(model.bounds(&rest)?)))
    };
    let (mut outcome, (found, bounds)) = sample(job, find, |(found, bounds)| {
        found.limit().or_else(|| bounds.as_ref()?.limit())
    })?;
    outcome.work = Some(found.work() + bounds.as_ref().map_or(0, |bounds| bounds.work()));
    outcome.invariants = found.limit().is_none().then(|| found.iter().len());
    match bounds {
        Some(bounds) if bounds.limit().is_none() => {
            outcome.bounded = Some(bounds.iter().filter(|entry| entry.1.is_some()).count());
        }
        Some(_) => outcome.detail.insert_str(0, "while bounding: "),
        None => {}
    }
    Ok((outcome, found))
}

/// The result and the heap of the first call, and the median time of all calls.
fn sample<T>(
    job: &Job,
    call: impl Fn() -> Result<T>,
    limit: impl Fn(&T) -> Option<Limit>,
) -> Result<(Outcome, T)> {
    let timed = || {
        let start = Instant::now();
        let result = black_box(call())?;
        anyhow::Ok((start.elapsed(), result))
    };
    // The allocator's peak cannot be reset. Reserving the gap up to it, which
    // touches no page, makes every new peak one of the call's own.
    let gap = black_box(Vec::<u8>::with_capacity(
        HEAP.max_allocated().saturating_sub(HEAP.allocated()),
    ));
    let before = HEAP.allocated();
    limit_memory(job.limits.bytes);
    let (first, result) = timed()?;
    let peak = HEAP.max_allocated().saturating_sub(before);
    // The first result is still held, and must not count against the repeats.
    limit_memory(job.limits.bytes.saturating_mul(2));
    drop(gap);

    let limit = limit(&result);
    let (mut times, mut total) = (vec![first], first);
    while limit.is_none()
        && first < SHORT
        && (times.len() < 3 || (total < ENOUGH && times.len() < 1000))
    {
        let (time, _) = timed()?;
        times.push(time);
        total += time;
    }
    times.sort_unstable();
    let (status, detail) = match limit {
        None => (Status::Ok, ""),
        Some(Limit::Memory) => (Status::Memory, "the engine's own bound on memory"),
        Some(Limit::Work) => (Status::Timeout, "the limit on work"),
        Some(Limit::Timeout) => (Status::Timeout, "the limit on time"),
        Some(_) => (Status::Timeout, "the engine had nothing more to try"),
    };
    let outcome = Outcome {
        status,
        seconds: Some(times[times.len() / 2].as_secs_f64()),
        peak_bytes: Some(peak as u64),
        detail: detail.to_owned(),
        ..Outcome::default()
    };
    Ok((outcome, result))
}
