//! What is found out once about the whole net, so that an equation pays only for its own places.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::marking::Monomial;
use super::{EquationData, Model, TransitionData};
use crate::algebra::sizes::least_sizes;
use crate::algebra::sort::SortId;
use crate::algebra::term::narrow;

/// Each part is made when first needed, which is never before the net is complete.
#[derive(Clone, Debug, Default)]
pub(crate) struct Survey {
    /// The place and the transition of each arc, in order.
    arcs: OnceLock<Vec<(u32, u32)>>,
    least: OnceLock<Vec<(SortId, u32)>>,
}

impl Model {
    /// The open sorts, each with the size from which it has the elements that the net names.
    pub(crate) fn least_sizes(&self) -> &[(SortId, u32)] {
        (self.survey.least).get_or_init(|| least_sizes(&self.terms, self.net_terms()))
    }

    /// In order, the transitions with an arc on a place that `equation` weighs, and maybe others.
    pub(crate) fn transitions_near(&self, equation: &EquationData) -> Vec<&TransitionData> {
        if self.is_mostly_weighed(equation) {
            return self.transitions.iter().collect();
        }
        let arcs = self.survey.arcs.get_or_init(|| {
            let mut arcs = Vec::new();
            for (number, transition) in (0..).zip(&self.transitions) {
                arcs.extend(transition.arcs().map(|arc| (narrow(arc.place), number)));
            }
            arcs.sort_unstable();
            arcs
        });
        let near = weighed(arcs, equation, |arc| arc.0 as usize);
        let mut numbers: Vec<u32> = near.map(|arc| arc.1).collect();
        numbers.sort_unstable();
        numbers.dedup();
        (numbers
            .into_iter()
            .map(|number| &self.transitions[number as usize]))
        .collect()
    }

    /// The initial tokens on the places that `equation` weighs, and maybe others.
    pub(crate) fn initial_near(&self, equation: &EquationData) -> Cow<'_, [Monomial]> {
        if self.is_mostly_weighed(equation) {
            return Cow::Borrowed(&self.initial);
        }
        (weighed(&self.initial, equation, |tokens| tokens.place).cloned()).collect()
    }

    fn is_mostly_weighed(&self, equation: &EquationData) -> bool {
        2 * equation.weights.len() > self.places.len()
    }
}

/// Those of `items`, which are sorted by `place`, that have a weight.
fn weighed<'a, T>(
    items: &'a [T],
    equation: &EquationData,
    place: impl Fn(&T) -> usize,
) -> impl Iterator<Item = &'a T> {
    equation.places().flat_map(move |wanted| {
        let rest = &items[items.partition_point(|item| place(item) < wanted)..];
        &rest[..rest.partition_point(|item| place(item) == wanted)]
    })
}
