//! The lattice points of a box, by going through their coordinates in a reduced basis.

use num_traits::{One, Zero};

use super::count::Count;
use super::lattice::Lattice;
use super::region::Region;
use crate::options::{Limit, Meter, Path, Tuning};

/// One basis vector, with the box that a point must be in for the later ones to bring it home.
struct Level<'l, N> {
    vector: &'l [N],
    count: N,
    target: Region<N>,
}

struct Walk<'v, N> {
    found: &'v mut Vec<N>,
    points_left: u64,
    steps: usize,
}

/// Appends the lattice points whose coordinates are in `ranges`, unless there are too many lines
/// or points. Tells whether it saw all.
pub(super) fn list<N: Count>(
    lattice: &Lattice<N>,
    ranges: &[[N::Wide; 2]],
    region: &Region<N>,
    tuning: &Tuning,
    found: &mut Vec<N>,
    meter: &mut Meter,
) -> Result<bool, Limit> {
    let mut walk = Walk {
        found,
        points_left: tuning.walk_points.max(1),
        steps: 0,
    };
    let done = plan(lattice, ranges, region, tuning.walk_lines).and_then(|(levels, mut point)| {
        point.resize((levels.len() + 1) * lattice.width, N::zero());
        walk.descend(&levels, &mut point)
    });
    meter.spend(N::cost(lattice.bits()) * (walk.steps + 2 * lattice.width))?;
    Path::LatticeWalk.note_if(done.is_some() && walk.steps > 8);
    Ok(done.is_some())
}

/// The levels, outermost first, and the point with the least coordinates.
fn plan<'l, N: Count>(
    lattice: &'l Lattice<N>,
    ranges: &[[N::Wide; 2]],
    region: &Region<N>,
    most_lines: u64,
) -> Option<(Vec<Level<'l, N>>, Vec<N>)> {
    let vectors = || lattice.vectors.chunks(lattice.width).zip(ranges);
    let mut runs = Vec::with_capacity(lattice.width);
    for (vector, [least, most]) in vectors() {
        runs.push((N::narrow(most.clone() - least + N::Wide::one())?, vector));
    }
    // The longest run is innermost, where its ends are found by division.
    runs.sort_by(|a, b| b.0.cmp(&a.0));
    let mut outer = runs[1..].iter();
    let lines = outer.try_fold(1_u64, |lines, run| lines.checked_mul(run.0.to_u64()?))?;
    if lines > most_lines.max(1) {
        return None;
    }
    runs.truncate(runs.partition_point(|run| !run.0.is_one()).max(1));
    let (mut levels, mut target) = (Vec::new(), region.clone());
    for (count, vector) in runs {
        let inner = target.clone();
        let ends = target.low.iter_mut().zip(&mut target.high);
        for ((low, high), entry) in ends.zip(vector) {
            let end = if entry.is_positive() { low } else { high };
            *end = N::narrow(end.wide() - entry.times(&(count.clone() - N::one())))?;
        }
        levels.push(Level {
            vector,
            count,
            target: inner,
        });
    }
    levels.reverse();
    let start = (0..lattice.width).map(|axis| {
        let terms = vectors().map(|(vector, range)| vector[axis].wide() * &range[0]);
        N::narrow(terms.fold(N::Wide::zero(), |sum, term| sum + term))
    });
    Some((levels, start.collect::<Option<_>>()?))
}

impl<N: Count> Walk<'_, N> {
    /// `points` starts with the point so far, and has room for one more on each level.
    fn descend(&mut self, levels: &[Level<'_, N>], points: &mut [N]) -> Option<()> {
        let (level, inner) = levels.split_first()?;
        let (point, rest) = points.split_at_mut(level.vector.len());
        let mut left = level.count.clone();
        loop {
            self.steps += 1;
            // The multiples that hit the target are consecutive, so leap to the first.
            let mut leap = N::zero();
            let ends = level.target.low.iter().zip(&level.target.high);
            for ((at, entry), (low, high)) in point.iter().zip(level.vector).zip(ends) {
                let (gap, pace) = if at < low {
                    (low.clone() - at, entry.clone())
                } else if at > high {
                    (at.clone() - high, -entry.clone())
                } else {
                    continue;
                };
                if !pace.is_positive() {
                    return Some(());
                }
                leap = leap.max(if gap <= pace {
                    N::one()
                } else {
                    (gap - N::one()) / pace + N::one()
                });
            }
            if leap.is_zero() {
                leap = N::one();
                if inner.is_empty() {
                    self.points_left = self.points_left.checked_sub(1)?;
                    self.found.extend_from_slice(point);
                } else {
                    rest[..point.len()].clone_from_slice(point);
                    self.descend(inner, rest)?;
                }
            }
            if leap >= left {
                return Some(());
            }
            left -= &leap;
            let pairs = point.iter_mut().zip(level.vector);
            pairs.for_each(|(at, entry)| *at += leap.clone() * entry);
        }
    }
}
