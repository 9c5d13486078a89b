//! Covers where the group has several factors Z: sets of places whose coefficients can cancel.

use std::collections::hash_map::Entry;

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::cover::{Counts, Cover, Source};
use crate::algebra::group::{Element, Group};
use crate::algebra::index::Relation;
use crate::algebra::term::TermId;
use crate::algebra::workspace::Workspace;
use crate::linear::cone::{Combination, Cone};
use crate::model::{EquationData, Patterns, Weight};
use crate::options::{Limit, Path, Room};

/// What a generator or an answer takes for each factor of the group.
const BYTES: usize = 64;
/// An empty cone takes as much as this many generators.
const EMPTY: usize = 6;

/// The coefficients of the places that show some value, and what they were found to cancel.
struct Opposition<'m> {
    cone: Cone<'m>,
    answers: FxHashMap<&'m Element, Option<Combination>>,
}

pub(super) struct Circuits<'m> {
    group: &'m Group,
    patterns: Patterns<'m>,
    /// By the patterns that show the value. Many demands have the same.
    known: FxHashMap<Vec<TermId>, Opposition<'m>>,
    stored: usize,
}

impl<'m> Circuits<'m> {
    pub fn new(space: &Workspace, equation: &'m EquationData) -> Self {
        Self {
            group: &equation.group,
            patterns: Patterns::distinct(&equation.weights, &space.tuning),
            known: FxHashMap::default(),
            stored: 0,
        }
    }

    /// The places of a circuit meet in one pattern or in the meet of two. For each such term it
    /// is a linear program whether the places that show it can cancel `weight`.
    pub fn covers(
        &mut self,
        space: &mut Workspace,
        weight: &'m Weight,
        value: TermId,
    ) -> Result<Vec<Cover>, Limit> {
        let cover = |pattern: TermId, zero: Counts| Cover {
            pattern,
            source: Source::Zero(zero),
        };
        if let Some(zero) = self.circuit(space, weight, value)? {
            // These places show every instance of the value, so the cover binds nothing.
            return Ok(vec![cover(weight.term, zero)]);
        }
        if space.terms.is_ground(value) {
            return Ok(Vec::new());
        }
        let mut meets = IndexSet::<TermId, FxBuildHasher>::default();
        for pattern in self.patterns.candidates(space, Relation::Unifies, value)? {
            meets.insert(pattern);
            meets.extend(self.patterns.refinements(space, pattern)?);
            space.meter.room(256).hold(meets.len())?;
        }
        let mut covers = Vec::new();
        for pattern in meets {
            covers.extend((self.circuit(space, weight, pattern)?).map(|zero| cover(pattern, zero)));
        }
        Path::Circuit.note_if(!covers.is_empty());
        Ok(covers)
    }

    /// A zero of the factors Z on `weight`'s place and on places that show `value`.
    fn circuit(
        &mut self,
        space: &mut Workspace,
        weight: &'m Weight,
        value: TermId,
    ) -> Result<Option<Counts>, Limit> {
        let group = self.group;
        let room = Room::new(space.tuning.spare_memory, BYTES * group.moduli().len());
        // One cone is kept whatever its size.
        if room.hold(self.stored).is_err() && self.known.len() > 1 {
            (self.known, self.stored) = Default::default();
        }
        let opposition = match self.known.entry(self.patterns.generalising(space, value)?) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let mut seen = FxHashSet::default();
                let showing = (new
                    .key()
                    .iter()
                    .flat_map(|&term| self.patterns.weights(term)))
                .filter(|weight| seen.insert(&weight.coefficient));
                let free = |weight: &&'m Weight| {
                    (weight.place, group.free_part(&weight.coefficient).collect())
                };
                let generators: Vec<_> = showing.map(free).collect();
                space.spend(generators.len())?;
                self.stored += EMPTY + generators.len();
                new.insert(Opposition {
                    cone: Cone::new(generators),
                    answers: FxHashMap::default(),
                })
            }
        };
        let answer = match opposition.answers.entry(&weight.coefficient) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(new) => {
                let target: Vec<BigInt> = (group.free_part(&weight.coefficient))
                    .map(|component| -component)
                    .collect();
                self.stored += 1;
                new.insert(opposition.cone.express(&target, &mut space.meter)?)
            }
        };
        Ok((answer.clone())
            .map(|(times, others)| others.into_iter().chain([(weight.place, times)]).collect()))
    }
}
