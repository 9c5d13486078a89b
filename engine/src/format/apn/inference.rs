//! Infers the sort of an equation's values, and of the two sides of a comparison.

use super::parser::Parser;
use super::scope::Scope;
use super::syntax::{Form, Tree};
use crate::algebra::sort::{Elements, Kind, MOST_COMPONENTS, SortId};

/// What an expression says about its own sort.
#[derive(Clone, Debug, Default)]
pub(super) enum Guess {
    #[default]
    Nothing,
    /// A number, which counts or is an element.
    Number,
    /// `all`, without its sort.
    All,
    Sort(SortId),
    Tuple(Vec<Guess>),
}

impl Guess {
    /// On a clash the first wins, and the other is reported when it is read as that sort.
    pub fn merge(self, other: Self) -> Self {
        match (self, other) {
            (Self::Tuple(left), Self::Tuple(right)) if left.len() == right.len() => Self::Tuple(
                left.into_iter()
                    .zip(right)
                    .map(|(left, right)| left.merge(right))
                    .collect(),
            ),
            (known @ Self::Sort(_), _) | (_, known @ Self::Sort(_)) => known,
            (known @ Self::Tuple(_), _) | (_, known @ Self::Tuple(_)) => known,
            (known @ Self::All, _)
            | (Self::Nothing, known)
            | (_, known @ Self::All)
            | (known, _) => known,
        }
    }

    fn size(&self) -> usize {
        match self {
            Self::Tuple(parts) => parts.iter().map(Self::size).sum(),
            _ => 1,
        }
    }
}

impl Parser<'_, '_> {
    pub fn guess(&mut self, tree: Tree<'_, '_>, scope: &Scope<'_>) -> Guess {
        let mut stack: Vec<Guess> = Vec::new();
        for node in tree {
            let mut parts = stack.split_off(stack.len() - node.arity);
            let guess = match &node.form {
                Form::Number(_) => Guess::Number,
                Form::Count => Guess::Sort(self.model.plain_sort()),
                Form::Times => parts.swap_remove(1),
                Form::Parentheses if parts.len() > 1 => Some(Guess::Tuple(parts))
                    .filter(|tuple| tuple.size() <= MOST_COMPONENTS)
                    .unwrap_or_default(),
                Form::Parentheses | Form::Plus | Form::Sign | Form::Minus => {
                    parts.into_iter().fold(Guess::Nothing, Guess::merge)
                }
                Form::At => parts.swap_remove(0),
                Form::Components(path) => match parts[0] {
                    Guess::Sort(sort) => self
                        .component_sort(sort, path)
                        .map_or(Guess::Nothing, Guess::Sort),
                    _ => Guess::Nothing,
                },
                Form::Name(name) | Form::Builtin(name) => {
                    let declared = matches!(node.form, Form::Name(_))
                        .then(|| self.declared_sort(name, node.arity, scope))
                        .flatten();
                    match (declared, &**name, parts.pop()) {
                        (Some(sort), ..) => Guess::Sort(sort),
                        (_, "all", None) => Guess::All,
                        (_, "all" | "next" | "prev", Some(part)) => part,
                        _ => Guess::Nothing,
                    }
                }
                _ => Guess::Nothing,
            };
            stack.push(guess);
        }
        stack.pop().unwrap_or_default()
    }

    fn declared_sort(&self, name: &str, arity: usize, scope: &Scope<'_>) -> Option<SortId> {
        if let Some(symbol) = self.model.signature.get_index_of(name) {
            return Some(self.model.terms.sorts().result(symbol as u32));
        }
        let token = || match scope {
            Scope::Arc(variables) => variables.sort(name),
            Scope::Ground => None,
            Scope::Equation => {
                let (place, path) = self.split_path(name)?;
                let labelled = || self.model.labels.places.holders(place).first().copied();
                self.component_sort(
                    self.model
                        .place_sort(self.model.places.get_index_of(place).or_else(labelled)?),
                    path,
                )
            }
        };
        let leaf = || token().or_else(|| Some(self.constant(name, None)?.0));
        (arity == 0)
            .then(leaf)
            .flatten()
            .or_else(|| self.model.sort_named(name))
    }

    fn component_sort(&self, sort: SortId, path: &str) -> Option<SortId> {
        let part = |sort: SortId, number: &str| {
            self.model
                .terms
                .sorts()
                .parts(sort)
                .get(number.parse::<usize>().ok()?.checked_sub(1)?)
                .copied()
        };
        path.split('.')
            .filter(|number| !number.is_empty())
            .try_fold(sort, part)
    }

    /// The sort, if the guess is complete. With `by_default`, a gap is filled where the model has
    /// only one sort that fits.
    pub fn settle(&mut self, guess: &Guess, by_default: bool) -> Option<SortId> {
        let sorts = self.model.terms.sorts();
        let fits = |sort: &SortId| match (guess, sorts.kind(*sort)) {
            (_, Kind::Product(_) | Kind::Ordered(Elements::Dot)) => false,
            (Guess::Number, kind) => {
                matches!(kind, Kind::Ordered(Elements::Range { .. } | Elements::Any))
            }
            (Guess::All, _) => sorts.is_finite(*sort),
            _ => true,
        };
        match guess {
            Guess::Sort(sort) => Some(*sort),
            Guess::Tuple(parts) => {
                let parts = parts
                    .iter()
                    .map(|part| self.settle(part, by_default))
                    .collect::<Option<_>>()?;
                self.model.terms.sorts_mut().add(Kind::Product(parts)).ok()
            }
            _ => {
                let mut fitting = sorts.ids().filter(fits);
                fitting
                    .next()
                    .filter(|_| by_default && fitting.next().is_none())
            }
        }
    }
}
