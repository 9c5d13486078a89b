//! Counts of tokens over a sort `any`, where a step moves amounts that grow with its size.
//!
//! A step that takes 9 tokens and puts `all` keeps a bound up to the size 9, and breaks it beyond.

use std::cmp::Ordering;

use num_bigint::BigInt;

use super::Sample;
use crate::dice::{Dice, Dimension};
use crate::draft::{Draft, Equation, Monomial, Place, Sort, Summand, Term, Transition};
use crate::sorted::Algebra;

impl Sample {
    /// One transition. The right-hand side is left open.
    pub fn crowd(dice: &mut Dice<'_>) -> Draft {
        let single = Sort::Declared(0);
        let sorts = [
            Sort::PLAIN,
            single.clone(),
            single.clone(),
            Sort::Product(vec![single; 2]),
        ];
        let place = |number: usize| Place {
            name: format!("P{number}"),
            sort: sorts[number % sorts.len()].clone(),
        };
        let places = Vec::from_iter((0..dice.size(Dimension::Places, 2..=4, 30)).map(place));
        let sign = *dice.pick(&[1, 1, -1]);
        let weight = |place| {
            let coefficient = sign * *dice.pick(&[1, 1, 1, 2, 3, -1]);
            Summand::new(place, vec![coefficient.into()], Term::DOT)
        };
        let mut equation = Equation::new(
            "E",
            vec![BigInt::ZERO],
            (0..places.len()).map(weight).collect(),
        );
        equation.relation = *dice.pick(&[Ordering::Less, Ordering::Greater, Ordering::Equal]);
        let mut tokens = || {
            let mut arcs = vec![Monomial::new(0, Term::DOT, dice.tail(1, 40))];
            arcs.truncate(dice.below(2));
            for _ in 0..dice.size(Dimension::Arcs, 0..=2, 12) {
                let place = dice.between(1, places.len() - 1);
                let term = Term::all(&places[place].sort);
                arcs.push(Monomial::new(place, term, dice.between(1, 2)));
            }
            arcs.sort_by_key(|arc| arc.place);
            arcs
        };
        let transition = Transition {
            name: "t".to_owned(),
            takes: tokens(),
            puts: tokens(),
            ..Transition::default()
        };
        let (initial, mut algebra) = (tokens(), Algebra::default());
        algebra.add_ordered(dice, None);
        Draft {
            places,
            transitions: vec![transition],
            initial,
            equations: vec![equation],
            ..algebra.draft
        }
    }
}
