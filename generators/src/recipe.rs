//! The options of `generators gen`.

use std::fmt::{self, Write};
use std::str::FromStr;

use apn_engine::Group;
use num_traits::One;

use crate::coefficients::Coefficients;
use crate::dice::Dice;
use crate::error::{Error, require, require_size};
use crate::random::Shape;
use crate::signature::Signature;
use crate::sorted::Sorted;

const SIGNATURE: &str = "f/1 g/1 h/2 a/0 b/0";
const DEPTH: usize = 2;
const MAX_DEPTH: usize = 64;

/// The answer to plant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Want {
    /// A place invariant.
    Stable,
    /// Stable, but no place invariant. It needs an infinite group.
    Subtle,
    /// A stable net with one change that breaks it.
    Unstable,
}

impl fmt::Display for Want {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Stable => "stable",
            Self::Subtle => "subtle",
            Self::Unstable => "unstable",
        })
    }
}

impl FromStr for Want {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let mut all = [Self::Stable, Self::Subtle, Self::Unstable].into_iter();
        all.find(|want| want.to_string() == name)
            .ok_or_else(|| Error("the choices are stable, subtle and unstable".to_owned()))
    }
}

/// Describes a random net with equations and an initial marking.
#[derive(Clone, Debug)]
#[must_use]
pub struct Recipe {
    places: usize,
    group: Group,
    seed: u64,
    want: Option<Want>,
    transitions: Option<usize>,
    equations: Option<usize>,
    signature: Option<String>,
    depth: Option<usize>,
    max_coefficient: Option<u64>,
    density: Option<f64>,
    right_hand_side: bool,
    sorted: bool,
}

impl Recipe {
    /// A net with this many places and equations over `group`.
    pub fn new(places: usize, group: Group) -> Self {
        Self {
            places,
            group,
            seed: 0,
            want: None,
            transitions: None,
            equations: None,
            signature: None,
            depth: None,
            max_coefficient: None,
            density: None,
            right_hand_side: false,
            sorted: false,
        }
    }

    /// The seed, by default 0.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Plants the answer. The net then has one equation.
    pub fn want(self, want: Want) -> Self {
        Self {
            want: Some(want),
            ..self
        }
    }

    /// The number of transitions, by default half that of the places.
    pub fn transitions(self, transitions: usize) -> Self {
        Self {
            transitions: Some(transitions),
            ..self
        }
    }

    /// The number of equations, by default 2.
    pub fn equations(self, equations: usize) -> Self {
        Self {
            equations: Some(equations),
            ..self
        }
    }

    /// The symbols, by default `f/1 g/1 h/2 a/0 b/0`.
    pub fn signature(self, signature: &str) -> Self {
        Self {
            signature: Some(signature.to_owned()),
            ..self
        }
    }

    /// The greatest depth of a random term, by default 2. Planting puts such terms in contexts.
    pub fn depth(self, depth: usize) -> Self {
        Self {
            depth: Some(depth),
            ..self
        }
    }

    /// The largest absolute coefficient. By default it is 5 in Z, and Z/n has any residue.
    pub fn max_coefficient(self, largest: u64) -> Self {
        Self {
            max_coefficient: Some(largest),
            ..self
        }
    }

    /// The share of places that a transition takes from, and puts on. By default it is two places.
    pub fn density(self, density: f64) -> Self {
        Self {
            density: Some(density),
            ..self
        }
    }

    /// Whether equations have the weight of some initial tokens on the right, or 0 as by default.
    pub fn right_hand_side(self, right_hand_side: bool) -> Self {
        Self {
            right_hand_side,
            ..self
        }
    }

    /// Whether the net has sorts, guards and `all`, or a signature as by default.
    pub fn sorted(self, sorted: bool) -> Self {
        Self { sorted, ..self }
    }

