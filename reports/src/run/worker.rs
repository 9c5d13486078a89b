//! The process that does one job. It reads the job from stdin and reports each
//! stage on stdout, so that a fault while checking does not lose the measurement.

use std::io::{self, Write};
use std::{process, thread};

use anyhow::{Context, Result};
use apn_engine::{Equation, Stability};
use apn_oracle::Confirmation;
use serde::{Deserialize, Serialize};

use super::measure::{self, Outcome};
use super::spoil;
use crate::Exit;
use crate::console::clip;
use crate::job::Job;
use crate::results::{Check, Table, Verdict};

pub const WORKER_FLAG: &str = "--worker";

#[derive(Serialize, Deserialize)]
pub enum Stage {
    Loaded,
    Measured(Outcome),
    Finished(Outcome),
}

pub fn serve() -> Result<Exit> {
    let mut request = String::new();
    io::stdin().read_line(&mut request)?;
    let job: Job = serde_json::from_str(&request).context("no job was given")?;
    // The pipe closes however the run ends, even by SIGKILL.
    let (ready, watching) = std::sync::mpsc::channel();
    thread::spawn(move || {
        let _ = ready.send(());
        let _ = io::stdin().read_line(&mut String::new());
        process::exit(0);
    });
    // What the thread allocates as it starts is not the job's.
    watching.recv()?;

    measure::limit_memory(job.limits.bytes);
    let (model, position) = job.instance.load()?;
    report(&Stage::Loaded)?;
    let equation = || {
        model
            .equations()
            .nth(position)
            .context("the model has no equation")
    };
    let outcome = match job.instance.table() {
        Table::Zeros => measure::zeros(&job, equation()?)?,
        Table::Stability => {
            let (mut outcome, decision) = measure::stability(&job, equation()?)?;
            if outcome.verdict != Some(Verdict::Undecided) {
                report(&Stage::Measured(outcome.clone()))?;
                let expected = job.instance.expected();
                check(&mut outcome, equation()?, decision.stability(), expected);
            }
            outcome
        }
        Table::Invariants => {
            let (mut outcome, found) = measure::invariants(&job, &model)?;
            let save = |outcome: &Outcome| report(&Stage::Measured(outcome.clone()));
            spoil::check(&mut outcome, model, &found, job.limits.seconds, save)?;
            outcome
        }
    };
    report(&Stage::Finished(outcome))?;
    Ok(Exit::Done)
}

fn report(stage: &Stage) -> Result<()> {
    Ok(writeln!(io::stdout(), "{}", serde_json::to_string(stage)?)?)
}

/// Names the strongest thing that confirms the verdict, unless anything refutes it.
fn check(
    outcome: &mut Outcome,
    equation: Equation<'_>,
    stability: &Stability,
    expected: Option<Verdict>,
) {
    outcome.check = Some(match (apn_oracle::confirm(equation, stability), expected) {
        (Confirmation::Disagrees(why), _) => {
            outcome.detail = format!("the oracle disagrees: {}", clip(&why));
            Check::Disagrees
        }
        (_, Some(expected)) if outcome.verdict != Some(expected) => {
            outcome.detail = format!("built to be {expected}");
            Check::Disagrees
        }
        (Confirmation::Replayed, _) => Check::Replayed,
        (_, Some(_)) => Check::Planted,
        (Confirmation::Searched, None) => Check::Oracle,
        _ => Check::Unchecked,
    });
}

#[cfg(test)]
mod tests {
    use apn_engine::{Method, Model, Options};

    use super::*;

    #[test]
    fn a_wrong_verdict_is_caught_by_the_oracle_or_by_the_construction() {
        let model = Model::parse(
            "places A B\ntransition t\ntake A: 1\nput B: 1\nequation e: A - B = 0\nequation f: A + B = 0",
        );
        let model = model.unwrap();
        let [unstable, stable] = [0, 1].map(|position| model.equations().nth(position).unwrap());
        let decision = stable.stability(Method::Auto, &Options::new()).unwrap();
        let graded = |equation, expected| {
            let mut outcome = Outcome {
                verdict: Some(Verdict::Stable),
                ..Outcome::default()
            };
            check(&mut outcome, equation, decision.stability(), expected);
            outcome.check.unwrap()
        };
        assert_eq!(graded(stable, None), Check::Oracle);
        assert_eq!(graded(stable, Some(Verdict::Stable)), Check::Planted);
        assert_eq!(graded(stable, Some(Verdict::Unstable)), Check::Disagrees);
        assert_eq!(graded(unstable, Some(Verdict::Stable)), Check::Disagrees);
    }
}
