//! The lattice points of a small box, by meeting in the middle.
//!
//! The box is a sum of two halves of about equal volume, and a hash table pairs those of their
//! points whose sums cancel. A point is one word, with a lane for each axis, so that one
//! subtraction compares it with a zero.

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use super::count::Count;
use super::region::Region;
use crate::options::{Limit, Meter, Path, Tuning};
use crate::zeros::linear::Linear;

/// Lanes take at most two bits for each bit of the volume, and one more.
const VOLUME: u64 = 1 << 30;

struct Factor {
    modulus: u64,
    residues: Vec<u64>,
}

/// `count` multiples of `stride` on an axis.
struct Run {
    axis: usize,
    stride: u64,
    count: u64,
}

#[derive(Default)]
struct Half {
    runs: Vec<Run>,
    points: Vec<u64>,
    /// The sum of each point in mixed radix.
    keys: Vec<u64>,
    sums: Vec<u64>,
}

pub(super) struct Join {
    factors: Vec<Factor>,
    /// Over Z, the sizes of the coefficients.
    sizes: Option<Vec<u64>>,
    /// About the most points of a box for each of its lattice points.
    sparsity: u64,
    most_points: u64,
    most_volume: u64,
    halves: [Half; 2],
    heads: Vec<u16>,
    links: Vec<u16>,
    pairs: Vec<u64>,
}

impl Join {
    /// Nothing, if the group's elements do not fit a word.
    pub fn new(linear: &Linear, tuning: &Tuning) -> Option<Self> {
        let moduli = linear.finite_moduli();
        moduli.iter().product::<BigInt>().to_i64()?;
        let column = |factor: usize| linear.coefficients.iter().map(move |c| &c[factor]);
        let factor = |(factor, modulus): (usize, &BigInt)| {
            let residues = column(factor).map(|c| c.mod_floor(modulus).to_u64());
            Some(Factor {
                modulus: modulus.to_u64()?,
                residues: residues.collect::<Option<_>>()?,
            })
        };
        let sizes: Option<_> = column(0).map(|c| c.magnitude().to_u64()).collect();
        let (size, over_z) = (linear.size().to_u64()?, linear.is_over_z());
        Some(Self {
            factors: moduli
                .iter()
                .enumerate()
                .map(factor)
                .collect::<Option<_>>()?,
            sizes: sizes.filter(|_| over_z),
            sparsity: size.saturating_mul(if over_z { 16 } else { 1 }),
            most_points: tuning.join_points,
            most_volume: tuning.join_volume.min(VOLUME),
            halves: Default::default(),
            heads: Vec::new(),
            links: Vec::new(),
            pairs: Vec::new(),
        })
    }

    /// Whether a box that is too large to join has many lattice points anyway.
    pub fn suffices(&self) -> bool {
        self.sparsity.saturating_mul(16) <= self.most_volume
    }

    pub fn fits<N: Count>(&self, region: &Region<N>) -> bool {
        let sides = || region.sides().map(|side| side.to_u64().unwrap_or(u64::MAX));
        let volume = sides().fold(1, u64::saturating_mul);
        let sums = self.sizes.as_ref().map_or(self.sparsity, |sizes| {
            let spans = sides().zip(sizes).map(|(a, b)| a.saturating_mul(*b));
            spans.max().unwrap_or(1)
        });
        volume
            <= self
                .most_volume
                .min(sums.saturating_mul(self.most_points).max(1))
    }

    /// Appends the lattice points of a box that [`fits`](Self::fits), but for those above a zero.
    pub fn list<N: Count>(
        &mut self,
        region: &Region<N>,
        zeros: &[&[N]],
        points: &mut Vec<N>,
        meter: &mut Meter,
    ) -> Result<(), Limit> {
        let word = |count: N| count.to_u64().unwrap_or(0);
        let sides: Vec<u64> = region.sides().map(word).collect();
        let longest = self.halve(&sides);
        // Each lane ends in a free bit that catches the borrow.
        let (mut shifts, mut guards, mut top) = (vec![0], 0_u64, 0);
        for (axis, side) in sides.iter().enumerate() {
            let mut end = shifts[axis];
            if *side > 1 {
                top |= (side - 1) << end;
                end += (side - 1).ilog2() + 2 + u32::from(axis == longest);
                guards |= 1 << (end - 1);
            }
            shifts.push(end);
        }
        let is_below =
            |lower: u64, upper: u64| (upper | guards).wrapping_sub(lower) & guards == guards;
        for (side, half) in self.halves.iter_mut().enumerate() {
            half.fill(&self.factors, &shifts, (side == 1).then_some(&region.low));
        }
        self.pair();
        Path::JoinInProduct.note_if(self.factors.len() > 1);
        let filled = self.halves[0].keys.len() + self.halves[1].keys.len();
        meter.spend(filled * (1 + self.factors.len()) / 16 + self.pairs.len() / 4)?;
        retain(&mut self.pairs, |point| is_below(point, top));
        for zero in zeros {
            if self.pairs.is_empty() {
                break;
            }
            let axes = zero.iter().zip(&region.low);
            let lower = axes.zip(&shifts).fold(0, |lower, ((count, low), shift)| {
                lower | word(count.max(low).clone() - low) << shift
            });
            meter.spend(1 + self.pairs.len() / 32)?;
            retain(&mut self.pairs, |point| !is_below(lower, point));
        }
        for point in &self.pairs {
            let lanes = shifts.windows(2).zip(&region.low);
            points.extend(lanes.map(|(lane, low)| {
                N::from(((point & ((1 << lane[1]) - 1)) >> lane[0]) as u32) + low
            }));
        }
        Ok(())
    }

