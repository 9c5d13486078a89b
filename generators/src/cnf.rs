//! The reduction from satisfiability, which shows that stability over Z is coNP-hard.

use std::fmt::{self, Write};

/// A formula in conjunctive normal form.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cnf {
    pub(crate) clauses: Vec<Vec<i64>>,
}

impl Cnf {
    /// A net as `.apn` text whose equation `E` is unstable exactly if the formula is satisfiable.
    pub fn reduce(&self) -> String {
        fmt::from_fn(|f| self.write(f)).to_string()
    }

    /// A clause's terms are as deep as it is long, so they are written without a tree.
    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            "# E is unstable exactly if a formula of {} clauses is satisfiable.",
            self.clauses.len()
        )?;
        writeln!(f, "signature yes/0 no/0 end/0\nplaces Done")?;
        for (i, clause) in (1..).zip(&self.clauses) {
            write!(f, "signature c{i}/2\nplaces Q{i}")?;
            (1..=clause.len()).try_for_each(|j| write!(f, " W{i}_{j}"))?;
            f.write_char('\n')?;
        }
        writeln!(f, "\ntransition t")?;
        for (i, clause) in (1..).zip(&self.clauses) {
            write!(f, "  take Q{i}: ")?;
            (clause.iter())
                .try_for_each(|literal| write!(f, "c{i}(X{}, ", literal.unsigned_abs()))?;
            writeln!(f, "end{}", ")".repeat(clause.len()))?;
        }
        write!(f, "  put  Done: end\n\nequation E over Z: Done")?;
        let value = |holds: bool| if holds { "yes" } else { "no" };
        for (i, clause) in (1..).zip(&self.clauses) {
            write!(f, " \\\n  + Q{i}")?;
            // The partner W of literal j makes it the first true one.
            let mut falsified = String::new();
            for (j, &literal) in (1..).zip(clause) {
                write!(
                    f,
                    " - {falsified}c{i}({}, W{i}_{j}{}",
                    value(literal > 0),
                    ")".repeat(j)
                )?;
                write!(falsified, "c{i}({}, ", value(literal < 0))?;
            }
        }
        writeln!(f, " = 0")
    }
}
