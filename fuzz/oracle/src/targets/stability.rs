//! `stability_oracle`: every method and path of the decision, against the two searches.

use apn_engine::{Equation, Error, Limit, Method, Options, Reason, Stability, Tuning, Witness};
use apn_generators::testing::{Copier, Dice};

use super::{knobs, read};
use crate::confirm;
use crate::finding::{Finding, ensure};
use crate::mix::Mix;
use crate::regression::Case;
use crate::trusted::by_value;
use crate::trusted::literal::{self, Bounds};
use crate::trusted::semantics::Net;

/// `auto` settles a model of this size with far less work.
const PLENTY: u64 = 5_000_000;
/// The methods that enumerate zeros are compared when they end within this work.
const BUDGET: u64 = 600;
const EFFORT: usize = 250;

/// Why the equation is stable, or `None` for unstable.
pub type Verdict = Option<Reason>;

/// Decides, and replays the witness on `net` if there is one. The outer `None` is "no verdict".
pub fn decide(
    equation: Equation<'_>,
    method: Method,
    tuning: Tuning,
    net: Option<&mut Net<'_>>,
) -> Result<Option<Verdict>, Finding> {
    let enumerates = method != Method::Auto;
    let in_range = equation.right().next().is_none()
        && (equation.group().moduli().len() == 1
            || method == Method::Basis && equation.group().order().is_some());
    let decision = match equation.stability(
        method,
        &Options::new()
            .tuning(tuning)
            .max_work(if enumerates { BUDGET } else { PLENTY }),
    ) {
        Err(Error::Unsupported(_)) if enumerates && !in_range => return Ok(None),
        Ok(_) if enumerates && !in_range => {
            return Err(Finding::new("a method leaves its range", method));
        }
        result => result.map_err(|error| Finding::new("the engine fails", error))?,
    };
    match decision.stability() {
        Stability::Stable(reason) => Ok(Some(Some(*reason))),
        Stability::Unstable(witness) => {
            if !enumerates {
                check_layout(witness)?;
            }
            let replayed =
                net.map(|net| confirm::replay(net, &Copier::new(equation.model()), witness));
            match replayed {
                Some(Ok(Err(why))) => Err(Finding::new(
                    "a witness is wrong",
                    format!("{method}: {why}\n{witness}"),
                )),
                _ => Ok(Some(None)),
            }
        }
        Stability::Undecided(Limit::Work) if enumerates => Ok(None),
        Stability::Undecided(Limit::Memory) if knobs::is_cramped(&tuning) => Ok(None),
        other => Err(Finding::new(
            "a small model is undecided",
            format!("{other:?}"),
        )),
    }
}

/// With less work for satisfiability, an unsatisfiable place invariant may get the other reason.
pub fn agrees(usual: Verdict, tuned: Verdict, tuning: &Tuning) -> bool {
    usual == tuned
        || tuning.glance < Tuning::default().glance
            && (usual, tuned) == (Some(Reason::Unsatisfiable), Some(Reason::PlaceInvariant))
}

/// The totals that a witness shows for its value must be the wanted one, and then another.
fn check_layout(witness: &Witness<'_>) -> Result<(), Finding> {
    let text = witness.to_string();
    let between =
        |start: &str, end: &str| Some(text.split_once(start)?.1.split_once(end)?.0.trim());
    let [wanted, before, after] = [
        ("must total ", " in Z"),
        ("before: ", "  ("),
        ("after:  ", "  ("),
    ]
    .map(|(start, end)| between(start, end));
    ensure(
        wanted.is_some() && before == wanted && after.is_some() && after != wanted,
        "a witness shows the wrong totals",
        || text.clone(),
    )
}

pub fn check_expectation(case: &Case, verdict: Verdict, mix: &mut Mix) -> Result<(), Finding> {
    mix.note(match verdict {
        None => "unstable",
        Some(Reason::Search) => "subtle",
        Some(Reason::PlaceInvariant) => "invariant",
        Some(_) => "unsatisfiable",
    });
    ensure(
        case.expected
            .is_none_or(|stable| stable == verdict.is_some()),
        "the planted verdict is missed",
        || format!("{verdict:?}"),
    )
}

pub fn check(case: &Case, mix: &mut Mix) -> Result<(), Finding> {
    let model = read(&case.draft)?;
    let equation = model.equations().next().expect("a case has an equation");
    // Witnesses name variables as the engine read them; the search sees the draft as it was made.
    let copy = Copier::new(&model)
        .draft()
        .expect("a draft's terms are small");
    let (Ok(mut net), Ok(mut as_read)) = (
        Net::new(&case.draft, &case.draft.equations[0]),
        Net::new(&copy, &copy.equations[0]),
    ) else {
        return Ok(());
    };
    let dice = &mut Dice::seeded(case.knobs);
    let usual = decide(
        equation,
        Method::Auto,
        Tuning::default(),
        Some(&mut as_read),
    )?;
    let verdict = usual.expect("auto gives a verdict or a finding");

    let mut found = by_value::search(&mut net, EFFORT).ok().flatten();
    if found.is_none() && verdict.is_none() {
        found = by_value::search(&mut net, 16 * EFFORT).ok().flatten();
    }
    if found.is_none() && dice.one_in(16) {
        let terms = net.universe.terms(&case.draft.signature, 1, 2);
        let searched = literal::search(
            &mut net,
            &Bounds {
                terms: &terms,
                tokens: 2,
                steps: 2,
                effort: 400,
            },
        );
        searched.iter().for_each(|_| mix.note("searched literally"));
        found = searched.ok().flatten();
    }
    match (found, verdict) {
        (Some(step), Some(_)) => {
            return Err(Finding::new(
                "stable, but a step breaks it",
                net.describe(&step),
            ));
        }
        (Some(_), None) => mix.note("violation found by the oracle too"),
        (None, _) => {}
    }
    if verdict == Some(Reason::Unsatisfiable) {
        let satisfying = by_value::Search::new(&mut net, EFFORT).satisfying(Default::default());
        ensure(
            !matches!(satisfying, Ok(Some(_))),
            "unsatisfiable, but a marking satisfies it",
            String::new,
        )?;
    }

    let others = [
        (
            Method::Auto,
            if dice.one_in(5) {
                knobs::plain()
            } else {
                knobs::random(dice)
            },
            None,
        ),
        (Method::Basis, knobs::random(dice), Some("basis compared")),
        (Method::Paper, knobs::random(dice), Some("paper compared")),
    ];
    for (method, tuning, label) in others {
        if let Some(other) = decide(equation, method, tuning, Some(&mut as_read))? {
            ensure(
                agrees(verdict, other, &tuning),
                "two paths disagree",
                || format!("{verdict:?}, but {other:?} by {method} with {tuning:?}"),
            )?;
            label.into_iter().for_each(|label| mix.note(label));
        }
    }
    check_expectation(case, verdict, mix)
}
