//! Shapes whose cost grows too fast. Each needs work only in proportion to its size.

use super::{Alarm, Row, Table, grouped};
use crate::units::{self, rounded};

/// Ten times the size may cost so many times the work.
const PER_TENFOLD: f64 = 15.0;
/// Caches alone can make a step of work nearly so many times slower.
const SLOWER: f64 = 3.0;
/// A job that is cut off has a cliff once its time is so many times what its size allows.
const STALLED: f64 = 10.0;
/// A shorter time is too much at the mercy of the machine.
const NOTABLE_SECONDS: f64 = 0.005;

/// The jobs of one shape in one family, by ascending size.
pub struct ShapeSeries<'a> {
    pub rows: Vec<&'a Row>,
}

pub fn shape_series(rows: &[Row]) -> Vec<ShapeSeries<'_>> {
    let rows = rows.iter().filter(|row| row.table == Table::Shapes);
    let series = grouped(rows, |row| (&row.family, &row.shape)).into_iter();
    let sorted = series.map(|(_, mut rows)| {
        rows.sort_by_key(|row| row.size);
        ShapeSeries { rows }
    });
    sorted.collect()
}

/// The series whose cost grows too fast. They fail a run.
pub fn cliffs(rows: &[Row]) -> Vec<Alarm<'_>> {
    let series = shape_series(rows);
    series.iter().filter_map(ShapeSeries::cliff).collect()
}

fn size(row: &Row) -> Option<f64> {
    row.size.map(f64::from).filter(|&size| size > 0.0)
}

fn work(row: &Row) -> Option<f64> {
    row.work.map(|work| work.max(1) as f64)
}

fn ratio(small: &Row, large: &Row, measure: impl Fn(&Row) -> Option<f64>) -> Option<f64> {
    Some(measure(large)? / measure(small).filter(|&value| value > 0.0)?)
}

impl<'a> ShapeSeries<'a> {
    /// The two sizes for which `excess` is greatest, if it is above 1. A job that
    /// was cut off needs at least what it had spent, so it can be the larger.
    fn worst(&self, excess: impl Fn(&Row, &Row) -> Option<f64>) -> Option<(&'a Row, &'a Row)> {
        let pairs = self.rows.iter().enumerate().flat_map(|(position, &large)| {
            let smaller = self.rows[..position].iter().filter(|row| row.is_ok());
            smaller.map(move |&small| (small, large))
        });
        let pairs = pairs.filter_map(|pair| Some((pair, excess(pair.0, pair.1)?)));
        let worst = pairs.max_by(|a, b| a.1.total_cmp(&b.1))?;
        (worst.1 > 1.0 + 1e-9).then_some(worst.0)
    }

    /// A limit must not hide a cliff, though it may leave no work to compare.
    pub fn cliff(&self) -> Option<Alarm<'a>> {
        let stalled = |row: &Row| row.status.is_limit().then_some(STALLED);
        let (row, problem) = (self.steep("work", work, |_| Some(1.0)))
            .or_else(|| self.steep("time", |row| row.seconds, stalled))
            .or_else(|| {
                let first = *self.rows.first().filter(|row| row.status.is_limit())?;
                Some((first, format!("the smallest size ends at {}", first.detail)))
            })?;
        Some(Alarm {
            subject: &row.job,
            problem,
            commands: vec![&row.command],
        })
    }

    /// The job whose `cost` is furthest above what its size allows, by more than its `margin`.
    fn steep(
        &self,
        name: &str,
        cost: fn(&Row) -> Option<f64>,
        margin: fn(&Row) -> Option<f64>,
    ) -> Option<(&'a Row, String)> {
        let allowed = |small: &Row, large: &Row| {
            let growth = ratio(small, large, size)?;
            Some((growth.powf(PER_TENFOLD.log10())).max(growth * PER_TENFOLD / 10.0))
        };
        let (small, large) = self.worst(|small, large| {
            Some(ratio(small, large, cost)? / allowed(small, large)? / margin(large)?)
        })?;
        let problem = format!(
            "{} the {name} of size {}, where {} would do",
            times(large, ratio(small, large, cost)?),
            small.size?,
            rounded(allowed(small, large)?),
        );
        Some((large, problem))
    }

    /// What deserves a look but depends on the machine: uncounted work, slow reading, a limit.
    pub fn doubts(&self) -> Vec<String> {
        let outgrows = |time: fn(&Row) -> Option<f64>,
                        base: fn(&Row) -> Option<f64>,
                        [what, than]: [&str; 2]| {
            let (small, large) = self.worst(|small, large| {
                time(large).filter(|&seconds| seconds >= NOTABLE_SECONDS)?;
                Some(ratio(small, large, time)? / ratio(small, large, base)? / SLOWER)
            })?;
            Some(format!(
                "from size {} to {}, {} the {what} for {} times the {than}",
                small.size?,
                large.size?,
                times(large, ratio(small, large, time)?),
                rounded(ratio(small, large, base)?),
            ))
        };
        let limited = self.rows.iter().find(|row| row.status.is_limit());
        let doubts = [
            outgrows(|row| row.seconds, work, ["time", "work"]),
            outgrows(|row| row.read_seconds, size, ["time to read", "size"]),
            limited.and_then(|row| Some(format!("size {} ends at {}", row.size?, row.detail))),
        ];
        doubts.into_iter().flatten().collect()
    }
}

fn times(large: &Row, ratio: f64) -> String {
    let at_least = if large.is_ok() { "" } else { "at least " };
    format!("{at_least}{} times", units::count(ratio))
}