    /// Shares out the axes. The longest, which it returns, evens out the halves.
    fn halve(&mut self, sides: &[u64]) -> usize {
        let longest = (0..sides.len()).max_by_key(|&axis| sides[axis]);
        let longest = longest.unwrap_or(0);
        let mut room = sides.iter().product::<u64>().isqrt();
        self.halves.iter_mut().for_each(|half| half.runs.clear());
        let mut give = |half: usize, axis, stride, count| {
            self.halves[half].runs.push(Run {
                axis,
                stride,
                count,
            });
        };
        for (axis, &side) in sides.iter().enumerate() {
            if axis != longest && side > 1 {
                give(usize::from(side > room), axis, 1, side);
                room /= if side > room { 1 } else { side };
            }
        }
        let strides = sides[longest].div_ceil(room);
        let stride = sides[longest].div_ceil(strides);
        give(0, longest, 1, stride);
        give(1, longest, stride, strides);
        longest
    }

    /// The sums of a point from each half with equal keys.
    fn pair(&mut self) {
        let [first, second] = &self.halves;
        let bits = first.keys.len().ilog2() + 4;
        let slot = |key: u64| (key.wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - bits)) as usize;
        self.heads.clear();
        self.heads.resize(1 << bits, u16::MAX);
        self.links.clear();
        self.links.extend(
            first
                .keys
                .iter()
                .enumerate()
                .map(|(at, &key)| std::mem::replace(&mut self.heads[slot(key)], at as u16)),
        );
        self.pairs.clear();
        for (&key, point) in second.keys.iter().zip(&second.points) {
            let mut at = usize::from(self.heads[slot(key)]);
            while let Some(&other) = first.keys.get(at) {
                if other == key {
                    self.pairs.push(first.points[at] + point);
                }
                at = usize::from(self.links[at]);
            }
        }
    }
}

impl Half {
    /// With a `corner`, the points start there and their sums are negated.
    fn fill<N: Count>(&mut self, factors: &[Factor], shifts: &[u32], corner: Option<&Vec<N>>) {
        let steps = self.runs.iter();
        let steps = steps.map(|run| (run.count, run.stride << shifts[run.axis]));
        spread(&mut self.points, 0, steps, u64::wrapping_add);
        self.keys.clear();
        for Factor { modulus, residues } in factors {
            let residue = |sum: u128| {
                let rest = (sum % u128::from(*modulus)) as u64;
                if corner.is_some() && rest > 0 {
                    modulus - rest
                } else {
                    rest
                }
            };
            let times = |count: u64, axis: usize| u128::from(count) * u128::from(residues[axis]);
            let counts = corner.into_iter().flatten().filter_map(N::to_u64);
            let start = counts.enumerate().fold(0, |sum, (axis, count)| {
                (sum + times(count, axis)) % u128::from(*modulus)
            });
            let steps = self.runs.iter();
            let steps = steps.map(|run| (run.count, residue(times(run.stride, run.axis))));
            spread(&mut self.sums, residue(start), steps, |a, b| {
                let over = a.wrapping_add(b).wrapping_sub(*modulus);
                over.wrapping_add(modulus & (over >> 63).wrapping_neg())
            });
            if self.keys.is_empty() {
                std::mem::swap(&mut self.keys, &mut self.sums);
            } else {
                let pairs = self.keys.iter_mut().zip(&self.sums);
                pairs.for_each(|(key, sum)| *key = *key * modulus + sum);
            }
        }
    }
}

/// All sums of `start` and fewer than `count` of each step.
#[inline]
fn spread(
    sums: &mut Vec<u64>,
    start: u64,
    steps: impl Iterator<Item = (u64, u64)>,
    add: impl Fn(u64, u64) -> u64,
) {
    sums.clear();
    sums.push(start);
    for (count, mut step) in steps {
        let (mut done, all) = (sums.len(), sums.len() * count as usize);
        sums.resize(all, 0);
        while done < all {
            let (old, new) = sums.split_at_mut(done);
            let pairs = new.iter_mut().zip(old);
            pairs.for_each(|(new, old)| *new = add(*old, step));
            (done, step) = (2 * done, add(step, step));
        }
    }
}

/// As `Vec::retain`, with no branch to mispredict.
#[inline]
fn retain(points: &mut Vec<u64>, keep: impl Fn(u64) -> bool) {
    let mut kept = 0_usize;
    for at in 0..points.len() {
        let point = points[at];
        points[kept] = point;
        kept = kept.wrapping_add(usize::from(keep(point)));
    }
    points.truncate(kept);
}
