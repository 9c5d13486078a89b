//! The harness itself: it refutes wrong verdicts, shrinks, and replays saved findings.

use apn_engine::{Method, Model, Options, Reason, Stability};
use apn_generators::testing::{Copier, Dice, Draft, Sample};
use apn_oracle::testing::{Case, Mix, Target, shrink};
use apn_oracle::{Confirmation, confirm};

const NET: &str = "signature f/1 c/0\nplaces A B C\ntransition t\ntake A: X\nput A: c\nequation E over Z/7: A + 2*B = 0";

fn is_unstable(draft: &Draft) -> bool {
    let model = Model::parse(&draft.to_string()).unwrap();
    let decision = model
        .equations()
        .next()
        .unwrap()
        .stability(Method::Auto, &Options::new());
    matches!(decision.unwrap().stability(), Stability::Unstable(_))
}

#[test]
fn a_witness_that_is_spoiled_in_one_way_is_refuted() {
    let model = Model::parse(NET).unwrap();
    let decision = model
        .equations()
        .next()
        .unwrap()
        .stability(Method::Auto, &Options::new())
        .unwrap();
    let against = |old: &str, new: &str| {
        let other = Model::parse(&NET.replace(old, new)).unwrap();
        format!(
            "{:?}",
            confirm(other.equations().next().unwrap(), decision.stability())
        )
    };
    assert_eq!(against("Z/7", "Z/7"), "Replayed");
    let spoilings = [
        ("Z/7", "Z/5", "does not satisfy"),
        ("take A: X", "take A: X + f(X)", "not enabled"),
        ("put A: c", "put A: X", "keeps the equation"),
        ("put A: c", "put A: c\nput C: c", "another marking"),
        ("transition t", "transition u", "not the net's"),
        ("put A: c", "put A: Y", "not the net's"),
    ];
    for (old, new, cause) in spoilings {
        assert!(
            against(old, new).contains(cause),
            "{new}: {}",
            against(old, new)
        );
    }
}

#[test]
fn a_false_claim_of_stability_is_refuted_with_seven_equal_tokens() {
    let paper = std::fs::read(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../../bench-corpus/cases/paper.apn"
    ))
    .unwrap();
    for model in [Model::parse(NET).unwrap(), Model::read(&paper).unwrap()] {
        for equation in model.equations() {
            assert!(matches!(
                confirm(equation, &Stability::Stable(Reason::Search)),
                Confirmation::Disagrees(_)
            ));
        }
    }
}

#[test]
fn shrinking_keeps_the_failure_and_little_else() {
    let samples = (0..).map(|seed| Sample::large(&mut Dice::seeded(seed)).draft);
    for draft in samples.filter(is_unstable).take(8) {
        let small = shrink(draft, is_unstable);
        let arcs = small
            .transitions
            .iter()
            .flat_map(|transition| transition.arcs())
            .count();
        assert!(
            is_unstable(&small)
                && small.transitions.len() == 1
                && small.places.len() <= 4
                && arcs <= 2,
            "{small}"
        );
    }
}

#[test]
fn a_saved_case_fails_as_it_did() {
    let draft = Copier::new(&Model::parse(NET).unwrap()).draft().unwrap();
    let case = Case {
        target: Target::StabilityOracle,
        knobs: 5,
        draft,
        expected: Some(true),
    };
    let finding = Case::parse(&case.to_string())
        .unwrap()
        .check(&mut Mix::new())
        .unwrap_err();
    assert_eq!(finding.kind, "the planted verdict is missed");
}

#[test]
fn saved_findings_stay_fixed() {
    let mut mix = Mix::new();
    let files: Vec<_> = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../regressions"))
        .unwrap()
        .collect();
    assert!(!files.is_empty());
    for file in files {
        let path = file.unwrap().path();
        let (name, bytes) = (
            path.file_name().unwrap().to_str().unwrap(),
            std::fs::read(&path).unwrap(),
        );
        let outcome = if name.ends_with(".apn") {
            Case::parse(str::from_utf8(&bytes).unwrap())
                .unwrap()
                .check(&mut mix)
                .map_err(|finding| finding.to_string())
        } else {
            name.split('-')
                .next()
                .unwrap()
                .parse::<Target>()
                .unwrap()
                .run(&bytes, &mut mix)
        };
        assert_eq!(outcome, Ok(()), "{name}");
    }
}
