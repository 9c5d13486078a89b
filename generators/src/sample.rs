//! Models for differential tests: a mix in which a wrong engine has something to get wrong.

mod coins;
mod cone;
mod crowd;
mod needle;
mod protocol;
mod puzzle;
mod sorted;

use num_bigint::BigInt;

pub use self::sorted::Sorts;
use crate::coefficients::Coefficients;
use crate::dice::{Dice, Dimension};
use crate::draft::{Draft, Equation, Guard, Monomial, Summand, Term};
use crate::planted::Witness;
use crate::random::Shape;
use crate::recipe::Want;
use crate::signature::Signature;

/// The arities of each signature. The poor ones have special cases in the theory.
const SIGNATURES: [&[usize]; 10] = [
    &[2, 1, 0, 0],
    &[2, 1, 0, 0],
    &[2, 0, 0],
    &[2, 1, 0],
    &[2, 0],
    &[1, 1, 0],
    &[3, 1, 0, 0],
    &[1, 0],
    &[0, 0, 0],
    &[0],
];
const INFINITE: [&[u8]; 10] = [
    &[0],
    &[0],
    &[0],
    &[0],
    &[0],
    &[0],
    &[0, 0],
    &[0, 0],
    &[4, 0],
    &[0, 0, 0],
];
const FINITE: [&[u8]; 8] = [&[2], &[3], &[4], &[6], &[7], &[12], &[2, 2], &[2, 6]];

/// A model with one equation.
#[derive(Clone, Debug)]
pub struct Sample {
    pub draft: Draft,
    pub planted: Option<Want>,
    pub witness: Option<Witness>,
}

impl Sample {
    pub fn of(draft: Draft, planted: Option<Want>) -> Self {
        Self {
            draft,
            planted,
            witness: None,
        }
    }

    /// Small enough for exhaustive search, unless the dice stretch it.
    pub fn small(dice: &mut Dice<'_>) -> Self {
        Self::sized(dice, 1)
    }

    pub fn large(dice: &mut Dice<'_>) -> Self {
        Self::sized(dice, 5)
    }

    fn sized(dice: &mut Dice<'_>, scale: usize) -> Self {
        let kind = dice.fair() % 20;
        let finite = matches!(kind, 5..=9 | 13..=15) && dice.one_in(4);
        let shape = shape(dice, scale, finite);
        let unknown = |draft| Self::of(draft, None);
        let plant = |dice: &mut Dice<'_>, want| {
            let (draft, witness) = shape.planted(dice, want);
            Self {
                draft,
                planted: Some(want),
                witness,
            }
        };
        match kind {
            0..=4 => plant(dice, Want::Subtle),
            5 if finite => plant(dice, Want::Stable),
            5..=9 => plant(dice, Want::Unstable),
            10..=12 => {
                let mut draft = plant(dice, Want::Subtle).draft;
                perturb(dice, &shape, &mut draft);
                unknown(draft)
            }
            13..=16 => {
                let mut draft = shape.random(dice);
                perturb(dice, &shape, &mut draft);
                unknown(draft)
            }
            _ => unknown(constraints(dice, shape, scale)),
        }
    }

    /// An equation alone, for enumerating its zeros.
    pub fn zeros(dice: &mut Dice<'_>) -> Draft {
        let mut shape = shape(dice, 1, false);
        let (places, largest) = *dice.pick(&[
            (7, 2),
            (6, 4),
            (5, 7),
            (4, 12),
            (4, 40),
            (3, 150),
            (3, 1000),
            (2, 1000),
        ]);
        // Only few places have a small basis for large numbers.
        let most = if places <= 3 { 1 << 62 } else { 1 << 16 };
        let order = dice.size(Dimension::Moduli, 1..=largest, most);
        let moduli = match dice.below(7) {
            _ if dice.stretches(Dimension::Factors) => {
                (0..dice.tail(2, 12)).map(|_| dice.between(1, 3)).collect()
            }
            0..=2 if !dice.stretches(Dimension::Moduli) => vec![0],
            0..=5 => vec![order],
            _ => (0..dice.between(2, 3))
                .map(|_| dice.between(1, largest.min(7)))
                .collect(),
        };
        let largest = dice.grown(Dimension::Coefficients, largest, most);
        shape.coefficients = Coefficients {
            largest: (moduli == [0]).then_some(largest as u64),
            moduli: moduli.into_iter().map(BigInt::from).collect(),
        };
        if dice.one_in(2) {
            shape.signature = signature(&[0]);
        }
        shape.places = dice.size(Dimension::Places, places - 1..=places, 140);
        (shape.transitions, shape.right_hand_side) = (0, false);
        shape.random(dice)
    }
}

