//! The paper's set, counted for each row of `paper`, whether or not the job listed it.

mod paper;

use std::collections::HashMap;

use anyhow::Result;
use apn_engine::Group;
use num_bigint::BigUint;

use crate::results::{Alarm, Row, Table};
use paper::Equation;

pub const FILE: &str = "counted.csv";
/// For one row and for a folder: about a tenth of a second, and several seconds.
const MOST_EFFORT: f64 = 5e6;
const MOST_EFFORT_IN_ALL: f64 = 3e8;

/// Exact counts, by job.
#[derive(Default)]
pub struct Counts<'a>(HashMap<&'a str, BigUint>);

impl<'a> Counts<'a> {
    /// Cheap rows come first, so a folder that is too large loses its largest sizes.
    pub fn new(rows: &'a [Row]) -> Self {
        let with_effort = |row: &'a Row| equation(row).map(|it| (it.effort(), row, it));
        let mut equations: Vec<_> = rows.iter().filter_map(with_effort).collect();
        equations.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut spent = 0.0;
        let affordable = equations.into_iter().take_while(|&(effort, ..)| {
            spent += effort;
            effort <= MOST_EFFORT && spent <= MOST_EFFORT_IN_ALL
        });
        let counts = affordable.map(|(_, row, equation)| (row.job.as_str(), equation.count()));
        Self(counts.collect())
    }

    /// The count as near as a plot needs it, unless it is beyond any axis.
    pub fn of(&self, row: &Row) -> Option<f64> {
        let count: f64 = self.0.get(row.job.as_str())?.to_string().parse().ok()?;
        (count < 1e250).then_some(count)
    }

    /// The rows that were counted, each with that count and the enumerated one.
    fn beside<'r>(
        &self,
        rows: &'r [Row],
    ) -> impl Iterator<Item = (&'r Row, &BigUint, Option<u64>)> {
        rows.iter().filter_map(|row| {
            let listed = row.zeros.filter(|_| row.is_ok());
            Some((row, self.0.get(row.job.as_str())?, listed))
        })
    }

    pub fn disagreements<'r>(&self, rows: &'r [Row]) -> Vec<Alarm<'r>> {
        let alarm = |(row, count, listed): (&'r Row, &BigUint, Option<u64>)| {
            let listed = listed.filter(|&listed| *count != listed.into())?;
            Some(Alarm {
                subject: &row.job,
                problem: format!("{listed} zeros enumerated, but {count} counted"),
                commands: vec![&row.command],
            })
        };
        self.beside(rows).filter_map(alarm).collect()
    }

    /// How many rows were counted, and how far enumeration confirms that.
    pub fn tally(&self, rows: &[Row]) -> Option<String> {
        let both = self.beside(rows).filter(|row| row.2.is_some()).count();
        (!self.0.is_empty()).then(|| {
            format!(
                "The paper's set was counted for {}; enumeration finished {both} of them, and agrees on {}.",
                crate::units::plural(self.0.len(), "job"),
                both - self.disagreements(rows).len()
            )
        })
    }

    pub fn csv(&self, rows: &[Row]) -> Result<Vec<u8>> {
        let head = "job,family,group,places,max_coefficient,seed,counted,enumerated\n";
        let mut table = csv::Writer::from_writer(Vec::from(head));
        for (row, count, listed) in self.beside(rows) {
            table.serialize((
                &row.job,
                &row.family,
                &row.group,
                row.places,
                row.max_coefficient,
                row.seed,
                count.to_string(),
                listed,
            ))?;
        }
        Ok(table.into_inner()?)
    }
}

/// The equation of a row of `paper`. Only its command tells random coefficients from all.
fn equation(row: &Row) -> Option<Equation> {
    if row.table != Table::Zeros || row.method != "paper" {
        return None;
    }
    let group: Group = row.group.parse().ok()?;
    let [modulus] = group.moduli() else {
        return None;
    };
    let mut words = row.command.split(' ');
    let list = words.find_map(|word| word.strip_prefix("--coefficients="))?;
    let coefficients: Vec<i32> =
        (list.split(',').map(|gamma| gamma.parse().ok())).collect::<Option<_>>()?;
    let modulus = modulus.try_into().ok()?;
    (coefficients.len() == row.places).then(|| Equation::new(modulus, &coefficients))
}
