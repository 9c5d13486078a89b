//! Runs a job in a process of its own, and turns whatever happens to it into an outcome.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

use super::measure::Outcome;
use super::worker::{Stage, WORKER_FLAG};
use crate::console::clip;
use crate::job::Job;
use crate::results::Status;

/// How far past the limit on time a silent worker counts as hung.
const GRACE: Duration = Duration::from_secs(3);

/// An error is the machine's, not the job's, and must not become a row.
pub fn run(job: &Job) -> Result<Outcome> {
    let request = serde_json::to_string(job)? + "\n";
    let mut child = spawn().context("cannot start a worker process")?;
    let pipes = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let (Some(mut stdin), Some(stdout), Some(mut stderr)) = pipes else {
        unreachable!("all three streams are piped");
    };
    thread::scope(|scope| {
        let (sender, stages) = mpsc::channel();
        scope.spawn(move || {
            let lines = BufReader::new(stdout).lines().map_while(Result::ok);
            lines
                .filter_map(|line| serde_json::from_str(&line).ok())
                .try_for_each(|stage| sender.send(stage).ok())
        });
        let complaint = scope.spawn(move || {
            let mut bytes = Vec::new();
            let _ = stderr.read_to_end(&mut bytes);
            String::from_utf8_lossy(&bytes).into_owned()
        });
        // A worker that is dead already shows below, as a crash.
        let _ = stdin.write_all(request.as_bytes());
        let watched = watch(&stages, Duration::from_secs_f64(job.limits.seconds) + GRACE);
        if watched.as_ref().err().is_none_or(|lost| lost.hung) {
            let _ = child.kill();
        }
        let exit = child.wait()?;
        let lost = match watched {
            Ok(outcome) => return Ok(outcome),
            Err(lost) => lost,
        };
        let complaint = complaint.join().unwrap_or_default();
        let (status, detail) = if lost.hung {
            (Status::Timeout, "the worker hung and was killed".to_owned())
        } else if complaint.contains("memory allocation of") {
            (Status::Memory, "the limit on memory".to_owned())
        } else {
            // A scheduler signals the workers and the run in any order. If the
            // run is about to end too, this job has not crashed.
            thread::sleep(Duration::from_millis(300));
            stopped_from_outside(exit).unwrap_or_else(|| {
                let detail = clip(&format!("the worker ended with {exit} {complaint}"));
                (Status::Crash, detail)
            })
        };
        Ok(match lost.last {
            Some(Stage::Measured(outcome)) => Outcome {
                status: if status == Status::Crash {
                    status
                } else {
                    outcome.status
                },
                detail: format!("while checking: {detail}"),
                ..outcome
            },
            Some(_) => Outcome {
                status,
                detail,
                seconds: Some(lost.after.as_secs_f64()),
                ..Outcome::default()
            },
            None => Outcome {
                status,
                detail: format!("while loading: {detail}"),
                ..Outcome::default()
            },
        })
    })
}

/// No fault of a program raises these signals.
fn stopped_from_outside(exit: ExitStatus) -> Option<(Status, String)> {
    #[cfg(unix)]
    let signal = std::os::unix::process::ExitStatusExt::signal(&exit);
    #[cfg(not(unix))]
    let signal = exit.code().and(None);
    let (status, detail) = match signal? {
        9 => (
            Status::Memory,
            "killed from outside by SIGKILL, which is how the system enforces its limit on memory",
        ),
        24 => (Status::Timeout, "the system's limit on processor time"),
        _ => return None,
    };
    Some((status, detail.to_owned()))
}

/// A worker that did not finish.
struct Lost {
    last: Option<Stage>,
    /// The time since the last stage.
    after: Duration,
    hung: bool,
}

fn watch(stages: &Receiver<Stage>, patience: Duration) -> Result<Outcome, Box<Lost>> {
    let mut last = None;
    loop {
        let start = Instant::now();
        match stages.recv_timeout(patience) {
            Ok(Stage::Finished(outcome)) => return Ok(outcome),
            Ok(stage) => last = Some(stage),
            Err(end) => {
                return Err(Box::new(Lost {
                    last,
                    after: start.elapsed(),
                    hung: end == RecvTimeoutError::Timeout,
                }));
            }
        }
    }
}

fn spawn() -> std::io::Result<Child> {
    // This link keeps naming the running program when a build replaces its file.
    let link = Path::new("/proc/self/exe");
    let program = if link.exists() {
        PathBuf::from(link)
    } else {
        std::env::current_exe()?
    };
    let mut command = Command::new(program);
    #[cfg(unix)]
    {
        use std::os::unix::process::CommandExt;
        // Ctrl-C and Ctrl-Z go to the run alone, and so cannot spoil a measurement.
        command.arg0("reports").process_group(0);
    }
    // Printing a backtrace needs memory that a worker at its limit does not have.
    command.arg(WORKER_FLAG).env("RUST_BACKTRACE", "0");
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
}
