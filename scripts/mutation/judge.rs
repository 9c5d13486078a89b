//! Joins the copy of the oracle, and runs a seeded input for each line `TARGET INDEX`. It answers
//! with the seconds taken and the mutants entered, and ends at the first finding.

use std::error::Error;
use std::time::Instant;

use apn_oracle::testing::{Mix, Target, seeded_input};

fn main() -> Result<(), Box<dyn Error>> {
    for line in std::io::stdin().lines() {
        let (line, start) = (line?, Instant::now());
        let (target, index) = line.split_once(' ').ok_or("no index")?;
        let target: Target = target.parse()?;
        target.run(&seeded_input(0, index.parse()?), &mut Mix::new())?;
        let entered = apn_engine::switch::entered().map(|mutant| format!(" {mutant}"));
        let seconds = start.elapsed().as_secs_f64();
        println!("{seconds}{}", String::from_iter(entered));
    }
    Ok(())
}
