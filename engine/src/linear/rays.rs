//! The non-negative solutions of minimal support of a linear system.

mod description;
mod supports;

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::FxBuildHasher;

use self::description::Cone;
use super::sparse::{Calculator, Exact, Stop, Vector, collect, export, orient, transpose};
use crate::algebra::term::narrow;
use crate::options::{Limit, Options};

/// The extreme rays of the cone `rows · x = 0`, `x ≥ 0`, each primitive. `basis` spans the
/// solutions of any sign. After a limit, the result has some of those rays.
pub(crate) fn extreme_rays(
    rows: &[Vector],
    basis: &[Vector],
    width: usize,
    options: &Options,
    calculator: &mut Calculator,
) -> (Vec<Vector>, Option<Limit>) {
    let classes = Classes::new(basis, width);
    // Either start can pass through far more rays than the other. The subspace is the better one
    // for a long search, since more of the rays on its way are final.
    let meter = calculator.meter;
    calculator.meter = meter.fork(options.tuning.orthant_work);
    let first = classes.search(&classes.effects(rows), true, options, calculator);
    let spent = std::mem::replace(&mut calculator.meter, meter).work();
    match (calculator.meter.absorb(spent), first) {
        (_, (rays, None)) => (rays, None),
        (Err(limit), (rays, _)) => (rays, Some(limit)),
        _ => {
            let basis = transpose(&classes.columns, basis.len());
            classes.search(&basis, false, options, calculator)
        }
    }
}

/// Unknowns that agree in all solutions count as one, and those that are always 0 as none.
struct Classes {
    /// What the vectors of the basis have at each class.
    columns: Vec<Vector>,
    members: Vec<Vec<u32>>,
    of_unknown: Vec<Option<u32>>,
}

impl Classes {
    fn new(basis: &[Vector], width: usize) -> Self {
        let mut columns = IndexSet::<Vector, FxBuildHasher>::default();
        let (mut members, mut of_unknown) = (Vec::<Vec<u32>>::new(), Vec::new());
        for (unknown, column) in (0..).zip(transpose(basis, width)) {
            let class = (!column.is_empty()).then(|| columns.insert_full(column).0);
            members.resize(columns.len(), Vec::new());
            class
                .into_iter()
                .for_each(|class| members[class].push(unknown));
            of_unknown.push(class.map(narrow));
        }
        Self {
            columns: columns.into_iter().collect(),
            members,
            of_unknown,
        }
    }

    /// The unit vector of each class, followed by its entries in the distinct rows.
    fn effects(&self, rows: &[Vector]) -> Vec<Vector> {
        let units = (0..narrow(self.members.len())).map(|class| vec![(class, BigInt::ONE)]);
        let mut distinct = IndexSet::<Vector, FxBuildHasher>::default();
        for row in rows {
            let entries = row.iter().filter_map(|(unknown, value)| {
                Some((self.of_unknown[*unknown as usize]?, value.clone()))
            });
            let mut row = collect(entries.collect());
            orient(&mut row);
            distinct.insert(row);
        }
        transpose(&Vec::from_iter(units.chain(distinct)), self.members.len())
    }

    fn search(
        &self,
        start: &[Vector],
        is_orthant: bool,
        options: &Options,
        calculator: &mut Calculator,
    ) -> (Vec<Vector>, Option<Limit>) {
        let found = calculator.widening(
            |calculator| self.enumerate::<i64>(start, is_orthant, options, calculator),
            |calculator| self.enumerate::<BigInt>(start, is_orthant, options, calculator),
        );
        found.unwrap_or_else(|limit| (Vec::new(), Some(limit)))
    }

    fn enumerate<N: Exact>(
        &self,
        start: &[Vector],
        is_orthant: bool,
        options: &Options,
        calculator: &mut Calculator,
    ) -> Result<(Vec<Vector>, Option<Limit>), Stop> {
        let start = calculator.import_all::<N>(start)?;
        let mut cone = if is_orthant {
            Cone::orthant(start)
        } else {
            Cone::in_subspace(start, self.members.len(), calculator)?
        };
        let mut limit = match cone.cut_all(options, calculator) {
            Ok(()) => None,
            Err(Stop::Limit(limit)) => Some(limit),
            Err(Stop::Overflow) => return Err(Stop::Overflow),
        };
        let (mut rays, mut entries) = (Vec::new(), 0);
        for ray in cone.final_rays() {
            let spread = ray.iter().flat_map(|(class, value)| {
                (self.members[*class as usize].iter()).map(move |&unknown| (unknown, value.clone()))
            });
            let mut ray: Vector<N> = spread.collect();
            entries += ray.len();
            if let Err(memory) = calculator.hold(entries, &BigInt::ONE) {
                limit = Some(memory);
                break;
            }
            ray.sort_unstable_by_key(|entry| entry.0);
            rays.push(export(ray));
        }
        rays.sort_unstable();
        Ok((rays, limit))
    }
}
