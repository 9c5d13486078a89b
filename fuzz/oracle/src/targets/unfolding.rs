//! `unfolding`: each symbolic answer against that of the unfolded net, an answer for `any` against
//! several sizes, and the reader's test of differences against all modes.

use apn_engine::{Error, Method, Model, Options, Stability, Tuning, Validity};
use apn_generators::testing::Dimension::{Depths, Multiplicities, Places};
use apn_generators::testing::{Copier, Dice, Draft, Sample, Sorts};

use super::stability::{Answer, FAIR, SORTED, check_expectation, decide, perhaps_stretch};
use super::{differences, knobs, read, with_sizes};
use crate::confirm::{named_sizes, replay_run, sized, small_sizes, violation};
use crate::finding::{Finding, ensure};
use crate::mix::Mix;
use crate::regression::Case;
use crate::trusted::semantics::Net;
use crate::trusted::unfold::{is_small, unfold};

const MARKINGS: usize = 60;
const WORK: u64 = 100_000;
const EFFORT: usize = 2_000;

pub fn draw(dice: &mut Dice<'_>) -> Sample {
    let kind = dice.fair() % 50;
    if kind == 0 {
        return Sample::sorted(dice, Sorts::Huge);
    }
    if kind > 10 && dice.fair().is_multiple_of(4) {
        dice.stretch(SORTED);
    }
    match kind {
        1..=10 => {
            let sorts = *dice.pick(&[Sorts::Small, Sorts::Open, Sorts::Large, Sorts::Infinite]);
            perhaps_stretch(dice, &[Multiplicities, Depths, Places]);
            Sample::of(Sample::difference(dice, sorts), None)
        }
        11..=20 => Sample::sorted(dice, Sorts::Small),
        21..=30 => Sample::sorted(dice, Sorts::Open),
        _ => Sample::sorted(dice, Sorts::Large),
    }
}

pub fn check(case: &Case, mix: &mut Mix) -> Result<(), Finding> {
    let (draft, dice) = (&case.draft, &mut Dice::seeded(case.knobs));
    let Some(model) = differences::check(draft, mix)? else {
        return Ok(());
    };
    let answer = decide(&model, draft, Method::Auto, Tuning::default())?;
    // The first lists no sort, and the second all but the huge ones.
    for listed in [0, 64] {
        let tuning = Tuning {
            listed,
            ..knobs::random(dice)
        };
        let other = decide(&model, draft, Method::Auto, tuning)?;
        ensure(!answer.contradicts(other), "two paths disagree", || {
            format!("{answer:?}, but {other:?} with {tuning:?}")
        })?;
    }
    check_expectation(case, answer, mix)?;
    let options = Options::new()
        .max_markings(MARKINGS)
        .max_work(knobs::work(dice, WORK))
        .tuning(Tuning {
            memory: usize::MAX,
            ..knobs::random(dice)
        });
    if draft.sorts.iter().any(|sort| sort.kind.size() > Some(1000)) {
        mix.note(if answer == Answer::Undecided {
            "huge and undecided"
        } else {
            "huge"
        });
        return Ok(());
    }
    let valid = is_valid(&model, draft, &options)?;
    if draft.open_sorts().is_empty() {
        return compare(&model, draft, answer, valid, &options, mix);
    }
    let mut all = small_sizes(draft, draft.equations.first(), 3);
    let larger = |size: &usize| size + dice.between(3, 12);
    all.push(all[0].iter().map(larger).collect());
    all.extend(witness_sizes(&model, draft));
    for sizes in all {
        let (fixed, draft) = (with_sizes(&model, draft, &sizes)?, sized(draft, &sizes));
        let (there, valid_there) = (
            decide(&fixed, &draft, Method::Auto, knobs::random(dice))?,
            is_valid(&fixed, &draft, &options)?,
        );
        ensure(
            (answer.is_stable(), there.is_stable()) != (Some(true), Some(false))
                && (valid, valid_there) != (Some(true), Some(false)),
            "what holds at every size fails at one",
            || format!("{answer:?} and {valid:?}, but {there:?} and {valid_there:?} at {sizes:?}"),
        )?;
        compare(
            &fixed,
            &draft,
            there,
            valid_there,
            &options,
            &mut Mix::new(),
        )?;
    }
    mix.note_comparison();
    mix.note("sizes compared");
    Ok(())
}

