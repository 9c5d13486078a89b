//! Applies whole grids of templates to tokens, and remembers the results.

use std::rc::Rc;

use indexmap::IndexSet;
use num_bigint::BigInt;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::change::{Listing, fixed};
use super::template::{Grid, Reach, Templates};
use crate::algebra::group::Group;
use crate::algebra::sort::SortId;
use crate::algebra::sum::{Adder, Sum};
use crate::algebra::term::{TermId, Terms, narrow};
use crate::algebra::workspace::Workspace;
use crate::options::Limit;

/// A summand of a formal sum, without its coefficient. The condition only says what some
/// variables are, and the value has none of those. So equal summands look alike.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    pub value: TermId,
    pub condition: TermId,
    pub sizes: Vec<SortId>,
}

/// The template with this number gives this multiple of the shape with that number.
#[derive(Clone, Debug)]
pub(super) struct Share {
    pub template: u32,
    pub shape: u32,
    pub times: BigInt,
}

/// The templates for one sort of values.
pub(super) struct Scales {
    pub to: SortId,
    /// Without one, the templates are the uniform ones.
    listing: Option<Listing>,
    grids: FxHashMap<SortId, Rc<Grid>>,
    pub shapes: IndexSet<Shape, FxBuildHasher>,
    /// What each value term makes of a token.
    sums: FxHashMap<(SortId, TermId), Rc<[Sum]>>,
    shares: FxHashMap<(SortId, TermId, TermId), Rc<[Share]>>,
    stored: usize,
}

impl Scales {
    pub fn new(to: SortId, listing: Option<Listing>) -> Self {
        Self {
            to,
            listing,
            grids: FxHashMap::default(),
            shapes: IndexSet::default(),
            sums: FxHashMap::default(),
            shares: FxHashMap::default(),
            stored: 0,
        }
    }

    pub fn grid(&mut self, templates: &mut Templates, terms: &mut Terms, from: SortId) -> Rc<Grid> {
        let reach = (self.listing.as_ref()).map_or(Reach::Uniform, Reach::Filtered);
        let grid = || Rc::new(templates.grid(terms, from, self.to, reach));
        self.grids.entry(from).or_insert_with(grid).clone()
    }

    pub fn number(&mut self, shape: Shape) -> u32 {
        narrow(self.shapes.insert_full(shape).0)
    }

    /// What each template makes of `token` where `condition` holds, in the order of the templates.
    pub fn weigh(
        &mut self,
        templates: &mut Templates,
        space: &mut Workspace,
        from: SortId,
        [token, condition]: [TermId; 2],
    ) -> Result<Rc<[Share]>, Limit> {
        if let Some(known) = self.shares.get(&(from, token, condition)) {
            space.spend(1 + known.len() / 4)?;
            return Ok(known.clone());
        }
        let (grid, mut shares) = (self.grid(templates, &mut space.terms, from), Vec::new());
        for (number, filter) in grid.filters.iter().enumerate() {
            space.spend(4)?;
            let terms = &mut space.terms;
            let passes = filter.map_or(condition, |filter| terms.product(filter, token));
            let both = terms.and(condition, passes);
            let Some([token, condition]) = restricted(terms, token, both) else {
                continue;
            };
            let sums = self.sums(space, &grid, from, token)?;
            space.spend(sums.len())?;
            for (template, sum) in (narrow(number * sums.len())..).zip(&*sums) {
                for summand in sum.summands() {
                    let shape = self.number(Shape {
                        value: summand.value,
                        condition,
                        sizes: summand.sizes.clone(),
                    });
                    let times = summand.coefficient.0[0].clone();
                    shares.push(Share {
                        template,
                        shape,
                        times,
                    });
                }
            }
        }
        self.stored += shares.len();
        space.meter.room(256).hold(self.stored)?;
        let known = self.shares.entry((from, token, condition));
        Ok(known.or_insert(shares.into()).clone())
    }

    fn sums(
        &mut self,
        space: &mut Workspace,
        grid: &Grid,
        from: SortId,
        token: TermId,
    ) -> Result<Rc<[Sum]>, Limit> {
        if let Some(known) = self.sums.get(&(from, token)) {
            return Ok(known.clone());
        }
        let group = Group::default();
        let sums = (0..grid.values.len()).map(|number| {
            let mut adder = Adder::new(&group);
            space.spend(8)?;
            (grid.weight(number, 0, BigInt::ONE)).add_to(space, &mut adder, token, &BigInt::ONE)?;
            Ok(adder.finish())
        });
        let sums: Rc<[Sum]> = sums.collect::<Result<_, Limit>>()?;
        self.sums.insert((from, token), sums.clone());
        Ok(sums)
    }

    /// The shapes whose sum is the given one after `bindings`, with each `all` of a listed sort
    /// written out.
    pub fn listed(
        &mut self,
        space: &mut Workspace,
        listing: &Listing,
        shape: u32,
        bindings: &[(TermId, TermId)],
    ) -> Result<Vec<u32>, Limit> {
        let (terms, shape) = (&mut space.terms, self.shapes[shape as usize].clone());
        let mut roots = [shape.value, shape.condition];
        if !bindings.is_empty() {
            terms.replace_all(&mut roots[1..], bindings);
            if terms.as_truth(roots[1]) == Some(false) {
                return space.spend(2).map(|()| Vec::new());
            }
            terms.replace_all(&mut roots[..1], bindings);
        }
        let [value, condition] = roots;
        let assignments = listing.assignments(&terms.bound_variables([value]));
        space.meter.spend(4 * assignments.len())?;
        let shapes = assignments.iter().map(|assignment| {
            let mut value = [value];
            if !assignment.is_empty() {
                terms.replace_all(&mut value, assignment);
                terms.rename_bound(&mut value);
            }
            self.number(Shape {
                value: value[0],
                condition,
                sizes: shape.sizes.clone(),
            })
        });
        Ok(shapes.collect())
    }
}

/// Substitutes the equalities of `condition` in `term` and in each other. Those of bound
/// variables are then used up. Nothing is left if they clash.
pub(super) fn restricted(
    terms: &mut Terms,
    term: TermId,
    condition: TermId,
) -> Option<[TermId; 2]> {
    let (mut roots, mut variables) = (vec![term, condition], Vec::new());
    while let Some((variable, value)) = fixed(terms, roots[1]) {
        if terms.is_variable(variable) {
            variables.push(variable);
            roots.push(variable);
        }
        terms.replace_all(&mut roots, &[(variable, value)]);
    }
    let mut condition = roots[1];
    for (&variable, &value) in variables.iter().zip(&roots[2..]) {
        let atom = terms.equal(variable, value);
        condition = terms.and(condition, atom);
    }
    (terms.as_truth(condition) != Some(false)).then_some([roots[0], condition])
}
