//! Random terms over a signature.

use apn_engine::Model;

use crate::dice::Dice;
use crate::draft::Term;
use crate::error::{Error, excerpt, require};

const MAX_ARITY: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub symbols: Vec<(String, usize)>,
    pub constants: Vec<Term>,
    /// The numbers of the other symbols.
    pub functions: Vec<usize>,
}

impl Signature {
    /// Reads a list such as `f/1 c/0`, with spaces or commas.
    pub fn parse(list: &str) -> Result<Self, Error> {
        let problem = |why: &str| format!("the signature {} {why}", excerpt(list));
        let plain = |c: char| c.is_alphanumeric() || "_/, ".contains(c);
        require(list.chars().all(plain) && list.contains('/'), || {
            problem("is no list like `f/1 c/0`")
        })?;
        let model = Model::parse(&format!(
            "signature {}\nplaces \" \"",
            list.replace(',', " ")
        ))
        .map_err(|error| Error(problem(&format!("cannot be read: {error}"))))?;
        let symbols: Vec<_> = model
            .signature()
            .map(|(name, n)| (name.to_owned(), n))
            .collect();
        require(symbols.iter().all(|symbol| symbol.1 <= MAX_ARITY), || {
            problem(&format!("has an arity above {MAX_ARITY}"))
        })?;
        Ok(Self::new(symbols))
    }

    pub fn new(symbols: Vec<(String, usize)>) -> Self {
        let (constants, functions): (Vec<usize>, _) =
            (0..symbols.len()).partition(|&symbol| symbols[symbol].1 == 0);
        Self {
            symbols,
            constants: constants
                .into_iter()
                .map(|c| Term::Apply(c, Vec::new()))
                .collect(),
            functions,
        }
    }

    pub fn has_one_token(&self) -> bool {
        self.symbols.len() == 1
    }

    /// A term of at most this depth over the variables `0..variables`. One argument of a symbol
    /// may use all the depth left, and the others a fraction, which keeps terms small.
    pub fn term(&self, dice: &mut Dice<'_>, depth: usize, variables: usize) -> Term {
        if depth == 0 || self.functions.is_empty() || dice.below(depth + 1) == 0 {
            return if variables == 0 || dice.one_in(4) {
                dice.pick(&self.constants).clone()
            } else {
                Term::Variable(dice.below(variables))
            };
        }
        let symbol = *dice.pick(&self.functions);
        let arity = self.symbols[symbol].1;
        let deep = dice.below(arity);
        let depth = |number| {
            if number == deep {
                depth - 1
            } else {
                (depth / arity).min(depth - 1).min(2)
            }
        };
        let argument = |number| {
            // Each hole copies a whole token, so a very wide term has few.
            let is_open = number == deep || arity <= MAX_ARITY || dice.one_in(arity / 2);
            self.term(dice, depth(number), if is_open { variables } else { 0 })
        };
        Term::Apply(symbol, (0..arity).map(argument).collect())
    }

    /// `symbol` with `first` as its first argument and `rest` as all others. A very wide one has
    /// `rest` only as its last.
    pub fn apply(&self, symbol: usize, first: &Term, rest: &Term) -> Term {
        let arity = self.symbols[symbol].1;
        let argument = |number| match number {
            0 => first,
            _ if arity > MAX_ARITY && number + 1 < arity => &self.constants[0],
            _ => rest,
        };
        Term::Apply(symbol, (0..arity).map(argument).cloned().collect())
    }

    /// Contexts with one hole, no two of which unify.
    pub fn letters(&self) -> Vec<Term> {
        let mut letters = Vec::new();
        for &symbol in &self.functions {
            let constant = &self.constants[0];
            let mut marks = vec![constant.clone()];
            if self.symbols[symbol].1 > 1 {
                let other = self.constants.get(1).cloned();
                marks.push(other.unwrap_or_else(|| self.apply(symbol, constant, constant)));
            }
            letters.extend(
                marks
                    .iter()
                    .map(|mark| self.apply(symbol, &Term::HOLE, mark)),
            );
        }
        letters
    }

    /// Swaps one symbol for another of its arity, or one leaf for another. It may change nothing.
    pub fn mutate(&self, dice: &mut Dice<'_>, term: &mut Term, variables: usize) {
        let number = dice.below(term.size());
        match term.subterm_mut(number) {
            Some(Term::Apply(symbol, arguments)) if !arguments.is_empty() => {
                let fits =
                    |&other: &usize| other != *symbol && self.symbols[other].1 == arguments.len();
                let others: Vec<usize> = self.functions.iter().copied().filter(fits).collect();
                if !others.is_empty() {
                    *symbol = *dice.pick(&others);
                }
            }
            Some(leaf) => *leaf = self.term(dice, 0, variables),
            None => {}
        }
    }
}
