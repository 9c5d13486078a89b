//! One transition whose demands form a constraint problem with a planted solution.
//!
//! Each demand has a partner for the solution, and one for each *lure*: an assignment close to the
//! solution under which the effect is 0. Partners mostly say only that two variables are equal. So
//! a lure fails late and for a long reason, and a search that learns too much loses the solution.

use std::collections::BTreeSet;

use num_bigint::BigInt;

use super::{Sample, drawn_signature, generalised};
use crate::dice::{Dice, Dimension};
use crate::draft::{Draft, Equation, Monomial, Summand, Term, Transition};
use crate::recipe::Want;
use crate::signature::Signature;

/// The place of the demands, and those of the effect's two signs.
const DEMANDS: usize = 0;
const SIGNS: [usize; 2] = [1, 2];

struct Puzzle {
    /// Without the symbols that tag the demands and the effect.
    signature: Signature,
    symbols: Vec<(String, usize)>,
    /// Distinct values, in the order in which a search for small ones would meet them.
    pool: Vec<Term>,
    /// For each variable, a number in the pool.
    solution: Vec<usize>,
}

impl Sample {
    /// It is unstable, unless one demand has lost its partner for the solution.
    pub fn puzzle(dice: &mut Dice<'_>) -> Self {
        let mut puzzle = Puzzle::new(dice);
        let is_changed = dice.one_in(4);
        let (reads, partners) = puzzle.demands(dice, is_changed);
        let (puts, shown) = puzzle.effect(dice);
        let mut partners = Vec::from_iter(partners);
        dice.shuffle(&mut partners);
        let mut size = || {
            let usual = dice.between(1, 3);
            dice.magnitude(Dimension::Coefficients, usual)
        };
        let own = [
            (size(), Term::HOLE),
            (BigInt::ONE, shown.clone()),
            (-BigInt::ONE, shown),
        ];
        let weights = own
            .into_iter()
            .chain(partners.into_iter().map(|term| (-size(), term)));
        let weight = |(place, (size, term))| Summand::new(place, vec![size], term);
        let left = Vec::from_iter(weights.enumerate().map(weight));
        let draft = Draft {
            signature: puzzle.symbols,
            places: (0..left.len()).map(|n| format!("P{n}").into()).collect(),
            transitions: vec![Transition {
                name: "t".to_owned(),
                reads,
                puts,
                ..Transition::default()
            }],
            equations: vec![Equation::new("E", vec![BigInt::ZERO], left)],
            ..Draft::default()
        };
        Self::of(draft, (!is_changed).then_some(Want::Unstable))
    }
}

impl Puzzle {
    fn new(dice: &mut Dice<'_>) -> Self {
        let signature = drawn_signature(dice, &[&[1, 0], &[1, 0, 0], &[2, 1, 0, 0], &[2, 0]]);
        let (count, mut pool) = (dice.size(Dimension::Values, 2..=4, 40), Vec::new());
        if dice.stretches(Dimension::Depths) || dice.one_in(3) {
            let depth = dice.size(Dimension::Depths, 1..=2, 60);
            let mut value = signature.term(dice, depth, 0);
            // Values that differ in one symbol are told apart only deep inside.
            for _ in 0..count {
                pool.extend((!pool.contains(&value)).then(|| value.clone()));
                signature.mutate(dice, &mut value, 0);
            }
        } else {
            pool.extend(signature.constants.iter().take(count).cloned());
        }
        let functions = signature.functions.iter();
        let narrowest = functions.min_by_key(|&&symbol| signature.symbols[symbol].1);
        let narrowest = *narrowest.expect("each signature above has a function");
        let mut value = pool[pool.len() - 1].clone();
        while pool.len() < count {
            value = signature.apply(narrowest, &value, &signature.constants[0]);
            pool.extend((!pool.contains(&value)).then(|| value.clone()));
        }
        let variables = dice.size(Dimension::Variables, 2..=9, 200);
        let run = *dice.pick(&[1, 3, variables, usize::from(u16::MAX)]);
        let (mut value, cut) = (dice.below(count), dice.between(1, variables - 1));
        let next = |variable| {
            if variable == cut || dice.one_in(run) {
                value = (value + dice.between(1, count - 1)) % count;
            }
            value
        };
        Self {
            solution: (0..variables).map(next).collect(),
            symbols: signature.symbols.clone(),
            signature,
            pool,
        }
    }

    fn symbol(&mut self, arity: usize) -> usize {
        self.symbols
            .push((format!("q{}", self.symbols.len()), arity));
        self.symbols.len() - 1
    }

    /// The last variable that differs from the first. The effect is 0 where the two are equal.
    fn rival(&self) -> usize {
        let differs = |&value: &usize| value != self.solution[0];
        self.solution.iter().rposition(differs).unwrap_or(0)
    }

