//! `validity_oracle`: exploration and validity, against a plain breadth-first search.

use apn_engine::{Limit, Model, Options, Proof, Validity};
use apn_generators::testing::{Copier, Dice, Draft, Monomial};

use super::{knobs, read, with_sizes};
use crate::confirm::{named_sizes, replay_run, sized, small_sizes};
use crate::finding::{Finding, ensure};
use crate::mix::Mix;
use crate::regression::Case;
use crate::trusted::element::TooLarge;
use crate::trusted::filling::Filler;
use crate::trusted::ground::Universe;
use crate::trusted::reach::{Reached, explore};
use crate::trusted::semantics::Net;

const MARKINGS: usize = 40;
/// Far more than so few markings need. A proof for every size can take longer.
const WORK: u64 = 200_000;
const EFFORT: usize = 500;
/// The sizes of a sort `any` that are explored.
const SIZES: usize = 3;

/// Adds what each transition takes in some mode to the initial marking, which makes for longer runs.
pub fn supply(draft: &mut Draft, dice: &mut Dice<'_>) {
    let fixed = draft.with_sizes(&vec![1; draft.sorts.len()]);
    let mut universe = Universe::new(&fixed);
    for transition in &draft.transitions {
        for take in transition
            .takes
            .iter()
            .chain(&transition.reads)
            .filter(|take| take.count > 0.into())
        {
            let mut tokens = take.clone();
            tokens.term = take.term.substitute(&mut |variable| {
                let first = universe.first(transition.sort(variable));
                universe.tree(first)
            });
            tokens.count *= dice.between(1, 3);
            draft.initial.push(tokens);
        }
    }
}

/// Adds initial tokens until the equation holds, if the oracle finds some and the sizes are fixed.
pub fn settle(draft: &mut Draft) {
    let settled = || {
        draft.open_sorts().is_empty().then_some(())?;
        let net = &mut Net::new(draft, &draft.equations[0]).ok()?;
        let initial = net.marking(&draft.initial, &[]).ok()?;
        let marking = Filler::new(net, EFFORT).satisfying(initial, None).ok()??;
        let monomial =
            |((place, token), count)| Monomial::new(place, net.universe.tree(token), count);
        Some(marking.into_iter().map(monomial).collect())
    };
    if let Some(initial) = settled() {
        draft.initial = initial;
    }
}

/// What is reachable at these sizes, and the length of the shortest violating run in it.
fn search(draft: &Draft, sizes: &[usize]) -> Result<(Reached, Option<usize>), TooLarge> {
    let draft = sized(draft, sizes);
    let mut net = Net::new(&draft, &draft.equations[0])?;
    let reached = explore(&mut net, MARKINGS)?;
    let violation = reached.violation(&mut net)?;
    Ok((reached, violation))
}

/// Returns whether the engine's exploration came to its end.
fn compare_counts(
    model: &Model,
    reached: &Reached,
    options: &Options,
    cramped: bool,
) -> Result<bool, Finding> {
    let exploration = model.explore(options);
    let counts = [
        (exploration.markings(), exploration.steps()),
        (reached.markings.len() as u64, reached.steps),
    ];
    let excused = reached.partial || cramped && exploration.limit() == Some(Limit::Memory);
    ensure(
        excused || exploration.limit().is_none() && counts[0] == counts[1],
        "the counts of an exploration differ",
        || format!("{counts:?} with the limit {:?}", exploration.limit()),
    )?;
    Ok(exploration.limit().is_none())
}

pub fn check(case: &Case, mix: &mut Mix) -> Result<(), Finding> {
    let (draft, dice) = (&case.draft, &mut Dice::seeded(case.knobs));
    let model = read(draft)?;
    let equation = model.equations().next().expect("a case has an equation");
    let tuning = knobs::random(dice);
    let (options, cramped) = (
        Options::new()
            .max_markings(2 * MARKINGS)
            .max_work(WORK)
            .tuning(tuning),
        knobs::is_cramped(&tuning),
    );
    let validity =
        (equation.validity(&options)).map_err(|error| Finding::new("the engine fails", error))?;
    let wrong = |why: &str| Finding::new("validity is wrong", format!("{why}: {validity:?}"));
    let is_open = !draft.open_sorts().is_empty();
    for sizes in small_sizes(draft, draft.equations.first(), SIZES) {
        let Ok((reached, violation)) = search(draft, &sizes) else {
            return Ok(());
        };
        let ended = compare_counts(
            &with_sizes(&model, draft, &sizes)?,
            &reached,
            &options,
            cramped,
        )?;
        if !is_open {
            mix.note(if reached.partial {
                "explored in part"
            } else {
                "explored in full"
            });
        }
        match &validity {
            Validity::Valid(_) if violation.is_some() => return Err(wrong("a run breaks it")),
            Validity::Valid(Proof::Exhausted) if !ended || is_open => {
                return Err(wrong("not all was explored"));
            }
            Validity::Undecided(limit)
                if !(reached.partial || is_open || cramped && *limit == Limit::Memory) =>
            {
                return Err(wrong("all can be explored"));
            }
            _ => {}
        }
    }
    mix.note(match &validity {
        Validity::Valid(Proof::Stable) => "valid as stable",
        Validity::Valid(Proof::Exhausted) => "valid by exhaustion",
        Validity::Valid(_) => "valid otherwise",
        Validity::Violated(run) if run.steps().len() == 0 => "violated initially",
        Validity::Violated(_) => "violated by a run",
        _ => "undecided",
    });
    let Validity::Violated(run) = &validity else {
        return Ok(());
    };
    if let Ok(Err(why)) = replay_run(
        draft,
        &draft.equations[0],
        &Copier::onto(&model, draft),
        run,
    ) {
        return Err(wrong(why));
    }
    let sizes = named_sizes(draft, &draft.equations[0], run.sizes());
    match sizes.map(|sizes| search(draft, &sizes)) {
        Some(Ok((_, Some(length)))) if run.is_shortest() && length < run.steps().len() => {
            Err(wrong("a run is shorter"))
        }
        _ => Ok(()),
    }
}
