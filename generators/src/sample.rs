//! Models for differential tests: a mix in which a wrong engine has something to get wrong.

mod protocol;
mod sorted;

use num_bigint::BigInt;

pub use self::sorted::Sorts;
use crate::coefficients::Coefficients;
use crate::dice::Dice;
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
    /// Small enough for exhaustive search.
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
        let unknown = |draft| Self {
            draft,
            planted: None,
            witness: None,
        };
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
            13..=15 => {
                let mut draft = shape.random(dice);
                perturb(dice, &shape, &mut draft);
                unknown(draft)
            }
            16 => unknown(coins(dice, shape)),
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
            (2, 1000),
        ]);
        let order = dice.between(1, largest);
        let moduli = match dice.below(7) {
            0..=2 => vec![0],
            3..=5 => vec![order],
            _ => (0..dice.between(2, 3))
                .map(|_| dice.between(1, largest.min(7)))
                .collect(),
        };
        shape.coefficients = Coefficients {
            largest: (moduli == [0]).then_some(largest as u64),
            moduli: moduli.into_iter().map(BigInt::from).collect(),
        };
        if dice.one_in(2) {
            shape.signature = signature(&[0]);
        }
        (shape.places, shape.transitions, shape.right_hand_side) =
            (places - dice.below(2), 0, false);
        shape.random(dice)
    }
}

fn signature(arities: &[usize]) -> Signature {
    let name = |(number, &arity): (usize, &usize)| {
        let names = if arity == 0 {
            ["a", "b", "c", "d"]
        } else {
            ["f", "g", "h", "k"]
        };
        (names[number].to_owned(), arity)
    };
    Signature::new(arities.iter().enumerate().map(name).collect())
}

fn shape(dice: &mut Dice<'_>, scale: usize, finite: bool) -> Shape {
    let moduli = *dice.pick(if finite { &FINITE[..] } else { &INFINITE[..] });
    Shape {
        places: dice.between(2 * scale, 6 * scale),
        transitions: dice.between(1, 2 * scale),
        equations: 1,
        signature: signature(dice.pick::<&[usize]>(&SIGNATURES)),
        depth: dice.between(1, 1 + scale.min(2)),
        coefficients: Coefficients {
            moduli: moduli.iter().map(|&modulus| modulus.into()).collect(),
            largest: (!finite).then(|| *dice.pick(&[1, 2, 3, 5])),
        },
        arcs: 500 + dice.number(1500),
        right_hand_side: moduli.len() == 1 && dice.one_in(3),
    }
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

/// Positive coefficients and a right-hand side: what is left after a step must be payable.
fn coins(dice: &mut Dice<'_>, mut shape: Shape) -> Draft {
    shape.coefficients = Coefficients {
        moduli: vec![BigInt::ZERO],
        largest: None,
    };
    shape.signature = signature(dice.pick::<&[usize]>(&[&[0], &[0], &[0, 0]]));
    let mut draft = shape.random(dice);
    let (Equation { left, right, .. }, sign) = (&mut draft.equations[0], *dice.pick(&[1, 1, -1]));
    let (smallest, factor) = (dice.between(2, 12), *dice.pick(&[1, 1, 1, 2]));
    for summand in left {
        let size = dice.between(smallest, 2 * smallest) * dice.between(1, factor);
        summand.coefficient = vec![BigInt::from(size * factor) * sign];
    }
    let amount = |value: &Term| {
        let size = dice.between(smallest, 6 * smallest) * factor;
        (vec![BigInt::from(size) * sign], value.clone())
    };
    *right = shape.signature.constants.iter().map(amount).collect();
    draft
}

/// Demands over shared variables, each with several partners: a small constraint problem.
fn constraints(dice: &mut Dice<'_>, mut shape: Shape, scale: usize) -> Draft {
    shape.signature = signature(dice.pick::<&[usize]>(&[
        &[2, 0, 0],
        &[2, 0, 0, 0],
        &[2, 1, 0],
        &[3, 0, 0],
        &[2, 1, 0, 0],
    ]));
    (shape.places, shape.transitions) = (dice.between(4, 8) + scale, 1);
    let (signature, variables) = (&shape.signature, dice.between(2, 2 + scale));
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
    for _ in 0..dice.between(2, 3 + 2 * scale) {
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
            (0..dice.between(2, 5))
                .map(|_| (vec![dice.between(1, 2).into()], tuple(dice, 0, true))),
        );
    }
    draft
}
