//! Equations over Z^r × finite with a planted circuit: a few places that show one value, and
//! cancel only all together.

use num_bigint::BigInt;
use num_traits::Zero;

use super::{Sample, drawn_signature, generalised};
use crate::dice::{Dice, Dimension};
use crate::draft::{Draft, Equation, Monomial, Summand, Term, Transition};
use crate::recipe::Want;

impl Sample {
    /// A transition reads tokens from the circuit and puts one more, so it is unstable. One in
    /// three is then changed, with no thought for the answer.
    pub fn cone(dice: &mut Dice<'_>) -> Self {
        let signature = drawn_signature(dice, &[&[2, 0, 0], &[3, 0, 0], &[2, 1, 0], &[0]]);
        let rank = dice.size(Dimension::Factors, 2..=4, 40);
        let largest = *dice.pick(&[1, 1, 2, 5]);
        let largest = dice.magnitude(Dimension::Coefficients, largest);
        // Many entries 0 make the linear program degenerate.
        let density = *dice.pick(&[1, 1, 2, rank.div_ceil(2)]);
        let vector = |dice: &mut Dice<'_>| {
            let entry = |_| match dice.one_in(density) {
                true => dice.big(&(2 * &largest + 1)) - &largest,
                false => BigInt::ZERO,
            };
            Vec::from_iter((0..rank).map(entry))
        };
        let length = dice.between(1, rank).max(dice.between(1, rank));
        let mut vectors = Vec::from_iter((0..length).map(|_| vector(dice)));
        if vectors[0].iter().all(Zero::is_zero) {
            vectors[0][dice.below(rank)] = BigInt::ONE;
        }
        let mut last = vec![BigInt::ZERO; rank];
        for vector in &vectors {
            let count = dice.between(1, 3);
            let count = dice.magnitude(Dimension::Multiplicities, count);
            (last.iter_mut().zip(vector)).for_each(|(sum, entry)| *sum -= entry * &count);
        }
        vectors.push(last);
        let is_changed = dice.one_in(3);
        if is_changed {
            vectors[dice.below(length + 1)][dice.below(rank)] += *dice.pick(&[-1, 1]);
        }

        let depth = dice.size(Dimension::Depths, 2..=3, 40);
        let value = signature.term(dice, depth, 0);
        let mut terms = Vec::from_iter(vectors.iter().map(|_| match dice.below(6) {
            0 | 1 => Term::HOLE,
            2 => value.clone(),
            _ => generalised(dice, &value),
        }));
        for _ in 0..dice.size(Dimension::Places, 0..=4, 200) {
            let mut term = dice.pick(&terms).clone();
            if dice.one_in(2) {
                signature.mutate(dice, &mut term, 1);
            }
            terms.push(term);
            vectors.push(vector(dice));
        }
        let mut moduli = vec![BigInt::ZERO; rank];
        for _ in 0..*dice.pick(&[0, 0, 1, 1, 2]) {
            let (factor, modulus) = (dice.below(moduli.len() + 1), dice.between(2, 6));
            moduli.insert(factor, dice.magnitude(Dimension::Moduli, modulus));
            (vectors.iter_mut()).for_each(|each| each.insert(factor, dice.big(&moduli[factor])));
        }

        let mut places = Vec::from_iter(0..terms.len());
        dice.shuffle(&mut places);
        let weight = |((&place, vector), term)| Summand::new(place, vector, term);
        let mut left = Vec::from_iter(places.iter().zip(vectors).zip(terms).map(weight));
        left.sort_by_key(|summand| summand.place);
        let reads = 0..dice.size(Dimension::Arcs, 1..=2, 30);
        let read = |n| Monomial::new(places[dice.below(length + 1)], Term::Variable(n), 1);
        let transition = Transition {
            name: "t".to_owned(),
            reads: reads.map(read).collect(),
            puts: vec![Monomial::new(places[0], Term::Variable(0), 1)],
            ..Transition::default()
        };
        // It mostly fails, and what the engine learns from that must not hide the circuit.
        let decoy = (places.len() > length + 1).then(|| Transition {
            name: "decoy".to_owned(),
            takes: vec![Monomial::new(places[length + 1], Term::Variable(0), 1)],
            ..Transition::default()
        });
        let draft = Draft {
            signature: signature.symbols,
            places: (0..places.len()).map(|n| format!("P{n}").into()).collect(),
            transitions: decoy.into_iter().chain([transition]).collect(),
            equations: vec![Equation::new("E", moduli, left)],
            ..Draft::default()
        };
        Self::of(draft, (!is_changed).then_some(Want::Unstable))
    }
}
