//! Positions inside the values of variables, as finite-domain variables of the SAT solver.

use std::collections::BTreeSet;

use batsat::Lit;
use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::solver::Solver;
use crate::algebra::term::{Head, TermId};
use crate::algebra::workspace::Workspace;
use crate::options::Limit;

/// What a position takes, with its share of the clauses.
const POSITION_BYTES: usize = 256;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Position {
    Root(TermId),
    /// An argument of the term at `parent`, which exists only if that term has this head.
    Argument {
        parent: usize,
        head: Head,
        number: usize,
    },
}

#[derive(Default)]
struct Domain {
    /// The heads that something asks for here, with their arities.
    heads: IndexSet<(Head, usize), FxBuildHasher>,
    literals: Vec<Lit>,
    /// Whether it matters that the position may have none of these heads. If no equality reads
    /// it, one of them serves as well as any other symbol.
    open: bool,
}

/// What a cover implies.
#[derive(Default)]
pub(super) struct Description {
    /// Positions, in order, each with the number of a head in its domain.
    pub symbols: Vec<(usize, usize)>,
    pub equalities: Vec<usize>,
}

impl Description {
    pub fn symbol_at(&self, position: usize) -> Option<usize> {
        self.symbols
            .binary_search_by_key(&position, |entry| entry.0)
            .ok()
            .map(|n| self.symbols[n].1)
    }
}

#[derive(Default)]
pub(super) struct Positions {
    positions: IndexSet<Position, FxBuildHasher>,
    domains: Vec<Domain>,
    equalities: IndexSet<[usize; 2], FxBuildHasher>,
    equality_literals: Vec<Lit>,
    described: usize,
}

impl Positions {
    /// The variables of `value` under the current unifier.
    pub fn variables(space: &Workspace, value: TermId) -> Vec<TermId> {
        let (mut stack, mut seen, mut variables) = (vec![value], FxHashSet::default(), Vec::new());
        while let Some(term) = stack.pop() {
            let term = space.unifier.schema(term);
            if !space.terms.is_ground(term) && seen.insert(term) {
                variables.extend(space.terms.is_variable(term).then_some(term));
                stack.extend(space.terms.arguments(term));
            }
        }
        variables
    }

    fn position(&mut self, position: Position) -> usize {
        let (number, is_new) = self.positions.insert_full(position);
        self.domains.extend(is_new.then(Domain::default));
        number
    }

    fn equality(&mut self, left: usize, right: usize) -> usize {
        self.equalities
            .insert_full([left.min(right), left.max(right)])
            .0
    }

    /// What the current unifier says about `variables`. Saying less is sound, so it stops early.
    pub fn describe(
        &mut self,
        space: &mut Workspace,
        variables: &[TermId],
    ) -> Result<Description, Limit> {
        let mut description = Description::default();
        let mut queue: Vec<(Position, TermId)> = variables
            .iter()
            .map(|&variable| (Position::Root(variable), variable))
            .collect();
        let mut first_place = FxHashMap::<TermId, usize>::default();
        let mut read = 0;
        while let Some(&(position, term)) =
            queue.get(read).filter(|_| read < space.tuning.positions)
        {
            read += 1;
            let (position, term) = (self.position(position), space.unifier.schema(term));
            if space.terms.is_variable(term) {
                let first = *first_place.entry(term).or_insert(position);
                description
                    .equalities
                    .extend((first != position).then(|| self.equality(first, position)));
                continue;
            }
            let (head, arguments) = (space.terms.head(term), space.terms.arguments(term));
            description.symbols.push((
                position,
                self.domains[position]
                    .heads
                    .insert_full((head, arguments.len()))
                    .0,
            ));
            let arguments = arguments
                .iter()
                .enumerate()
                .take(space.tuning.positions.saturating_sub(queue.len()));
            queue.extend(arguments.map(|(number, &argument)| {
                (
                    Position::Argument {
                        parent: position,
                        head,
                        number,
                    },
                    argument,
                )
            }));
        }
        description.symbols.sort_unstable();
        self.described += read;
        space.spend(read)?;
        space.meter.room(POSITION_BYTES).hold(self.described)?;
        Ok(description)
    }