fn signature(arities: &[usize]) -> Signature {
    let suffix = |round: usize| {
        if round > 0 {
            round.to_string()
        } else {
            String::new()
        }
    };
    let name = |(number, &arity): (usize, &usize)| {
        let names = if arity == 0 {
            ["a", "b", "c", "d"]
        } else {
            ["f", "g", "h", "k"]
        };
        (names[number % 4].to_owned() + &suffix(number / 4), arity)
    };
    Signature::new(arities.iter().enumerate().map(name).collect())
}

/// One of the `usual` lists of arities, perhaps with more symbols or a wider one.
fn drawn_signature(dice: &mut Dice<'_>, usual: &[&[usize]]) -> Signature {
    let mut arities = dice.pick(usual).to_vec();
    for _ in 0..dice.grown(Dimension::Symbols, 0, 600) {
        arities.insert(dice.between(1, arities.len()), *dice.pick(&arities));
    }
    if arities[0] > 0 {
        arities[0] = dice.grown(Dimension::Arities, arities[0], 40);
    }
    signature(&arities)
}

fn group(dice: &mut Dice<'_>, finite: bool) -> Vec<BigInt> {
    let mut moduli = dice
        .pick(if finite { &FINITE[..] } else { &INFINITE[..] })
        .to_vec();
    let more = usize::from(!finite && dice.stretches(Dimension::Moduli));
    for _ in 0..dice.grown(Dimension::Factors, more, 60) {
        let is_free = !finite && more == 0 && dice.one_in(2);
        let modulus = if is_free { 0 } else { dice.between(1, 9) };
        moduli.insert(dice.below(moduli.len() + 1), modulus as u8);
    }
    let modulus = |modulus| match modulus {
        0 => BigInt::ZERO,
        _ => dice.magnitude(Dimension::Moduli, modulus),
    };
    moduli.into_iter().map(modulus).collect()
}

fn shape(dice: &mut Dice<'_>, scale: usize, finite: bool) -> Shape {
    let (moduli, largest) = (group(dice, finite), *dice.pick(&[1, 2, 3, 5]));
    let largest = dice.grown(Dimension::Coefficients, largest, 1 << 20);
    let largest = dice.magnitude(Dimension::Coefficients, largest);
    Shape {
        places: dice.size(Dimension::Places, 2 * scale..=6 * scale, 1100),
        transitions: dice.size(Dimension::Transitions, 1..=2 * scale, 300),
        equations: 1,
        signature: drawn_signature(dice, &SIGNATURES),
        depth: dice.size(Dimension::Depths, 1..=1 + scale.min(2), 40),
        arcs: 500 + dice.number(1500),
        right_hand_side: moduli.len() == 1 && (dice.stretches(Dimension::Values) || dice.one_in(3)),
        coefficients: Coefficients {
            moduli,
            largest: (!finite).then(|| u64::try_from(largest).unwrap_or(u64::MAX)),
        },
    }
}

