//! Terms as 32-bit ids into a hash-consed arena, children first.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::HashTable;
use rustc_hash::{FxBuildHasher, FxHashMap};

/// Two ids of one arena are equal exactly when their terms are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct TermId(u32);

impl TermId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn from_index(index: usize) -> Self {
        Self(narrow(index))
    }
}

/// Narrows an index. Memory runs out long before 2^32 terms, places or markings.
pub(crate) fn narrow(index: usize) -> u32 {
    u32::try_from(index).expect("fewer than 2^32 items")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Head {
    Symbol(u32),
    Variable(u32),
}

#[derive(Clone, Copy, Debug)]
struct Node {
    head: Head,
    start: u32,
    end: u32,
    ground: bool,
}

#[derive(Clone, Debug, Default)]
struct Layer {
    nodes: Vec<Node>,
    arguments: Vec<TermId>,
    table: HashTable<(u32, u32)>,
}

impl Layer {
    fn arguments(&self, node: &Node) -> &[TermId] {
        &self.arguments[node.start as usize..node.end as usize]
    }

    fn find(&self, hash: u32, head: Head, arguments: &[TermId]) -> Option<usize> {
        let same = |&(other, index): &(u32, u32)| {
            other == hash && {
                let node = &self.nodes[index as usize];
                node.head == head && self.arguments(node) == arguments
            }
        };
        Some(self.table.find(widen(hash), same)?.1 as usize)
    }
}

fn hash(head: Head, arguments: &[TermId]) -> u32 {
    FxBuildHasher.hash_one((head, arguments)) as u32
}

/// The table reads both ends of a hash.
pub(crate) fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

/// What [`Terms::rebuild`] does with a subterm.
pub(crate) enum Visit {
    Replace(TermId),
    /// Rebuilds the arguments of this term in its stead.
    Enter(TermId),
}

/// The arena. A frozen one clones in constant time, so each computation gets a
/// private layer above the model's terms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Terms {
    shared: Arc<Layer>,
    own: Layer,
}

impl Terms {
    /// Only for an arena that is new or thawed.
    pub fn freeze(&mut self) {
        debug_assert!(self.shared.nodes.is_empty());
        self.shared = Arc::new(std::mem::take(&mut self.own));
    }

    /// Only for a frozen arena.
    pub fn thaw(&mut self) {
        debug_assert!(self.own.nodes.is_empty());
        self.own = Arc::unwrap_or_clone(std::mem::take(&mut self.shared));
    }

    pub fn len(&self) -> usize {
        self.shared.nodes.len() + self.own.nodes.len()
    }

    /// Forgets the private terms made since the arena had `len` of them.
    pub fn truncate(&mut self, len: usize) {
        let own = &mut self.own;
        for index in (len - self.shared.nodes.len()..own.nodes.len()).rev() {
            let node = own.nodes[index];
            let hash = widen(hash(node.head, own.arguments(&node)));
            if let Ok(entry) = own.table.find_entry(hash, |e| e.1 as usize == index) {
                entry.remove();
            }
            own.arguments.truncate(node.start as usize);
            own.nodes.pop();
        }
    }

    fn node(&self, term: TermId) -> (&Layer, &Node) {
        match term.index().checked_sub(self.shared.nodes.len()) {
            Some(index) => (&self.own, &self.own.nodes[index]),
            None => (&self.shared, &self.shared.nodes[term.index()]),
        }
    }

    pub fn head(&self, term: TermId) -> Head {
        self.node(term).1.head
    }

    pub fn arguments(&self, term: TermId) -> &[TermId] {
        let (layer, node) = self.node(term);
        layer.arguments(node)
    }

    pub fn is_ground(&self, term: TermId) -> bool {
        self.node(term).1.ground
    }

    pub fn is_variable(&self, term: TermId) -> bool {
        matches!(self.head(term), Head::Variable(_))
    }

    pub fn variable(&mut self, number: u32) -> TermId {
        self.make(Head::Variable(number), &[])
    }

    pub fn make(&mut self, head: Head, arguments: &[TermId]) -> TermId {
        let hash = hash(head, arguments);
        let offset = self.shared.nodes.len();
        if arguments.iter().all(|a| a.index() < offset)
            && let Some(index) = self.shared.find(hash, head, arguments)
        {
            return TermId::from_index(index);
        }
        if let Some(index) = self.own.find(hash, head, arguments) {
            return TermId::from_index(offset + index);
        }
        let ground =
            matches!(head, Head::Symbol(_)) && arguments.iter().all(|&a| self.is_ground(a));
        let own = &mut self.own;
        let (index, start) = (own.nodes.len(), narrow(own.arguments.len()));
        own.arguments.extend_from_slice(arguments);
        let end = narrow(own.arguments.len());
        own.nodes.push(Node {
            head,
            start,
            end,
            ground,
        });
        own.table
            .insert_unique(widen(hash), (hash, narrow(index)), |e| widen(e.0));
        TermId::from_index(offset + index)
    }

