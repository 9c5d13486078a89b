//! Turns the definitions of sorts, which may come in any order, into the model's sorts.

use super::declaration::{Definition, Definitions, Mention};
use super::parser::Parser;
use crate::algebra::sort::{Elements, Kind, SortId};
use crate::algebra::term::narrow;
use crate::format::{ReadError, clip};
use crate::model::Names;

impl<'a> Parser<'a, '_> {
    pub fn define_sorts(&mut self, definitions: &Definitions<'a>) -> Result<(), ReadError> {
        self.model.place_sorts = vec![SortId::PLAIN; self.model.places.len()];
        let mut constructors = Vec::new();
        for (name, (start, definition)) in definitions {
            let alternatives = match definition {
                Definition::Product(lone)
                    if lone.parts.is_empty()
                        && (lone.name == *name || !definitions.contains_key(&lone.name)) =>
                {
                    std::slice::from_ref(lone)
                }
                Definition::Product(_) => continue,
                Definition::Alternatives(alternatives) => alternatives,
                _ => &[],
            };
            let is_free = alternatives
                .iter()
                .any(|alternative| !alternative.parts.is_empty());
            let first = narrow(self.model.signature.len());
            let mut constants = Names::default();
            for Mention { start, name, parts } in alternatives {
                self.new_symbol(name, *start)?;
                if is_free {
                    self.model.signature.insert((**name).into(), parts.len());
                } else if !constants.insert((**name).into()) {
                    return Err(self.twice(name, *start, "constant"));
                }
            }
            let (symbols, sorts) = (
                first..narrow(self.model.signature.len()),
                self.model.terms.sorts_mut(),
            );
            let sort = match *definition {
                Definition::Any => sorts.add(Kind::Ordered(Elements::Any)),
                Definition::Plain => Ok(SortId::PLAIN),
                Definition::Range(first, last) => sorts.add_range(first, last),
                _ if is_free => sorts.add(Kind::Free(symbols)),
                _ => sorts.add_enumeration(constants.into_iter()),
            };
            let sort = sort.map_err(|problem| self.lexer.error_at(*start, problem))?;
            sorts.names.insert((**name).into(), sort);
            constructors.extend(
                alternatives
                    .iter()
                    .filter(|_| is_free)
                    .map(|alternative| (sort, alternative)),
            );
        }
        self.define_products(definitions)?;
        for (sort, constructor) in constructors {
            self.keep_apart_from_sorts(constructor)?;
            let arguments: Vec<SortId> = constructor
                .parts
                .iter()
                .map(|part| self.sort(part))
                .collect::<Result<_, _>>()?;
            self.model.terms.sorts_mut().add_symbol(sort, &arguments);
        }
        let Some(empty) = self.model.terms.sorts_mut().close() else {
            return Ok(());
        };
        let name = self.model.terms.sorts().name(empty).unwrap_or_default();
        let error = self.lexer.error_at(
            definitions[name].0,
            format!("the sort {} has no value", clip(name)),
        );
        Err(error.help("give it a constant, as in `sort Nat = zero | s(Nat)`"))
    }

    /// `S(1)` is how an element of a numbered sort says which sort it is of.
    fn keep_apart_from_sorts(&self, constructor: &Mention<'_>) -> Result<(), ReadError> {
        let namesake = self.model.sort_named(&constructor.name);
        match namesake.and_then(|sort| self.model.terms.sorts().elements(sort)) {
            Some(Elements::Range { .. } | Elements::Any) => {
                let name = clip(&constructor.name);
                let message = format!("{name} names both a constructor and a numbered sort");
                Err((self.lexer.error_at(constructor.start, message))
                    .help("rename one of the two, since `Site(1)` means the element 1 of `Site`"))
            }
            _ => Ok(()),
        }
    }

    fn new_symbol(&mut self, name: &str, start: usize) -> Result<(), ReadError> {
        self.count_items(1)?;
        if self.model.declares(name) {
            Err(self.twice(name, start, "place and symbol"))
        } else {
            Ok(())
        }
    }

    /// Products and second names, each after those that it mentions.
    fn define_products(&mut self, definitions: &Definitions<'a>) -> Result<(), ReadError> {
        loop {
            let known = self.model.terms.sorts().names.len();
            let mut waiting = None;
            for (name, (start, definition)) in definitions {
                if let (Definition::Product(mention), None) =
                    (definition, self.model.sort_named(name))
                {
                    if mention.waits(&|name| {
                        definitions.contains_key(name) && self.model.sort_named(name).is_none()
                    }) {
                        waiting = Some((name, *start));
                    } else {
                        let sort = self.sort(mention)?;
                        self.model
                            .terms
                            .sorts_mut()
                            .names
                            .insert((**name).into(), sort);
                    }
                }
            }
            match waiting {
                None => return Ok(()),
                Some((name, start)) if self.model.terms.sorts().names.len() == known => {
                    let error = self.lexer.error_at(
                        start,
                        format!(
                            "the sort {} is, or has a part that is, defined by itself",
                            clip(name)
                        ),
                    );
                    return Err(error.help(
                        "only constructors may recur, as in `sort List = nil | cons(Item, List)`",
                    ));
                }
                Some(_) => {}
            }
        }
    }

    pub fn sort(&mut self, mention: &Mention<'_>) -> Result<SortId, ReadError> {
        if mention.parts.is_empty() {
            return self.named_sort(&mention.name, mention.start);
        }
        let parts = mention
            .parts
            .iter()
            .map(|part| self.sort(part))
            .collect::<Result<_, _>>()?;
        (self.model.terms.sorts_mut().add(Kind::Product(parts)))
            .map_err(|problem| self.lexer.error_at(mention.start, problem))
    }
}

impl Mention<'_> {
    fn waits(&self, is_pending: &dyn Fn(&str) -> bool) -> bool {
        is_pending(&self.name) || self.parts.iter().any(|part| part.waits(is_pending))
    }
}
