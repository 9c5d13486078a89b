//! Hilbert bases for large coefficients, by cutting the orthant into boxes.
//!
//! The indecomposable zeros are the minimal points of a lattice in the orthant. Of the two parts
//! of a box the lower is searched first, so every zero below a box is known when its turn comes.
//! Those zeros trim the box and say where to cut it next. Once few lattice points are left in
//! it, they are listed: by a [`join`] if the box is small, and else along a reduced [`lattice`]
//! basis, which takes long steps whatever the size of the numbers.

mod count;
mod join;
mod lattice;
mod minimal;
mod points;
mod reduce;
mod region;

use num_bigint::BigInt;

pub(super) use self::count::Count;
use self::join::Join;
use self::lattice::{Lattice, Verdict};
use self::minimal::Minimal;
pub(super) use self::region::Region;
use super::linear::Linear;
use crate::options::{Limit, Meter, Path, Tuning};

/// A box that waits for its turn.
#[derive(Clone)]
struct Task<N: Count> {
    region: Region<N>,
    /// Zeros that lie below some point of the box, by their numbers.
    below: Vec<usize>,
    /// The zeros from this number on have yet to be tried for that list, if it still takes any.
    unseen: Option<usize>,
    /// Nothing, if joins will do for the whole search.
    lattice: Option<Lattice<N>>,
}

pub(super) struct Search<N: Count> {
    tuning: Tuning,
    /// Over Z, the coefficients.
    equation: Option<Vec<N>>,
    join: Option<Join>,
    tasks: Vec<Task<N>>,
    /// The bytes of a task without its list, and the entries of all lists.
    task_bytes: usize,
    listed: usize,
    minimal: Minimal<N>,
}

impl<N: Count> Search<N> {
    /// Whether `N` holds the numbers of a row with this [exponent](Linear::exponent).
    pub fn fits(linear: &Linear, exponent: &BigInt, tuning: &Tuning) -> bool {
        let needed = exponent.bits() + lattice::spare_bits(linear.coefficients.len());
        N::UNBOUNDED || needed <= tuning.machine_bits
    }

    /// For a row that [`fits`](Self::fits). Nothing, if its lattice is too large for `N` after all.
    pub fn new(
        linear: &Linear,
        exponent: &BigInt,
        tuning: Tuning,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Limit> {
        let width = linear.coefficients.len();
        let join = Join::new(linear, &tuning);
        let lattice = if join.as_ref().is_some_and(Join::suffices) {
            None
        } else {
            match Lattice::new(linear, meter)?.convert() {
                None => return Ok(None),
                lattice => lattice,
            }
        };
        let region = Region {
            low: vec![N::zero(); width],
            high: linear.bounds(meter)?.iter().map(N::fitting).collect(),
        };
        let coefficients = linear.coefficients.iter().map(|c| N::fitting(&c[0]));
        let numbers = 2 * width * (1 + usize::from(lattice.is_some()) * width);
        Ok(Some(Self {
            tuning,
            equation: linear.is_over_z().then(|| coefficients.collect()),
            join,
            tasks: vec![Task {
                region,
                below: Vec::new(),
                unseen: Some(0),
                lattice,
            }],
            task_bytes: size_of::<Task<N>>() + numbers * N::bytes(exponent),
            listed: 0,
            minimal: Minimal::new(width, exponent),
        }))
    }

    /// The zeros so far, one after the other.
    pub fn zeros(&self) -> &[N] {
        self.minimal.since(0)
    }

    /// The boxes that hold all other zeros, and none of those. Counts stop at the largest `i64`.
    pub fn unsearched(&self) -> Vec<Region<i64>> {
        let corner = |counts: &[N]| {
            let counts = counts
                .iter()
                .map(|count| count.to_i64().unwrap_or(i64::MAX));
            counts.collect()
        };
        let regions = self.tasks.iter().map(|task| Region {
            low: corner(&task.region.low),
            high: corner(&task.region.high),
        });
        regions.collect()
    }

    pub fn bytes(&self) -> usize {
        self.minimal.bytes() + self.tasks.len() * self.task_bytes + self.listed * size_of::<usize>()
    }

    /// Searches or cuts one box, and gives the zeros that it finds. Nothing, at the end.
    pub fn step(&mut self, meter: &mut Meter) -> Result<Option<&[N]>, Limit> {
        meter.room(1).hold(self.bytes())?;
        let Some(mut task) = self.tasks.pop() else {
            return Ok(None);
        };
        let known = self.minimal.len();
        self.listed -= task.below.capacity();
        if let Some(unseen) = &mut task.unseen {
            task.below.extend(*unseen..known);
            *unseen = known;
        }
        let mut points = Vec::new();
        if self.list_points(&mut task, &mut points, meter)? {
            let spare = self.tuning.memory.saturating_sub(self.bytes());
            let extended = self.minimal.extend(&points, spare, meter);
            extended.inspect_err(|_| self.tasks.push(task))?;
        } else {
            self.cut(task, meter)?;
        }
        Ok(Some(self.minimal.since(known)))
    }

    /// Lists the box's lattice points that have no known zero below them, unless that is costly.
    fn list_points(
        &mut self,
        task: &mut Task<N>,
        points: &mut Vec<N>,
        meter: &mut Meter,
    ) -> Result<bool, Limit> {
        let (region, below, minimal) = (&mut task.region, &mut task.below, &self.minimal);
        let equation = self.equation.as_ref();
        let balance = |region: &mut Region<N>| equation.is_none_or(|form| region.balance(form));
        loop {
            meter.spend(minimal.scan_work(below.len() + 16))?;
            if !(balance(region) && region.trim(below, minimal) && balance(region)) {
                return Ok(true);
            }
            if let Some(join) = &mut self.join
                && join.fits(region)
            {
                let zeros = minimal.below(&region.high, below, meter)?;
                join.list(region, &zeros, points, meter)?;
                return Ok(true);
            }
            let Some(lattice) = &mut task.lattice else {
                return Ok(false);
            };
            lattice.adapt(region, meter)?;
            match lattice.bound(region, meter)? {
                Verdict::Empty => return Ok(true),
                Verdict::Shrunk => Path::FlatBox.note(),
                Verdict::Ranges(ranges) => {
                    let done = points::list(lattice, &ranges, region, &self.tuning, points, meter)?;
                    if done {
                        minimal.drop_covered(points, below, meter)?;
                    }
                    return Ok(done);
                }
            }
        }
    }

    fn cut(&mut self, mut upper: Task<N>, meter: &mut Meter) -> Result<(), Limit> {
        meter.spend(self.minimal.scan_work(upper.below.len() + 16))?;
        if upper.unseen.is_some()
            && upper.below.len() > self.tuning.long_list
            && (upper.region).keep_summands(&mut upper.below, &self.minimal)
        {
            Path::OnlySummands.note();
            upper.unseen = None;
        }
        let Some((axis, at)) = upper.region.best_cut(&upper.below, &self.minimal) else {
            return Ok(());
        };
        upper.below.shrink_to(2 * upper.below.len());
        let mut lower = upper.clone();
        lower.region.high[axis] = at.clone() - N::one();
        upper.region.low[axis] = at;
        self.listed += upper.below.capacity() + lower.below.capacity();
        self.tasks.extend([upper, lower]);
        Ok(())
    }
}

#[cfg(test)]
mod differential;