/// A pattern of which `value` is an instance: most occurrences of one proper subterm become holes.
fn generalised(dice: &mut Dice<'_>, value: &Term) -> Term {
    fn hide(dice: &mut Dice<'_>, term: &mut Term, part: &Term) {
        for argument in term.arguments_mut() {
            if argument == part && !dice.one_in(8) {
                *argument = Term::HOLE;
            } else {
                hide(dice, argument, part);
            }
        }
    }
    let mut pattern = value.clone();
    if let Some(part) = value.subterms().nth(1 + dice.below(value.size() - 1)) {
        hide(dice, &mut pattern, part);
    }
    pattern
}

/// Changes a few symbols and coefficients, with no thought for the answer.
fn perturb(dice: &mut Dice<'_>, shape: &Shape, draft: &mut Draft) {
    for _ in 0..dice.between(1, 2) {
        let Equation { left, right, .. } = &mut draft.equations[0];
        let (place, value) = (dice.below(left.len()), dice.below(right.len()));
        match (dice.below(4), right.get_mut(value)) {
            (0, Some(monomial)) => monomial.0 = shape.coefficients.non_zero(dice),
            (0 | 1, _) => left[place].coefficient = shape.coefficients.non_zero(dice),
            (2, _) => shape.signature.mutate(dice, &mut left[place].term, 1),
            _ => {
                let transition = &mut draft.transitions[dice.below(shape.transitions)];
                let (arc, variables) = (
                    dice.below(transition.arcs().count()),
                    transition.variables(),
                );
                if let Some(monomial) = transition.arcs_mut().nth(arc) {
                    shape.signature.mutate(dice, &mut monomial.term, variables);
                }
            }
        }
    }
}

/// Demands over shared variables, each with several partners: a small constraint problem.
fn constraints(dice: &mut Dice<'_>, mut shape: Shape, scale: usize) -> Draft {
    shape.signature = drawn_signature(
        dice,
        &[
            &[2, 0, 0],
            &[2, 0, 0, 0],
            &[2, 1, 0],
            &[3, 0, 0],
            &[2, 1, 0, 0],
        ],
    );
    (shape.places, shape.transitions) = (dice.size(Dimension::Places, 4..=8, 300) + scale, 1);
    let (signature, variables) = (
        &shape.signature,
        dice.size(Dimension::Variables, 2..=2 + scale, 30),
    );
    let tuple = |dice: &mut Dice<'_>, variables: usize, mostly_ground: bool| {
        let argument = |_| {
            let depth = usize::from(dice.one_in(4));
            let ground = mostly_ground && dice.one_in(2);
            signature.term(dice, depth, if ground { 0 } else { variables })
        };
        Term::Apply(0, (0..signature.symbols[0].1).map(argument).collect())
    };
    let mut draft = shape.skeleton();
    let moduli = &shape.coefficients.moduli;
    let summand = |place: usize| Summand {
        place,
        coefficient: if moduli.len() > 1 && place > 0 {
            shape.coefficients.non_zero(dice)
        } else {
            vec![BigInt::from(if place == 0 { 1 } else { -1 }); moduli.len()]
        },
        filter: Guard::TRUE,
        term: if place == 0 {
            Term::HOLE
        } else {
            tuple(dice, 1, true)
        },
    };
    let left = (0..shape.places).map(summand).collect();
    draft
        .equations
        .push(Equation::new("E", moduli.clone(), left));
    let transition = &mut draft.transitions[0];
    for _ in 0..dice.size(Dimension::Arcs, 2..=3 + 2 * scale, 60) {
        transition
            .takes
            .push(Monomial::new(0, tuple(dice, variables, false), 1));
    }
    if !dice.one_in(3) {
        // The effect then vanishes under some choices and not under others.
        transition.puts.clone_from(&transition.takes);
        signature.mutate(dice, &mut transition.puts[0].term, variables);
    }
    if shape.right_hand_side {
        let Equation { left, right, .. } = &mut draft.equations[0];
        left.truncate(dice.between(1, 3));
        right.extend(
            (0..dice.size(Dimension::Values, 2..=5, 300))
                .map(|_| (vec![dice.between(1, 2).into()], tuple(dice, 0, true))),
        );
    }
    draft
}
