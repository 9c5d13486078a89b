//! Tells whether other invariants imply one, by counting, projecting, shifting or filtering.
//!
//! An invariant says what each token of each place weighs: a formal sum in the leaves of the
//! token. A template that is applied to those sums gives another invariant, an *image*.

use std::rc::Rc;

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::change::Listing;
use super::leaves::generic;
use super::template::Templates;
use super::weighing::{Scales, Shape, restricted};
use crate::algebra::group::Group;
use crate::algebra::sort::SortId;
use crate::algebra::sum::Adder;
use crate::algebra::term::{Terms, narrow};
use crate::algebra::workspace::Workspace;
use crate::linear::span::Span;
use crate::linear::sparse::{Calculator, Vector, collect};
use crate::model::{Model, PlaceId, Weight};
use crate::options::Limit;

/// Added to the coordinates of listed tokens, so that they are the first to be eliminated.
const LISTED: u32 = 1 << 31;

/// What a weight makes of the generic token of its place.
#[derive(Clone, Debug)]
pub(super) struct Entry {
    pub place: PlaceId,
    pub shape: Shape,
    pub coefficient: BigInt,
}

impl Entry {
    /// The invariant in which the tokens of one place weigh themselves.
    pub fn identity(model: &Model, terms: &mut Terms, place: PlaceId) -> Self {
        let shape = Shape {
            value: generic(terms, model.place_sort(place), &mut Vec::new()),
            condition: terms.truth(true),
            sizes: Vec::new(),
        };
        let coefficient = BigInt::ONE;
        Self {
            place,
            shape,
            coefficient,
        }
    }

    /// What `weight` makes of it.
    pub fn image(&self, space: &mut Workspace, weight: &Weight) -> Result<Vec<Self>, Limit> {
        let terms = &mut space.terms;
        let passes = weight.of(terms, self.shape.value)[1];
        let both = terms.and(self.shape.condition, passes);
        let Some([token, condition]) = restricted(terms, self.shape.value, both) else {
            return Ok(Vec::new());
        };
        let (group, filter) = (Group::default(), None);
        let mut adder = Adder::new(&group);
        (Weight {
            filter,
            ..weight.clone()
        })
        .add_to(space, &mut adder, token, &self.coefficient)?;
        let sum = adder.finish();
        let entries = sum.summands().iter().map(|summand| Self {
            place: self.place,
            shape: Shape {
                value: summand.value,
                condition,
                sizes: summand.sizes.clone(),
            },
            coefficient: summand.coefficient.0[0].clone(),
        });
        Ok(entries.collect())
    }
}

/// Pairs of a listed token and a shape, both by their numbers.
type Expansion = Rc<[(u32, u32)]>;

/// The span of some images in one sort of values.
pub(super) struct Consequences {
    pub scales: Scales,
    pub listing: Listing,
    span: Span,
    /// A place with a shape.
    coordinates: IndexSet<(PlaceId, u32), FxBuildHasher>,
    /// A place with one of its listed tokens and a shape.
    listed: IndexSet<(PlaceId, u32, u32), FxBuildHasher>,
    /// What a shape is at each listed token of a sort.
    expansions: FxHashMap<(SortId, u32), Expansion>,
    /// How many of the invariants found so far it has the images of.
    pub known: usize,
}

impl Consequences {
    pub fn new(to: SortId, listing: Listing, modulus: &BigInt) -> Self {
        Self {
            scales: Scales::new(to, Some(listing.clone())),
            listing,
            span: Span::new(modulus),
            coordinates: IndexSet::default(),
            listed: IndexSet::default(),
            expansions: FxHashMap::default(),
            known: 0,
        }
    }

    /// Forgets all invariants.
    pub fn clear(&mut self, modulus: &BigInt) {
        (self.span, self.known) = (Span::new(modulus), 0);
        self.coordinates.clear();
    }

    /// Takes in an invariant of its own sort, and says whether it did not follow.
    pub fn add(
        &mut self,
        model: &Model,
        space: &mut Workspace,
        entries: &[Entry],
    ) -> Result<bool, Limit> {
        let vector = self.vector(model, space, entries)?;
        self.insert(space, vector)
    }

    pub fn contains(
        &mut self,
        model: &Model,
        space: &mut Workspace,
        entries: &[Entry],
    ) -> Result<bool, Limit> {
        let vector = collect(self.vector(model, space, entries)?);
        Calculator::within(space, |calculator| self.span.contains(vector, calculator))
    }

    fn vector(
        &mut self,
        model: &Model,
        space: &mut Workspace,
        entries: &[Entry],
    ) -> Result<Vector, Limit> {
        let mut vector = Vector::new();
        for entry in entries {
            let shape = self.scales.number(entry.shape.clone());
            let coordinate = self.coordinate(model, space, entry.place, shape)?;
            vector.push((coordinate, entry.coefficient.clone()));
        }
        Ok(vector)
    }

    /// Takes in the images of an invariant whose values have the sort `from`.
    pub fn add_images(
        &mut self,
        model: &Model,
        templates: &mut Templates,
        space: &mut Workspace,
        from: SortId,
        entries: &[Entry],
    ) -> Result<(), Limit> {
        let maps = self.scales.grid(templates, &mut space.terms, from).len();
        let mut images = vec![Vector::new(); maps];
        for entry in entries {
            let value = [entry.shape.value, entry.shape.condition];
            for share in &*self.scales.weigh(templates, space, from, value)? {
                let coordinate = self.coordinate(model, space, entry.place, share.shape)?;
                images[share.template as usize]
                    .push((coordinate, &share.times * &entry.coefficient));
            }
        }
        for image in images {
            self.insert(space, image)?;
        }
        Ok(())
    }

    fn insert(&mut self, space: &mut Workspace, entries: Vector) -> Result<bool, Limit> {
        space.spend(entries.len())?;
        Calculator::within(space, |calculator| {
            self.span.insert(collect(entries), calculator)
        })
    }

    /// A new one is tied to what it is at the listed tokens. Shapes that are dependent in small
    /// sorts then are so in the span.
    fn coordinate(
        &mut self,
        model: &Model,
        space: &mut Workspace,
        place: PlaceId,
        shape: u32,
    ) -> Result<u32, Limit> {
        let (coordinate, is_new) = self.coordinates.insert_full((place, shape));
        if is_new && !self.listing.0.is_empty() {
            let mut relation = vec![(narrow(coordinate), -BigInt::ONE)];
            for &(token, part) in &*self.expansion(space, model.place_sort(place), shape)? {
                let listed = self.listed.insert_full((place, token, part)).0;
                relation.push((LISTED + narrow(listed), BigInt::ONE));
            }
            self.insert(space, relation)?;
        }
        Ok(narrow(coordinate))
    }

    fn expansion(
        &mut self,
        space: &mut Workspace,
        sort: SortId,
        shape: u32,
    ) -> Result<Expansion, Limit> {
        if let Some(known) = self.expansions.get(&(sort, shape)) {
            return Ok(known.clone());
        }
        let (mut sorts, mut parts) = (Vec::new(), Vec::new());
        generic(&mut space.terms, sort, &mut sorts);
        let variables = (0..).map(|number| space.terms.variable(number)).zip(sorts);
        let tokens = self.listing.assignments(&variables.collect::<Vec<_>>());
        for (number, token) in (0..).zip(&tokens) {
            let shapes = self.scales.listed(space, &self.listing, shape, token)?;
            parts.extend(shapes.into_iter().map(|part| (number, part)));
        }
        Ok(self
            .expansions
            .entry((sort, shape))
            .or_insert(parts.into())
            .clone())
    }
}
