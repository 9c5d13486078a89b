//! Families of models that stretch one dimension each, to find where cost grows too fast.

mod decisions;
mod others;
mod runs;

use std::str::FromStr;

use crate::error::{Error, require};

/// Beyond this, a model would outgrow what the engine reads.
const LARGEST: usize = 300_000;

/// The command of `apn` that a shape is for, and the number that sums up its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// The stable equations. All others are unstable.
    Check,
    /// The valid equations. All others are violated.
    Validity,
    /// The steps.
    Explore,
    /// The invariants.
    Invariants,
    /// The sum of the bounds. Each place has one.
    Bounds,
    /// The indecomposable zeros.
    Zeros,
    /// To this format. It has no answer, and its work is the length of the text.
    Convert(&'static str),
}

/// A model for each size from 2 on. The length of its text is at most in proportion to the size.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    name: &'static str,
    question: Question,
    build: fn(usize) -> Instance,
}

struct Instance {
    text: String,
    answer: usize,
}

impl Shape {
    pub const ALL: &[Self] = &{
        use Question::{Bounds, Check, Convert, Explore, Invariants, Validity, Zeros};
        use {decisions as d, others as o, runs as r};
        [
            Self::new("right-side", Check, d::right_side),
            Self::new("right-side-last", Check, d::right_side_last),
            Self::new("right-side-apart", Check, d::right_side_apart),
            Self::new("right-side-diagonal", Check, d::right_side_diagonal),
            Self::new("right-side-places", Check, d::right_side_places),
            Self::new("right-side-guard", Check, d::right_side_guard),
            Self::new("right-side-sorted", Check, d::right_side_sorted),
            Self::new("right-side-witness", Check, d::right_side_witness),
            Self::new("right-side-inequality", Check, d::right_side_inequality),
            Self::new("equations", Check, d::equations),
            Self::new("equations-unstable", Check, d::equations_unstable),
            Self::new("equations-sorted", Check, d::equations_sorted),
            Self::new("arcs", Check, d::arcs),
            Self::new("arcs-one-place", Check, d::arcs_one_place),
            Self::new("arcs-chain", Check, d::arcs_chain),
            Self::new("arcs-right-side", Check, d::arcs_right_side),
            Self::new("arcs-sorted", Check, d::arcs_sorted),
            Self::new("arcs-sorted-variables", Check, d::arcs_sorted_variables),
            Self::new("guard", Check, d::guard),
            Self::new("partners", Check, d::partners),
            Self::new("depth", Check, d::depth),
            Self::new("arity", Check, d::arity),
            Self::new("rank-8", Check, d::rank_eight),
            Self::new("sort", Check, d::sort),
            Self::new("validity-equations", Validity, r::valid_equations),
            Self::new("validity-violations", Validity, r::violations),
            Self::new("validity-ring", Validity, r::ring_bound),
            Self::new("validity-run", Validity, r::long_run),
            Self::new("validity-tokens", Validity, r::many_tokens),
            Self::new("join", Explore, r::join),
            Self::new("join-pairs", Explore, r::join_pairs),
            Self::new("join-triangle", Explore, r::join_triangle),
            Self::new("join-sorted", Explore, r::join_sorted),
            Self::new("explore-arcs", Explore, r::arcs),
            Self::new("explore-one-place", Explore, r::arcs_one_place),
            Self::new("explore-ring", Explore, o::ring_steps),
            Self::new("invariants-ring", Invariants, o::ring),
            Self::new("invariants-pairs", Invariants, o::pairs),
            Self::new("invariants-sorted", Invariants, o::sorted_ring),
            Self::new("bounds-ring", Bounds, o::ring_steps),
            Self::new("bounds-pairs", Bounds, o::pair_bounds),
            Self::new("bounds-sorted", Bounds, o::sorted_bounds),
            Self::new("zeros-modulus", Zeros, o::modulus),
            Self::new("zeros-places", Zeros, o::star),
            Self::new("convert-apn", Convert("apn"), d::arcs),
            Self::new("convert-dot", Convert("dot"), d::arcs),
            Self::new("convert-pnml", Convert("pnml"), o::sorted_ring),
            Self::new("smtlib-ring", Convert("smtlib"), o::ring),
            Self::new("smtlib-right-side", Convert("smtlib"), d::right_side),
        ]
    };

    const fn new(name: &'static str, question: Question, build: fn(usize) -> Instance) -> Self {
        Self {
            name,
            question,
            build,
        }
    }

    pub fn name(self) -> &'static str {
        self.name
    }

    pub fn question(self) -> Question {
        self.question
    }

    /// The model as `.apn` text, and the answer that [`Question`] describes. Each shape needs
    /// work at most in proportion to its size.
    pub fn instance(self, size: usize) -> Result<(String, u64), Error> {
        require((2..=LARGEST).contains(&size), || {
            format!("the size of a shape must be from 2 to {LARGEST}")
        })?;
        let Instance { text, answer } = (self.build)(size);
        let name = self.name;
        let text = format!("# generators shape {name} --size {size}\n{text}\n");
        Ok((text, answer as u64))
    }
}

impl FromStr for Shape {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL.iter().find(|shape| shape.name == name);
        known.copied().ok_or_else(|| {
            let names: Vec<&str> = Self::ALL.iter().map(|shape| shape.name).collect();
            Error(format!("the shapes are {}", names.join(", ")))
        })
    }
}

/// `count` copies of `item`, with `#` for the number of each and `^` for the next one in a ring.
fn each(count: usize, item: &str, separator: &str) -> String {
    let copy = |number: usize| {
        item.replace('#', &number.to_string())
            .replace('^', &((number + 1) % count).to_string())
    };
    (0..count).map(copy).collect::<Vec<_>>().join(separator)
}

/// A template in which `{item|separator}` stands for [`each`] of that item.
fn model(size: usize, answer: usize, template: &str) -> Instance {
    let mut parts = template.split(['{', '}']);
    let mut text = String::from(parts.next().unwrap_or_default());
    while let (Some(repeated), Some(plain)) = (parts.next(), parts.next()) {
        let (item, separator) = repeated.split_once('|').unwrap_or((repeated, " "));
        text += &each(size, item, separator);
        text += plain;
    }
    Instance { text, answer }
}
