//! `check` and `validity`: one verdict for each equation of each file.

use std::io::{self, Write};
use std::path::PathBuf;

use apn_engine::{Equation, Error, Proof, Reason, Stability, Validity};
use serde_json::{Value, json};

use crate::arguments::{self, ModelArguments};
use crate::outcome::{Failure, Status, explain, say};
use crate::progress::Progress;
use crate::{input, json};

enum Answer {
    Text(String),
    Json(Value),
}

pub fn check(arguments: &arguments::Check, out: &mut dyn Write) -> Status {
    let options = arguments.limits.options();
    let batch = Batch {
        files: &arguments.files,
        model: &arguments.model,
        names: &arguments.names.names,
        json: arguments.json,
        question: "stability",
    };
    batch.answer(out, |equation| {
        let decision = equation.stability(arguments.method, &options)?;
        let status = match decision.stability() {
            Stability::Stable(_) => Status::Done,
            Stability::Unstable(_) => Status::Refuted,
            _ => Status::Undecided,
        };
        if arguments.json {
            return Ok((status, Answer::Json(json::stability(equation.name(), decision.stability()))));
        }
        let text = match decision.stability() {
            Stability::Stable(Reason::PlaceInvariant) => "stable (a place invariant: no step changes the left-hand side)\n".into(),
            Stability::Stable(Reason::SubInvariant) => "stable (a sub-invariant: no step moves the left-hand side towards the bound)\n".into(),
            Stability::Stable(_) if equation.is_inequality() && !matches!(decision.stability(), Stability::Stable(Reason::Unsatisfiable)) => "stable (by search: no satisfying marking enables a step that passes the bound)\n".into(),
            Stability::Stable(Reason::Unsatisfiable) => "stable (but unsatisfiable: no marking satisfies it)\n".into(),
            Stability::Stable(_) => "stable (by search: no satisfying marking enables a step that changes the left-hand side)\n".into(),
            Stability::Unstable(witness) => format!("unstable\n{witness}"),
            Stability::Undecided(limit) => format!("undecided ({})\n", explain(*limit)),
            _ => "undecided\n".into(),
        };
        Ok((status, Answer::Text(text)))
    })
}

pub fn validity(arguments: &arguments::Validity, out: &mut dyn Write) -> Status {
    let batch = Batch {
        files: std::slice::from_ref(&arguments.file),
        model: &arguments.model,
        names: &arguments.names.names,
        json: arguments.json,
        question: "validity",
    };
    batch.answer(out, |equation| {
        let progress = Progress::new("markings");
        let validity = equation.validity(&progress.watch(arguments.search.options()))?;
        let status = match validity {
            Validity::Valid(_) => Status::Done,
            Validity::Violated(_) => Status::Refuted,
            _ => Status::Undecided,
        };
        if arguments.json {
            return Ok((status, Answer::Json(json::validity(equation.name(), &validity))));
        }
        let text = match validity {
            Validity::Valid(Proof::Stable) => "valid (it holds initially and is stable)\n".into(),
            Validity::Valid(_) => "valid (it holds in each of the finitely many reachable markings)\n".into(),
            Validity::Violated(run) => match (run.steps().len(), run.is_shortest()) {
                (0, _) => format!("violated by the initial marking\n{run}"),
                (1, _) => format!("violated after 1 step\n{run}"),
                (steps, true) => format!("violated after {steps} steps\n{run}"),
                (steps, false) => format!("violated after {steps} steps (other values of a free variable may give a shorter run)\n{run}"),
            },
            Validity::Undecided(limit) => format!("undecided ({})\n", explain(limit)),
            _ => "undecided\n".into(),
        };
        Ok((status, Answer::Text(text)))
    })
}

struct Batch<'a> {
    files: &'a [PathBuf],
    model: &'a ModelArguments,
    names: &'a [String],
    json: bool,
    question: &'static str,
}

impl Batch<'_> {
    /// A bad file or a refused equation does not stop the others.
    fn answer(
        &self,
        out: &mut dyn Write,
        ask: impl Fn(Equation<'_>) -> Result<(Status, Answer), Error>,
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
            let mut results = Vec::new();
            for equation in equations {
                let name = equation.name().replace(char::is_control, "\u{fffd}");
                let (status, answer) = ask(equation).unwrap_or_else(|error| {
                    say(format_args!("error: {prefix}{name}: {error}"));
                    let reason = if matches!(error, Error::Unsupported(_)) { "unsupported" } else { "internal-fault" };
                    (Failure::from(error).status(), Answer::Json(json::undecided(equation.name(), self.question, reason)))
                });
                (worst, unanswered) = (worst.max(status), unanswered - 1);
                match answer {
                    Answer::Text(text) => write!(out, "{prefix}{name}: {text}").and_then(|()| out.flush())?,
                    Answer::Json(result) => results.push(result),
                }
            }
            if self.json {
                writeln!(out, "{}", json!({"format": json::FORMAT, "file": file.to_string_lossy(), "results": results}))?;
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
}
