//! Runs the inputs of one seed until one fails or hangs. `cargo fuzz run` starts this program.
//!
//! It prints the index of each input before it runs it, so the last line names the culprit even
//! after a crash. It ends when nobody reads those lines.

use std::error::Error;
use std::io::Write;
use std::sync::mpsc;

use apn_oracle::testing::{HANG, Mix, Target, seeded_input};

const USAGE: &str = "usage: scout TARGET SEED";

fn main() -> Result<(), Box<dyn Error>> {
    let mut words = std::env::args().skip(1);
    let target: Target = words.next().ok_or(USAGE)?.parse()?;
    let seed = words.next().ok_or(USAGE)?.parse()?;
    let (progress, watch) = mpsc::channel();
    std::thread::spawn(move || {
        loop {
            std::thread::sleep(HANG);
            if watch.try_iter().count() == 0 {
                eprintln!("scout: an input takes over {HANG:?}");
                std::process::exit(1);
            }
        }
    });
    let (mut mix, mut index) = (Mix::new(), 0);
    while writeln!(std::io::stdout(), "{index}").is_ok() {
        progress.send(())?;
        if let Err(finding) = target.run(&seeded_input(seed, index), &mut mix) {
            return Err(finding.lines().next().unwrap_or_default().into());
        }
        if mix.is_due() {
            eprintln!("scout: {mix}");
        }
        index += 1;
    }
    Ok(())
}
