//! The non-negative vectors of minimal support in a subspace, by double description.
//!
//! A basis in which each vector has an index of its own spans the cone where those indices are
//! non-negative. The other indices then cut that cone, one at a time.

mod supports;

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;

use self::supports::{Sketch, Supports};
use super::sparse::{
    Calculator, Exact, Stop, Vector, content, divide, entry, export, holders, negate, negatives,
    transpose,
};
use crate::algebra::term::narrow;
use crate::options::{Limit, Options};

/// The extreme rays of the non-negative part of the span of `basis`, each primitive. After a
/// limit, they are some of those rays.
pub(crate) fn extreme_rays(
    basis: &[Vector],
    width: usize,
    options: &Options,
    calculator: &mut Calculator,
) -> (Vec<Vector>, Option<Limit>) {
    // Indices that agree in all vectors count as one.
    let mut classes = IndexSet::<Vector, FxBuildHasher>::default();
    let mut members: Vec<Vec<u32>> = Vec::new();
    for (index, column) in (0..).zip(transpose(basis, width)) {
        let class = classes.insert_full(column).0;
        members.resize(classes.len(), Vec::new());
        members[class].push(index);
    }
    let basis = transpose(&Vec::from_iter(classes), basis.len());
    let found = calculator.widening(
        |calculator| enumerate::<i64>(&basis, &members, options, calculator),
        |calculator| enumerate::<BigInt>(&basis, &members, options, calculator),
    );
    found.unwrap_or_else(|limit| (Vec::new(), Some(limit)))
}

fn enumerate<N: Exact>(
    basis: &[Vector],
    members: &[Vec<u32>],
    options: &Options,
    calculator: &mut Calculator,
) -> Result<(Vec<Vector>, Option<Limit>), Stop> {
    let mut cone = Cone::<N>::simplicial(calculator.import_all(basis)?, members.len(), calculator)?;
    let mut limit = match cone.cut_all(options, calculator) {
        Ok(()) => None,
        Err(Stop::Limit(limit)) => Some(limit),
        Err(Stop::Overflow) => return Err(Stop::Overflow),
    };
    // A ray that is extreme in a larger cone stays so.
    let (mut rays, mut entries) = (Vec::new(), 0);
    for ray in cone.rays.into_iter().filter(|ray| negatives(ray) == 0) {
        let spread = ray.iter().flat_map(|(class, value)| {
            (members[*class as usize].iter()).map(move |&index| (index, value.clone()))
        });
        let mut ray: Vector<N> = spread.collect();
        entries += ray.len();
        if let Err(memory) = calculator
            .meter
            .room(size_of::<(u32, BigInt)>())
            .hold(entries)
        {
            limit = Some(memory);
            break;
        }
        ray.sort_unstable_by_key(|entry| entry.0);
        rays.push(export(ray));
    }
    rays.sort_unstable();
    Ok((rays, limit))
}

struct Cone<N> {
    rays: Vec<Vector<N>>,
    /// The support of each ray among the bounding indices.
    sketches: Vec<Sketch>,
    /// For each index that bounds the cone, how many did so before it.
    bounding: Vec<Option<u32>>,
    dimension: usize,
    cuts: usize,
    /// For each index, how many rays are positive there and how many negative.
    signs: Vec<[u64; 2]>,
    entries: usize,
}

impl<N: Exact> Cone<N> {
    /// Gives each vector an index of its own, by Gauss-Jordan elimination.
    fn simplicial(
        mut basis: Vec<Vector<N>>,
        width: usize,
        calculator: &mut Calculator,
    ) -> Result<Self, Stop> {
        let mut holders = holders(&basis, width);
        let mut bounding = vec![None; width];
        let mut entries: usize = basis.iter().map(Vec::len).sum();
        for number in 0..basis.len() {
            let mut vector = std::mem::take(&mut basis[number]);
            let (own, value) = (vector.iter())
                .min_by_key(|(index, value)| (holders[*index as usize].len(), value.is_negative()))
                .expect("the vectors are independent")
                .clone();
            if value.is_negative() {
                negate(&mut vector);
            }
            for holder in std::mem::take(&mut holders[own as usize]) {
                let other = &mut basis[holder as usize];
                if entry(other, own).is_some() {
                    calculator.cancel(other, &vector, own, |index, comes| {
                        if comes {
                            holders[index as usize].push(holder);
                        }
                        entries = if comes { entries + 1 } else { entries - 1 };
                    })?;
                    calculator.hold(entries, &value)?;
                }
            }
            bounding[own as usize] = Some(narrow(number));
            basis[number] = vector;
        }
        let mut cone = Self {
            rays: Vec::new(),
            sketches: Vec::new(),
            bounding,
            dimension: basis.len(),
            cuts: 0,
            signs: vec![[0; 2]; width],
            entries: 0,
        };
        for (number, mut ray) in basis.into_iter().enumerate() {
            let content = content(&ray);
            divide(&mut ray, &content);
            cone.push(ray, Sketch::default().with(number));
        }
        Ok(cone)
    }

