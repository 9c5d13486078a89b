//! The process that does one request. It reads it from stdin and reports each
//! stage on stdout, so that a fault does not lose what came before it.

use std::io::{self, Write};
use std::{process, thread};

use anyhow::{Context, Result};
use serde::{Deserialize, Serialize};

use super::{fuzz, single};
use crate::Exit;
use crate::job::Job;

pub const WORKER_FLAG: &str = "--worker";

#[derive(Serialize, Deserialize)]
pub enum Request {
    Measure(Box<Job>),
    Cases(fuzz::Stretch),
    Shrink(fuzz::Shrinking),
    Probe(fuzz::Probe),
}

#[derive(Serialize, Deserialize)]
pub enum Stage<T> {
    Reached(T),
    Finished(T),
}

pub fn serve() -> Result<Exit> {
    let mut request = String::new();
    io::stdin().read_line(&mut request)?;
    let request = serde_json::from_str(&request).context("no job was given")?;
    // The pipe closes however the run ends, even by SIGKILL.
    let (ready, watching) = std::sync::mpsc::channel();
    thread::spawn(move || {
        let _ = ready.send(());
        let _ = io::stdin().read_line(&mut String::new());
        process::exit(0);
    });
    // What the thread allocates as it starts is not the job's.
    watching.recv()?;

    match request {
        Request::Measure(job) => report(&Stage::Finished(single::serve(&job)?)),
        Request::Cases(stretch) => report(&Stage::Finished(stretch.serve()?)),
        Request::Shrink(shrinking) => report(&Stage::Finished(shrinking.serve()?)),
        Request::Probe(probe) => report(&Stage::Finished(probe.serve()?)),
    }?;
    Ok(Exit::Done)
}

/// Tells the supervisor how far the work has come, and that it still goes on.
pub fn reached(stage: &impl Serialize) -> Result<()> {
    report(&Stage::Reached(stage))
}

fn report(stage: &Stage<impl Serialize>) -> Result<()> {
    Ok(writeln!(io::stdout(), "{}", serde_json::to_string(stage)?)?)
}