    /// The solution, and then the lures. Each ends with the value of one more variable, the hub.
    /// A demand that mentions the hub has a cover for each of its values, so none is forced.
    fn assignments(&self, dice: &mut Dice<'_>) -> Vec<Vec<Term>> {
        let (first, rival) = (self.solution[0], self.solution[self.rival()]);
        let assignment = |number: usize| {
            let turn = if number > 1 {
                dice.below(self.pool.len())
            } else {
                0
            };
            let value = |&value: &usize| match number {
                1.. if value == rival => first + turn,
                _ => value + turn,
            };
            let values = self.solution.iter().map(value).chain([number / 2]);
            Vec::from_iter(values.map(|value| self.pool[value % self.pool.len()].clone()))
        };
        (0..3).map(assignment).collect()
    }

    /// A tree of links between the variables, and some demands on any of them.
    fn scopes(&self, dice: &mut Dice<'_>) -> Vec<Vec<usize>> {
        let (variables, is_chain) = (self.solution.len(), !dice.one_in(3));
        let link = |n: usize| vec![if is_chain { n - 1 } else { dice.below(n) }, n];
        let mut scopes = Vec::from_iter((1..variables).map(link));
        let more = *dice.pick(&[0, 0, 1, variables, 3 * variables]);
        for _ in 0..dice.grown(Dimension::Arcs, more, 300) {
            let arity = dice.size(Dimension::Arities, 1..=3, 40);
            scopes.push((0..arity).map(|_| dice.below(variables)).collect());
        }
        if dice.one_in(2) {
            dice.shuffle(&mut scopes);
        }
        scopes
    }

    /// The tokens that the transition reads, and the terms of their partners.
    fn demands(
        &mut self,
        dice: &mut Dice<'_>,
        is_changed: bool,
    ) -> (Vec<Monomial>, BTreeSet<Term>) {
        let (assignments, scopes) = (self.assignments(dice), self.scopes(dice));
        let spoiled = is_changed.then(|| dice.below(scopes.len()));
        let (has_hub, has_holes) = (!dice.one_in(3), !dice.one_in(3));
        let decoys = *dice.pick(&[0, 0, 1, 2, 5]);
        let (mut reads, mut partners, mut tag) = (Vec::new(), BTreeSet::new(), None);
        for (number, scope) in scopes.iter().enumerate() {
            let arity = scope.len() + usize::from(has_hub);
            let shared = tag.filter(|&tag: &usize| self.symbols[tag].1 == arity && dice.one_in(8));
            let tag = *tag.insert(shared.unwrap_or_else(|| self.symbol(arity)));
            let tagged = |mut arguments: Vec<Term>, hub: &Term| {
                arguments.extend(has_hub.then(|| hub.clone()));
                Term::Apply(tag, arguments)
            };
            let hub = self.solution.len();
            let variables = scope.iter().copied().map(Term::Variable).collect();
            reads.push(Monomial::new(
                DEMANDS,
                tagged(variables, &Term::Variable(hub)),
                1,
            ));
            for values in &assignments[usize::from(spoiled == Some(number))..] {
                let mut arguments = Vec::from_iter(scope.iter().map(|&n| values[n].clone()));
                if has_holes && arguments.iter().all(|other| *other == arguments[0]) {
                    arguments.fill(Term::HOLE);
                } else if has_holes && dice.one_in(2) {
                    let whole = generalised(dice, &Term::Apply(tag, arguments));
                    arguments = whole.arguments().to_vec();
                }
                partners.insert(tagged(arguments, &values[hub]));
            }
            for _ in 0..dice.grown(Dimension::Places, decoys, 600 / scopes.len()) {
                let argument = |_| match has_holes && dice.one_in(3) {
                    true => self.signature.term(dice, 1, 1),
                    false => dice.pick(&self.pool).clone(),
                };
                let arguments = scope.iter().map(argument).collect();
                partners.insert(tagged(arguments, dice.pick(&self.pool)));
            }
        }
        (reads, partners)
    }

    /// What the transition puts, and the term of those places. The effect is a product of
    /// differences such as (X − Y)·(Z − a)·(Z − b), so it is 0 as soon as one of them is.
    fn effect(&mut self, dice: &mut Dice<'_>) -> (Vec<Monomial>, Term) {
        let (rival, mut differences) = (self.rival(), Vec::new());
        differences.extend((rival > 0).then_some([0, rival].map(Term::Variable)));
        // No demand binds the variable after the hub, and a value outside the pool suits it.
        let free = self.solution.len() + 1;
        let variable = *dice.pick(&[free, free, 0, rival]);
        let is_avoided = |n: &usize| self.solution.get(variable) != Some(n);
        let count = *dice.pick(&[0, 0, 0, 1, 2, 3]);
        let count = dice.grown(Dimension::Values, count, 7);
        for value in (0..self.pool.len()).filter(is_avoided).take(count) {
            differences.push([Term::Variable(variable), self.pool[value].clone()]);
        }
        let (product, shown) = (self.symbol(differences.len()), self.symbol(1));
        let monomial = |choice: usize| {
            let factor = |(n, sides): (usize, &[Term; 2])| sides[choice >> n & 1].clone();
            let term = Term::Apply(
                product,
                differences.iter().enumerate().map(factor).collect(),
            );
            Monomial::new(SIGNS[choice.count_ones() as usize % 2], term, 1)
        };
        let puts = (0..1 << differences.len()).map(monomial).collect();
        (puts, Term::Apply(shown, vec![Term::HOLE]))
    }
}
