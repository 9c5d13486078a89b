//! Random nets with sorts, guards and several weights on a place.

mod algebra;
mod image;
mod moves;
mod near_miss;
mod planted;

use std::cmp::Ordering;

use num_bigint::BigInt;

use self::algebra::joined;
pub(crate) use self::algebra::{Algebra, Stock, components};
use self::image::Mode;
use crate::coefficients::collected;
use crate::dice::Dice;
use crate::dice::Dimension::{Arcs, Components, Elements, Multiplicities, Shifts, Variables};
use crate::draft::{Draft, Equation, Guard, Monomial, Operator, Sort, Summand, Term, Transition};
use crate::random::Shape;

/// The sizes of a net and its sorts. The shape's signature is not used.
#[derive(Clone, Debug)]
pub(crate) struct Sorted {
    pub shape: Shape,
    pub algebra: Algebra,
    /// The most components of a token.
    pub width: usize,
    /// The most variables of a transition.
    pub variables: usize,
    /// Whether a place has at most one weight, which gives a token at most one value.
    pub single_valued: bool,
}

impl Sorted {
    /// As `generators gen --sorted` makes them: two ordered sorts, and now and then a free one.
    pub fn new(dice: &mut Dice<'_>, shape: Shape) -> Self {
        let mut algebra = Algebra::default();
        for _ in 0..2 {
            let size = (!dice.one_in(6)).then(|| dice.between(2, 6));
            algebra.add_ordered(dice, size);
        }
        if dice.one_in(4) {
            let finite = dice.one_in(2);
            algebra.add_free(dice, finite);
        }
        Self {
            shape,
            algebra,
            width: 3,
            variables: 3,
            single_valued: dice.one_in(2),
        }
    }

    fn skeleton(&self, dice: &mut Dice<'_>) -> Draft {
        let Draft {
            mut places,
            transitions,
            ..
        } = self.shape.skeleton();
        for place in &mut places {
            place.sort = self.algebra.sort(dice, self.width);
        }
        Draft {
            places,
            transitions,
            ..self.algebra.draft.clone()
        }
    }

