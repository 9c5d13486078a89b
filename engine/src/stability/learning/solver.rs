//! The SAT solver, under the engine's meter.

use batsat::callbacks::Callbacks;
use batsat::{ClauseKind, Lit, SolverInterface, SolverOpts, lbool};

use crate::options::{Limit, Meter};

/// Up to this many literals, "at most one" is a clause for each pair.
const PAIRWISE: usize = 8;

#[derive(Default)]
struct Watch {
    meter: Option<Meter>,
    limit: Option<Limit>,
}

impl Callbacks for Watch {
    fn on_new_clause(&mut self, _: &[Lit], _: ClauseKind) {
        self.limit = self.limit.or_else(|| self.meter.as_mut()?.spend(8).err());
    }

    fn stop(&self) -> bool {
        self.limit.is_some()
    }
}

pub(super) struct Solver {
    inner: batsat::Solver<Watch>,
    clause: Vec<Lit>,
}

impl Default for Solver {
    fn default() -> Self {
        Self {
            inner: batsat::Solver::new(SolverOpts::default(), Watch::default()),
            clause: Vec::new(),
        }
    }
}

impl Solver {
    pub fn variable(&mut self) -> Lit {
        Lit::new(self.inner.new_var_default(), true)
    }

    pub fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        self.clause.clear();
        self.clause.extend(clause);
        self.inner.add_clause_reuse(&mut self.clause);
    }

    pub fn at_most_one(&mut self, literals: &[Lit]) {
        let mut group: Vec<Lit> = Vec::new();
        for &literal in literals {
            if group.len() == PAIRWISE {
                // One variable stands for the group so far.
                let any = self.variable();
                group.drain(..).for_each(|member| self.add([!member, any]));
                group.push(any);
            }
            group
                .iter()
                .for_each(|&member| self.add([!member, !literal]));
            group.push(literal);
        }
    }

    pub fn solve(&mut self, meter: &mut Meter) -> Result<bool, Limit> {
        self.inner.cb_mut().meter = Some(*meter);
        let answer = self.inner.solve_limited(&[]);
        let watch = self.inner.cb_mut();
        *meter = watch.meter.take().unwrap_or(*meter);
        // Only the watch makes the solver stop without an answer.
        watch.limit.map_or(Ok(answer == lbool::TRUE), Err)
    }

    pub fn holds(&self, literal: Lit) -> bool {
        self.inner.value_lit(literal) == lbool::TRUE
    }
}
