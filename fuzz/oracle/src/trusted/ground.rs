//! Ground terms, numbered so that equal terms have equal numbers.

use apn_generators::testing::Term;
use rustc_hash::FxHashMap;

pub type Ground = usize;

#[derive(Default)]
pub struct Universe {
    /// Each term as its symbol followed by its arguments.
    nodes: Vec<Box<[usize]>>,
    numbers: FxHashMap<Box<[usize]>, Ground>,
    stack: Vec<usize>,
}

impl Universe {
    /// `term` with each variable replaced as `mode` says.
    pub fn instance(&mut self, term: &Term, mode: &[Ground]) -> Ground {
        match term {
            Term::Variable(number) => mode[*number],
            Term::Apply(symbol, arguments) => {
                let start = self.stack.len();
                self.stack.push(*symbol);
                for argument in arguments {
                    let argument = self.instance(argument, mode);
                    self.stack.push(argument);
                }
                let node = &self.stack[start..];
                let ground = self.numbers.get(node).copied().unwrap_or_else(|| {
                    self.numbers.insert(node.into(), self.nodes.len());
                    self.nodes.push(node.into());
                    self.nodes.len() - 1
                });
                self.stack.truncate(start);
                ground
            }
        }
    }

    pub fn tree(&self, ground: Ground) -> Term {
        let node = &self.nodes[ground];
        Term::Apply(
            node[0],
            node[1..].iter().map(|&below| self.tree(below)).collect(),
        )
    }

    pub fn arguments(&self, ground: Ground) -> &[Ground] {
        &self.nodes[ground][1..]
    }

    /// Whether `ground` is an instance of `term` that agrees with `mode`, which it extends.
    pub fn fits(&self, term: &Term, ground: Ground, mode: &mut [Option<Ground>]) -> bool {
        match term {
            Term::Variable(number) => *mode[*number].get_or_insert(ground) == ground,
            Term::Apply(symbol, arguments) => {
                let mut pairs = arguments.iter().zip(self.arguments(ground));
                *symbol == self.nodes[ground][0]
                    && pairs.all(|(term, &below)| self.fits(term, below, mode))
            }
        }
    }

    /// The terms up to `depth`, shallow ones first, but at most `most`.
    pub fn terms(
        &mut self,
        signature: &[(String, usize)],
        depth: usize,
        most: usize,
    ) -> Vec<Ground> {
        let mut terms: Vec<Ground> = Vec::new();
        for _ in 0..=depth {
            let known = terms.clone();
            for (symbol, &(_, arity)) in signature.iter().enumerate() {
                let shape = Term::Apply(symbol, (0..arity).map(Term::Variable).collect());
                for arguments in tuples(&known, arity).take(2 * most) {
                    let term = self.instance(&shape, &arguments);
                    if terms.len() < most && !terms.contains(&term) {
                        terms.push(term);
                    }
                }
            }
        }
        terms
    }
}

/// All tuples of `length` values.
pub fn tuples<T: Copy>(values: &[T], length: usize) -> impl Iterator<Item = Vec<T>> {
    let next = |digits: &Vec<usize>| {
        let mut digits = digits.clone();
        let position = digits.iter().position(|digit| digit + 1 < values.len())?;
        digits[..position].fill(0);
        digits[position] += 1;
        Some(digits)
    };
    let first = (length == 0 || !values.is_empty()).then(|| vec![0; length]);
    std::iter::successors(first, next)
        .map(|digits| digits.iter().map(|&digit| values[digit]).collect())
}
