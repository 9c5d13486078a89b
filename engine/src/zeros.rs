//! The zeros of a homogeneous equation: vectors ν of natural numbers with Σ ν(p)·γp = 0 whose
//! places can all show one value.

mod basis;
mod bitset;
mod boxes;
mod completion;
mod emitter;
mod euclid;
mod linear;
mod ordered;
mod paper;
mod turns;
mod world;

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::str::FromStr;

use num_bigint::BigInt;

use self::emitter::{Batch, Emitter, Form, Stop};
use self::world::World;
use crate::algebra::workspace::Workspace;
use crate::error::Error;
use crate::model::{Equation, EquationData, PlaceId};
use crate::options::{Limit, Options};

/// Which zeros to enumerate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ZeroMethod {
    /// The indecomposable zeros, over Z or any finite group.
    #[default]
    Basis,
    /// Every non-trivial zero within the bound of Triebel and Sürmeli, over Z or Z/n.
    Paper,
}

impl fmt::Display for ZeroMethod {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Basis => "basis",
            Self::Paper => "paper",
        })
    }
}

impl FromStr for ZeroMethod {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = [Self::Basis, Self::Paper]
            .into_iter()
            .find(|method| method.to_string() == name);
        known.ok_or_else(|| Error::Unsupported("the methods for zeros are basis and paper".into()))
    }
}

/// How an enumeration ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Enumeration {
    zeros: u64,
    work: u64,
    limit: Option<Limit>,
}

impl Enumeration {
    /// The number of zeros found.
    pub fn zeros(&self) -> u64 {
        self.zeros
    }

    /// The search steps taken: the same on every machine, for any number of threads.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// The limit that cut it short, if one did.
    pub fn limit(&self) -> Option<Limit> {
        self.limit
    }
}

/// The zeros of one equation, enumerated anew by each call. Their order does not depend on the
/// number of threads.
#[derive(Clone, Copy, Debug)]
pub struct Zeros<'m> {
    equation: Equation<'m>,
    method: ZeroMethod,
}

impl<'m> Equation<'m> {
    /// Its zeros, unless it is outside the method's range.
    pub fn zeros(self, method: ZeroMethod) -> Result<Zeros<'m>, Error> {
        let group = self.group();
        let problem = match method {
            _ if let Err(needed) = self
                .data
                .simplified(self.model, &mut self.model.terms.clone()) =>
            {
                format!("needs {needed}")
            }
            _ if !self.data.right.is_zero() => "needs a right-hand side of 0".to_owned(),
            _ if group.cyclic().is_some() => {
                return Ok(Zeros {
                    equation: self,
                    method,
                });
            }
            ZeroMethod::Basis if group.rank() == 0 => {
                return Ok(Zeros {
                    equation: self,
                    method,
                });
            }
            ZeroMethod::Basis => format!("needs Z or a finite group, not {group}"),
            ZeroMethod::Paper => format!("needs Z or Z/n, not {group}"),
        };
        Err(Error::Unsupported(format!(
            "the method `{method}` {problem}"
        )))
    }
}

impl Zeros<'_> {
    /// Counts them.
    pub fn count(&self, options: &Options) -> Enumeration {
        self.run(Form::Count, options, &mut |_| Ok(()))
    }

    /// Calls `visit` with each zero, as the numbers of its places in order with their counts,
    /// until it breaks.
    pub fn for_each(
        &self,
        options: &Options,
        mut visit: impl FnMut(&[(usize, BigInt)]) -> ControlFlow<()>,
    ) -> Enumeration {
        let mut visited = 0;
        let enumeration = self.run(Form::Sparse, options, &mut |batch| {
            let flow = batch
                .sparse
                .iter()
                .inspect(|_| visited += 1)
                .try_for_each(|zero| visit(zero));
            flow.continue_value().ok_or(Stop::Cancelled)
        });
        Enumeration {
            zeros: visited,
            ..enumeration
        }
    }

    /// Writes a header line of places, then one zero a line.
    pub fn write_csv(&self, options: &Options, mut out: impl Write) -> io::Result<Enumeration> {
        let header: Vec<String> = self.equation.model.places().map(csv_field).collect();
        writeln!(out, "{}", header.join(","))?;
        let mut written = Ok(());
        let enumeration = self.run(
            Form::Csv {
                columns: header.len(),
            },
            options,
            &mut |batch| {
                written = out.write_all(&batch.text);
                written.as_ref().map_err(|_| Stop::Cancelled).copied()
            },
        );
        written.and_then(|()| out.flush()).map(|()| enumeration)
    }

    pub(crate) fn simplified(&self, space: &mut Workspace) -> Cow<'_, EquationData> {
        let simplified = self
            .equation
            .data
            .simplified(self.equation.model, &mut space.terms);
        simplified.expect("other equations are refused")
    }

    /// Visits at least one zero of each support, on one thread.
    pub(crate) fn for_each_support(
        &self,
        space: &mut Workspace,
        mut visit: impl FnMut(Vec<(PlaceId, BigInt)>),
    ) -> Result<(), Limit> {
        let options = Options::new().threads(1).tuning(space.tuning);
        let outcome = self.enumerate(space, Form::Supports, &options, &mut |batch| {
            batch.sparse.into_iter().for_each(&mut visit);
            Ok(())
        });
        outcome.err().and_then(Stop::limit).map_or(Ok(()), Err)
    }

    fn run(
        &self,
        form: Form,
        options: &Options,
        consume: &mut dyn FnMut(Batch) -> Result<(), Stop>,
    ) -> Enumeration {
        let mut space = Workspace::new(&self.equation.model.terms, options);
        let mut zeros = 0;
        let outcome = self.enumerate(&mut space, form, options, &mut |batch| {
            zeros += batch.zeros;
            options.report(zeros);
            consume(batch)
        });
        Enumeration {
            zeros,
            work: space.meter.work(),
            limit: outcome.err().and_then(Stop::limit),
        }
    }

    fn enumerate(
        &self,
        space: &mut Workspace,
        form: Form,
        options: &Options,
        consume: &mut dyn FnMut(Batch) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let model = self.equation.model;
        let data = &*self.simplified(space);
        let bound = paper::Bound::new(self.equation);
        // A place with coefficient 0 gives its unit vector and is in no other zero.
        let nowhere = World::default();
        let mut emitter = Emitter::new(&nowhere, form, space.meter, options, consume);
        let mut unweighted = (0..model.places.len()).filter(|&place| data.weight(place).is_none());
        let outcome = unweighted.try_for_each(|place| emitter.emit_unit(place));
        emitter.finish(outcome, &mut space.meter)?;
        let mut worlds = world::Worlds::new(space, data)?;
        while let Some(world) = worlds.next(space, self.method == ZeroMethod::Basis)? {
            let mut emitter = Emitter::new(&world, form, space.meter, options, consume);
            let outcome = match self.method {
                ZeroMethod::Basis => basis::enumerate(&data.group, &mut emitter),
                ZeroMethod::Paper => bound.enumerate(&mut emitter),
            };
            emitter.finish(outcome, &mut space.meter)?;
        }
        Ok(())
    }
}

/// A name as a field that a spreadsheet shows as text.
fn csv_field(name: &str) -> String {
    let formula =
        name.trim_start().starts_with(['=', '+', '-', '@']) || name.starts_with(['\t', '\r']);
    let text = if formula {
        format!("'{name}")
    } else {
        name.to_owned()
    };
    if text.contains([',', ';', '"', '\t', '\n', '\r']) {
        format!("\"{}\"", text.replace('"', "\"\""))
    } else {
        text
    }
}

#[cfg(test)]
mod differential;
