//! A job that is one call to the engine: load, measure, check.

use std::time::Duration;

use anyhow::{Context, Result};
use apn_engine::{Equation, Stability};
use apn_oracle::Confirmation;

use super::supervisor::{GRACE, supervise};
use super::worker::{Request, reached};
use super::{measure, shape, spoil};
use crate::console::clip;
use crate::job::{Job, Source};
use crate::results::{Check, Row, Status, Table, Verdict};

pub fn run(job: &Job) -> Result<Row> {
    let patience = Duration::from_secs_f64(job.limits.seconds) + GRACE;
    let row = match supervise::<Row>(&Request::Measure(job.clone().into()), patience)? {
        Ok(row) => row,
        Err(lost) => match lost.last {
            None => Row {
                status: lost.status,
                detail: format!("while loading: {}", lost.detail),
                ..begun(job)?
            },
            Some(row) if row.seconds.is_none() => Row {
                status: lost.status,
                detail: lost.detail,
                seconds: Some(lost.after.as_secs_f64()),
                ..row
            },
            Some(row) => Row {
                status: match lost.status {
                    Status::Crash => Status::Crash,
                    _ => row.status,
                },
                detail: format!("while checking: {}", lost.detail),
                ..row
            },
        },
    };
    Ok(Row {
        table: job.instance.table(),
        ..row
    })
}

/// The row of a job that has no answer yet.
fn begun(job: &Job) -> Result<Row> {
    let row = job.row()?;
    Ok(Row {
        verdict: (row.table == Table::Stability).then_some(Verdict::Undecided),
        check: (row.table != Table::Zeros).then_some(Check::Unchecked),
        ..row
    })
}

/// The worker's side. It reports the row when the model is loaded, and when the call is measured.
pub fn serve(job: &Job) -> Result<Row> {
    let mut row = begun(job)?;
    measure::limit_memory(job.limits.bytes);
    if let Source::Shape(name) = &job.instance.source {
        shape::serve(job, name.parse()?, &mut row)?;
        return Ok(row);
    }
    let (model, position) = job.instance.load()?;
    reached(&row)?;
    let equation = || {
        let equation = model.equations().nth(position);
        equation.context("the model has no equation")
    };
    match row.table {
        Table::Zeros => measure::zeros(job, equation()?, &mut row)?,
        Table::Stability => {
            let decision = measure::stability(job, equation()?, &mut row)?;
            if row.verdict != Some(Verdict::Undecided) {
                reached(&row)?;
                check(&mut row, equation()?, decision.stability());
            }
        }
        Table::Invariants => {
            let found = measure::invariants(job, &model, &mut row)?;
            spoil::check(&mut row, model, &found, job.limits.seconds, reached)?;
        }
        Table::Fuzz | Table::Shapes => unreachable!("these jobs load no model"),
    }
    Ok(row)
}

/// Names the strongest thing that confirms the verdict, unless anything refutes it.
fn check(row: &mut Row, equation: Equation<'_>, stability: &Stability) {
    row.check = Some(
        match (apn_oracle::confirm(equation, stability), row.expected) {
            (Confirmation::Disagrees(why), _) => {
                row.detail = format!("the oracle disagrees: {}", clip(&why));
                Check::Disagrees
            }
            (_, Some(expected)) if row.verdict != Some(expected) => {
                row.detail = format!("built to be {expected}");
                Check::Disagrees
            }
            (Confirmation::Replayed, _) => Check::Replayed,
            (_, Some(_)) => Check::Planted,
            (Confirmation::Searched, None) => Check::Oracle,
            _ => Check::Unchecked,
        },
    );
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
            let mut row = Row {
                expected,
                verdict: Some(Verdict::Stable),
                ..Row::default()
            };
            check(&mut row, equation, decision.stability());
            row.check.unwrap()
        };
        assert_eq!(graded(stable, None), Check::Oracle);
        assert_eq!(graded(stable, Some(Verdict::Stable)), Check::Planted);
        assert_eq!(graded(stable, Some(Verdict::Unstable)), Check::Disagrees);
        assert_eq!(graded(unstable, Some(Verdict::Stable)), Check::Disagrees);
    }
}
