//! Keeps of all the invariants that are found a few short ones that imply the rest.

use num_bigint::BigInt;

use super::implication::{Consequences, Entry};
use super::slice::slices;
use super::template::Templates;
use crate::algebra::sort::SortId;
use crate::algebra::workspace::Workspace;
use crate::model::{Model, Weight};
use crate::options::Limit;

/// The searches for each sort of values, in their order. The simplest invariants come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Round {
    Uniform,
    Filtered,
    Torsion,
}

/// The left-hand side of a place invariant.
#[derive(Clone, Debug)]
pub(super) struct Found {
    pub sort: SortId,
    /// Sorted by place.
    pub weights: Vec<Weight>,
    pub entries: Vec<Entry>,
    pub round: Round,
    /// How much it gives a person to read.
    pub length: u64,
    /// Whether its slices follow from earlier ones, which it may replace.
    pub is_summary: bool,
}

pub(super) struct Selection<'a> {
    pub model: &'a Model,
    pub modulus: &'a BigInt,
    pub templates: Templates,
    /// One for each sort of values, the narrower ones first.
    pub spans: Vec<Consequences>,
    /// After a limit, these are invariants too.
    pub found: Vec<Found>,
}

impl<'a> Selection<'a> {
    pub fn new(model: &'a Model, modulus: &'a BigInt, templates: Templates) -> Self {
        Self {
            model,
            modulus,
            templates,
            spans: Vec::new(),
            found: Vec::new(),
        }
    }

    /// Keeps an invariant of the sort with this number, unless it says nothing new.
    pub fn offer(
        &mut self,
        space: &mut Workspace,
        number: usize,
        mut found: Found,
    ) -> Result<(), Limit> {
        self.update(space, number)?;
        if !self.spans[number].add(self.model, space, &found.entries)? {
            return Ok(());
        }
        found.is_summary = self.slices_follow(space, number, &found.entries)?;
        if found.is_summary && !self.may_shorten(space, number, &found) {
            let (model, span) = (self.model, &mut self.spans[number]);
            return span.add_images(
                model,
                &mut self.templates,
                space,
                found.sort,
                &found.entries,
            );
        }
        self.found.push(found);
        Ok(())
    }

    /// Whether several invariants with filters on its places are longer together.
    fn may_shorten(&self, space: &mut Workspace, number: usize, summary: &Found) -> bool {
        let slices = self.slices(space, number, &summary.entries);
        let weighs = |weight: &Weight| summary.weights.iter().any(|own| own.place == weight.place);
        let parts = (self.found.iter())
            .filter(|part| part.round == Round::Filtered && part.weights.iter().all(weighs));
        let lengths: Vec<u64> = parts.map(|part| part.length).collect();
        summary.round == Round::Filtered
            && slices.is_some_and(|slices| slices.1.len() > 1)
            && lengths.len() > 1
            && lengths.iter().sum::<u64>() > summary.length
    }

    fn update(&mut self, space: &mut Workspace, number: usize) -> Result<(), Limit> {
        let span = &mut self.spans[number];
        for found in &self.found[span.known..] {
            span.add_images(
                self.model,
                &mut self.templates,
                space,
                found.sort,
                &found.entries,
            )?;
        }
        span.known = self.found.len();
        Ok(())
    }

    fn slices(
        &self,
        space: &mut Workspace,
        number: usize,
        entries: &[Entry],
    ) -> Option<(usize, Vec<Weight>)> {
        let sorts: Vec<SortId> = self.spans.iter().map(|span| span.scales.to).collect();
        slices(&mut space.terms, sorts[number], entries, &sorts[..number])
    }

    /// Whether each slice follows in a narrower sort. It recurses on the width of the sort.
    fn slices_follow(
        &mut self,
        space: &mut Workspace,
        number: usize,
        entries: &[Entry],
    ) -> Result<bool, Limit> {
        let Some((narrower, weights)) = self.slices(space, number, entries) else {
            return Ok(false);
        };
        self.update(space, narrower)?;
        for weight in weights {
            let mut slice = Vec::new();
            for entry in entries {
                slice.extend(entry.image(space, &weight)?);
            }
            if !self.spans[narrower].contains(self.model, space, &slice)?
                && !self.slices_follow(space, narrower, &slice)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Drops the invariants that later ones have made needless.
    pub fn prune(&mut self, space: &mut Workspace) -> Result<(), Limit> {
        for number in 0..self.spans.len() {
            self.prune_sort(space, number, false)?;
            self.prune_sort(space, number, true)?;
        }
        // A summary that has replaced nothing is needless itself.
        for position in (0..self.found.len()).rev() {
            if self.found[position].is_summary {
                let summary = self.found.remove(position);
                (self.spans.iter_mut()).for_each(|span| span.clear(self.modulus));
                let own = (self.spans.iter()).position(|span| span.scales.to == summary.sort);
                let own = own.expect("each sort of values has a span");
                let follows = self.slices_follow(space, own, &summary.entries);
                if follows != Ok(true) {
                    self.found.insert(position, summary);
                }
                follows?;
            }
        }
        Ok(())
    }

    /// Goes through the invariants of one sort, and drops each that follows from those of other
    /// sorts and from its own that came before. No summary replaces a uniform one.
    fn prune_sort(
        &mut self,
        space: &mut Workspace,
        number: usize,
        backwards: bool,
    ) -> Result<(), Limit> {
        let (model, span) = (self.model, &mut self.spans[number]);
        let sort = span.scales.to;
        if self.found.iter().filter(|found| found.sort == sort).count() <= usize::from(backwards) {
            return Ok(());
        }
        let mut order: Vec<usize> = (0..self.found.len()).collect();
        if backwards {
            order.reverse();
        }
        order.sort_by_key(|&position| {
            let found = &self.found[position];
            let is_own = found.sort == sort;
            let is_late = found.is_summary || is_own && !backwards && found.round != Round::Uniform;
            (found.round == Round::Torsion, is_late, is_own)
        });
        span.clear(self.modulus);
        let mut kept = vec![true; self.found.len()];
        for position in order {
            let found = &self.found[position];
            kept[position] = found.sort != sort || span.add(model, space, &found.entries)?;
            if kept[position] {
                span.add_images(
                    model,
                    &mut self.templates,
                    space,
                    found.sort,
                    &found.entries,
                )?;
            }
        }
        let mut kept = kept.into_iter();
        self.found.retain(|_| kept.next() == Some(true));
        Ok(())
    }
}
