//! The exact check behind each proof: a claim holds initially, and no step that it and the
//! earlier claims allow can break it.

use std::collections::BTreeSet;

use crate::algebra::sizes::{Finding, at_every_size};
use crate::algebra::sort::SortId;
use crate::algebra::term::TermId;
use crate::algebra::workspace::Workspace;
use crate::model::{EquationData, Model};
use crate::options::Limit;
use crate::stability::{Assumptions, Enabling};

/// Why a claim fails the check at one size.
pub(super) enum Flaw {
    /// The initial marking breaks it at this value.
    Start(TermId),
    /// This transition in this mode may break it.
    Step(usize, Vec<TermId>),
}

/// What the check of a claim has relied on.
#[derive(Clone, Debug, Default)]
pub(super) struct Support {
    pub lemmas: BTreeSet<usize>,
    /// The transitions that have steps which only a lemma, or the claim itself, rules out.
    pub restrained: BTreeSet<usize>,
}

/// A net, what is known of all its reachable markings, and the sizes in question.
#[derive(Clone, Copy)]
pub(super) struct Setting<'a> {
    pub model: &'a Model,
    pub lemmas: &'a [&'a EquationData],
    pub least: &'a [(SortId, u32)],
}

impl Setting<'_> {
    /// Whether `test` holds at every size. The workspace gets its open sizes back.
    pub fn always(
        self,
        space: &mut Workspace,
        mut test: impl FnMut(&mut Workspace) -> Result<bool, Limit>,
    ) -> Result<bool, Limit> {
        let lasting = space.terms.len();
        let finding = at_every_size::<(), Limit>(space, self.least, |space| {
            if test(space)? {
                Ok(Finding::Holds)
            } else {
                Err(Limit::Incomplete)
            }
        });
        self.least
            .iter()
            .for_each(|entry| space.terms.set_size(entry.0, None));
        space.terms.truncate(lasting);
        match finding {
            Err(Limit::Incomplete) => Ok(false),
            finding => Ok(matches!(finding?, Finding::Holds)),
        }
    }

    /// Checks `claim`. At each size, `judge` is shown the flaws and the assumptions, and may
    /// refuse the claim even without a flaw.
    pub fn induction(
        self,
        space: &mut Workspace,
        claim: &EquationData,
        mut judge: impl FnMut(&mut Workspace, &mut Assumptions<'_>, &[Flaw]) -> Result<bool, Limit>,
    ) -> Result<Option<Support>, Limit> {
        let (lemmas, mut support) = ([self.lemmas, &[claim]].concat(), Support::default());
        let holds = self.always(space, |space| {
            let mut assumptions = Assumptions::new(self.model, &lemmas);
            let mut flaws: Vec<Flaw> = claim
                .violation(space, &self.model.initial)?
                .map(Flaw::Start)
                .into_iter()
                .collect();
            for (number, transition) in self.model.transitions.iter().enumerate() {
                match assumptions.enabling(space, transition, Some(claim))? {
                    Enabling::Maybe(mode) => flaws.push(Flaw::Step(number, mode)),
                    Enabling::Never(used) if used.is_empty() => {}
                    Enabling::Never(used) => {
                        support.lemmas.extend(used.range(..self.lemmas.len()));
                        support.restrained.insert(number);
                    }
                }
            }
            Ok(judge(space, &mut assumptions, &flaws)? && flaws.is_empty())
        })?;
        Ok(holds.then_some(support))
    }

    /// Whether no marking that satisfies the lemmas enables the transition.
    pub fn is_dead(self, space: &mut Workspace, transition: usize) -> Result<bool, Limit> {
        self.always(space, |space| {
            let enabling = Assumptions::new(self.model, self.lemmas).enabling(
                space,
                &self.model.transitions[transition],
                None,
            )?;
            Ok(matches!(enabling, Enabling::Never(_)))
        })
    }
}
