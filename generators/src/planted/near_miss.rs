//! One change that makes a stable net unstable, kept only once a step is seen to break it.

use num_traits::Signed;

use super::zone::{Layout, Pin};
use crate::dice::Dice;
use crate::draft::{Draft, Monomial, Term, Transition};

const ATTEMPTS: usize = 24;

/// A step that breaks the equation.
#[derive(Clone, Debug)]
pub struct Witness {
    pub transition: usize,
    pub mode: Vec<Term>,
    pub before: Vec<Monomial>,
    /// Those of the sorts `any`.
    pub sizes: Vec<usize>,
}

impl Layout<'_> {
    pub(super) fn near_miss(mut self, dice: &mut Dice<'_>, draft: &mut Draft) -> Witness {
        for _ in 0..ATTEMPTS {
            let number = dice.below(draft.transitions.len());
            let old = draft.transitions[number].clone();
            let arcs: Vec<usize> = old.arcs().map(|monomial| monomial.place).collect();
            if arcs.is_empty() {
                continue;
            }
            let arc = dice.below(arcs.len());
            let place = arcs[arc];
            let Some(weight) = self.weights[place].clone() else {
                continue;
            };
            let change = self.change(dice, &mut draft.transitions[number], arc);
            self.write_weight(draft, place);
            if let Some(witness) = (0..3).find_map(|_| self.witness(dice, draft, number)) {
                witness.explain(draft, change, place);
                return witness;
            }
            draft.transitions[number] = old;
            self.weights[place] = Some(weight);
            self.write_weight(draft, place);
        }
        // A transition without arcs keeps every equation. With one arc it needs no tokens.
        let place = self.zones[0].places[0];
        let Transition { takes, puts, .. } = &mut draft.transitions[0];
        let constant = self.shape.signature.constants[0].clone();
        (*takes, *puts) = (Vec::new(), vec![Monomial::new(place, constant, 1)]);
        let witness = Witness {
            transition: 0,
            mode: Vec::new(),
            before: self.stock.clone(),
            sizes: Vec::new(),
        };
        witness.explain(draft, "an arc", place);
        witness
    }

    /// Changes an arc of the transition, or the weight of that arc's place, and says what.
    fn change(
        &mut self,
        dice: &mut Dice<'_>,
        transition: &mut Transition,
        arc: usize,
    ) -> &'static str {
        let (signature, variables) = (&self.shape.signature, transition.variables());
        let monomial = transition.arcs_mut().nth(arc).expect("the arc exists");
        let weight = self.weights[monomial.place]
            .as_mut()
            .expect("the place is in a zone");
        match dice.below(5) {
            0 => {
                weight.times = weight.times.signum() * self.shape.coefficients.size(dice);
                "the coefficient"
            }
            1 => {
                signature.mutate(dice, &mut weight.term, 1);
                "a symbol in the term"
            }
            2 => {
                monomial.count += 1;
                "the multiplicity of an arc"
            }
            _ => {
                signature.mutate(dice, &mut monomial.term, variables);
                "a symbol on an arc"
            }
        }
    }

    fn write_weight(&self, draft: &mut Draft, place: usize) {
        let (left, weight) = (&mut draft.equations[0].left, self.weight(place));
        let position = left.partition_point(|summand| summand.place < place);
        left[position].coefficient = self.coefficient(weight);
        left[position].term = weight.term.clone();
    }

    /// Guesses a mode and a marking, and checks them by the definition.
    fn witness(&self, dice: &mut Dice<'_>, draft: &Draft, number: usize) -> Option<Witness> {
        let (transition, equation) = (&draft.transitions[number], &draft.equations[0]);
        let mode = self.guess_mode(dice, transition);
        let ground = |monomial: &Monomial, sign: i32| {
            let term = monomial
                .term
                .substitute(&mut |variable| mode[variable].clone());
            Monomial::new(monomial.place, term, &monomial.count * sign)
        };
        let taken = transition.takes.iter().map(|monomial| ground(monomial, -1));
        let change: Vec<Monomial> = taken
            .chain(transition.puts.iter().map(|m| ground(m, 1)))
            .collect();
        if equation.weigh(&change).is_empty() {
            return None;
        }
        let mut before = self.stock.clone();
        for monomial in &transition.takes {
            before.extend(self.zero_through(dice, ground(monomial, 1))?);
        }
        before.sort_by_key(|monomial| monomial.place);
        (equation.weigh(&before) == equation.right).then_some(Witness {
            transition: number,
            mode,
            before,
            sizes: Vec::new(),
        })
    }

    /// Small terms, except that tokens taken from a pinned place follow a value of its opposite.
    fn guess_mode(&self, dice: &mut Dice<'_>, transition: &Transition) -> Vec<Term> {
        let signature = &self.shape.signature;
        let mut mode: Vec<Term> = (0..transition.variables())
            .map(|_| signature.term(dice, 1, 0))
            .collect();
        let filling = signature.term(dice, 0, 0);
        for Monomial { place, term, .. } in &transition.takes {
            let Some(weight) = &self.weights[*place] else {
                continue;
            };
            let zone = &self.zones[weight.zone];
            if matches!(zone.pin, Pin::Pattern(_)) && *place == zone.places[0] {
                let value = weight.term.fill(term);
                let goal = self.weight(zone.places[1]).term.fill(&filling);
                let mut pairs = vec![(&value, &goal)];
                while let Some((term, goal)) = pairs.pop() {
                    match term {
                        Term::Variable(variable) => mode[*variable] = goal.clone(),
                        _ => pairs.extend(term.arguments().iter().zip(goal.arguments())),
                    }
                }
            }
        }
        mode
    }
}

impl Witness {
    /// Writes the step into the draft's comments.
    pub(crate) fn explain(&self, draft: &mut Draft, change: &str, place: usize) {
        let (prefix, transition) = (draft.variable_prefix(), &draft.transitions[self.transition]);
        let bindings: String = (self.mode.iter().enumerate())
            .filter(|binding| transition.mentions(binding.0))
            .map(|(n, value)| format!(", {prefix}{n} = {}", draft.show(value, &|_| String::new())))
            .collect();
        let sizes = draft.open_sorts().into_iter().zip(&self.sizes);
        let sizes: String = sizes
            .map(|(sort, size)| format!(", |{}| = {size}", draft.sorts[sort].name))
            .collect();
        let marking = if self.before.is_empty() {
            "the empty marking"
        } else {
            "this marking:"
        };
        let mut comments = vec![
            format!(
                "A stable net with one change: {change} of {}.",
                draft.places[place].name
            ),
            format!(
                "The step {}{bindings}{sizes} breaks E from {marking}",
                transition.name
            ),
        ];
        comments.extend(
            draft
                .lines(&self.before, &|_| String::new())
                .iter()
                .map(|line| format!("  {line}")),
        );
        draft.comments.extend(comments);
    }
}
