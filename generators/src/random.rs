//! Random nets, whose answers nobody knows.

use crate::coefficients::Coefficients;
use crate::dice::{Dice, Dimension};
use crate::draft::{Draft, Equation, Monomial, Summand, Transition, unused_prefix};
use crate::signature::Signature;

/// The sizes of a net.
#[derive(Clone, Debug)]
pub(crate) struct Shape {
    pub places: usize,
    pub transitions: usize,
    pub equations: usize,
    pub signature: Signature,
    pub depth: usize,
    pub coefficients: Coefficients,
    /// The mean number of places that a transition takes from, and puts on, in thousandths.
    pub arcs: u64,
    pub right_hand_side: bool,
}

impl Shape {
    /// The places and the transitions, with nothing on them.
    pub fn skeleton(&self) -> Draft {
        let prefix = unused_prefix("P", &self.signature.symbols);
        let transition = |number| Transition {
            name: format!("t{number}"),
            ..Transition::default()
        };
        Draft {
            signature: self.signature.symbols.clone(),
            places: (1..=self.places)
                .map(|n| format!("{prefix}{n}").into())
                .collect(),
            transitions: (1..=self.transitions).map(transition).collect(),
            ..Draft::default()
        }
    }

    pub fn arc_count(&self, dice: &mut Dice<'_>) -> usize {
        let usual = (self.arcs + dice.number(1000)) / 1000;
        dice.grown(Dimension::Arcs, usual as usize, 400)
    }

    pub fn monomial(&self, dice: &mut Dice<'_>, place: usize, variables: usize) -> Monomial {
        let depth = dice.below(self.depth + 1);
        let term = self.signature.term(dice, depth, variables);
        let count = *dice.pick(&[1, 1, 1, 2, 3]);
        Monomial::new(
            place,
            term,
            dice.magnitude(Dimension::Multiplicities, count),
        )
    }

    fn multisets(&self, dice: &mut Dice<'_>, places: usize, variables: usize) -> Vec<Monomial> {
        let mut monomials = Vec::new();
        for place in dice.distinct(places, self.places) {
            let usual = 1 + usize::from(dice.one_in(5));
            let dimension = if variables == 0 {
                Dimension::Values
            } else {
                Dimension::Arcs
            };
            for _ in 0..dice.grown(dimension, usual, 100) {
                monomials.push(self.monomial(dice, place, variables));
            }
        }
        monomials
    }

    pub fn random(&self, dice: &mut Dice<'_>) -> Draft {
        let mut draft = self.skeleton();
        for transition in &mut draft.transitions {
            let variables = dice.size(Dimension::Variables, 1..=3, 100);
            for side in [&mut transition.takes, &mut transition.puts] {
                let places = self.arc_count(dice);
                *side = self.multisets(dice, places, variables);
            }
        }
        draft.initial = self.multisets(dice, self.places.div_ceil(2), 0);
        for number in 1..=self.equations {
            let moduli = self.coefficients.moduli.clone();
            let mut equation = Equation::new(&format!("E{number}"), moduli, Vec::new());
            for place in 0..self.places {
                if place == 0 || !dice.one_in(6) {
                    equation.left.push(Summand::new(
                        place,
                        self.coefficients.non_zero(dice),
                        self.signature.term(dice, self.depth, 1),
                    ));
                }
            }
            if self.right_hand_side {
                equation.right = equation.weigh(&draft.initial);
            }
            draft.equations.push(equation);
        }
        draft
    }
}
