//! A model as plain data, for building and changing. Its terms are trees of bounded depth.

mod copier;
mod text;

use std::collections::BTreeMap;

use num_bigint::BigInt;
use num_traits::Zero;

pub use self::copier::Copier;
pub(crate) use self::text::{element, unused_prefix};
use crate::coefficients::reduced;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Term {
    Variable(usize),
    /// A symbol's number and its arguments.
    Apply(usize, Vec<Term>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Monomial {
    pub place: usize,
    pub term: Term,
    pub count: BigInt,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Transition {
    pub name: String,
    pub takes: Vec<Monomial>,
    pub puts: Vec<Monomial>,
}

/// γp·κp. In κp, variable 0 is the token.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Summand {
    pub place: usize,
    pub coefficient: Vec<BigInt>,
    pub term: Term,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Equation {
    pub name: String,
    /// One for each factor of the group; 0 stands for Z.
    pub moduli: Vec<BigInt>,
    /// At most one for each place.
    pub left: Vec<Summand>,
    pub right: Vec<(Vec<BigInt>, Term)>,
}

/// `Display` writes `.apn` text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Draft {
    pub comments: Vec<String>,
    pub signature: Vec<(String, usize)>,
    pub places: Vec<String>,
    pub transitions: Vec<Transition>,
    pub initial: Vec<Monomial>,
    pub equations: Vec<Equation>,
}

impl Term {
    /// The token in an equation's term, or the hole of a context.
    pub const HOLE: Self = Self::Variable(0);

    pub fn arguments(&self) -> &[Self] {
        match self {
            Self::Variable(_) => &[],
            Self::Apply(_, arguments) => arguments,
        }
    }

    /// Itself and all that is below it, parents first.
    pub fn subterms(&self) -> impl Iterator<Item = &Self> {
        let mut stack = vec![self];
        std::iter::from_fn(move || {
            let term = stack.pop()?;
            stack.extend(term.arguments().iter().rev());
            Some(term)
        })
    }

    /// The subterm with this number in [`subterms`](Self::subterms).
    pub fn subterm_mut(&mut self, number: usize) -> Option<&mut Self> {
        let (mut stack, mut left) = (vec![self], number);
        while left > 0 {
            if let Self::Apply(_, arguments) = stack.pop()? {
                stack.extend(arguments.iter_mut().rev());
            }
            left -= 1;
        }
        stack.pop()
    }

    pub fn size(&self) -> usize {
        1 + self.arguments().iter().map(Self::size).sum::<usize>()
    }

    /// One more than its highest variable.
    pub fn variables(&self) -> usize {
        match self {
            Self::Variable(number) => number + 1,
            Self::Apply(_, arguments) => arguments.iter().map(Self::variables).max().unwrap_or(0),
        }
    }

    #[must_use]
    pub fn substitute(&self, image: &mut impl FnMut(usize) -> Self) -> Self {
        match self {
            Self::Variable(number) => image(*number),
            Self::Apply(symbol, arguments) => Self::Apply(
                *symbol,
                arguments.iter().map(|a| a.substitute(image)).collect(),
            ),
        }
    }

    pub fn rename_symbols(&mut self, rename: &impl Fn(usize) -> usize) {
        if let Self::Apply(symbol, arguments) = self {
            *symbol = rename(*symbol);
            arguments
                .iter_mut()
                .for_each(|argument| argument.rename_symbols(rename));
        }
    }

    /// With `filling` for every variable.
    #[must_use]
    pub fn fill(&self, filling: &Self) -> Self {
        self.substitute(&mut |_| filling.clone())
    }

    /// A token that makes this pattern show `value`. For a ground pattern that is `any`.
    pub(crate) fn token_showing(&self, value: &Self, any: &Self) -> Option<Self> {
        let (mut pairs, mut token) = (vec![(self, value)], None);
        while let Some(pair) = pairs.pop() {
            match pair {
                (Self::Variable(_), value) if *token.get_or_insert(value) == value => {}
                (Self::Apply(f, left), Self::Apply(g, right)) if f == g => {
                    pairs.extend(left.iter().zip(right));
                }
                _ => return None,
            }
        }
        Some(token.unwrap_or(any).clone())
    }
}

impl Monomial {
    pub fn new(place: usize, term: Term, count: impl Into<BigInt>) -> Self {
        Self {
            place,
            term,
            count: count.into(),
        }
    }
}

impl Transition {
    pub fn arcs(&self) -> impl Iterator<Item = &Monomial> {
        self.takes.iter().chain(&self.puts)
    }

    pub fn arcs_mut(&mut self) -> impl Iterator<Item = &mut Monomial> {
        self.takes.iter_mut().chain(&mut self.puts)
    }

    pub fn variables(&self) -> usize {
        self.arcs().map(|m| m.term.variables()).max().unwrap_or(0)
    }
}

impl Equation {
    /// The left-hand side at `tokens`, as a right-hand side. `left` must be sorted by place.
    pub(crate) fn weigh(&self, tokens: &[Monomial]) -> Vec<(Vec<BigInt>, Term)> {
        let mut sums = BTreeMap::<Term, Vec<BigInt>>::new();
        for Monomial { place, term, count } in tokens {
            if let Some(summand) = self.summand(*place) {
                let sum = sums.entry(summand.term.fill(term)).or_default();
                sum.resize(self.moduli.len(), BigInt::ZERO);
                for (total, component) in sum.iter_mut().zip(&summand.coefficient) {
                    *total += count * component;
                }
            }
        }
        sums.into_iter()
            .map(|(value, sum)| (reduced(sum, &self.moduli), value))
            .filter(|(sum, _)| !sum.iter().all(Zero::is_zero))
            .collect()
    }

    pub(crate) fn summand(&self, place: usize) -> Option<&Summand> {
        let position = self.left.binary_search_by_key(&place, |s| s.place).ok()?;
        Some(&self.left[position])
    }
}

impl Draft {
    /// Every arc's monomials, and those of the initial marking.
    pub fn monomials_mut(&mut self) -> impl Iterator<Item = &mut Monomial> {
        let arcs = self.transitions.iter_mut().flat_map(Transition::arcs_mut);
        arcs.chain(&mut self.initial)
    }

    pub fn terms_mut(&mut self) -> impl Iterator<Item = &mut Term> {
        let arcs = self.transitions.iter_mut().flat_map(Transition::arcs_mut);
        let tokens = arcs.chain(&mut self.initial).map(|m| &mut m.term);
        tokens.chain(self.equations.iter_mut().flat_map(|equation| {
            let left = equation.left.iter_mut().map(|summand| &mut summand.term);
            left.chain(equation.right.iter_mut().map(|monomial| &mut monomial.1))
        }))
    }
}
