//! A job on a shape: reading it, the library call behind its command, and the answer.

use std::fmt::{self, Display, Write};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use apn_engine::{Group, Limit, Method, Model, Options, Stability, Validity, ZeroMethod};
use apn_generators::testing::{Question, Shape};

use super::measure::{options, rest, sample};
use super::worker::reached;
use crate::job::Job;
use crate::results::{Check, Row};

#[derive(Default)]
struct Reply {
    /// As [`Question`] describes it.
    answer: u64,
    /// If the call tells.
    work: Option<u64>,
    limit: Option<Limit>,
}

pub fn serve(job: &Job, shape: Shape, row: &mut Row) -> Result<()> {
    let (text, expected) = shape.instance(usize::try_from(row.size.unwrap_or_default())?)?;
    let read = || {
        let start = Instant::now();
        Model::read(text.as_bytes()).map(|model| (model, start.elapsed()))
    };
    let (model, mut time) = read()?;
    if time < Duration::from_millis(50) {
        time = time.min(read()?.1).min(read()?.1);
    }
    row.read_seconds = Some(time.as_secs_f64());
    reached(row)?;

    let call = |options: &Options| ask(job, shape.question(), &model, options);
    let reply = sample(job, row, || call(&options(job)), |reply| reply.limit)?;
    row.work = reply.work;
    if let Some(limit) = reply.limit {
        row.work = row
            .work
            .or(job.limits.work.filter(|_| limit == Limit::Work));
        return Ok(());
    }
    row.count = Some(reply.answer);
    match expected {
        Some(expected) if expected != reply.answer => {
            row.check = Some(Check::Disagrees);
            row.detail = format!("the answer is {}, but built to be {expected}", reply.answer);
        }
        Some(_) => row.check = Some(Check::Planted),
        None => {}
    }
    if row.work.is_none() {
        row.work = least_work(|work| {
            reached(row)?;
            Ok(call(&options(job).max_work(work))?.limit)
        })?;
    }
    Ok(())
}

/// The work of a call that does not tell it: the least limit under which it ends, within 1%.
fn least_work(limit_under: impl Fn(u64) -> Result<Option<Limit>>) -> Result<Option<u64>> {
    let (mut short, mut enough) = (0_u64, None);
    while enough.is_none_or(|enough: u64| enough - short > 1 + enough / 100) {
        let work = enough.map_or(short.saturating_mul(2).max(1), |enough| {
            short.midpoint(enough)
        });
        match limit_under(work)? {
            None => enough = Some(work),
            Some(Limit::Timeout) => return Ok(None),
            Some(_) if work == u64::MAX => return Ok(None),
            Some(_) => short = work,
        }
    }
    Ok(enough)
}

fn ask(job: &Job, question: Question, model: &Model, options: &Options) -> Result<Reply> {
    let mut reply = Reply::default();
    match question {
        Question::Check => {
            let (start, mut work) = (Instant::now(), 0);
            for equation in model.equations() {
                let decision = equation.stability(Method::Auto, &rest(job, start, work))?;
                work += decision.work();
                match decision.stability() {
                    Stability::Stable(_) => reply.answer += 1,
                    Stability::Undecided(limit) => {
                        reply.limit = Some(*limit);
                        break;
                    }
                    _ => {}
                }
            }
            reply.work = Some(work);
        }
        Question::Validity => {
            let equations: Vec<_> = model.equations().collect();
            model.assess(&equations, options, |_, found| match found.validity() {
                Validity::Valid(_) => reply.answer += 1,
                Validity::Undecided(limit) => reply.limit = Some(*limit),
                _ => {}
            })?;
        }
        Question::Explore => {
            let found = model.explore(options);
            (reply.answer, reply.limit) = (found.steps(), found.limit());
        }
        Question::Invariants | Question::Semiflows => {
            let found = match question {
                Question::Semiflows => model.semiflows(options),
                _ => model.invariants(&Group::default(), options),
            }?;
            reply.answer = found.iter().len() as u64;
            (reply.work, reply.limit) = (Some(found.work()), found.limit());
        }
        Question::Bounds => {
            let found = model.bounds(options)?;
            // A place without a bound makes the sum as large as can be.
            let bounds = found.iter().map(|(_, bound)| u64::try_from(bound?).ok());
            reply.answer = bounds.fold(0, |sum, bound| {
                sum.saturating_add(bound.unwrap_or(u64::MAX))
            });
            (reply.work, reply.limit) = (Some(found.work()), found.limit());
        }
        Question::Zeros => {
            let Some(equation) = model.equations().next() else {
                bail!("the model has no equation");
            };
            let found = equation.zeros(ZeroMethod::Basis)?.count(options);
            reply.answer = found.zeros();
            (reply.work, reply.limit) = (Some(found.work()), found.limit());
        }
        Question::Unfold => {
            let unfolded = model.unfolded()?;
            reply.answer = unfolded.places().len() as u64;
            reply.work = Some(length(format_args!("{unfolded:#}"))?);
        }
        Question::Convert(format) => {
            reply.work = Some(match format {
                "apn" => length(format_args!("{model:#}")),
                "dot" => length(model.dot()),
                "pnml" => length(model.pnml()?),
                "smtlib" => length(model.smtlib(Default::default())?),
                _ => bail!("there is no format `{format}`"),
            }?);
        }
    }
    Ok(reply)
}

/// In bytes. The text is not kept, as `apn convert` does not keep it.
fn length(text: impl Display) -> Result<u64> {
    struct Length(u64);
    impl Write for Length {
        fn write_str(&mut self, part: &str) -> fmt::Result {
            self.0 += part.len() as u64;
            Ok(())
        }
    }
    let mut length = Length(0);
    write!(length, "{text}")?;
    Ok(length.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::job::{Instance, Limits, Source};

    #[test]
    fn each_shape_has_the_answer_that_it_is_built_for() {
        let job = Job {
            instance: Instance::new("f", "s", Source::Shape(String::new())),
            method: String::new(),
            limits: Limits {
                seconds: 1e6,
                bytes: u64::MAX,
                work: None,
            },
        };
        for shape in Shape::ALL {
            for size in [2, 3, 9] {
                let (text, answer) = shape.instance(size).unwrap();
                let model = Model::parse(&text).expect(&text);
                let reply = ask(&job, shape.question(), &model, &options(&job)).expect(&text);
                assert_eq!(
                    (reply.answer, reply.limit),
                    (answer.unwrap_or(0), None),
                    "{text}"
                );
            }
        }
    }

    #[test]
    fn the_least_work_is_found_within_a_hundredth() {
        for needed in [1, 2, 99, 1024, 1025, 987_654_321] {
            let found = least_work(|work| Ok((work < needed).then_some(Limit::Work)));
            assert!((needed..=needed + needed / 99).contains(&found.unwrap().unwrap()));
        }
        assert_eq!(least_work(|_| Ok(Some(Limit::Timeout))).unwrap(), None);
    }
}