/// Those of the witness. Comparing there shows whether `with_size` gives the net that it is about.
fn witness_sizes(model: &Model, draft: &Draft) -> Option<Vec<usize>> {
    let decision = model
        .equations()
        .next()?
        .stability(Method::Auto, &Options::new().max_work(FAIR))
        .ok()?;
    let Stability::Unstable(witness) = decision.stability() else {
        return None;
    };
    named_sizes(draft, &draft.equations[0], witness.sizes())
        .filter(|sizes| sizes.iter().all(|&size| size <= 60))
}

fn failure(error: Error) -> Finding {
    Finding::new("the engine fails", error)
}

/// The engine's answer, with its run replayed.
fn is_valid(model: &Model, draft: &Draft, options: &Options) -> Result<Option<bool>, Finding> {
    let equation = model.equations().next().expect("a case has an equation");
    Ok(match equation.validity(options).map_err(failure)? {
        Validity::Valid(_) => Some(true),
        Validity::Violated(run) => match replay_run(
            draft,
            &draft.equations[0],
            &Copier::onto(model, draft),
            &run,
        ) {
            Ok(Err(why)) => return Err(Finding::new("a run is wrong", why)),
            _ => Some(false),
        },
        _ => None,
    })
}

/// For a model whose sorts all have their size.
fn compare(
    model: &Model,
    draft: &Draft,
    answer: Answer,
    valid: Option<bool>,
    options: &Options,
    mix: &mut Mix,
) -> Result<(), Finding> {
    if answer.is_stable() == Some(true)
        && let Ok(Some(step)) = violation(draft, &draft.equations[0], EFFORT)
    {
        return Err(Finding::new("stable, but a step breaks it", step));
    }
    let Ok(mut net) = Net::new(draft, &draft.equations[0]) else {
        return Ok(());
    };
    if !draft.has_unfolding() || !is_small(&mut net) {
        return Ok(());
    }
    if let Ok(Some(plain)) = unfold(&mut net) {
        let unfolded = decide(&read(&plain)?, &plain, Method::Auto, Tuning::default())?;
        ensure(
            !answer.contradicts(unfolded),
            "the unfolded net has another verdict",
            || format!("{answer:?}, but {unfolded:?}"),
        )?;
        mix.note_comparison();
        mix.note("stability compared");
        if draft.sorts.iter().any(|sort| sort.kind.size() >= Some(5)) {
            mix.note("stability compared on a large sort");
        }
    }
    let unfolded = model
        .unfolded()
        .map_err(|error| Finding::new("a small net is not unfolded", error))?;
    let counts = [model, &unfolded].map(|model| {
        let exploration = model.explore(options);
        exploration
            .limit()
            .is_none()
            .then(|| (exploration.markings(), exploration.steps()))
    });
    if let [Some(symbolic), Some(plain)] = counts {
        ensure(
            symbolic == plain,
            "the unfolded net has other counts",
            || format!("{symbolic:?}, but {plain:?}"),
        )?;
        mix.note_comparison();
        mix.note("counts compared");
    }
    // The equation holds if it does at each value.
    let (mut all, parts) = (Some(true), unfolded.equations().len());
    let options = &options.clone().max_work(WORK / 64);
    for part in unfolded.equations().take(16) {
        match part.validity(options).map_err(failure)? {
            Validity::Valid(_) => {}
            Validity::Violated(_) => all = Some(false),
            _ => all = all.filter(|&all| !all),
        }
    }
    if let Some((valid, all)) = valid.zip(all.filter(|&all| !all || parts <= 16)) {
        ensure(
            valid == all,
            "the unfolded net has another validity",
            || format!("{valid}, but {all}"),
        )?;
        mix.note_comparison();
        mix.note("validity compared");
    }
    Ok(())
}
