//! What `validity` proves, and what it says when it cannot.

use std::sync::atomic::AtomicBool;

use apn_engine::{Assessment, Limit, Model, Options, Validity};

use crate::model;

/// Only the initial marking is seen, so each "valid" is a proof.
fn assess(model: &Model, options: Options) -> Vec<Assessment<'_>> {
    let (equations, mut answers) = (Vec::from_iter(model.equations()), Vec::new());
    model
        .assess(&equations, &options.max_markings(1), |position, answer| {
            answers.push((position, answer))
        })
        .unwrap();
    answers.sort_by_key(|answer| answer.0);
    answers.into_iter().map(|answer| answer.1).collect()
}

/// The claims and the dead transitions of the first equation's proof.
fn proof(text: &str) -> Vec<String> {
    let model = model(text);
    let answers = assess(&model, Options::new());
    let claims = answers[0]
        .certificate()
        .into_iter()
        .flat_map(|certificate| certificate.claims());
    claims
        .flat_map(|claim| {
            [claim.to_string()]
                .into_iter()
                .chain(claim.dead().map(|dead| format!("dead {dead}")))
        })
        .collect()
}

#[test]
fn a_lemma_serves_wherever_it_stands() {
    let net = "signature f/1 k/0\nplaces A Bad\ninitial A: k\ntransition t\ntake A: f(X)\nput Bad: X\nequation safe: Bad = 0\n";
    assert_eq!(
        proof(&format!("{net}equation lemma: A = k")),
        ["A = k", "Bad = 0", "dead t"]
    );
}

#[test]
fn a_stable_equation_that_fails_initially_is_no_lemma() {
    let net = "places A Bad\ninitial A: 1\ntransition t\nread A: 1\nput Bad: 1\nequation safe: Bad = 0\nequation none: A = 0";
    let model = model(net);
    assert!(
        assess(&model, Options::new())
            .iter()
            .all(|answer| matches!(answer.validity(), Validity::Violated(_)))
    );
}

#[test]
fn rounding_gains_less_than_one_token() {
    let net = |bound: u32| {
        format!(
            "places A B\ninitial A: 7\ntransition t\ntake A: 2\nput B: 1\ninequality e: B <= {bound}"
        )
    };
    assert_eq!(proof(&net(3)), ["A + 2*B <= 7", "B <= 3"]);
    assert_eq!(proof(&net(2)), [""; 0]);
}

#[test]
fn a_transition_that_needs_more_than_there_is_is_dead() {
    let net = "sort S = any\nplaces Idle Busy Log : S\ninitial Idle: all
        transition start\ntake Idle: X\nput Busy: X
        transition twice\nread Idle: X\nread Busy: X\nput Log: X\nequation e: Log = 0";
    assert_eq!(
        proof(net),
        ["Idle + Busy <= all", "dead twice", "Log = 0", "dead twice"]
    );
    assert_eq!(proof(&net.replace("read Busy: X", "read Busy: Y")), [""; 0]);
}

#[test]
fn undecided_says_what_is_known() {
    static STOP: AtomicBool = AtomicBool::new(true);
    let model = model(
        "places A B\ninitial A: 1\ntransition t\nread A: 1\nput B: 1\ninequality e: B <= 1000",
    );
    let answer = assess(&model, Options::new()).remove(0);
    assert!(
        matches!(answer.validity(), Validity::Undecided(Limit::Markings))
            && answer.holds_initially()
    );
    assert_eq!(
        (answer.breaking().unwrap().name(), answer.markings()),
        ("t", 1)
    );
    let answer = assess(&model, Options::new().interrupt(&STOP)).remove(0);
    assert!(matches!(
        answer.validity(),
        Validity::Undecided(Limit::Interrupted)
    ));
}

#[test]
fn the_markings_of_several_sizes_are_counted_as_seen() {
    // Nothing fires, so each size has one marking, and sizes 1 to 45 add up to over 1000.
    let model = model("sort S = any\nplaces P : S\ninitial P: all\ninequality e: |P| <= 1000000");
    let (equations, mut seen) = (Vec::from_iter(model.equations()), 0);
    model
        .assess(
            &equations,
            &Options::new().max_markings(1000),
            |_, answer| seen = answer.markings(),
        )
        .unwrap();
    assert_eq!(seen, 45);
}

#[test]
fn many_lemmas_do_not_multiply_the_limit_on_work() {
    const LIMIT: u64 = 500;
    // Each claim holds initially, and no search within the limit refutes it.
    let claims = (0..600).map(|n| format!("inequality e{n}: A + {n}*B <= 1000000000\n"));
    let net = "places A B\ntransition t\nput A: 1\nput B: 1\n";
    let model = model(&format!("{net}{}", String::from_iter(claims)));
    let first = Vec::from_iter(model.equations().take(1));
    let mut work = 0;
    model
        .assess(&first, &Options::new().max_work(LIMIT), |_, answer| {
            assert!(matches!(answer.validity(), Validity::Undecided(_)));
            work = answer.work();
        })
        .unwrap();
    assert!((LIMIT..200 * LIMIT).contains(&work), "{work}");
}
