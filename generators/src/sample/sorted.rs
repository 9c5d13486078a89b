//! Samples of the whole class: sorts, guards, several weights on a place, and inequalities.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_traits::Signed;

use super::{SIGNATURES, Sample, drawn_signature, shape};
use crate::dice::{Dice, Dimension};
use crate::draft::{Draft, Guard, Monomial, Sort, Term, Transition};
use crate::recipe::Want;
use crate::sorted::{Algebra, Sorted, add_variable, components, variables};

/// The sorts of a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sorts {
    /// Of one, two or three elements.
    Small,
    /// The first is `any`.
    Open,
    /// One of them is infinite.
    Infinite,
    /// A `signature`.
    Signature,
    /// The first has 5 to 60 elements.
    Large,
    /// The first has 100,000 elements, and the answer is planted.
    Huge,
}

impl Sample {
    /// Planted, planted and then changed, or random.
    pub fn sorted(dice: &mut Dice<'_>, sorts: Sorts) -> Self {
        let kind = dice.fair() % if sorts == Sorts::Huge { 7 } else { 20 };
        let subtle = matches!(kind, 0..=2 | 7..=11);
        let finite = !subtle && dice.one_in(5);
        let sorted = family(dice, sorts, finite);
        let want = match kind {
            _ if subtle => Want::Subtle,
            3 | 4 => Want::Unstable,
            _ => Want::Stable,
        };
        let (mut draft, witness) = match kind {
            0..=13 => sorted.planted(dice, want),
            _ => (sorted.random(dice), None),
        };
        if kind <= 13 && draft.equations[0].moduli == [BigInt::ZERO] && dice.one_in(4) {
            weaken(dice, &mut draft);
        }
        if matches!(kind, 10..=13) && matches!(sorts, Sorts::Large | Sorts::Open) {
            add_needle(dice, &sorted, &mut draft);
        } else if kind > 6 {
            for _ in 0..dice.between(1, 2) {
                perturb(dice, &sorted, &mut draft);
            }
        }
        Self {
            draft,
            planted: (kind <= 6).then_some(want),
            witness,
        }
    }

    /// With no answer in mind.
    pub fn random(dice: &mut Dice<'_>, sorts: Sorts) -> Draft {
        let finite = dice.one_in(5);
        family(dice, sorts, finite).random(dice)
    }

    /// One random transition, and an equation over Z or Z/n whose right-hand side is left open.
    /// Most have only positive weights, so that few markings have the same weight.
    pub fn scarce(dice: &mut Dice<'_>, sorts: Sorts) -> Draft {
        let finite = dice.one_in(8);
        let mut sorted = family(dice, sorts, finite);
        let shape = &mut sorted.shape;
        (shape.transitions, shape.right_hand_side) = (1, false);
        shape.coefficients.moduli.sort();
        shape.coefficients.moduli.truncate(1);
        let mut draft = sorted.random(dice);
        if !dice.one_in(4) {
            for summand in &mut draft.equations[0].left {
                summand.coefficient[0] = summand.coefficient[0].abs();
            }
        }
        draft
    }

    /// A net with a difference on one arc, which may go below 0.
    pub fn difference(dice: &mut Dice<'_>, sorts: Sorts) -> Draft {
        let sorted = family(dice, sorts, false);
        let (mut draft, algebra) = (sorted.random(dice), &sorted.algebra);
        let (place, side) = (dice.below(draft.places.len()), dice.below(3));
        let (sort, transition) = (&draft.places[place].sort, &mut draft.transitions[0]);
        let atoms = variables(transition);
        let whole = algebra.term(dice, sort, sorted.stock(&atoms, true));
        let mut sum = vec![Monomial::new(place, whole.clone(), *dice.pick(&[1, 1, 2]))];
        for count in [-1, -1, 1, -1].into_iter().take(dice.between(1, 4)) {
            let part = if whole.is_sum() && !dice.one_in(4) {
                sorted.one_of(dice, &whole, &atoms)
            } else {
                let sums = dice.one_in(3);
                algebra.term(dice, sort, sorted.stock(&atoms, sums))
            };
            sum.push(Monomial::new(place, part, count));
        }
        // A guard that tells two of the terms apart, or makes them equal, often saves it.
        let [left, right] = [(); 2].map(|()| dice.pick(&sum).term.clone());
        if left.variables() > 0 && !left.is_sum() && !right.is_sum() && sort.components().is_empty()
        {
            transition.guard.require(Guard::Compare(
                Ordering::Equal,
                dice.one_in(2),
                [left, right],
            ));
        }
        let arcs = &mut transition.sides_mut()[side];
        arcs.retain(|arc| arc.place != place);
        arcs.extend(sum);
        draft
    }
}

