//! `reports diff`: what changed between two runs. Answers and work are the same
//! on every machine and can fail it; time never does.

use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, ensure};

use crate::Exit;
use crate::console::{self, list};
use crate::results::{Check, Record, Row, Status, read_rows};
use crate::units::{plural, rounded, seconds};

/// How many lines each list shows, apart from the changed answers.
const SHOWN: usize = 20;

type Pair<'a> = (&'a Row, &'a Row);

pub fn diff(old_folder: &Path, new_folder: &Path, threshold: u32) -> Result<Exit> {
    let read = |folder| Record::read(folder).and_then(|_| read_rows(folder));
    let (old, new) = (read(old_folder)?, read(new_folder)?);
    let by_key: HashMap<&str, &Row> = old.iter().map(|row| (row.job.as_str(), row)).collect();
    let pairs: Vec<Pair> = new
        .iter()
        .filter_map(|new| Some((*by_key.get(new.job.as_str())?, new)))
        .collect();
    let (old_name, new_name) = (old_folder.display(), new_folder.display());
    ensure!(
        !pairs.is_empty(),
        "{old_name} and {new_name} have no job in common"
    );

    let answers: Vec<_> = pairs.iter().filter_map(changed_answer).collect();
    let (grown, other_work) = changed_work(&pairs, threshold);
    let finished = pairs
        .iter()
        .filter(|(old, new)| old.is_ok() && new.is_ok())
        .count();
    let failed = !answers.is_empty() || !grown.is_empty();
    let mut text = list("Changed answers", &answers, usize::MAX)
        + &list(
            &format!("Work grown by more than {threshold}%"),
            &grown,
            SHOWN,
        )
        + &list("Other changes in work", &other_work, SHOWN)
        + &list("Changes in time", &changed_time(&pairs), SHOWN)
        + &list(
            "Jobs that no longer finish",
            &endings(&pairs, |old, new| old.is_ok() && !new.is_ok()),
            SHOWN,
        )
        + &list(
            "Jobs that now finish",
            &endings(&pairs, |old, new| !old.is_ok() && new.is_ok()),
            SHOWN,
        );
    text += &format!(
        "{} in common, {finished} finished in both; {} only in {old_name}, {} only in {new_name}.\n",
        plural(pairs.len(), "job"),
        old.len() - pairs.len(),
        new.len() - pairs.len(),
    );
    text += &format!(
        "{}: {}, {} with work grown by more than {threshold}%.\n",
        if failed {
            "Regression"
        } else {
            "No regression"
        },
        plural(answers.len(), "changed answer"),
        plural(grown.len(), "job"),
    );
    console::print(&text)?;
    Ok(if failed { Exit::Finding } else { Exit::Done })
}

fn state(row: &Row) -> String {
    row.answer().unwrap_or_else(|| row.status.to_string())
}

/// A new crash or a newly refuted verdict counts as a changed answer.
fn changed_answer(&(old, new): &Pair) -> Option<String> {
    let differs = old
        .answer()
        .zip(new.answer())
        .is_some_and(|(old, new)| old != new);
    let crashes = new.status == Status::Crash && old.status != Status::Crash;
    let refuted = new.check == Some(Check::Disagrees) && old.check != Some(Check::Disagrees);
    let remark = if refuted {
        ", which its check refutes"
    } else {
        ""
    };
    (differs || crashes || refuted).then(|| {
        format!(
            "{}: {} -> {}{remark}\n    {}",
            new.job,
            state(old),
            state(new),
            new.command
        )
    })
}

/// The growth past the threshold, and all other changes.
fn changed_work(pairs: &[Pair], threshold: u32) -> (Vec<String>, Vec<String>) {
    let (mut grown, mut other) = (Vec::new(), Vec::new());
    for (old, new) in pairs.iter().filter(|(old, _)| old.is_ok()) {
        let Some((before, after)) = old.work.zip(new.work) else {
            continue;
        };
        // A job that was cut off needs at least the work that it had done.
        let at_least = if new.is_ok() { "" } else { "at least " };
        let change = (
            after as f64 / before as f64,
            format!("{}: {before} -> {at_least}{after}", new.job),
        );
        if u128::from(after) * 100 > u128::from(before) * (100 + u128::from(threshold)) {
            grown.push(change);
        } else if new.is_ok() && after != before {
            other.push(change);
        }
    }
    (largest_first(grown), largest_first(other))
}

/// Only what is likely to be more than noise: by half, and by a millisecond.
fn changed_time(pairs: &[Pair]) -> Vec<String> {
    let changes = pairs
        .iter()
        .filter(|(old, new)| old.is_ok() && new.is_ok())
        .filter_map(|(old, new)| {
            let (before, after) = old.seconds.zip(new.seconds)?;
            let notable =
                (after - before).abs() > 1e-3 && before.max(after) > 1.5 * before.min(after);
            notable.then(|| {
                (
                    after / before,
                    format!("{}: {} -> {}", new.job, seconds(before), seconds(after)),
                )
            })
        });
    largest_first(changes.collect())
}

fn largest_first(mut changes: Vec<(f64, String)>) -> Vec<String> {
    changes.sort_by(|(a, _), (b, _)| b.ln().abs().total_cmp(&a.ln().abs()));
    let line = |(ratio, text): (f64, String)| {
        if ratio.is_finite() {
            format!("{text} (x{})", rounded(ratio))
        } else {
            text
        }
    };
    changes.into_iter().map(line).collect()
}

fn endings(pairs: &[Pair], wanted: impl Fn(&Row, &Row) -> bool) -> Vec<String> {
    let pairs = pairs.iter().filter(|(old, new)| wanted(old, new));
    pairs
        .map(|(old, new)| format!("{}: {} -> {}", new.job, state(old), state(new)))
        .collect()
}
