//! `reports run`: the jobs that have no row yet, a series at a time.

mod fuzz;
mod measure;
mod progress;
mod shape;
mod single;
mod spoil;
mod supervisor;
mod worker;

use std::collections::{HashMap, HashSet};
use std::num::NonZeroUsize;
use std::path::Path;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use anyhow::{Context, Result, ensure};

use crate::campaign::{Campaign, Shard};
use crate::console::{clip, note};
use crate::job::{Job, Source};
use crate::results::{Folder, Record, Row, Status, read_tables};
use crate::{Exit, report};
pub use measure::limit_memory;
use progress::Progress;
pub use worker::{WORKER_FLAG, serve};

pub fn run(campaign: &Campaign, out: &Path, workers: NonZeroUsize, shard: Shard) -> Result<Exit> {
    let series = shard.select(&campaign.series);
    let folder = Folder::claim(out, Record::new(campaign, shard, workers.get())?)?;
    let mut rows = read_tables(out)?.unwrap_or_default();
    let mut open: HashSet<String> = series.iter().copied().flatten().map(Job::key).collect();
    for row in &rows {
        ensure!(
            open.remove(&row.job),
            "{} has a row for {} that is doubled or no job of this run",
            out.display(),
            clip(&row.job)
        );
    }
    if rows.is_empty() || !open.is_empty() {
        if cfg!(debug_assertions) {
            note("this is a debug build; measure with `cargo run --release`");
        }
        if !rows.is_empty() {
            note(&format!(
                "resuming {}: {} done, {} to go",
                out.display(),
                rows.len(),
                open.len()
            ));
        }
        folder.describe(campaign.text.as_bytes())?;
        // This drops a torn last line, to which the next row would be glued.
        folder.store(&mut rows)?;
        let progress = Progress::new(rows.len(), rows.len() + open.len());
        let new = run_all(&series, &rows, workers.get(), &folder, progress)?;
        rows.extend(new);
    } else {
        note(&format!(
            "{} is complete, so nothing was run; to measure again, remove it or use --out",
            out.display()
        ));
    }
    folder.store(&mut rows)?;
    report::render(out)
}

/// Threads take whole series; only this thread writes rows.
fn run_all(
    series: &[&[Job]],
    done: &[Row],
    workers: usize,
    folder: &Folder,
    mut progress: Progress,
) -> Result<Vec<Row>> {
    let done: HashMap<&str, Status> = done
        .iter()
        .map(|row| (row.job.as_str(), row.status))
        .collect();
    let next = AtomicUsize::new(0);
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::channel();
        for _ in 0..workers.min(series.len()) {
            let (sender, done, next) = (sender.clone(), &done, &next);
            let work = move || {
                while let Some(jobs) = series.get(next.fetch_add(1, Ordering::Relaxed)) {
                    if let Err(error) = run_series(jobs, done, folder, &sender) {
                        return drop(sender.send(Err(error)));
                    }
                }
            };
            thread::Builder::new()
                .spawn_scoped(scope, work)
                .context("cannot start a thread; lower --jobs")?;
        }
        drop(sender);
        let mut rows = Vec::new();
        loop {
            match receiver.recv_timeout(Duration::from_secs(1)) {
                Ok(row) => {
                    let row = row?;
                    folder.append(&row)?;
                    progress.count(&row);
                    rows.push(row);
                }
                Err(RecvTimeoutError::Timeout) => progress.show(),
                Err(RecvTimeoutError::Disconnected) => return Ok(rows),
            }
        }
    })
}

/// Follows a series until it hits a limit, and skips the rest.
fn run_series(
    jobs: &[Job],
    done: &HashMap<&str, Status>,
    folder: &Folder,
    rows: &Sender<Result<Row>>,
) -> Result<()> {
    let mut limited_at = None;
    for job in jobs {
        let mut row = job.row()?;
        let size = (row.places, row.max_coefficient, row.order.clone(), row.size);
        let status = match done.get(row.job.as_str()) {
            Some(&status) => status,
            None => {
                // Two groups of one order are neighbours in a series, but neither is smaller.
                if limited_at.as_ref().is_none_or(|limit| *limit == size) {
                    row = match &job.instance.source {
                        Source::Fuzz(inputs) => fuzz::run(job, inputs, folder)?,
                        _ => single::run(job)?,
                    };
                }
                let status = row.status;
                rows.send(Ok(row)).ok().context("the run has ended")?;
                status
            }
        };
        if status.is_limit() {
            limited_at = Some(size);
        }
    }
    Ok(())
}
