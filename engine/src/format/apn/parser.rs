//! The state of the reader, and how it finds what a name stands for.

use rustc_hash::FxHashSet;

use super::lexer::Lexer;
use crate::algebra::sort::{Elements, SortId};
use crate::format::difference::Difference;
use crate::format::error::nearest;
use crate::format::{ReadError, bounds, clip};
use crate::model::{Model, PlaceId};

/// The names that are compared with variables, to catch slips.
const COMPARISONS: usize = 2_000_000;

pub(super) struct Parser<'a, 'm> {
    pub lexer: Lexer<'a>,
    pub model: &'m mut Model,
    /// Names and monomials read so far.
    items: usize,
    /// To be checked once the model is complete, each with its offset.
    pub differences: Vec<(Difference, usize)>,
    /// The variables that have been compared with the declared names.
    compared: FxHashSet<Box<str>>,
}

impl<'a, 'm> Parser<'a, 'm> {
    pub fn new(text: &'a str, model: &'m mut Model) -> Result<Self, ReadError> {
        Ok(Self {
            lexer: Lexer::new(text)?,
            model,
            items: 0,
            differences: Vec::new(),
            compared: FxHashSet::default(),
        })
    }

    pub fn count_items(&mut self, items: usize) -> Result<(), ReadError> {
        self.items = self.items.saturating_add(items);
        if self.items.saturating_add(self.model.terms.len()) <= bounds::ITEMS {
            return Ok(());
        }
        let message = format!(
            "the model is larger than the limit of {} names, subterms and monomials",
            bounds::ITEMS
        );
        Err(self.lexer.error_at(self.lexer.start, message))
    }

    pub fn twice(&self, name: &str, start: usize, kind: &str) -> ReadError {
        let error = self
            .lexer
            .error_at(start, format!("{} is declared twice", clip(name)));
        error.help(format!("give each {kind} a name of its own"))
    }

    pub fn warn(&mut self, start: usize, warning: &str) {
        // Each costs a pass over the text, and nobody reads more.
        if self.model.warnings.len() < 20 {
            self.model
                .warnings
                .push(format!("line {}: {warning}", self.lexer.line_at(start).0));
        }
    }

    pub fn is_place(&self, name: &str) -> bool {
        self.model.places.contains(name) || !self.model.labels.places.holders(name).is_empty()
    }

    pub fn place(&mut self, name: &str, start: usize) -> Result<PlaceId, ReadError> {
        let model = &mut *self.model;
        match (
            model.places.get_index_of(name),
            model.labels.places.holders(name),
        ) {
            (Some(place), labelled @ [other, ..]) if !labelled.contains(&place) => {
                let (name, other) = (clip(name), clip(&model.places[*other]));
                let warning = format!(
                    "{name} is taken as an id; the place with that label has the id {other}"
                );
                model
                    .warnings
                    .extend((!model.warnings.contains(&warning)).then_some(warning));
                Ok(place)
            }
            (Some(place), _) | (None, &[place]) => Ok(place),
            (None, []) => Err(self.unknown(
                name,
                start,
                "place",
                "the model declares no such name",
                true,
            )),
            (None, several) => {
                let ids: Vec<String> = several
                    .iter()
                    .take(5)
                    .map(|&place| clip(&model.places[place]))
                    .collect();
                let message = format!("{} places have the label {}", several.len(), clip(name));
                Err(self
                    .lexer
                    .error_at(start, message)
                    .help(format!("name one by its id: {}", ids.join(", "))))
            }
        }
    }

