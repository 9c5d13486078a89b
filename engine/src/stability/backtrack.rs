//! The plain search for a choice of covers. It settles nearly every transition.

use super::choice::Choices;
use super::learning;
use crate::options::{Limit, Path};

/// Whether all demands can be covered with the effect left non-zero. If so, the choices stay
/// made. After `patience` dead ends, clause learning takes over.
pub(super) fn search(choices: &mut Choices<'_, '_>, patience: u64) -> Result<bool, Limit> {
    let demands = choices.demands;
    let (forced, mut open): (Vec<usize>, Vec<usize>) =
        (0..demands.len()).partition(|&n| demands[n].covers.len() == 1);
    for demand in forced {
        if !choices.choose((demand, 0))? {
            return Ok(false);
        }
    }
    if choices.effect_vanishes()? {
        return Ok(false);
    }
    open.sort_by_key(|&demand| demands[demand].covers.len());
    let base = choices.made().len();
    let (mut first_untried, mut dead_ends) = (0, 0);
    while !open.is_empty() {
        if dead_ends >= patience {
            choices.retract_to(base);
            return learning::search(choices, &open);
        }
        if let Some(&demand) = open.get(choices.made().len() - base) {
            let mut untried = first_untried..demands[demand].covers.len();
            if untried
                .find_map(|cover| {
                    choices
                        .choose((demand, cover))
                        .map(|fits| fits.then_some(()))
                        .transpose()
                })
                .transpose()?
                .is_some()
            {
                first_untried = 0;
                continue;
            }
        } else {
            // The effect is costly to look at, so only a full choice does. Then the search goes
            // back to the cover that made it vanish.
            let full = choices.made()[base..].to_vec();
            choices.retract_to(base);
            let Some(length) = choices.attempt(&full)? else {
                return Ok(true);
            };
            Path::VanishingChoice.note();
            for &choice in &full[..length] {
                choices.choose(choice)?;
            }
        }
        dead_ends += 1;
        match (choices.made().len() > base)
            .then(|| choices.retract())
            .flatten()
        {
            Some((_, cover)) => first_untried = cover + 1,
            None => return Ok(false),
        }
    }
    Ok(true)
}
