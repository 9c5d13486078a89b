//! Worlds: the maximal sets of places that can show one value.
//!
//! A support unifies exactly when it lies in a world, so each world is a plain linear problem
//! and no search visits a support that does not unify.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::algebra::group::Element;
use crate::algebra::term::TermId;
use crate::algebra::workspace::Workspace;
use crate::model::Patterns;
use crate::model::{EquationData, PlaceId, Weight};
use crate::options::Limit;

/// Places with one coefficient, which a search treats as one unknown.
pub(super) struct Class<'m> {
    pub coefficient: &'m Element,
    pub places: Vec<PlaceId>,
}

#[derive(Default)]
pub(super) struct World<'w> {
    pub classes: Vec<Class<'w>>,
    /// For each place the worlds before this one that hold it, unless there are none.
    earlier: Option<&'w FxHashMap<PlaceId, Vec<usize>>>,
}

impl World<'_> {
    /// Whether each solution for the classes is exactly one new zero.
    pub fn is_plain(&self) -> bool {
        self.earlier.is_none() && self.classes.iter().all(|class| class.places.len() == 1)
    }

    /// Whether no earlier world holds all of `support`, and so has had this zero.
    pub fn is_first_with(&self, support: impl Iterator<Item = PlaceId> + Clone) -> bool {
        let Some(earlier) = self.earlier else {
            return true;
        };
        let lists = support.map(|place| earlier.get(&place).map_or(&[][..], Vec::as_slice));
        let shortest = lists
            .clone()
            .min_by_key(|list| list.len())
            .unwrap_or_default();
        !shortest
            .iter()
            .any(|world| lists.clone().all(|list| list.binary_search(world).is_ok()))
    }
}

pub(super) struct Worlds<'m> {
    patterns: Patterns<'m>,
    /// The most special value of each world.
    values: IndexSet<TermId, FxBuildHasher>,
    visited: usize,
    last: Vec<&'m Weight>,
    earlier: FxHashMap<PlaceId, Vec<usize>>,
}

impl<'m> Worlds<'m> {
    pub fn new(space: &mut Workspace, equation: &'m EquationData) -> Result<Self, Limit> {
        let mut patterns = Patterns::new(&equation.weights, &space.tuning);
        let mut values = IndexSet::default();
        for pattern in patterns.all() {
            let refinements = patterns.refinements(space, pattern)?;
            if refinements.is_empty() {
                values.insert(pattern);
            }
            values.extend(
                refinements
                    .into_iter()
                    .filter(|&meet| space.terms.is_ground(meet)),
            );
            space.meter.room(128).hold(values.len())?;
        }
        Ok(Self {
            patterns,
            values,
            visited: 0,
            last: Vec::new(),
            earlier: FxHashMap::default(),
        })
    }

    /// With `merged`, places with equal coefficients share a class, and classes are sorted.
    pub fn next(
        &mut self,
        space: &mut Workspace,
        merged: bool,
    ) -> Result<Option<World<'_>>, Limit> {
        let Some(&value) = self.values.get_index(self.visited) else {
            return Ok(None);
        };
        for weight in &self.last {
            self.earlier
                .entry(weight.place)
                .or_default()
                .push(self.visited);
        }
        self.visited += 1;
        self.last = self.patterns.showing(space, value)?;
        let mut classes = IndexMap::<_, Vec<PlaceId>, FxBuildHasher>::default();
        for weight in &self.last {
            classes
                .entry((if merged { 0 } else { weight.place }, &weight.coefficient))
                .or_default()
                .push(weight.place);
        }
        classes.sort_unstable_keys();
        let overlaps = self
            .last
            .iter()
            .any(|weight| self.earlier.contains_key(&weight.place));
        Ok(Some(World {
            classes: classes
                .into_iter()
                .map(|((_, coefficient), places)| Class {
                    coefficient,
                    places,
                })
                .collect(),
            earlier: overlaps.then_some(&self.earlier),
        }))
    }
}
