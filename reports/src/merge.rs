//! `reports merge`: shards into one folder, as a plain run would have left it.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use crate::campaign::{Shard, read_file};
use crate::console::list;
use crate::results::{Folder, Record, Row, read_tables};
use crate::{Exit, report};

/// How many jobs of each kind an error names.
const NAMED: usize = 200;

pub fn merge(shards: &[PathBuf], out: &Path) -> Result<Exit> {
    let record_of = |shard: &PathBuf| {
        Record::read(shard)?.with_context(|| {
            format!(
                "{} is no result folder: it has no run.json",
                shard.display()
            )
        })
    };
    let first = shards.first().context("there is nothing to merge")?;
    let mut record = record_of(first)?;
    record.shard = Shard::WHOLE.to_string();
    let mut rows = Vec::new();
    for shard in shards {
        let other = record_of(shard)?;
        if let Some(conflict) = record.conflict(&other) {
            bail!(
                "unlike {}, {} holds {conflict}",
                first.display(),
                shard.display()
            );
        }
        record.add_hardware(&other);
        rows.extend(
            read_tables(shard)?
                .into_iter()
                .flatten()
                .map(|row| (row, shard.as_path())),
        );
    }
    let faults = faults(&record.jobs, &rows);
    ensure!(
        faults.is_empty(),
        "the shards do not add up to the campaign, so nothing was written\n{}",
        faults.trim_end()
    );

    let campaign = read_file(&first.join(Folder::CAMPAIGN))?;
    let folder = Folder::claim(out, record)?;
    // Merging again is harmless, but other measurements are not ours to replace.
    let merged: HashMap<_, _> = rows.iter().map(|(row, _)| (&row.job, row)).collect();
    ensure!(
        read_tables(out)?
            .iter()
            .flatten()
            .all(|row| merged.get(&row.job) == Some(&row)),
        "{} holds another run of this campaign; choose another folder with --out",
        out.display()
    );
    folder.describe(&campaign)?;
    folder.store(&mut rows.into_iter().map(|(row, _)| row).collect::<Vec<_>>())?;
    report::render(out)
}

/// Lists the jobs that do not have exactly one row, and the rows without a job.
fn faults(jobs: &[String], rows: &[(Row, &Path)]) -> String {
    let mut found: HashMap<&str, Vec<String>> =
        jobs.iter().map(|job| (job.as_str(), Vec::new())).collect();
    let (mut missing, mut doubled, mut foreign) = (Vec::new(), Vec::new(), Vec::new());
    for (row, shard) in rows {
        match found.get_mut(row.job.as_str()) {
            Some(shards) => shards.push(shard.display().to_string()),
            None => foreign.push(format!("{} (in {})", row.job, shard.display())),
        }
    }
    for job in jobs {
        match found[job.as_str()].as_slice() {
            [] => missing.push(job.clone()),
            [_] => {}
            shards => doubled.push(format!("{job} (in {})", shards.join(" and "))),
        }
    }
    list("missing jobs", &missing, NAMED)
        + &list("doubled jobs", &doubled, NAMED)
        + &list("rows that are no job of the campaign", &foreign, NAMED)
}
