//! The clauses, against truth tables and the textbook encodings.

use std::collections::BTreeSet;

use fastrand::Rng;

use super::*;
use crate::algebra::term::{Head, TermId, Terms};
use crate::algebra::workspace::Workspace;
use crate::options::Options;

/// A cover gives each variable a constant, or leaves it alone.
type Row = Vec<Option<u32>>;

struct Encoding {
    space: Workspace,
    positions: Positions,
    solver: Solver,
    rows: Vec<Description>,
}

fn workspace() -> Workspace {
    Workspace::new(&Terms::default(), &Options::new())
}

/// With `equal`, another demand's cover equates the first two variables.
fn encode(rows: &[Row], equal: bool) -> Encoding {
    let (mut space, mut positions, mut solver) =
        (workspace(), Positions::default(), Solver::default());
    let variables: Vec<TermId> = (0..)
        .take(rows[0].len())
        .map(|n| space.terms.variable(n))
        .collect();
    let mut describe = |space: &mut Workspace, images: Vec<TermId>| {
        for (&variable, image) in variables.iter().zip(images) {
            assert!(space.unifier.unify(&space.terms, variable, image));
        }
        let description = positions.describe(space, &variables).unwrap();
        space.unifier.undo(0);
        description
    };
    if equal {
        describe(&mut space, vec![variables[1]]);
    }
    let mut descriptions = Vec::new();
    for row in rows {
        let image = |(cell, &own): (&Option<u32>, _)| {
            cell.map_or(own, |n| space.terms.make(Head::Symbol(n), &[]))
        };
        let images = row.iter().zip(&variables).map(image).collect();
        descriptions.push(describe(&mut space, images));
    }
    positions.encode(&mut solver, &mut space).unwrap();
    Encoding {
        space,
        positions,
        solver,
        rows: descriptions,
    }
}

impl Encoding {
    /// The clauses for "one of the first `covers` rows".
    fn nogoods(&mut self, covers: usize) -> Vec<Vec<Lit>> {
        let covers: Vec<&Description> = self.rows[..covers].iter().collect();
        nogoods::compile(&covers, &self.positions, &mut self.space)
            .unwrap()
            .unwrap()
    }
}

#[test]
fn clauses_allow_exactly_the_values_that_some_cover_allows() {
    let rng = &mut Rng::with_seed(0);
    for _ in 0..150 {
        let (constants, equal, selectors) = (rng.u32(1..4), rng.bool(), rng.bool());
        let mut cell = |_| Some(rng.u32(..=constants)).filter(|&n| n < constants);
        let mut rows: Vec<Row> = (0..3).map(|_| (0..2).map(&mut cell).collect()).collect();
        rows.extend((0..constants).map(|n| vec![Some(n); 2]));
        // The value `constants` is a symbol that no cover mentions.
        for values in (0..=constants).flat_map(|x| (0..=constants).map(move |y| [x, y])) {
            let mut encoding = encode(&rows, equal);
            let clauses = encoding.nogoods(3);
            let Encoding {
                space,
                positions,
                solver,
                rows: described,
            } = &mut encoding;
            for (position, value) in values.into_iter().enumerate() {
                for (n, row) in (0..).zip(&described[3..]) {
                    let literal = positions.symbols(position)[row.symbol_at(position).unwrap()];
                    solver.add([if n == value { literal } else { !literal }]);
                }
            }
            if selectors {
                let covers = described.drain(..3).enumerate().collect();
                Constraint {
                    demand: 0,
                    covers,
                    selectors: Vec::new(),
                }
                .add_selectors(solver, positions);
            } else {
                clauses.into_iter().for_each(|clause| solver.add(clause));
            }
            let allows = |row: &Row| {
                row.iter()
                    .zip(values)
                    .all(|(cell, value)| cell.is_none_or(|n| n == value))
            };
            let expected = rows[..3].iter().any(allows) && (equal || !values.contains(&constants));
            assert_eq!(
                solver.solve(&mut space.meter),
                Ok(expected),
                "{values:?} in {rows:?}"
            );
        }
    }
}

#[test]
fn an_edge_of_a_graph_gets_the_textbook_clauses() {
    for colours in 3..6 {
        let pairs = (0..colours).flat_map(|x| (0..colours).map(move |y| vec![Some(x), Some(y)]));
        let (mut rows, same): (Vec<Row>, Vec<Row>) = pairs.partition(|row| row[0] != row[1]);
        let covers = rows.len();
        rows.extend(same);
        let mut encoding = encode(&rows, false);
        let found = encoding.nogoods(covers);
        let not_both = |row| {
            encoding
                .positions
                .literals(row)
                .map(|literal| !literal)
                .collect::<Vec<_>>()
        };
        let expected: BTreeSet<_> = encoding.rows[covers..].iter().map(not_both).collect();
        assert_eq!(
            (found.len(), BTreeSet::from_iter(found)),
            (expected.len(), expected)
        );
    }
}

#[test]
fn variables_are_those_of_the_resolved_term_and_descriptions_keep_their_bound() {
    let (rng, mut space) = (&mut Rng::with_seed(0), workspace());
    for _ in 0..200 {
        let [value, left, right] = [4, 1, 2].map(|depth| space.terms.arbitrary(rng, depth, 5));
        space.unifier.unify(&space.terms, left, right);
        let mut resolved = [value];
        space.unifier.resolve(&mut space.terms, &mut resolved);
        let mut expected = space.terms.subterms(resolved);
        expected.retain(|&term| space.terms.is_variable(term));
        let mut found = Positions::variables(&space, value);
        found.sort_unstable();
        assert_eq!(found, expected);

        space.tuning.positions = rng.usize(..4);
        let constant = space.terms.make(Head::Symbol(0), &[]);
        for &variable in &found {
            space.unifier.unify(&space.terms, variable, constant);
        }
        let description = Positions::default().describe(&mut space, &found).unwrap();
        assert_eq!(
            description.symbols.len(),
            found.len().min(space.tuning.positions)
        );
        space.unifier.undo(0);
    }
}
