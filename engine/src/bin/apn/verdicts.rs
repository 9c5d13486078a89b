//! One verdict for each equation of each file, and the command `check`.

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::PathBuf;

use apn_engine::{Equation, Error, Options, Reason, Stability};
use serde_json::{Value, json};

use crate::arguments::{self, ModelArguments};
use crate::outcome::{Failure, Status, explain, say};
use crate::progress::Progress;
use crate::{input, json};

pub type Verdict = Result<(Status, Answer), Error>;

pub enum Answer {
    Text(String),
    Json(Value),
}

pub fn check(arguments: &arguments::Check, out: &mut dyn Write) -> Status {
    let progress = Progress::new("");
    let options = progress.watch(arguments.limits.options());
    let batch = Batch {
        files: &arguments.files,
        model: &arguments.model,
        names: &arguments.names.names,
        json: arguments.json,
        question: "stability",
    };
    batch.answer(out, |equations, settled| {
        // `settled` asks to stop once nobody reads the answers.
        (0..equations.len()).try_for_each(|position| {
            let verdict = decide(equations[position], arguments, &options);
            progress.suspend(|| settled(position, verdict))
        })
    })
}

/// The sizes that an answer for every size starts from, where that is not 1.
pub fn lower_bounds(equation: Equation<'_>) -> String {
    let bounds: Vec<String> = (equation.least_sizes().filter(|least| least.1 > 1))
        .map(|(sort, size)| format!("|{sort}| >= {size}"))
        .collect();
    if bounds.is_empty() {
        String::new()
    } else {
        format!(" with {}", bounds.join(" and "))
    }
}

fn decide(equation: Equation<'_>, arguments: &arguments::Check, options: &Options) -> Verdict {
    let decision = equation.stability(arguments.method, options)?;
    let status = match decision.stability() {
        Stability::Stable(_) => Status::Done,
        Stability::Unstable(_) => Status::Refuted,
        _ => Status::Undecided,
    };
    if arguments.json {
        return Ok((
            status,
            Answer::Json(json::stability(equation, decision.stability())),
        ));
    }
    let text = match decision.stability() {
        Stability::Stable(reason) => {
            let why = match reason {
                Reason::PlaceInvariant => "a place invariant: no step changes the left-hand side",
                Reason::SubInvariant => "a sub-invariant: no step moves towards the bound",
                Reason::Unsatisfiable => "but unsatisfiable: no marking satisfies it",
                _ if equation.is_inequality() => {
                    "by search: no satisfying marking enables a step that passes the bound"
                }
                _ => {
                    "by search: no satisfying marking enables a step that changes the left-hand side"
                }
            };
            format!("stable{} ({why})\n", lower_bounds(equation))
        }
        Stability::Unstable(witness) => format!("unstable\n{witness}"),
        Stability::Undecided(limit) => format!("undecided ({})\n", explain(*limit)),
        _ => "undecided\n".into(),
    };
    Ok((status, Answer::Text(text)))
}

pub struct Batch<'a> {
    pub files: &'a [PathBuf],
    pub model: &'a ModelArguments,
    pub names: &'a [String],
    pub json: bool,
    pub question: &'static str,
}

impl Batch<'_> {
    /// `ask` settles the equations of a file in any order, and they are printed in theirs. A bad
    /// file or a refused equation does not stop the others.
    pub fn answer(
        &self,
        out: &mut dyn Write,
        ask: impl Fn(
            &[Equation<'_>],
            &mut dyn FnMut(usize, Verdict) -> io::Result<()>,
        ) -> io::Result<()>,
    ) -> Status {
        let (mut worst, mut unanswered) = (Status::Done, self.files.len());
        let written = self.files.iter().try_for_each(|file| -> io::Result<()> {
            unanswered -= 1;
            let mut refused = |failure: Failure| worst = worst.max(failure.report());
            let Ok(model) = input::read_with_equations(file, self.model).map_err(&mut refused) else {
                return Ok(());
            };
            let Ok(equations) = input::chosen(&model, self.names).map_err(refused) else {
                return Ok(());
            };
            unanswered += equations.len();
            let prefix = if self.files.len() > 1 { format!("{}: ", file.display()) } else { String::new() };
            let (mut waiting, mut next, mut results) = (BTreeMap::new(), 0, Vec::new());
            ask(&equations, &mut |position, verdict| {
                let (status, answer) = verdict.unwrap_or_else(|error| self.refusal(&prefix, equations[position], error));
                (worst, unanswered) = (worst.max(status), unanswered - 1);
                waiting.insert(position, answer);
                while let Some(answer) = waiting.remove(&next) {
                    match answer {
                        Answer::Text(text) => write!(out, "{prefix}{}: {text}", shown(equations[next])).and_then(|()| out.flush())?,
                        Answer::Json(result) => results.push(result),
                    }
                    next += 1;
                }
                Ok(())
            })?;
            if self.json {
                let object = json!({"format": json::FORMAT, "file": file.to_string_lossy(), "results": results});
                writeln!(out, "{object}")?;
            }
            // Freeing a large net takes a tenth of the time of reading it.
            if self.files.len() == 1 {
                std::mem::forget(model);
            }
            out.flush()
        });
        // After a closed pipe, the exit code must not claim what was never decided.
        let rest = if unanswered > 0 {
            Status::Undecided
        } else {
            Status::Done
        };
        written
            .map_or_else(|error| Failure::from(error).report(), |()| Status::Done)
            .max(worst)
            .max(rest)
    }

    fn refusal(&self, prefix: &str, equation: Equation<'_>, error: Error) -> (Status, Answer) {
        say(format_args!("error: {prefix}{}: {error}", shown(equation)));
        let reason = if matches!(error, Error::Unsupported(_)) {
            "unsupported"
        } else {
            "internal-fault"
        };
        (
            Failure::from(error).status(),
            Answer::Json(json::undecided(equation.name(), self.question, reason)),
        )
    }
}

fn shown(equation: Equation<'_>) -> String {
    equation.name().replace(char::is_control, "\u{fffd}")
}