    /// A name such as `P.1` as that of a place and the rest, if it starts with one.
    pub fn split_path<'n>(&self, name: &'n str) -> Option<(&'n str, &'n str)> {
        let mut place = name;
        while !self.is_place(place) {
            place = place
                .rsplit_once('.')
                .filter(|parts| parts.1.bytes().all(|byte| byte.is_ascii_digit()))?
                .0;
        }
        Some((place, &name[place.len()..]))
    }

    /// The element that a name or a number stands for, by preference one of `sort`.
    pub fn constant(&self, name: &str, sort: Option<SortId>) -> Option<(SortId, u32)> {
        let sorts = self.model.terms.sorts();
        let by_name = sorts.constants.get(name).copied();
        let labelled = || {
            self.model
                .labels
                .constants
                .holders(name)
                .iter()
                .map(|&number| sorts.constants[number])
        };
        let only = |elements: &mut dyn Iterator<Item = (SortId, u32)>| {
            elements.next().filter(|_| elements.next().is_none())
        };
        let fitting = sort.and_then(|sort| match sorts.elements(sort)? {
            Elements::Dot => (name == "dot").then_some((sort, 0)),
            Elements::Named { .. } => (by_name.filter(|element| element.0 == sort))
                .or_else(|| only(&mut labelled().filter(|element| element.0 == sort))),
            _ => Some((sort, sorts.numbered(sort, name.parse().ok()?)?)).filter(|element| {
                self.model
                    .terms
                    .count(sort)
                    .is_none_or(|size| element.1 < size)
            }),
        });
        fitting.or(by_name).or_else(|| only(&mut labelled()))
    }

    pub fn named_sort(&self, name: &str, start: usize) -> Result<SortId, ReadError> {
        self.model.sort_named(name).ok_or_else(|| {
            let names = self.model.terms.sorts().names.keys().map(|name| &**name);
            let help = nearest(name, names.chain(self.model.labels.sorts.all()));
            let error = self
                .lexer
                .error_at(start, format!("unknown sort {}", clip(name)));
            error.help(help.unwrap_or_else(|| {
                "declare it as in `sort Site = 1..4` or `sort Flag = down | up`".into()
            }))
        })
    }

    pub fn unknown(
        &self,
        name: &str,
        start: usize,
        kind: &str,
        help: &str,
        with_places: bool,
    ) -> ReadError {
        let model = &*self.model;
        let places = model
            .places
            .iter()
            .map(|name| &**name)
            .chain(model.labels.places.all())
            .filter(|_| with_places);
        let symbols = model
            .signature
            .keys()
            .chain(model.terms.sorts().constants.keys())
            .map(|name| &**name);
        let symbols = symbols
            .chain(model.labels.constants.all())
            .filter(|_| !model.has_one_token() || !with_places);
        let help = match nearest(name, places.chain(symbols)) {
            _ if name.starts_with(|c: char| c.is_ascii_digit()) => {
                "coefficients are whole numbers, followed by `*` as in `2*X`".to_owned()
            }
            Some(nearest) => format!("{help}; {nearest}"),
            None => help.to_owned(),
        };
        self.lexer
            .error_at(start, format!("unknown {kind} {}", clip(name)))
            .help(help)
    }

    /// Warns if an undeclared variable is one slip away from a declared name.
    pub fn compare_variable(&mut self, name: &str, start: usize) {
        if self.compared.contains(name) {
            return;
        }
        self.compared.insert(name.into());
        let (model, lower) = (&*self.model, name.to_lowercase());
        let constants = model
            .signature
            .iter()
            .filter(|symbol| *symbol.1 == 0)
            .map(|symbol| &**symbol.0);
        let constants = constants.chain(model.terms.sorts().constants.keys().map(|name| &**name));
        let is_constant = model.signature.get(&*lower) == Some(&0)
            || model.terms.sorts().constants.contains_key(&*lower);
        // Short names are all alike, and numbered ones are meant to be.
        let is_word = name.chars().filter(|c| c.is_alphabetic()).count() >= 3 && name.len() < 100;
        let digits = |name: &str| -> String { name.chars().filter(char::is_ascii_digit).collect() };
        let is_near = |other: &&str| {
            other.len().abs_diff(name.len()) <= 4
                && strsim::osa_distance(&other.to_lowercase(), &lower) <= 1
                && digits(other) == digits(name)
        };
        let meant = if is_constant || lower == "all" && model.is_sorted() {
            Some(clip(&lower))
        } else if !is_word {
            None
        } else if model.terms.sorts().names.contains_key(name) {
            Some("`all`".to_owned())
        } else {
            let budget = COMPARISONS.saturating_sub(
                self.compared
                    .len()
                    .saturating_mul(model.signature.len() + model.terms.sorts().constants.len()),
            );
            constants.take(budget).find(is_near).map(clip)
        };
        if let Some(meant) = meant {
            let name = clip(name);
            self.warn(start, &format!("{name} is read as a variable; if you did not mean {meant}, declare it with `var`"));
        } else if is_word && self.model.places.contains(name) {
            self.warn(
                start,
                &format!(
                    "{} is read as a variable, though it is also a place",
                    clip(name)
                ),
            );
        }
    }
}
