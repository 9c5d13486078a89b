//! Holds a verdict of the engine against the definitions.

use apn_engine::{Equation, Stability, Witness};
use apn_generators::testing::{Copier, Draft};

use crate::trusted::by_value;
use crate::trusted::element::TooLarge;
use crate::trusted::semantics::{Marking, Net, Step};

/// Assignments of a variable that [`confirm`] may try.
const EFFORT: usize = 20_000;

/// What the oracle makes of a verdict.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Confirmation {
    /// The witness is a violating step.
    Replayed,
    /// A bounded search found no violating step.
    Searched,
    /// There was no verdict, or the model is too large.
    Unchecked,
    /// The verdict or its witness is wrong, for this reason.
    Disagrees(String),
}

/// Replays the witness of "unstable", and looks for a counterexample to "stable".
pub fn confirm(equation: Equation<'_>, stability: &Stability<'_>) -> Confirmation {
    let copier = Copier::new(equation.model());
    let confirmed = || -> Result<Confirmation, TooLarge> {
        let (draft, copy) = copier
            .draft()
            .zip(copier.equation(equation))
            .ok_or(TooLarge)?;
        let mut net = Net::new(&draft, &copy)?;
        Ok(match stability {
            Stability::Unstable(witness) => match replay(&mut net, &copier, witness)? {
                Ok(()) => Confirmation::Replayed,
                Err(why) => Confirmation::Disagrees(format!("the witness is wrong: {why}")),
            },
            Stability::Stable(_) => match by_value::search(&mut net, EFFORT)? {
                None => Confirmation::Searched,
                Some(step) => {
                    Confirmation::Disagrees(format!("it is broken by {}", net.describe(&step)))
                }
            },
            _ => Confirmation::Unchecked,
        })
    };
    confirmed().unwrap_or(Confirmation::Unchecked)
}

/// Whether `witness` is a violating step of `net`, which must number its symbols, places and
/// transitions as the copier's model does.
pub(crate) fn replay(
    net: &mut Net<'_>,
    copier: &Copier<'_>,
    witness: &Witness<'_>,
) -> Result<Result<(), &'static str>, TooLarge> {
    let before = net.marking(&copier.marking(witness.before()).ok_or(TooLarge)?, &[])?;
    let after = net.marking(&copier.marking(witness.after()).ok_or(TooLarge)?, &[])?;
    let value = net
        .universe
        .instance(&copier.term(witness.value()).ok_or(TooLarge)?, &[]);
    let Some(step) = step_from(net, copier, witness.step(), before)? else {
        return Ok(Err("its transition or its mode is not the net's"));
    };
    Ok(match net.replay(&step)? {
        Err(why) => Err(why),
        Ok(reached) if reached != after => Err("its step leads to another marking"),
        Ok(_) if net.weigh(&after)?.get(&value) == net.right.get(&value) => {
            Err("the value that it names stays in balance")
        }
        Ok(_) => Ok(()),
    })
}

/// The engine's step in the oracle's terms.
pub(crate) fn step_from(
    net: &mut Net<'_>,
    copier: &Copier<'_>,
    step: apn_engine::Step<'_>,
    before: Marking,
) -> Result<Option<Step>, TooLarge> {
    let Draft { transitions, .. } = net.draft;
    let Some(transition) = transitions
        .iter()
        .position(|t| t.name == step.transition().name())
    else {
        return Ok(None);
    };
    let mut mode = Vec::new();
    for variable in copier.transition(step.transition()).ok_or(TooLarge)?.1 {
        let Some((_, value)) = step.mode().find(|binding| binding.0 == variable) else {
            return Ok(None);
        };
        mode.push(
            net.universe
                .instance(&copier.term(value).ok_or(TooLarge)?, &[]),
        );
    }
    Ok(
        (mode.len() == transitions[transition].variables()).then_some(Step {
            before,
            transition,
            mode,
        }),
    )
}
