//! The second names that an editor shows for the parts of a net.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The labels of one kind of part. Parts go by their numbers, and need not have a label.
#[derive(Clone, Debug, Default)]
pub(crate) struct Labels {
    holders: IndexMap<Box<str>, Vec<usize>, FxBuildHasher>,
    entries: FxHashMap<usize, usize>,
}

impl Labels {
    pub fn insert(&mut self, part: usize, label: &str) {
        let entry = self.holders.entry(label.into());
        self.entries.insert(part, entry.index());
        entry.or_default().push(part);
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.holders.keys().map(|label| &**label)
    }

    /// The parts that carry a label.
    pub fn holders(&self, label: &str) -> &[usize] {
        self.holders.get(label).map_or(&[], Vec::as_slice)
    }

    pub fn of(&self, part: usize) -> Option<&str> {
        Some(self.holders.get_index(*self.entries.get(&part)?)?.0)
    }

    /// A part's label, if no other part carries it.
    pub fn unique(&self, part: usize) -> Option<&str> {
        self.of(part).filter(|label| self.holders(label).len() == 1)
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Labelling {
    pub places: Labels,
    pub transitions: Labels,
    /// By the index of the sort.
    pub sorts: Labels,
    /// By the position among the constants of all enumerations.
    pub constants: Labels,
}