    /// Gives every head and equality its literal, with the clauses that tie them together.
    pub fn encode(&mut self, solver: &mut Solver, space: &mut Workspace) -> Result<(), Limit> {
        let congruences = self.close(space)?;
        for &position in self.equalities.iter().flatten() {
            self.domains[position].open = true;
        }
        for domain in &mut self.domains {
            if domain.heads.len() == 2 && !domain.open {
                let literal = solver.variable();
                domain.literals = vec![literal, !literal];
            } else if !domain.heads.is_empty() {
                domain.literals = domain.heads.iter().map(|_| solver.variable()).collect();
                solver.at_most_one(&domain.literals);
                if !domain.open {
                    solver.add(domain.literals.iter().copied());
                }
            }
        }
        self.equality_literals = self.equalities.iter().map(|_| solver.variable()).collect();
        for (pair, &equal) in self.equalities.iter().zip(&self.equality_literals) {
            let [left, right] = pair.map(|position| &self.domains[position]);
            space.spend(left.heads.len())?;
            for (head, &here) in left.heads.iter().zip(&left.literals) {
                if let Some(there) = right.heads.get_index_of(head).map(|n| right.literals[n]) {
                    solver.add([!equal, !here, there]);
                    solver.add([!equal, here, !there]);
                }
            }
        }
        for &(equality, head, below) in &congruences {
            let here = self.domains[self.equalities[equality][0]].literals[head];
            solver.add([
                !self.equality_literals[equality],
                !here,
                self.equality_literals[below],
            ]);
        }
        Ok(())
    }

    /// Lets equal positions share their heads, and makes their arguments equal, up to a budget:
    /// X = f(Y) in one cover and Y = f(X) in another would go on for ever. Returns each
    /// equality with a head on its first position and an equality that follows from both.
    fn close(
        &mut self,
        space: &mut Workspace,
    ) -> Result<IndexSet<(usize, usize, usize), FxBuildHasher>, Limit> {
        let mut congruences = IndexSet::default();
        let mut budget = self
            .described
            .saturating_mul(64)
            .min(space.meter.room(POSITION_BYTES).items());
        let mut touching = FxHashMap::<usize, Vec<usize>>::default();
        let (mut waiting, mut known) = (BTreeSet::new(), 0);
        loop {
            for equality in std::mem::replace(&mut known, self.equalities.len())..known {
                waiting.insert(equality);
                for position in self.equalities[equality] {
                    touching.entry(position).or_default().push(equality);
                }
            }
            let Some(equality) = waiting.pop_first() else {
                return Ok(congruences);
            };
            let sides = self.equalities[equality];
            let [left, right] = sides.map(|side| &self.domains[side].heads);
            let heads: Vec<(Head, usize)> = left.union(right).copied().collect();
            let mut grown = Vec::new();
            for &(head, arity) in &heads {
                let [symbol, _] = sides.map(|side| {
                    let (symbol, is_new) = self.domains[side].heads.insert_full((head, arity));
                    grown.extend(is_new.then_some(side));
                    symbol
                });
                for number in 0..arity {
                    let argument = |parent: usize| Position::Argument {
                        parent,
                        head,
                        number,
                    };
                    let exists = sides.map(|side| self.positions.contains(&argument(side)));
                    if exists.contains(&true) {
                        grown.extend(
                            exists
                                .iter()
                                .zip(sides)
                                .find(|entry| !entry.0)
                                .map(|entry| entry.1),
                        );
                        let [left, right] = sides.map(|side| self.position(argument(side)));
                        congruences.insert((equality, symbol, self.equality(left, right)));
                    }
                }
            }
            let mut cost: usize = heads.iter().map(|head| head.1 + 1).sum();
            for others in sides
                .iter()
                .filter(|side| grown.contains(side))
                .map(|side| &touching[side])
            {
                waiting.extend(others);
                cost += others.len();
            }
            space.spend(cost)?;
            let Some(rest) = budget.checked_sub(cost) else {
                return Ok(congruences);
            };
            budget = rest;
        }
    }

    /// The length of all descriptions together.
    pub fn described(&self) -> usize {
        self.described
    }

    /// The literal of each head in a position's domain.
    pub fn symbols(&self, position: usize) -> &[Lit] {
        &self.domains[position].literals
    }

    pub fn is_open(&self, position: usize) -> bool {
        self.domains[position].open
    }

    pub fn literals(&self, description: &Description) -> impl Iterator<Item = Lit> {
        let symbols = description
            .symbols
            .iter()
            .map(|&(position, head)| self.domains[position].literals[head]);
        symbols.chain(
            description
                .equalities
                .iter()
                .map(|&equality| self.equality_literals[equality]),
        )
    }
}