pub(super) fn family(dice: &mut Dice<'_>, sorts: Sorts, finite_group: bool) -> Sorted {
    let mut shape = shape(dice, 1, finite_group);
    shape.places = dice.size(Dimension::Places, 1..=4, 200) + usize::from(!dice.one_in(4));
    shape.depth = dice.size(Dimension::Depths, 1..=2, 40);
    shape.right_hand_side = shape.coefficients.moduli.len() == 1 && !dice.one_in(3);
    let mut algebra = Algebra::default();
    let small = |dice: &mut Dice<'_>| Some(*dice.pick(&[2, 2, 2, 3, 3, 3, 1]));
    let first = match sorts {
        Sorts::Open => None,
        Sorts::Large => Some(*dice.pick(&[5, 5, 8, 8, 13, 20, 30, 53]) + dice.below(8)),
        Sorts::Huge => Some(100_000),
        _ => small(dice),
    };
    let first = first.map(|size| dice.grown(Dimension::Elements, size, 1000));
    algebra.add_ordered(dice, first);
    let more = usize::from(dice.one_in(3));
    for number in 0..dice.grown(Dimension::Sorts, more, 300) {
        let size = small(dice).filter(|_| sorts != Sorts::Open || number > 1 || !dice.one_in(3));
        algebra.add_ordered(dice, size);
    }
    if sorts == Sorts::Infinite || dice.one_in(8) {
        algebra.add_free(dice, sorts != Sorts::Infinite);
    }
    if dice.one_in(6) {
        algebra.add_product(dice);
    }
    if sorts == Sorts::Signature {
        algebra = Algebra::of_signature(drawn_signature(dice, &SIGNATURES).symbols);
    }
    let large = matches!(sorts, Sorts::Large | Sorts::Huge);
    Sorted {
        shape,
        algebra,
        width: if large { 2 } else { 3 },
        variables: if large && !dice.one_in(4) { 2 } else { 3 },
        single_valued: dice.one_in(2),
    }
}

/// Turns a planted equation into an inequality, for which the same arguments hold.
fn weaken(dice: &mut Dice<'_>, draft: &mut Draft) {
    let equation = &mut draft.equations[0];
    equation.relation = *dice.pick(&[Ordering::Less, Ordering::Greater]);
    if equation.relation == Ordering::Greater {
        let left = equation
            .left
            .iter_mut()
            .map(|summand| &mut summand.coefficient);
        let right = equation.right.iter_mut().map(|monomial| &mut monomial.0);
        left.chain(right)
            .for_each(|coefficient| coefficient[0] *= -1);
    }
}

