//! Writing terms, with names for shared subterms when they are too large to spell out.

use std::borrow::Cow;
use std::fmt;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::quoted;
use crate::algebra::term::{TermId, Terms};
use crate::model::{Model, Step, Term};

/// Terms with up to this many symbols are written in full.
const LARGEST_IN_FULL: u64 = 5_000;
/// A smaller subterm reads better than its name.
const SMALLEST_NAMED: u64 = 6;

/// How a language writes an application.
pub(crate) struct Punctuation {
    pub before_symbol: &'static str,
    pub after_symbol: &'static str,
    pub between: &'static str,
}

const APN: Punctuation = Punctuation {
    before_symbol: "",
    after_symbol: "(",
    between: ", ",
};

/// Appends `root`. `name` gives a subterm's text, and whether its arguments follow.
pub(crate) fn write_term<'a>(
    out: &mut String,
    terms: &Terms,
    root: TermId,
    punctuation: &Punctuation,
    name: impl Fn(TermId) -> (Cow<'a, str>, bool),
) {
    let mut open: Vec<&[TermId]> = Vec::new();
    let mut term = root;
    loop {
        let (name, expand) = name(term);
        if let (true, [first, rest @ ..]) = (expand, terms.arguments(term)) {
            out.extend([punctuation.before_symbol, &name, punctuation.after_symbol]);
            open.push(rest);
            term = *first;
            continue;
        }
        out.push_str(&name);
        term = loop {
            match open.pop() {
                None => return,
                Some([]) => out.push(')'),
                Some([next, rest @ ..]) => {
                    out.push_str(punctuation.between);
                    open.push(rest);
                    break *next;
                }
            }
        };
    }
}

/// Writes the terms of one witness or run in the model's syntax. If one of them
/// is very large, their shared subterms get the names `$1`, `$2`, ….
#[derive(Debug)]
pub struct Notation<'a> {
    named: IndexMap<TermId, Term<'a>, FxBuildHasher>,
}

impl<'a> Notation<'a> {
    pub(crate) fn plain() -> Self {
        Self {
            named: IndexMap::default(),
        }
    }

    pub(crate) fn new(
        model: &'a Model,
        terms: &'a Terms,
        roots: impl IntoIterator<Item = TermId>,
    ) -> Self {
        let roots: Vec<TermId> = roots.into_iter().collect();
        let subterms = terms.subterms(roots.iter().copied());
        let mut sizes = FxHashMap::<TermId, u64>::default();
        let mut uses = FxHashMap::<TermId, usize>::default();
        for &term in &subterms {
            let arguments = terms.arguments(term).iter();
            sizes.insert(
                term,
                arguments.fold(1, |size, a| size.saturating_add(sizes[a])),
            );
        }
        if roots.iter().all(|root| sizes[root] <= LARGEST_IN_FULL) {
            return Self::plain();
        }
        for &term in subterms
            .iter()
            .flat_map(|&term| terms.arguments(term))
            .chain(&roots)
        {
            *uses.entry(term).or_default() += 1;
        }
        let shared = subterms
            .into_iter()
            .filter(|&t| uses[&t] > 1 && sizes[&t] >= SMALLEST_NAMED && terms.is_ground(t));
        Self {
            named: shared
                .map(|id| (id, Term::new(model, terms, &[], id)))
                .collect(),
        }
    }

    /// The text of a term, which may use the names of [`definitions`](Self::definitions).
    pub fn show(&self, term: Term<'_>) -> String {
        self.spell(term, None)
    }

    /// Each name with its term, which uses earlier names only.
    pub fn definitions(&self) -> impl ExactSizeIterator<Item = (String, String)> {
        let named = self.named.values().enumerate();
        named.map(|(number, &term)| (format!("${}", number + 1), self.spell(term, Some(term.id))))
    }

    fn spell(&self, term: Term<'_>, defining: Option<TermId>) -> String {
        let mut out = String::new();
        write_term(&mut out, term.terms, term.id, &APN, |id| {
            match self.named.get_full(&id) {
                // An id means nothing in the arena of another witness.
                Some((number, _, named))
                    if Some(id) != defining && std::ptr::eq(named.terms, term.terms) =>
                {
                    (format!("${}", number + 1).into(), false)
                }
                _ => (quoted(Term { id, ..term }.name()), true),
            }
        });
        out
    }

    pub(crate) fn write_definitions(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (number, (name, term)) in self.definitions().enumerate() {
            writeln!(
                f,
                "  {:8}{name} = {term}",
                if number == 0 { "where" } else { "" }
            )?;
        }
        Ok(())
    }
}

impl fmt::Display for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Notation::plain().show(*self))
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Notation::new(self.model, self.terms, [self.id]).show(*self))
    }
}

impl Step<'_> {
    pub(crate) fn show(self, notation: &Notation<'_>) -> String {
        let name = quoted(self.transition.name());
        let bindings: Vec<String> = self
            .mode()
            .map(|(variable, value)| format!("{} = {}", quoted(variable), notation.show(value)))
            .collect();
        if bindings.is_empty() {
            name.into_owned()
        } else {
            format!("{name} with {}", bindings.join(", "))
        }
    }
}
