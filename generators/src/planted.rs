//! Nets whose answer is known by construction. `docs/generators.md` has the arguments.
//!
//! The weighted places fall into zones that cannot show each other's values. Transitions are
//! made of moves that balance within a zone, so the equation starts as a place invariant.

mod guard;
mod near_miss;
mod zone;

pub use self::near_miss::Witness;
use self::zone::{Layout, Pin};
use crate::dice::{Dice, Dimension};
use crate::draft::{Draft, Monomial, Transition};
use crate::random::Shape;
use crate::recipe::Want;

impl Shape {
    /// A net with one equation `E`, and for an unstable one a step that breaks it.
    pub(crate) fn planted(&self, dice: &mut Dice<'_>, want: Want) -> (Draft, Option<Witness>) {
        let guarded = match want {
            Want::Stable => false,
            Want::Subtle => true,
            Want::Unstable => !self.coefficients.is_finite() && !dice.one_in(3),
        };
        let layout = Layout::new(self, dice, guarded);
        let mut draft = self.skeleton();
        let pinned: Vec<usize> = (0..layout.zones.len())
            .filter(|&zone| !matches!(layout.zones[zone].pin, Pin::None))
            .collect();
        let certain = dice.below(self.transitions);
        for (number, transition) in draft.transitions.iter_mut().enumerate() {
            let mut variables = dice.size(Dimension::Variables, 1..=2, 100);
            let mut moves = self.arc_count(dice);
            if guarded && (number == certain || dice.one_in(2)) {
                variables = layout.guard(dice, &pinned, transition);
                // More demands might keep the transition from ever being enabled.
                moves = dice.below(moves);
            }
            for _ in 0..moves {
                layout.add_move(dice, variables, transition);
            }
            transition.takes.sort_by_key(|monomial| monomial.place);
            transition.puts.sort_by_key(|monomial| monomial.place);
        }
        let mut equation = layout.equation();
        equation.right = equation.weigh(&layout.stock);
        draft.equations.push(equation);
        draft.initial = layout.initial(dice);
        let witness = (want == Want::Unstable).then(|| layout.near_miss(dice, &mut draft));
        (draft, witness)
    }
}

impl Layout<'_> {
    /// Adds arcs whose effect is 0.
    fn add_move(&self, dice: &mut Dice<'_>, variables: usize, transition: &mut Transition) {
        let place = dice.below(self.shape.places);
        let first = self.shape.monomial(dice, place, variables);
        let Transition { takes, puts, .. } = transition;
        let (near, far) = if dice.one_in(2) {
            (takes, puts)
        } else {
            (puts, takes)
        };
        if self.weights[place].is_none() {
            return near.push(first);
        }
        let (first, second, cancels) = self.pair(dice, first);
        near.push(first);
        if cancels { near } else { far }.push(second);
    }

    /// A marking that satisfies the equation.
    fn initial(&self, dice: &mut Dice<'_>) -> Vec<Monomial> {
        let mut tokens = self.stock.clone();
        for place in dice.distinct(self.shape.places.div_ceil(2), self.shape.places) {
            let monomial = self.shape.monomial(dice, place, 0);
            tokens.extend(self.zero_through(dice, monomial).into_iter().flatten());
        }
        tokens.sort_by_key(|monomial| monomial.place);
        tokens
    }
}