    /// Rewrites the non-ground subterms bottom-up, each shared one once.
    pub fn rebuild(
        &mut self,
        root: TermId,
        done: &mut FxHashMap<TermId, TermId>,
        visit: impl Fn(&Self, TermId) -> Visit,
    ) -> TermId {
        let mut open: Vec<(TermId, usize)> = Vec::new();
        let mut results: Vec<TermId> = Vec::new();
        let mut next = root;
        loop {
            let action = if self.is_ground(next) {
                Visit::Replace(next)
            } else {
                visit(self, next)
            };
            match action {
                Visit::Replace(term) if open.is_empty() => return term,
                Visit::Replace(term) => results.push(term),
                Visit::Enter(term) => match done.get(&term) {
                    Some(&result) => results.push(result),
                    None => open.push((term, results.len())),
                },
            }
            next = loop {
                let Some(&(term, start)) = open.last() else {
                    return results[0];
                };
                if let Some(&argument) = self.arguments(term).get(results.len() - start) {
                    break argument;
                }
                let result = self.make(self.head(term), &results[start..]);
                done.insert(term, result);
                results.truncate(start);
                results.push(result);
                open.pop();
            };
        }
    }

    /// Replaces variable `n` by `value(n)` in all of `roots` at once.
    pub fn substitute_all(&mut self, roots: &mut [TermId], value: impl Fn(u32) -> TermId) {
        let mut done = FxHashMap::default();
        for root in roots {
            *root = self.rebuild(*root, &mut done, |terms, term| match terms.head(term) {
                Head::Variable(number) => Visit::Replace(value(number)),
                Head::Symbol(_) => Visit::Enter(term),
            });
        }
    }

    pub fn substitute(&mut self, term: TermId, value: impl Fn(u32) -> TermId) -> TermId {
        let mut roots = [term];
        self.substitute_all(&mut roots, value);
        roots[0]
    }

    /// The paper's term product: `token` in place of every variable of `pattern`.
    pub fn product(&mut self, pattern: TermId, token: TermId) -> TermId {
        self.substitute(pattern, |_| token)
    }

    /// The distinct subterms of `roots`, children first.
    pub fn subterms(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<TermId> {
        let mut seen = rustc_hash::FxHashSet::default();
        let mut stack: Vec<TermId> = roots.into_iter().collect();
        while let Some(term) = stack.pop() {
            if seen.insert(term) {
                stack.extend(self.arguments(term));
            }
        }
        let mut subterms: Vec<TermId> = seen.into_iter().collect();
        subterms.sort_unstable();
        subterms
    }

    /// The numbers of the variables in `roots`.
    pub fn variables(&self, roots: impl IntoIterator<Item = TermId>) -> Vec<u32> {
        let number = |term: TermId| match self.head(term) {
            Head::Variable(number) => Some(number),
            Head::Symbol(_) => None,
        };
        let open = roots.into_iter().filter(|&root| !self.is_ground(root));
        self.subterms(open).into_iter().filter_map(number).collect()
    }

    /// One-way matching: `bind` is offered each variable of `pattern` with the
    /// subterm of `target` at its position, and may refuse.
    pub fn matches(
        &self,
        pattern: TermId,
        target: TermId,
        mut bind: impl FnMut(u32, TermId) -> bool,
    ) -> bool {
        let mut stack: Vec<(TermId, TermId)> = Vec::new();
        // Long walks remember their pairs, so that shared subterms stay cheap.
        let (mut steps, mut seen) = (0_usize, rustc_hash::FxHashSet::default());
        let mut next = Some((pattern, target));
        while let Some((pattern, target)) = next {
            steps += 1;
            let fits = match self.head(pattern) {
                _ if self.is_ground(pattern) => pattern == target,
                Head::Variable(number) => bind(number, target),
                head if head == self.head(target) => {
                    if steps < 64 || seen.insert((pattern, target)) {
                        let pairs = self.arguments(pattern).iter().zip(self.arguments(target));
                        stack.extend(pairs.map(|(&p, &t)| (p, t)));
                    }
                    true
                }
                Head::Symbol(_) => false,
            };
            if !fits {
                return false;
            }
            next = stack.pop();
        }
        true
    }

    /// A token that makes the one-variable `pattern` show `value`, if any does.
    /// A ground pattern takes any token, and is given the value itself.
    pub fn token_showing(&self, pattern: TermId, value: TermId) -> Option<TermId> {
        let mut token = None;
        self.matches(pattern, value, |_, part| *token.get_or_insert(part) == part)
            .then(|| token.unwrap_or(value))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layers_share_ids_and_truncation_forgets_only_new_terms() {
        let mut model = Terms::default();
        let c = model.make(Head::Symbol(0), &[]);
        let fc = model.make(Head::Symbol(1), &[c]);
        model.freeze();
        let mut terms = model.clone();
        assert_eq!(terms.make(Head::Symbol(1), &[c]), fc);
        let ffc = terms.make(Head::Symbol(1), &[fc]);
        terms.truncate(2);
        let x = terms.variable(0);
        assert_eq!(x, ffc, "the id is free again");
        assert_ne!(terms.make(Head::Symbol(1), &[fc]), x);
        assert_eq!(model.len(), 2);
    }

    #[test]
    fn substitution_and_matching_respect_sharing() {
        let mut terms = Terms::default();
        let (c, x) = (terms.make(Head::Symbol(0), &[]), terms.variable(0));
        let tower = (0..100_000).fold(x, |t, _| terms.make(Head::Symbol(1), &[t, t]));
        let ground = terms.product(tower, c);
        assert!(terms.is_ground(ground));
        assert_eq!(terms.token_showing(tower, ground), Some(c));
    }
}