    pub fn stock<'a>(&self, atoms: &'a [(Term, Sort)], sums: bool) -> Stock<'a> {
        Stock {
            atoms,
            depth: self.shape.depth,
            sums,
        }
    }

    /// Gives the transition a few variables of the sorts that these places hold.
    fn declare(
        &self,
        dice: &mut Dice<'_>,
        sorts: &[Sort],
        transition: &mut Transition,
    ) -> Vec<(Term, Sort)> {
        let mut basics = Vec::from_iter(sorts.iter().flat_map(components).map(|part| part.1));
        basics.push(dice.pick(&self.algebra.basics).clone());
        for _ in 0..dice.size(Variables, 1..=self.variables, 10) {
            add_variable(transition, dice.pick(&basics));
        }
        variables(transition)
    }

    /// A sum on one place. A difference in it never goes below 0.
    fn sum(
        &self,
        dice: &mut Dice<'_>,
        place: usize,
        sort: &Sort,
        atoms: &[(Term, Sort)],
    ) -> Vec<Monomial> {
        let sums = dice.one_in(3);
        let term = self.algebra.term(dice, sort, self.stock(atoms, sums));
        let count = *dice.pick(&[1, 1, 1, 1, 2, 3]);
        let count = dice.magnitude(Multiplicities, count);
        let mut sum = vec![Monomial::new(place, term.clone(), count)];
        // The reader tests a difference in all modes, with no limit that a caller could lower.
        let is_costly = dice.stretches_any(&[Arcs, Components, Elements, Shifts, Variables]);
        if term.is_sum() && !is_costly && dice.one_in(2) {
            sum.push(Monomial::new(place, self.one_of(dice, &term, atoms), -1));
        } else if dice.one_in(5) {
            sum.extend(self.sum(dice, place, sort, atoms));
        }
        sum
    }

    /// One of the tokens that a term with `all` stands for.
    pub fn one_of(&self, dice: &mut Dice<'_>, term: &Term, atoms: &[(Term, Sort)]) -> Term {
        let mut term = term.clone();
        if let Term::Builtin(Operator::All(sort), _) = &term {
            return self.algebra.term(dice, sort, self.stock(atoms, false));
        }
        for argument in term.arguments_mut() {
            *argument = self.one_of(dice, argument, atoms);
        }
        term
    }

    fn transition(&self, dice: &mut Dice<'_>, sorts: &[Sort], transition: &mut Transition) {
        let counts = [
            self.shape.arc_count(dice),
            self.shape.arc_count(dice),
            usize::from(dice.one_in(4)),
        ];
        let places = counts.map(|count| dice.distinct(count, sorts.len()));
        let touched = Vec::from_iter(places.iter().flatten().map(|&place| sorts[place].clone()));
        let atoms = self.declare(dice, &touched, transition);
        if dice.one_in(2) {
            transition.guard = self.algebra.guard(dice, &atoms, 2);
        }
        for (side, places) in transition.sides_mut().into_iter().zip(places) {
            for place in places {
                side.extend(self.sum(dice, place, &sorts[place], &atoms));
            }
        }
    }

    /// The weights of a place, with coefficients still to be given.
    fn weights(
        &self,
        dice: &mut Dice<'_>,
        place: usize,
        sort: &Sort,
        values: &Sort,
    ) -> Vec<Summand> {
        let atoms = components(sort);
        let count = if self.single_valued {
            1
        } else {
            *dice.pick(&[1, 1, 2, 2, 3])
        };
        let weight = |_| {
            let sums = !self.single_valued && dice.one_in(3);
            let term = self.algebra.term(dice, values, self.stock(&atoms, sums));
            let filter = if dice.one_in(5) {
                self.algebra.guard(dice, &atoms, 1)
            } else {
                Guard::TRUE
            };
            Summand {
                place,
                coefficient: Vec::new(),
                filter,
                term,
            }
        };
        (0..count).map(weight).collect()
    }

    fn equation(&self, dice: &mut Dice<'_>, name: &str, sorts: &[Sort]) -> Equation {
        // The first weight is made of components alone, and so tells the sort of the values.
        let parts = components(&sorts[0]);
        let width = (*dice.pick(&[1, 1, 1, 1, 0, 2])).min(parts.len());
        let (first, values) = match dice.below(4) {
            0 => (Term::HOLE, sorts[0].clone()),
            _ => joined((0..width).map(|_| dice.pick(&parts).clone()).collect()),
        };
        let mut left = vec![Summand::new(0, Vec::new(), first)];
        for (place, sort) in sorts.iter().enumerate() {
            if if place == 0 {
                !self.single_valued && dice.one_in(3)
            } else {
                !dice.one_in(6)
            } {
                left.extend(self.weights(dice, place, sort, &values));
            }
        }
        for summand in &mut left {
            summand.coefficient = self.shape.coefficients.non_zero(dice);
        }
        let mut equation = Equation::new(name, self.shape.coefficients.moduli.clone(), left);
        if equation.moduli == [BigInt::ZERO] && !self.single_valued && dice.one_in(3) {
            equation.relation = *dice.pick(&[Ordering::Less, Ordering::Greater]);
        }
        equation
    }

    /// The left-hand side at a ground monomial, unless no one sum says it at every size.
    fn weigh(&self, equation: &Equation, tokens: &Monomial) -> Option<Vec<(Vec<BigInt>, Term)>> {
        let (mode, mut sum) = (Mode::new(&self.algebra, &[]), Vec::new());
        let first = equation.left.partition_point(|s| s.place < tokens.place);
        for weight in equation.left[first..]
            .iter()
            .take_while(|s| s.place == tokens.place)
        {
            let image = self.algebra.image(weight, &tokens.term)?;
            (image.filter == Guard::TRUE || self.algebra.draft.open_sorts().is_empty())
                .then_some(())?;
            let times = &tokens.count * image.times;
            let coefficient = self
                .shape
                .coefficients
                .multiple(&times, &weight.coefficient);
            if mode.settle(image.filter).0 {
                sum.push((coefficient, image.value));
            }
        }
        Some(sum)
    }

    pub fn random(&self, dice: &mut Dice<'_>) -> Draft {
        let mut draft = self.skeleton(dice);
        let sorts = Vec::from_iter(draft.places.iter().map(|place| place.sort.clone()));
        for transition in &mut draft.transitions {
            self.transition(dice, &sorts, transition);
        }
        for number in 1..=self.shape.equations {
            draft
                .equations
                .push(self.equation(dice, &format!("E{number}"), &sorts));
        }
        for place in dice.distinct(sorts.len().div_ceil(2), sorts.len()) {
            let tokens = self.sum(dice, place, &sorts[place], &[]);
            if self.shape.right_hand_side {
                let weigh = |equation| -> Option<Vec<_>> {
                    tokens
                        .iter()
                        .map(|monomial| self.weigh(equation, monomial))
                        .collect()
                };
                let Some(sums) = draft
                    .equations
                    .iter()
                    .map(weigh)
                    .collect::<Option<Vec<_>>>()
                else {
                    continue;
                };
                for (equation, sums) in draft.equations.iter_mut().zip(sums) {
                    equation.right.extend(sums.into_iter().flatten());
                }
            }
            draft.initial.extend(tokens);
        }
        for equation in &mut draft.equations {
            equation.right = collected(std::mem::take(&mut equation.right), &equation.moduli);
        }
        draft
    }
}

pub(crate) fn add_variable(transition: &mut Transition, sort: &Sort) -> Term {
    let number = transition.declared.len();
    transition
        .declared
        .push((format!("X{number}"), sort.clone()));
    Term::Variable(number)
}

pub(crate) fn variables(transition: &Transition) -> Vec<(Term, Sort)> {
    let sorts = transition
        .declared
        .iter()
        .map(|declared| declared.1.clone());
    (0..).map(Term::Variable).zip(sorts).collect()
}