    fn push(&mut self, ray: Vector<N>, sketch: Sketch) {
        for (index, value) in &ray {
            self.signs[*index as usize][usize::from(value.is_negative())] += 1;
        }
        self.entries += ray.len();
        self.rays.push(ray);
        self.sketches.push(sketch);
    }

    fn remove(&mut self, number: usize) {
        self.sketches.swap_remove(number);
        for (index, value) in self.rays.swap_remove(number) {
            self.signs[index as usize][usize::from(value.is_negative())] -= 1;
            self.entries -= 1;
        }
    }

    /// Takes first the cut that can add the fewest rays.
    fn cut_all(&mut self, options: &Options, calculator: &mut Calculator) -> Result<(), Stop> {
        let mut open: Vec<u32> = (0..narrow(self.signs.len())).collect();
        loop {
            calculator.meter.spend((open.len() + self.rays.len()) / 4)?;
            open.retain(|&index| self.signs[index as usize][1] > 0);
            let growth = |index: &&u32| {
                let [positive, negative] = self.signs[**index as usize].map(i128::from);
                (positive - 1) * negative
            };
            match open.iter().min_by_key(growth) {
                Some(&index) => self.cut(index, options, calculator)?,
                None => return Ok(()),
            }
        }
    }

    /// Replaces the rays that are negative at `index` by the points where their edges cross 0.
    fn cut(
        &mut self,
        index: u32,
        options: &Options,
        calculator: &mut Calculator,
    ) -> Result<(), Stop> {
        let (mut above, mut below) = (Vec::new(), Vec::new());
        for (number, ray) in self.rays.iter().enumerate() {
            match entry(ray, index) {
                Some(value) if value.is_negative() => below.push(number),
                Some(_) => above.push(number),
                None => {}
            }
        }
        let pairs = above.len() * below.len();
        let mut supports = Supports::new(&self.sketches, pairs, &options.tuning);
        let sketches: Vec<Sketch> = above.iter().map(|&high| self.sketches[high]).collect();
        for &low in &below {
            calculator.meter.spend(1 + above.len() / 8)?;
            for (&high, sketch) in above.iter().zip(&sketches) {
                let union = sketch.union(self.sketches[low]);
                // An edge lies on all but two of `dimension` independent bounds.
                if union.len() > self.cuts + 2 {
                    continue;
                }
                let between = |ray| ray != low && ray != high && self.lies_within(ray, low, high);
                if !supports.any_within(union, between, &mut calculator.meter)? {
                    let mut ray = self.rays[low].clone();
                    calculator.cancel(&mut ray, &self.rays[high], index, |_, _| {})?;
                    calculator.hold(self.entries + 8 * self.rays.len(), &ray[0].1)?;
                    ray.shrink_to_fit();
                    self.push(ray, union);
                }
            }
            options.report(self.rays.len() as u64);
        }
        let position = self.dimension + self.cuts;
        self.bounding[index as usize] = Some(narrow(position));
        self.cuts += 1;
        for high in above {
            self.sketches[high] = self.sketches[high].with(position);
        }
        below.into_iter().rev().for_each(|low| self.remove(low));
        Ok(())
    }

    /// For a ray whose sketch lies within those of `low` and `high`: whether its support does.
    fn lies_within(&self, ray: usize, low: usize, high: usize) -> bool {
        let has = |ray: usize, index| entry(&self.rays[ray], index).is_some();
        self.dimension + self.cuts <= Sketch::BITS
            || self.rays[ray].iter().all(|&(index, _)| {
                self.bounding[index as usize].is_none() || has(low, index) || has(high, index)
            })
    }
}
