//! Linear programs in floating point. What they give is a proposal, which the caller has to check
//! in exact arithmetic. That they give nothing proves nothing.

mod cycles;
mod floors;

use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOutcome, TerminationReason};
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::{FromPrimitive, Signed, ToPrimitive};

use self::floors::Row;
use super::sparse::collect;
use crate::algebra::term::narrow;
use crate::options::{Limit, Meter};

/// The solver is stopped this often to look at the limits.
const SLICE: Duration = Duration::from_millis(50);
const TOLERANCE: f64 = 1e-8;
const LARGEST_DENOMINATOR: f64 = 1e9;

/// A sum of multiples of the unknowns is at most `bound`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Constraint {
    /// Each unknown at most once.
    pub entries: Vec<(usize, BigInt)>,
    pub bound: BigInt,
}

/// Unknowns from 0 up to their `ceilings` that meet the constraints at the least cost.
pub(crate) fn propose<'a>(
    costs: &[f64],
    ceilings: impl Fn(usize) -> f64,
    constraints: impl Iterator<Item = &'a Constraint>,
    meter: &mut Meter,
) -> Result<Option<Vec<f64>>, Limit> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let constraints: Vec<&Constraint> = constraints.collect();
    let ties = cycles::ties(costs.len(), &constraints);
    let float = |number: &BigInt| number.to_f64().unwrap_or(f64::NAN);
    let mut columns = vec![(0.0, 0.0_f64, f64::INFINITY); costs.len()];
    for (number, (least, excess)) in ties.iter().enumerate() {
        let (cost, floor, ceiling) = &mut columns[*least];
        *cost += costs[number];
        *floor = floor.max(-float(excess));
        *ceiling = ceiling.min(ceilings(number) - float(excess));
    }
    if columns.iter().any(|(_, floor, ceiling)| floor > ceiling) {
        return Ok(None);
    }
    let mut rows: Vec<Row> = Vec::new();
    for Constraint { entries, bound } in constraints {
        meter.spend(1 + entries.len())?;
        let excesses = (entries.iter()).map(|(unknown, entry)| entry * &ties[*unknown].1);
        let bound = bound - excesses.sum::<BigInt>();
        let merged = |(unknown, entry): &(usize, BigInt)| (narrow(ties[*unknown].0), entry.clone());
        let entries = collect(entries.iter().map(merged).collect());
        if entries.is_empty() && bound.is_negative() {
            return Ok(None);
        } else if !entries.is_empty() {
            let entries = entries
                .iter()
                .map(|(unknown, entry)| (*unknown as usize, float(entry)));
            rows.push((entries.collect(), float(&bound)));
        }
    }
    let floors = floors::raise(columns.iter().map(|column| column.1).collect(), &rows);
    let (mut unknowns, mut size) = (Vec::new(), 0);
    for (((least, _), (cost, _, ceiling)), floor) in ties.iter().zip(columns).zip(floors) {
        let known = unknowns.get(*least).copied();
        size += usize::from(known.is_none());
        unknowns
            .push(known.unwrap_or_else(|| problem.add_var(cost, (floor.min(ceiling), ceiling))));
    }
    for (entries, bound) in rows {
        size += 1 + entries.len();
        let row = entries
            .iter()
            .map(|&(unknown, entry)| (unknowns[unknown], entry));
        problem.add_constraint(row, ComparisonOp::Le, bound);
    }
    meter.spend(costs.len())?;
    problem.set_time_limit(SLICE);
    let (mut outcome, mut counted) = (problem.solve(), 0);
    while let Ok(state) = outcome {
        let pivots = state.stats().lp_iterations;
        meter.absorb(
            pivots.saturating_sub(std::mem::replace(&mut counted, pivots))
                * (1 + size as u64 / 256),
        )?;
        outcome = match state {
            SolveOutcome::Solution(solution)
                if solution.termination_reason() != TerminationReason::TimeLimit =>
            {
                let values = unknowns.iter().zip(&ties);
                let values =
                    values.map(|(&unknown, tie)| solution.var_value(unknown) + float(&tie.1));
                return Ok(Some(values.collect()));
            }
            paused => paused.resume(),
        };
    }
    Ok(None)
}

/// Simple fractions near natural `values`, as their common denominator and their numerators.
pub(crate) fn fractions(values: &[f64]) -> (BigInt, Vec<BigInt>) {
    let integer = |value: f64| BigInt::from_f64(value).unwrap_or_default();
    let fractions: Vec<[BigInt; 2]> = values
        .iter()
        .map(|&value| fraction(value.max(0.0)).map(integer))
        .collect();
    let common = fractions
        .iter()
        .fold(BigInt::ONE, |common, [_, denominator]| {
            common.lcm(denominator)
        });
    let numerators = fractions
        .iter()
        .map(|[numerator, denominator]| numerator * (&common / denominator))
        .collect();
    (common, numerators)
}

/// The first convergent of the continued fraction that is near enough.
fn fraction(value: f64) -> [f64; 2] {
    let (mut before, mut last, mut rest) = ([1.0, 0.0], [value.floor(), 1.0], value.fract());
    while (last[0] / last[1] - value).abs() > TOLERANCE * value.clamp(1.0, 1e4)
        && rest > 1.0 / LARGEST_DENOMINATOR
        && last[1] < LARGEST_DENOMINATOR
    {
        let whole = rest.recip().floor();
        (before, last, rest) = (
            last,
            [0, 1].map(|n| whole * last[n] + before[n]),
            rest.recip().fract(),
        );
    }
    last
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_errors_give_way_to_simple_fractions() {
        let (denominator, numerators) =
            fractions(&[1.0 / 3.0 + 1e-11, 2.5, -1e-12, 6.999_999_999_9]);
        assert_eq!(
            (denominator, numerators),
            (6.into(), [2, 15, 0, 42].map(BigInt::from).to_vec())
        );
    }
}
