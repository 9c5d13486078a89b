//! Rows that cannot all be right.

use super::{Check, Row, Status, Verdict, grouped};

/// Something wrong, with the commands that show it again.
pub struct Alarm<'a> {
    pub subject: &'a str,
    pub problem: String,
    pub commands: Vec<&'a str>,
}

impl<'a> Alarm<'a> {
    fn of(row: &'a Row, problem: String) -> Self {
        Self {
            subject: &row.job,
            problem,
            commands: vec![&row.command],
        }
    }
}

pub fn crashes(rows: &[Row]) -> Vec<Alarm<'_>> {
    let crashed = rows.iter().filter(|row| row.status == Status::Crash);
    crashed
        .map(|row| Alarm::of(row, row.detail.clone()))
        .collect()
}

/// Verdicts that the oracle or the construction refutes, and methods that contradict each other.
pub fn disagreements(rows: &[Row]) -> Vec<Alarm<'_>> {
    let mut alarms = Vec::new();
    // A job can be refuted and then hit a limit.
    let answered = |row: &&Row| row.is_ok() || row.check == Some(Check::Disagrees);
    for (instance, rows) in grouped(rows.iter().filter(answered), |row| row.instance()) {
        for row in &rows {
            if let Some((verdict, expected)) = row.verdict.zip(row.expected).filter(|(a, b)| a != b)
            {
                alarms.push(Alarm::of(
                    row,
                    format!("{verdict}, but built to be {expected}"),
                ));
            } else if row.check == Some(Check::Disagrees) {
                alarms.push(Alarm::of(row, row.detail.clone()));
            }
        }
        let says = |verdict| rows.iter().any(|row| row.verdict == Some(verdict));
        let zeros = |method| {
            rows.iter()
                .find(|row| row.method == method)
                .and_then(|row| row.zeros)
        };
        // The paper's bound admits every indecomposable zero, and others besides.
        let too_few = zeros("paper")
            .zip(zeros("basis"))
            .is_some_and(|(paper, basis)| paper < basis);
        if too_few || (says(Verdict::Stable) && says(Verdict::Unstable)) {
            let answers: Vec<_> = rows
                .iter()
                .map(|row| format!("{} says {}", row.method, row.answer().unwrap_or_default()))
                .collect();
            alarms.push(Alarm {
                subject: instance,
                problem: answers.join(", "),
                commands: rows.iter().map(|row| row.command.as_str()).collect(),
            });
        }
    }
    alarms
}