/// Adds a transition that puts a token for nothing, in few modes and away from the named elements.
fn add_needle(dice: &mut Dice<'_>, sorted: &Sorted, draft: &mut Draft) {
    let (algebra, sort) = (&sorted.algebra, &Sort::Declared(0));
    let mut needle = Transition {
        name: "needle".to_owned(),
        ..Transition::default()
    };
    let mut last = algebra.constant(dice, sort);
    for _ in 0..dice.between(2, 3) {
        let variable = add_variable(&mut needle, sort);
        let distance = dice.between(1, 3) as i64;
        let at = |offset| Guard::equal(variable.clone(), last.clone().shifted(offset));
        needle.guard.require(match dice.below(3) {
            0 if algebra.size(sort).is_some() => {
                Guard::Compare(Ordering::Greater, true, [variable.clone(), last.clone()])
            }
            // A disjunction is not substituted, so its solutions have to be found.
            0 | 1 => Guard::Or(vec![at(distance), at(distance + 1)]),
            _ => Guard::And(
                (-distance..=distance)
                    .map(|offset| at(offset).negated())
                    .collect(),
            ),
        });
        last = variable;
    }
    // A coincidence that only some sizes allow.
    if dice.one_in(3) {
        let ends =
            [-1, 1].map(|offset| Guard::equal(last.clone().shifted(offset), Term::element(0, 0)));
        needle.guard.require(Guard::Or(ends.into()));
    }
    let place = dice.pick(&draft.equations[0].left).place;
    let token = algebra.constant(dice, &draft.places[place].sort);
    needle.puts.push(Monomial::new(place, token, 1));
    draft.transitions.push(needle);
}

/// One change, with no thought for the answer. No difference goes below 0 by it.
fn perturb(dice: &mut Dice<'_>, sorted: &Sorted, draft: &mut Draft) {
    let (algebra, equation) = (&sorted.algebra, &mut draft.equations[0]);
    let number = dice.below(draft.transitions.len());
    let transition = &mut draft.transitions[number];
    if transition.declared.is_empty() {
        add_variable(transition, dice.pick(&algebra.basics));
    }
    let (atoms, number) = (variables(transition), dice.below(equation.left.len()));
    let summand = &mut equation.left[number];
    let place = dice.below(draft.places.len());
    let sort = &draft.places[place].sort;
    match dice.below(8) {
        0 => summand.coefficient = sorted.shape.coefficients.non_zero(dice),
        1 => {
            summand.filter = algebra.guard(dice, &components(&draft.places[summand.place].sort), 1)
        }
        2 => transition.guard.require(algebra.guard(dice, &atoms, 1)),
        3 if let Some(monomial) = equation.right.first_mut() => {
            monomial.0 = sorted.shape.coefficients.non_zero(dice)
        }
        // A variable for a whole tuple.
        4 if matches!(sort, Sort::Product(parts) if parts.len() == 2)
            && atoms.len() < sorted.variables =>
        {
            let whole = add_variable(transition, sort);
            let parts = algebra.term(dice, sort, sorted.stock(&atoms, false));
            if dice.one_in(2) {
                transition.guard.require(Guard::Compare(
                    Ordering::Equal,
                    dice.one_in(2),
                    [whole.clone(), parts.clone()],
                ));
            }
            transition.takes.push(Monomial::new(place, whole, 1));
            transition.puts.push(Monomial::new(place, parts, 1));
        }
        // An effect in few modes.
        5 => {
            let terms: [Term; 2] =
                [(); 2].map(|()| algebra.term(dice, sort, sorted.stock(&atoms, false)));
            for (side, term) in transition.sides_mut().into_iter().zip(terms) {
                side.push(Monomial::new(place, term, 1));
            }
            transition.guard.require(algebra.guard(dice, &atoms, 0));
        }
        _ => {
            let arcs = &mut transition.sides_mut()[dice.below(3)];
            let (arc, differs) = (
                dice.below(arcs.len()),
                arcs.iter().any(|arc| arc.count < BigInt::ZERO),
            );
            if let Some(arc) = arcs.get_mut(arc).filter(|_| !differs) {
                let sums = dice.one_in(4);
                arc.term = algebra.term(
                    dice,
                    &draft.places[arc.place].sort,
                    sorted.stock(&atoms, sums),
                );
            }
        }
    }
    for side in transition.sides_mut() {
        side.sort_by_key(|arc| arc.place);
    }
}
