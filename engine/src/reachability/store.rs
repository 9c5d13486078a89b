//! A set of markings, each a short byte string, in the order of their discovery.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::algebra::number::Number;
use crate::algebra::term::{narrow, widen};

/// Counts by slot, in order. A slot is a token on a place.
pub(super) type Sparse<N> = Vec<(usize, N)>;

#[derive(Default)]
pub(super) struct Store {
    bytes: Vec<u8>,
    /// Where each marking ends, and the marking that it was reached from.
    entries: Vec<(u32, u32)>,
    /// Each marking's hash, start and length, so that a lookup reads little else.
    table: HashTable<[u32; 3]>,
}

impl Store {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn memory(&self) -> usize {
        self.bytes.len() + 40 * self.len()
    }

    pub fn parent(&self, marking: usize) -> usize {
        self.entries[marking].1 as usize
    }

    pub fn get(&self, marking: usize) -> &[u8] {
        let start = marking
            .checked_sub(1)
            .map_or(0, |before| self.entries[before].0);
        &self.bytes[start as usize..self.entries[marking].0 as usize]
    }

    pub fn contains(&self, code: &[u8]) -> bool {
        let hash = FxBuildHasher.hash_one(code) as u32;
        let same = |&[other, start, length]: &[u32; 3]| {
            other == hash && self.bytes[start as usize..][..length as usize] == *code
        };
        self.table.find(widen(hash), same).is_some()
    }

    pub fn push(&mut self, code: &[u8], parent: usize) {
        let entry = [
            FxBuildHasher.hash_one(code) as u32,
            narrow(self.bytes.len()),
            narrow(code.len()),
        ];
        self.table
            .insert_unique(widen(entry[0]), entry, |entry| widen(entry[0]));
        self.bytes.extend_from_slice(code);
        self.entries
            .push((narrow(self.bytes.len()), narrow(parent)));
    }
}

/// Writes `marking + change`, unless a count overflows.
pub(super) fn encode<N: Number>(
    marking: &[(usize, N)],
    change: &[(usize, N)],
    code: &mut Vec<u8>,
) -> Option<()> {
    code.clear();
    let mut last = 0;
    let mut write = |slot: usize, count: &N| {
        if !count.is_zero() {
            i64::from(narrow(slot - std::mem::replace(&mut last, slot))).write_varint(code);
            count.write_varint(code);
        }
    };
    let mut marking = marking.iter().peekable();
    for (slot, difference) in change {
        while let Some((slot, count)) = marking.next_if(|entry| entry.0 < *slot) {
            write(*slot, count);
        }
        match marking.next_if(|entry| entry.0 == *slot) {
            Some((_, count)) => write(*slot, &count.checked_add(difference)?),
            None => write(*slot, difference),
        }
    }
    marking.for_each(|(slot, count)| write(*slot, count));
    Some(())
}

pub(super) fn decode<N: Number>(mut code: &[u8], marking: &mut Sparse<N>) {
    marking.clear();
    let mut slot = 0;
    while !code.is_empty() {
        slot += i64::read_varint(&mut code) as usize;
        marking.push((slot, N::read_varint(&mut code)));
    }
}
