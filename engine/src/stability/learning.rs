//! The search that learns from conflicts, on a SAT solver.
//!
//! A cover is described by the symbols that it forces at positions inside the transition's
//! variables, and by the positions that it makes equal. The solver sees those descriptions, a
//! relaxation that already has every clash of symbols. Each of its solutions is then tried on
//! the real unifier, and a failure comes back as a clause.

mod nogoods;
mod positions;
mod probing;
mod solver;

use batsat::Lit;

use self::positions::{Description, Positions};
use self::probing::Probes;
use self::solver::Solver;
pub use self::solver::hold_solver_reserve;
use super::choice::{Choice, Choices};
use crate::options::{Limit, Path};

/// One demand, as the solver sees it.
struct Constraint {
    demand: usize,
    /// The covers that fit the forced choices.
    covers: Vec<(usize, Description)>,
    /// A variable for each cover, once the solver has to tell them apart.
    selectors: Vec<Lit>,
}

impl Constraint {
    fn add_selectors(&mut self, solver: &mut Solver, positions: &Positions) {
        if !self.selectors.is_empty() {
            return;
        }
        Path::Selectors.note();
        self.selectors = self.covers.iter().map(|_| solver.variable()).collect();
        solver.add(self.selectors.iter().copied());
        for ((_, description), &selector) in self.covers.iter().zip(&self.selectors) {
            positions
                .literals(description)
                .for_each(|literal| solver.add([!selector, literal]));
        }
        // Where every cover forces a symbol, a symbol needs a cover that forces it.
        for &(position, _) in &self.covers[0].1.symbols {
            let forced: Option<Vec<usize>> = self
                .covers
                .iter()
                .map(|cover| cover.1.symbol_at(position))
                .collect();
            let Some(forced) = forced else {
                continue;
            };
            let mut clauses: Vec<Vec<Lit>> = positions
                .symbols(position)
                .iter()
                .map(|&literal| vec![!literal])
                .collect();
            forced
                .into_iter()
                .zip(&self.selectors)
                .for_each(|(symbol, &selector)| clauses[symbol].push(selector));
            clauses.into_iter().for_each(|clause| solver.add(clause));
        }
    }

    /// The entry of `covers` that the solver's solution picks.
    fn picked(&self, solver: &Solver, positions: &Positions) -> usize {
        let picked = if self.selectors.is_empty() {
            self.covers.iter().position(|cover| {
                positions
                    .literals(&cover.1)
                    .all(|literal| solver.holds(literal))
            })
        } else {
            self.selectors
                .iter()
                .position(|&selector| solver.holds(selector))
        };
        picked.expect("the clauses force a cover")
    }
}

/// As [`backtrack::search`](super::backtrack::search), for the `open` demands.
pub(super) fn search(choices: &mut Choices<'_, '_>, open: &[usize]) -> Result<bool, Limit> {
    Path::Learning.note();
    let mut positions = Positions::default();
    let (mut constraints, mut probes) = (Vec::new(), Probes::new(choices, open));
    for &demand in open {
        let variables = Positions::variables(choices.space, choices.demands[demand].value);
        let (neighbours, mut covers) = (probes.neighbours(choices, demand, &variables), Vec::new());
        for cover in 0..choices.demands[demand].covers.len() {
            if choices.choose((demand, cover))? {
                if (neighbours.as_ref())
                    .map_or(Ok(true), |others| probes.survives(choices, others))?
                {
                    covers.push((cover, positions.describe(choices.space, &variables)?));
                }
                choices.retract();
            }
        }
        if covers.is_empty() {
            return Ok(false);
        }
        constraints.push(Constraint {
            demand,
            covers,
            selectors: Vec::new(),
        });
    }
    let mut solver = Solver::default();
    positions.encode(&mut solver, choices.space)?;
    for constraint in &mut constraints {
        let descriptions: Vec<&Description> =
            constraint.covers.iter().map(|cover| &cover.1).collect();
        match nogoods::compile(&descriptions, &positions, choices.space)? {
            Some(clauses) => clauses.into_iter().for_each(|clause| solver.add(clause)),
            None => constraint.add_selectors(&mut solver, &positions),
        }
    }
    while solver.solve(&mut choices.space.meter)? {
        choices.space.spend(positions.described() / 4)?;
        let picked: Vec<usize> = constraints
            .iter()
            .map(|constraint| constraint.picked(&solver, &positions))
            .collect();
        let full: Vec<Choice> = constraints
            .iter()
            .zip(&picked)
            .map(|(c, &n)| (c.demand, c.covers[n].0))
            .collect();
        let Some(core) = failing_core(choices, &full)? else {
            return Ok(true);
        };
        core.iter()
            .for_each(|&n| constraints[n].add_selectors(&mut solver, &positions));
        solver.add(core.iter().map(|&n| !constraints[n].selectors[picked[n]]));
    }
    Ok(false)
}

/// Makes all of `full`, or finds a minimal set of its entries that fail together.
fn failing_core(
    choices: &mut Choices<'_, '_>,
    full: &[Choice],
) -> Result<Option<Vec<usize>>, Limit> {
    let base = choices.made().len();
    let Some(mut length) = choices.attempt(full)? else {
        return Ok(None);
    };
    // The last entry of a shortest failing prefix is needed. Fix it, and look at those before.
    let mut core = Vec::new();
    while let Some(last) = length.checked_sub(1) {
        core.push(last);
        length = if choices.choose(full[last])? {
            choices
                .attempt(&full[..last])?
                .expect("the same set fails in any order")
        } else {
            0
        };
    }
    choices.retract_to(base);
    Path::LongCore.note_if(core.len() >= 4);
    Ok(Some(core))
}

#[cfg(test)]
mod differential;