    /// The shell command that prints this net.
    pub fn command(&self) -> String {
        let word = |text: String| {
            if text.contains(' ') {
                format!("'{text}'")
            } else {
                text
            }
        };
        let flags = [
            ("places", Some(self.places.to_string())),
            ("group", Some(self.group.to_string())),
            ("seed", Some(self.seed.to_string())),
            ("want", self.want.map(|want| want.to_string())),
            ("transitions", self.transitions.map(|n| n.to_string())),
            ("equations", self.equations.map(|n| n.to_string())),
            ("signature", self.signature.clone()),
            ("depth", self.depth.map(|n| n.to_string())),
            (
                "max-coefficient",
                self.max_coefficient.map(|n| n.to_string()),
            ),
            ("density", self.density.map(|share| share.abs().to_string())),
        ];
        let mut command = "generators gen".to_owned();
        for (flag, value) in flags {
            let _ = value.map(|value| write!(command, " --{flag} {}", word(value)));
        }
        command.extend(self.right_hand_side.then_some(" --right-hand-side"));
        command.extend(self.sorted.then_some(" --sorted"));
        command
    }

    /// The net as `.apn` text, under a comment with its [`command`](Self::command).
    pub fn generate(&self) -> Result<String, Error> {
        let (shape, dice) = (self.shape()?, &mut Dice::seeded(self.seed));
        let mut draft = match self.want {
            Some(want) if self.sorted => Sorted::new(dice, shape).planted(dice, want).0,
            None if self.sorted => Sorted::new(dice, shape).random(dice),
            Some(want) => shape.planted(dice, want).0,
            None => shape.random(dice),
        };
        require_size(draft.terms_mut().map(|term| term.size() + 1).sum::<usize>() + self.places)?;
        draft.comments.insert(0, self.command());
        draft.comments.extend(self.want.map(|want| {
            format!(
                "expect E {}",
                if want == Want::Unstable {
                    want
                } else {
                    Want::Stable
                }
            )
        }));
        Ok(draft.to_string())
    }

    fn shape(&self) -> Result<Shape, Error> {
        let check = |holds: bool, problem: &str| require(holds, || problem.to_owned());
        let density = self.density.unwrap_or_default();
        check(
            (0.0..=1.0).contains(&density),
            "the density is a share from 0 to 1",
        )?;
        check(
            !self.sorted || self.signature.is_none(),
            "a model has sorts or a signature, never both",
        )?;
        let shape = Shape {
            places: self.places,
            transitions: self.transitions.unwrap_or(self.places.div_ceil(2)),
            equations: self
                .equations
                .unwrap_or(if self.want.is_some() { 1 } else { 2 }),
            signature: Signature::parse(self.signature.as_deref().unwrap_or(SIGNATURE))?,
            depth: self.depth.unwrap_or(DEPTH),
            coefficients: Coefficients {
                moduli: self.group.moduli().to_vec(),
                largest: self.max_coefficient,
            },
            arcs: self
                .density
                .map_or(2000, |share| (share * self.places as f64 * 1000.0) as u64),
            right_hand_side: self.right_hand_side,
        };
        check(shape.places > 0, "a net needs at least one place")?;
        check(shape.equations > 0, "a net needs at least one equation")?;
        check(
            self.max_coefficient != Some(0),
            "the largest coefficient must be at least 1",
        )?;
        require(shape.depth <= MAX_DEPTH, || {
            format!("the depth may be at most {MAX_DEPTH}")
        })?;
        // A lower estimate, so that a hopeless request is refused before it takes memory.
        let arcs = usize::try_from(shape.arcs / 500 + 1).unwrap_or(usize::MAX);
        let terms = (shape.transitions.saturating_mul(arcs))
            .saturating_add(shape.places.saturating_mul(shape.equations));
        let nesting = if shape.signature.functions.is_empty() {
            0
        } else {
            shape.depth / 4
        };
        require_size(terms.saturating_mul(2 + nesting))?;
        check(
            !self.right_hand_side || self.group.moduli().len() == 1,
            "a right-hand side needs Z or Z/n, not a product",
        )?;
        let Some(want) = self.want else {
            return Ok(shape);
        };
        check(
            shape.equations == 1,
            "a net with a planted answer has one equation",
        )?;
        check(
            want == Want::Stable || shape.transitions > 0,
            "without transitions every equation is a place invariant",
        )?;
        check(
            want != Want::Subtle || !shape.coefficients.is_finite(),
            "over a finite group `subtle` cannot exist: enough copies of any token cancel by \
             themselves, so a satisfying marking enables every mode, and a stable equation is a \
             place invariant; use a group with a factor Z",
        )?;
        check(
            want != Want::Unstable || !self.group.moduli().iter().all(One::is_one),
            "over the trivial group every equation is stable",
        )?;
        Ok(shape)
    }
}
