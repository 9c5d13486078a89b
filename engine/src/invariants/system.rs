//! The linear system whose solutions are the place invariants for one sort of values.

use std::rc::Rc;

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::change::{Change, Listing};
use super::template::{Grid, Templates};
use super::weighing::{Scales, Shape, restricted};
use crate::algebra::term::{TermId, Terms, narrow};
use crate::algebra::workspace::Workspace;
use crate::linear::sparse::{Vector, collect, orient};
use crate::model::marking::{Monomial, listed_size};
use crate::model::{Model, PlaceId, Weight};
use crate::options::Limit;

/// A right-hand side such as `(1, 1) + (2, 2) + …` may list this many values.
const LISTED_VALUES: u64 = 64;

/// Each unknown is the coefficient of one template on one place.
pub(super) struct System {
    pub rows: Vec<Vector>,
    /// The first unknown of each place, and then the number of all.
    starts: Vec<usize>,
    grids: Vec<Rc<Grid>>,
}

struct Builder<'a> {
    model: &'a Model,
    templates: &'a mut Templates,
    scales: &'a mut Scales,
    listing: &'a Listing,
    starts: Vec<usize>,
    /// The shapes into which the listing takes each shape apart.
    listed: FxHashMap<u32, Vec<u32>>,
    rows: IndexSet<Vector, FxBuildHasher>,
    entries: usize,
}

impl System {
    pub fn new(
        model: &Model,
        initial: &[Monomial],
        templates: &mut Templates,
        scales: &mut Scales,
        listing: &Listing,
        space: &mut Workspace,
    ) -> Result<Self, Limit> {
        let grids: Vec<Rc<Grid>> = (0..model.places.len())
            .map(|place| scales.grid(templates, &mut space.terms, model.place_sort(place)))
            .collect();
        let mut starts = vec![0];
        for grid in &grids {
            starts.push(starts[starts.len() - 1] + grid.len());
        }
        space.meter.room(256).hold(starts[grids.len()])?;
        let changes = templates.changes.clone();
        let mut builder = Builder {
            model,
            templates,
            scales,
            listing,
            starts,
            listed: FxHashMap::default(),
            rows: IndexSet::default(),
            entries: 0,
        };
        for change in changes {
            for Change { guard, tokens, .. } in change.modes(space, listing)? {
                builder.add(space, &tokens, |terms, shape| {
                    may_count(terms, guard, shape)
                })?;
            }
        }
        let mut open = initial.to_vec();
        open.retain(|token| !space.terms.is_ground(token.term));
        builder.add(space, &open, |terms, shape| !is_writable(terms, shape))?;
        Ok(Self {
            rows: builder.rows.into_iter().collect(),
            starts: builder.starts,
            grids,
        })
    }

    pub fn width(&self) -> usize {
        self.starts[self.grids.len()]
    }

    /// The place of an unknown, and the number of its template there.
    pub fn template(&self, unknown: u32) -> (PlaceId, usize) {
        let place = self
            .starts
            .partition_point(|&start| start <= unknown as usize)
            - 1;
        (place, unknown as usize - self.starts[place])
    }

    pub fn weights(&self, solution: &[(u32, BigInt)]) -> Vec<Weight> {
        let weights = solution.iter().map(|(unknown, coefficient)| {
            let (place, number) = self.template(*unknown);
            self.grids[place].weight(number, place, coefficient.clone())
        });
        weights.collect()
    }
}

impl Builder<'_> {
    /// Asks that `tokens` weigh nothing in each shape that `matters`.
    fn add(
        &mut self,
        space: &mut Workspace,
        tokens: &[Monomial],
        matters: impl Fn(&mut Terms, &Shape) -> bool,
    ) -> Result<(), Limit> {
        let (always, mut entries) = (space.terms.truth(true), Vec::new());
        for token in tokens {
            let (sort, start) = (self.model.place_sort(token.place), self.starts[token.place]);
            let shares = (self.scales).weigh(self.templates, space, sort, [token.term, always])?;
            for share in &*shares {
                if !self.listed.contains_key(&share.shape) {
                    let parts = self.scales.listed(space, self.listing, share.shape, &[])?;
                    self.listed.insert(share.shape, parts);
                }
                let (unknown, times) =
                    (narrow(start) + share.template, &share.times * &token.count);
                let shapes = self.listed[&share.shape].iter();
                entries.extend(shapes.map(|&shape| (shape, unknown, times.clone())));
            }
            space.meter.room(128).hold(self.entries + entries.len())?;
        }
        space.spend(entries.len())?;
        entries.sort_unstable_by_key(|entry| entry.0);
        for like in entries.chunk_by(|a, b| a.0 == b.0) {
            let mut row = collect(
                like.iter()
                    .map(|entry| (entry.1, entry.2.clone()))
                    .collect(),
            );
            if !row.is_empty() && matters(&mut space.terms, &self.scales.shapes[like[0].0 as usize])
            {
                orient(&mut row);
                let length = row.len();
                self.entries += length * usize::from(self.rows.insert(row));
            }
        }
        Ok(())
    }
}

/// Whether the guard may hold together with the condition of the shape.
fn may_count(terms: &mut Terms, guard: TermId, shape: &Shape) -> bool {
    [guard, shape.condition]
        .iter()
        .any(|&each| terms.as_truth(each) == Some(true))
        || restricted(terms, guard, shape.condition)
            .is_some_and(|[guard, _]| terms.as_truth(guard) != Some(false))
}

/// Whether a right-hand side can say it. None can speak of the size of a sort `any`, or of all
/// pairs of equal elements.
fn is_writable(terms: &mut Terms, shape: &Shape) -> bool {
    shape.sizes.is_empty()
        && terms.as_truth(shape.condition) == Some(true)
        && (terms.number_alls(shape.value) == shape.value
            || listed_size(terms, shape.value) <= LISTED_VALUES)
}
