//! The command `apn invariants`.

use std::io::Write;
use std::path::PathBuf;

use apn_engine::{Group, ReadError};
use clap::Args;
use serde_json::{Value, json};

use crate::arguments::{Limits, Net};
use crate::outcome::{Failure, Status, explain, say};
use crate::progress::Progress;
use crate::{input, json};

#[derive(Args)]
#[command(
    after_help = "Examples:\n  apn invariants model.apn >> model.apn\n  apn invariants model.pnml --semiflows --timeout 60\n  apn invariants model.pnml --group Z/2"
)]
pub struct Invariants {
    /// An .apn or PNML file, or - for standard input
    file: PathBuf,
    /// The group of the coefficients: Z or Z/n [default: Z]
    #[arg(long)]
    group: Option<String>,
    /// List the non-negative invariants of minimal support of a place/transition net
    #[arg(long, conflicts_with = "group")]
    semiflows: bool,
    /// Print only their number
    #[arg(long)]
    count: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    net: Net,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Invariants, out: &mut dyn Write) -> Result<Status, Failure> {
    let group = (arguments.group.as_deref())
        .map_or(Ok(Group::default()), str::parse)
        .map_err(|error: ReadError| error.in_file("--group"))?;
    let model = input::read(&arguments.file, &arguments.net)?;
    let progress = Progress::new("candidates");
    let options = progress.watch(arguments.limits.options());
    let found = if arguments.semiflows {
        model.semiflows(&options)
    } else {
        model.invariants(&group, &options)
    }?;
    drop(progress);
    // The process is about to end, and freeing a large net takes as long as solving it.
    std::mem::forget(model);
    let count = found.iter().len();
    if arguments.json {
        writeln!(out, "{}", object(arguments, &found))?;
    } else if !arguments.count {
        write_equations(&found, out)?;
    } else if found.limit().is_none() {
        // A partial count on stdout would pass for the answer.
        writeln!(out, "{count}")?;
    }
    if let Some(limit) = found.limit() {
        say(format_args!(
            "incomplete after {count} invariants: {}",
            explain(limit)
        ));
    }
    Ok(Status::after(found.limit()))
}

/// All but the equations are comments, so that the text can be appended to the model.
fn write_equations(found: &apn_engine::Invariants, out: &mut dyn Write) -> Result<(), Failure> {
    // A comment comes first, since the model's last line may lack its line break.
    writeln!(out, "# searched: {}", found.searched())?;
    let over = match found.group() {
        group if *group == Group::default() => String::new(),
        group => format!(" over {group}"),
    };
    for invariant in found.iter() {
        let remark = if invariant.is_torsion() {
            "  # no flow implies this"
        } else {
            ""
        };
        let name = invariant.name();
        writeln!(out, "equation {name}{over}: {invariant}{remark}")?;
    }
    match found.limit() {
        Some(limit) => writeln!(out, "# this list is partial: {}", explain(limit))?,
        None if found.iter().len() == 0 => writeln!(out, "# none found")?,
        None => {}
    }
    Ok(())
}

fn object(arguments: &Invariants, found: &apn_engine::Invariants) -> Value {
    let mut object = json!({"format": json::FORMAT, "file": arguments.file.display().to_string()});
    if !arguments.count {
        object["invariants"] = found.iter().map(|each| each.to_string()).collect();
        let torsion = found.iter().enumerate().filter(|each| each.1.is_torsion());
        object["torsion"] = torsion.map(|each| each.0).collect();
    }
    object["count"] = found.iter().len().into();
    object["group"] = found.group().to_string().into();
    object["searched"] = found.searched().into();
    object["complete"] = found.limit().is_none().into();
    if let Some(limit) = found.limit() {
        object["reason"] = limit.to_string().into();
    }
    object
}
