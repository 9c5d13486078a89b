//! Transitions whose effect is not 0, but is 0 in every mode that a satisfying marking enables.

use num_traits::Signed;

use super::zone::{Layout, Pin};
use crate::dice::Dice;
use crate::draft::{Monomial, Term, Transition};

impl Layout<'_> {
    /// Gives an empty transition such arcs, and returns the number of variables in them.
    pub(super) fn guard(
        &self,
        dice: &mut Dice<'_>,
        pinned: &[usize],
        transition: &mut Transition,
    ) -> usize {
        let zone = &self.zones[*dice.pick(pinned)];
        let signature = &self.shape.signature;
        match &zone.pin {
            Pin::Stock(stock) => self.take_stock(dice, zone.places[0], stock, transition),
            Pin::Pattern(pattern) => {
                match signature.functions.first().filter(|_| dice.one_in(10)) {
                    // No term contains itself, and no ground term is deeper than itself.
                    Some(&symbol) => {
                        let mut inner = Term::HOLE;
                        let mut token = pattern.substitute(&mut |_| {
                            let outer = signature.apply(symbol, &inner, &signature.constants[0]);
                            std::mem::replace(&mut inner, outer)
                        });
                        if holes(pattern) < 2 {
                            token = pattern.clone();
                            let leaf = constant_leaf(dice, &mut token);
                            *leaf = signature.apply(symbol, &Term::HOLE, &Term::HOLE);
                        }
                        transition
                            .takes
                            .push(Monomial::new(zone.places[0], token, 1));
                    }
                    None => self.equate(dice, pinned, zone.places[0], pattern, transition),
                }
            }
            Pin::None => unreachable!("only pinned zones are listed"),
        }
        transition.variables()
    }

    /// Takes as many tokens as there can be and puts those back by name, or takes too many.
    fn take_stock(
        &self,
        dice: &mut Dice<'_>,
        place: usize,
        stock: &[Monomial],
        transition: &mut Transition,
    ) {
        let too_many = stock.is_empty() || self.shape.signature.has_one_token() || dice.one_in(4);
        let taken = 0..stock.len() + usize::from(too_many);
        transition
            .takes
            .extend(taken.map(|n| Monomial::new(place, Term::Variable(n), 1)));
        transition.puts.extend(stock.iter().cloned());
    }

    /// Reads tokens that force X0 to equal another term, then trades one for the other.
    fn equate(
        &self,
        dice: &mut Dice<'_>,
        pinned: &[usize],
        place: usize,
        pattern: &Term,
        transition: &mut Transition,
    ) {
        let mut equal = link(dice, place, pattern, 0, transition);
        let zone = &self.zones[*dice.pick(pinned)];
        if let (Term::Variable(next), Pin::Pattern(pattern), true) =
            (&equal, &zone.pin, dice.one_in(2))
        {
            equal = link(dice, zone.places[0], pattern, *next, transition);
        }
        // Each trade takes its token in a way that some marking can allow.
        let place = if dice.one_in(2) {
            place
        } else {
            dice.pick(&self.zones).places[0]
        };
        let read = transition.takes[0].clone();
        let (before, cancelling) = if place == read.place {
            (read, None)
        } else {
            let opposed = self.zones[self.weight(place).zone]
                .places
                .get(1)
                .map(|&p| (p, self.weight(p)));
            let shown = opposed.filter(|(_, weight)| {
                weight.term.variables() > 0
                    && (&weight.times * &self.weight(place).times).is_negative()
            });
            match shown {
                Some((other, _)) => {
                    let (first, second, cancels) =
                        self.pair(dice, Monomial::new(other, Term::HOLE, 1));
                    (first, Some((second, cancels)))
                }
                None => (read, None),
            }
        };
        let traded = |number| {
            if number == 0 {
                equal.clone()
            } else {
                Term::Variable(number)
            }
        };
        let after = Monomial {
            term: before.term.substitute(&mut { traded }),
            ..before
        };
        match cancelling {
            None => transition.puts[0] = after,
            Some((second, cancels)) => {
                transition.puts.push(after);
                if cancels {
                    &mut transition.puts
                } else {
                    &mut transition.takes
                }
                .push(second);
            }
        }
    }
}

fn holes(pattern: &Term) -> usize {
    pattern
        .subterms()
        .filter(|&term| *term == Term::HOLE)
        .count()
}

/// A pin with fewer than two holes has one.
fn constant_leaf<'t>(dice: &mut Dice<'_>, pattern: &'t mut Term) -> &'t mut Term {
    let is_constant =
        |term: &Term| matches!(term, Term::Apply(_, arguments) if arguments.is_empty());
    let leaves: Vec<usize> = (pattern.subterms().enumerate())
        .filter_map(|(number, term)| is_constant(term).then_some(number))
        .collect();
    pattern
        .subterm_mut(*dice.pick(&leaves))
        .expect("the number is a subterm's")
}

/// Takes and puts back a token that fits the pin only if `variable` equals the returned term.
fn link(
    dice: &mut Dice<'_>,
    place: usize,
    pattern: &Term,
    variable: usize,
    transition: &mut Transition,
) -> Term {
    let fresh = Term::Variable(transition.variables().max(variable + 1));
    let mut token = pattern.fill(&fresh);
    let equal = if holes(pattern) > 1 {
        let mut first = Some(Term::Variable(variable));
        token = pattern.substitute(&mut |_| first.take().unwrap_or_else(|| fresh.clone()));
        fresh
    } else {
        std::mem::replace(constant_leaf(dice, &mut token), Term::Variable(variable))
    };
    transition
        .takes
        .push(Monomial::new(place, token.clone(), 1));
    transition.puts.push(Monomial::new(place, token, 1));
    equal
}
