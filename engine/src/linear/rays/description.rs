//! The double description method: cuts a cone by one sign or one equation at a time.

use super::supports::{Sketch, Supports};
use crate::algebra::term::narrow;
use crate::linear::sparse::{
    Calculator, Exact, Stop, Vector, content, divide, entry, holders, negate,
};
use crate::options::Options;

pub(super) struct Cone<N> {
    /// The indices below this are to be non-negative, and the others 0.
    width: usize,
    rays: Vec<Vector<N>>,
    /// The support of each ray among the bounding indices.
    sketches: Vec<Sketch>,
    /// Whether the sign of each index bounds the cone yet.
    bounding: Vec<bool>,
    /// How many do.
    bounds: usize,
    cuts: usize,
    /// For each index, how many rays are positive there and how many negative.
    signs: Vec<[u64; 2]>,
    entries: usize,
}

impl<N: Exact> Cone<N> {
    /// Starts from all signs, and leaves the equations to the cuts. Each ray is a unit vector
    /// followed by what the equations make of it.
    pub fn orthant(rays: Vec<Vector<N>>) -> Self {
        let width = rays.len();
        let last = rays.iter().flatten().map(|entry| entry.0 as usize).max();
        let bounding = (0..last.map_or(0, |last| last + 1)).map(|index| index < width);
        Self::simplicial(rays, width, bounding.collect())
    }

    /// Starts from all equations, and leaves most signs to the cuts. Gauss-Jordan elimination
    /// gives each vector of the basis an index of its own.
    pub fn in_subspace(
        mut basis: Vec<Vector<N>>,
        width: usize,
        calculator: &mut Calculator,
    ) -> Result<Self, Stop> {
        let mut holders = holders(&basis, width);
        let mut bounding = vec![false; width];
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
            bounding[own as usize] = true;
            basis[number] = vector;
        }
        Ok(Self::simplicial(basis, width, bounding))
    }

    fn simplicial(basis: Vec<Vector<N>>, width: usize, bounding: Vec<bool>) -> Self {
        let mut cone = Self {
            width,
            signs: vec![[0; 2]; bounding.len()],
            rays: Vec::new(),
            sketches: Vec::new(),
            bounding,
            bounds: basis.len(),
            cuts: 0,
            entries: 0,
        };
        for (number, mut ray) in basis.into_iter().enumerate() {
            let content = content(&ray);
            divide(&mut ray, &content);
            cone.push(ray, Sketch::default().with(number));
        }
        cone
    }

    /// The rays that no cut would remove. Being extreme in this cone, they are so in the last.
    pub fn final_rays(self) -> impl Iterator<Item = Vector<N>> {
        let is_final =
            move |entry: &(u32, N)| (entry.0 as usize) < self.width && entry.1.is_positive();
        self.rays
            .into_iter()
            .filter(move |ray| ray.iter().all(is_final))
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
    pub fn cut_all(&mut self, options: &Options, calculator: &mut Calculator) -> Result<(), Stop> {
        let mut open: Vec<u32> = (0..narrow(self.signs.len())).collect();
        loop {
            calculator.meter.spend((open.len() + self.rays.len()) / 4)?;
            // How many rays an index would combine, and how many it would remove.
            let counts = |index: u32| {
                let [positive, negative] = self.signs[index as usize].map(i128::from);
                let is_equation = index as usize >= self.width;
                (
                    positive * negative,
                    negative + i128::from(is_equation) * positive,
                )
            };
            open.retain(|&index| counts(index).1 > 0);
            let growth = |index: &&u32| counts(**index).0 - counts(**index).1;
            match open.iter().min_by_key(growth) {
                Some(&index) => self.cut(index, options, calculator)?,
                None => return Ok(()),
            }
        }
    }

    /// Replaces the rays that `index` rules out by the points where edges cross 0 there.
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
                // The support of an edge grows by at most one with each cut.
                if union.len() > self.cuts + 2 {
                    continue;
                }
                let between = |ray| ray != low && ray != high && self.lies_within(ray, low, high);
                // Before the first cut the cone is simplicial, so any two rays span an edge.
                if self.cuts == 0 || !supports.any_within(union, between, &mut calculator.meter)? {
                    let mut ray = self.rays[low].clone();
                    calculator.cancel(&mut ray, &self.rays[high], index, |_, _| {})?;
                    calculator.hold(self.entries + 8 * self.rays.len(), &ray[0].1)?;
                    ray.shrink_to_fit();
                    self.push(ray, union);
                }
            }
            options.report(self.rays.len() as u64);
        }
        self.cuts += 1;
        if (index as usize) < self.width {
            for high in above {
                self.sketches[high] = self.sketches[high].with(self.bounds);
            }
            self.bounding[index as usize] = true;
            self.bounds += 1;
        } else {
            below.extend(above);
            below.sort_unstable();
        }
        below.into_iter().rev().for_each(|low| self.remove(low));
        Ok(())
    }

    /// For a ray whose sketch lies within those of `low` and `high`: whether its support does.
    fn lies_within(&self, ray: usize, low: usize, high: usize) -> bool {
        let has = |ray: usize, index| entry(&self.rays[ray], index).is_some();
        self.bounds <= Sketch::BITS
            || self.rays[ray].iter().all(|&(index, _)| {
                !self.bounding[index as usize] || has(low, index) || has(high, index)
            })
    }
}
