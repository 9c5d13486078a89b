//! Chooses libFuzzer's schedule, and sends out the scout: a process that runs seeded inputs with no
//! sanitizer and no counters. What it finds comes back to libFuzzer as an artifact.

use std::ffi::{OsStr, OsString};
use std::hash::{BuildHasher, RandomState};
use std::io::{self, BufRead, BufReader};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, Stdio};
use std::{env, fs, thread};

use apn_oracle::testing::{HANG, Target, seeded_input};

/// The signals of Ctrl-C and of `kill`, which say nothing about an input.
const STOPS: [i32; 2] = [2, 15];

pub fn start(target: Target) {
    choose_schedule();
    // Without a corpus, libFuzzer only repeats or minimises an input.
    let has_corpus = arguments().any(|word| Path::new(&word).is_dir());
    let is_wanted =
        has_corpus && flag("-merge=").is_none() && env::var_os("APN_NO_SCOUT").is_none();
    if let Some(scout) = option_env!("APN_SCOUT").filter(|_| is_wanted) {
        thread::spawn(move || {
            if let Err(error) = follow(scout, target) {
                eprintln!("going on without the scout: {error}");
            }
        });
    }
}

fn arguments() -> impl Iterator<Item = OsString> {
    env::args_os().skip(1)
}

fn flag(name: &str) -> Option<String> {
    let value = |word: OsString| Some(word.to_str()?.strip_prefix(name)?.to_owned());
    arguments().filter_map(value).last()
}

/// Returns only if that fails.
fn start_again(arguments: impl IntoIterator<Item = impl AsRef<OsStr>>) -> io::Error {
    match env::current_exe() {
        Ok(program) => Command::new(program).args(arguments).exec(),
        Err(error) => error,
    }
}

/// Turns off the entropic schedule and the search for shorter inputs, unless the user chose. Both
/// pay for each feature, and one input here has thousands.
fn choose_schedule() {
    let unset = ["-entropic=", "-reduce_inputs="].into_iter();
    let unset = unset.filter(|name| flag(name).is_none());
    let flags = Vec::from_iter(unset.map(|name| OsString::from(format!("{name}0"))));
    if !flags.is_empty() {
        let error = start_again(flags.into_iter().chain(arguments()));
        eprintln!("keeping libFuzzer's own schedule: {error}");
    }
}

/// Waits until the scout fails, and then starts libFuzzer again on that one input.
fn follow(program: &str, target: Target) -> io::Result<()> {
    let given = flag("-seed=").and_then(|seed| seed.parse().ok());
    let seed = given.unwrap_or_else(|| RandomState::new().hash_one(0) >> 32);
    let mut scout = Command::new(program)
        .args([target.name(), &seed.to_string()])
        .stdout(Stdio::piped())
        .spawn()?;
    let lines = BufReader::new(scout.stdout.take().expect("it is piped")).lines();
    let last = lines.map_while(Result::ok).last();
    let status = scout.wait()?;
    let is_stopped = (status.signal()).is_some_and(|signal| STOPS.contains(&signal));
    let index = (last.and_then(|line| line.parse().ok()))
        .filter(|_| !is_stopped)
        .ok_or_else(|| io::Error::other(status.to_string()))?;
    let folder = flag("-artifact_prefix=").unwrap_or_default();
    let artifact = format!("{folder}crash-{seed}-{index}");
    fs::write(&artifact, seeded_input(seed, index))?;
    eprintln!("the scout fails on its input {index}, which is saved as {artifact}");
    Err(start_again([
        format!("-timeout={}", HANG.as_secs()),
        artifact,
    ]))
}
