//! One lift: from generators of a monoid to those of its part where one more coordinate, the
//! *value*, is not negative.
//!
//! The live vectors generate, minimally, all vectors whose value is no larger in size than
//! theirs. The one with the largest value retires, and its sums with the other sign replace it.
//! A sum is redundant exactly when a live vector of its own sign, or of value 0, is below it.
//! So no vector is ever taken back, and each positive one that retires is a generator.

use std::sync::OnceLock;

use rayon::prelude::*;

use super::antichain::{Antichain, Lanes};
use crate::algebra::number::Number;
use crate::options::{Meter, Options, Room};
use crate::zeros::emitter::Stop;

const NEGATIVE: usize = 0;
const POSITIVE: usize = 1;
/// Most sums fall to one of the last few vectors that felled another.
const RECENT: usize = 16;

type Keep<'a, N> = dyn FnMut(&[N], &N) -> Result<(), Stop> + 'a;

pub(super) struct Sweep<'o, N> {
    lanes: Lanes,
    /// The live vectors of each sign, with the sizes of their values.
    sides: [Antichain<N>; 2],
    level: Antichain<N>,
    room: Room,
    options: &'o Options,
    /// Started when first needed; it stays empty with one thread.
    pool: OnceLock<Option<rayon::ThreadPool>>,
}

impl<'o, N: Number> Sweep<'o, N> {
    pub fn new(width: usize, room: Room, options: &'o Options) -> Self {
        let lanes = Lanes::new(width, options.tuning.lane_bits);
        let sides = [Antichain::new(lanes), Antichain::new(lanes)];
        Self {
            lanes,
            sides,
            level: Antichain::new(lanes),
            room,
            options,
            pool: OnceLock::new(),
        }
    }

    pub fn insert(&mut self, point: &[N], value: N, keep: &mut Keep<'_, N>) -> Result<(), Stop> {
        self.add(usize::from(value.is_positive()), point, value.abs(), keep)
    }

    fn add(
        &mut self,
        side: usize,
        point: &[N],
        size: N,
        keep: &mut Keep<'_, N>,
    ) -> Result<(), Stop> {
        if size.is_zero() {
            keep(point, &size)?;
            self.level.push(point, size);
        } else {
            self.sides[side].push(point, size);
        }
        let stored = self.sides[NEGATIVE].len() + self.sides[POSITIVE].len() + self.level.len();
        Ok(self.room.hold(stored)?)
    }

    /// The work of looking for a vector below a given one of this sign, in blocks of sketches.
    fn scan_work(&self, side: usize) -> usize {
        (self.sides[side].len() + self.level.len()) / 8 + 8
    }

    pub fn run(mut self, meter: &mut Meter, keep: &mut Keep<'_, N>) -> Result<(), Stop> {
        loop {
            let largest = self
                .sides
                .each_ref()
                .map(|side| side.values.iter().enumerate().max_by_key(|entry| entry.1));
            match largest {
                [Some((_, negative)), Some((index, positive))] if positive >= negative => {
                    self.retire(POSITIVE, index, meter, keep)?
                }
                [Some(_), Some(_)] if self.sides[POSITIVE].len() == 1 => self.leap(meter, keep)?,
                [Some((index, _)), Some(_)] => self.retire(NEGATIVE, index, meter, keep)?,
                _ => break,
            }
        }
        let rest = &self.sides[POSITIVE];
        (0..rest.len()).try_for_each(|index| keep(rest.point(index), &rest.values[index]))
    }

    fn retire(
        &mut self,
        side: usize,
        index: usize,
        meter: &mut Meter,
        keep: &mut Keep<'_, N>,
    ) -> Result<(), Stop> {
        let (point, size) = self.sides[side].remove(index);
        if side == POSITIVE {
            keep(&point, &size)?;
        }
        let pairs = self.sides[1 - side].len();
        meter.spend(pairs + self.scan_work(side))?;
        let pool = (pairs >= self.options.tuning.parallel_pairs)
            .then(|| self.pool.get_or_init(|| self.options.thread_pool()));
        let partners = match pool.and_then(Option::as_ref) {
            Some(pool) => {
                let share = pairs.div_ceil(pool.current_num_threads());
                let shares = (0..pairs).into_par_iter().step_by(share);
                pool.install(|| {
                    shares
                        .flat_map_iter(|start| {
                            self.survivors(side, &point, start..pairs.min(start + share))
                        })
                        .collect()
                })
            }
            None => self.survivors(side, &point, 0..pairs),
        };
        for partner in partners {
            let other = &self.sides[1 - side];
            let sum: Vec<N> = point
                .iter()
                .zip(other.point(partner))
                .map(|(a, b)| a.clone() + b)
                .collect();
            self.add(side, &sum, size.clone() - &other.values[partner], keep)?;
        }
        Ok(())
    }

    /// The partners whose sum with `point` has nothing below it.
    fn survivors(&self, side: usize, point: &[N], partners: std::ops::Range<usize>) -> Vec<usize> {
        let (lanes, other) = (self.lanes, &self.sides[1 - side]);
        let own = lanes.sketch(point);
        let mut recent: Vec<(u64, &[N])> = Vec::with_capacity(RECENT);
        let mut sum = point.to_vec();
        let is_new = |&partner: &usize| {
            let exact = lanes.exact_sum(own, other.sketches[partner]);
            let sketch = exact.unwrap_or_else(|| {
                sum.iter_mut()
                    .zip(point)
                    .zip(other.point(partner))
                    .for_each(|((sum, a), b)| *sum = a.clone() + b);
                lanes.sketch(&sum)
            });
            let confirm = |lower: &[N]| exact.is_some() || is_below(lower, &sum);
            if let Some(hit) = recent
                .iter()
                .position(|&(lower, point)| lanes.may_be_below(lower, sketch) && confirm(point))
            {
                recent.swap(hit, hit / 2);
                return false;
            }
            let below = [&self.sides[side], &self.level]
                .into_iter()
                .find_map(|set| Some((set, set.find_below(sketch, confirm)?)));
            if let Some((set, index)) = below {
                recent.truncate(RECENT - 1);
                recent.push((set.sketches[index], set.point(index)));
            }
            below.is_none()
        };
        partners.filter(is_new).collect()
    }

    /// With one positive vector left, a negative one can only take it again and again. Division
    /// does that at once, as in Euclid's algorithm.
    fn leap(&mut self, meter: &mut Meter, keep: &mut Keep<'_, N>) -> Result<(), Stop> {
        let [negative, positive] = &mut self.sides;
        let mut landed: Vec<(Vec<N>, N)> = Vec::new();
        for index in (0..negative.len()).rev() {
            if negative.values[index] >= positive.values[0] {
                let (mut point, size) = negative.remove(index);
                let (times, rest) = size.div_rem(&positive.values[0]);
                point
                    .iter_mut()
                    .zip(positive.point(0))
                    .for_each(|(count, step)| *count += times.clone() * step);
                landed.push((point, rest));
            }
        }
        // A vector that is below another comes before it in this order.
        landed.sort();
        for (point, size) in landed {
            meter.spend(self.scan_work(NEGATIVE))?;
            let sketch = self.lanes.sketch(&point);
            if [&self.sides[NEGATIVE], &self.level].iter().all(|set| {
                set.find_below(sketch, |lower| is_below(lower, &point))
                    .is_none()
            }) {
                self.add(NEGATIVE, &point, size, keep)?;
            }
        }
        Ok(())
    }
}

fn is_below<N: Number>(lower: &[N], upper: &[N]) -> bool {
    lower.iter().zip(upper).all(|(a, b)| a <= b)
}
