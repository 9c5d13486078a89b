//! The guards of transitions and the filters of weights.

use std::cmp::Ordering;

use super::Term;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Guard {
    /// Whether two terms compare like this (`true`), or do not (`false`).
    Compare(Ordering, bool, [Term; 2]),
    Not(Box<Guard>),
    And(Vec<Guard>),
    Or(Vec<Guard>),
}

impl Default for Guard {
    fn default() -> Self {
        Self::TRUE
    }
}

impl Guard {
    pub const TRUE: Self = Self::And(Vec::new());

    pub fn equal(left: Term, right: Term) -> Self {
        Self::Compare(Ordering::Equal, true, [left, right])
    }

    #[must_use]
    pub fn negated(self) -> Self {
        match self {
            Self::Compare(ordering, holds, sides) => Self::Compare(ordering, !holds, sides),
            other => Self::Not(Box::new(other)),
        }
    }

    /// Adds a conjunct.
    pub fn require(&mut self, more: Self) {
        match self {
            _ if more == Self::TRUE => {}
            Self::And(parts) if parts.is_empty() => *self = more,
            Self::And(parts) => parts.push(more),
            _ => *self = Self::And(vec![std::mem::take(self), more]),
        }
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Compare(..) => &[],
            Self::Not(inner) => std::slice::from_ref(inner),
            Self::And(parts) | Self::Or(parts) => parts,
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Self] {
        match self {
            Self::Compare(..) => &mut [],
            Self::Not(inner) => std::slice::from_mut(inner),
            Self::And(parts) | Self::Or(parts) => parts,
        }
    }

    pub fn terms(&self) -> Vec<&Term> {
        match self {
            Self::Compare(_, _, sides) => sides.iter().collect(),
            _ => self.parts().iter().flat_map(Self::terms).collect(),
        }
    }

    pub fn terms_mut(&mut self) -> Vec<&mut Term> {
        match self {
            Self::Compare(_, _, sides) => sides.iter_mut().collect(),
            _ => self
                .parts_mut()
                .iter_mut()
                .flat_map(Self::terms_mut)
                .collect(),
        }
    }
}
