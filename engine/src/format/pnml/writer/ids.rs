//! Names as XML writes them: ids that are valid and distinct, and escaped text.

use std::fmt::{self, Write};

use rustc_hash::{FxHashMap, FxHashSet};

use crate::format::bounds;

fn fits(c: char) -> bool {
    // The letters before `À` that are not ASCII are not allowed in XML names.
    c.is_ascii_alphanumeric() || "_-.".contains(c) || c >= 'À' && c.is_alphabetic()
}

fn is_id(name: &str) -> bool {
    name.starts_with(|c: char| c.is_alphabetic() || c == '_') && name.chars().all(fits)
}

pub(super) struct Ids<'m> {
    /// The names that are ids as they stand, and whether each has been given out.
    wanted: FxHashMap<&'m str, bool>,
    made: FxHashSet<String>,
    /// The last number that a stem got.
    numbers: FxHashMap<String, usize>,
}

impl<'m> Ids<'m> {
    pub fn new(names: impl Iterator<Item = &'m str>) -> Self {
        Self {
            wanted: names
                .filter(|name| is_id(name))
                .map(|name| (name, false))
                .collect(),
            made: FxHashSet::default(),
            numbers: FxHashMap::default(),
        }
    }

    /// The name itself for the first part that asks, if that is an id.
    pub fn of(&mut self, name: &str) -> String {
        match self.wanted.get_mut(name) {
            Some(is_given @ false) => {
                *is_given = true;
                name.to_owned()
            }
            _ => self.like(name),
        }
    }

    /// A new id that is no part's name.
    pub fn like(&mut self, name: &str) -> String {
        let kept = name.chars().take(bounds::NAME_BYTES / 5);
        let mut stem: String = kept.map(|c| if fits(c) { c } else { '_' }).collect();
        if !is_id(&stem) {
            stem.insert(0, '_');
        }
        let mut id = stem.clone();
        while self.wanted.contains_key(id.as_str()) || !self.made.insert(id.clone()) {
            let number = self.numbers.entry(stem.clone()).or_insert(1);
            *number += 1;
            id = format!("{stem}_{number}");
        }
        id
    }

    /// A stem to which any number can be appended. No id may be asked for after it.
    pub fn stem(&self, mut stem: String) -> String {
        let ids = || {
            self.wanted
                .keys()
                .copied()
                .chain(self.made.iter().map(String::as_str))
        };
        let is_numbered = |rest: &str| rest.bytes().all(|byte| byte.is_ascii_digit());
        while ids().any(|id| id.strip_prefix(&stem).is_some_and(is_numbered)) {
            stem.push('_');
        }
        stem
    }
}

/// Text for an element or an attribute.
pub(super) fn escaped(text: &str) -> impl fmt::Display {
    fmt::from_fn(move |f| {
        text.chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            // XML has no way to write most of these.
            '\0'..'\u{20}' | '\u{fffe}' | '\u{ffff}' => f.write_char('\u{fffd}'),
            _ => f.write_char(c),
        })
    })
}
