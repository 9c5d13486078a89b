//! Bounds on places, against known answers and against the markings of small nets.

use std::collections::HashSet;
use std::fmt::Write;

use apn_engine::{BigInt, Limit, Model, Options};

use crate::model;

fn bounds(net: &Model, options: &Options) -> (Vec<Option<BigInt>>, Option<Limit>) {
    let found = net.bounds(options).unwrap();
    assert!(found.iter().map(|entry| entry.0).eq(net.places()));
    let bounds = found.iter().map(|entry| entry.1.cloned());
    (bounds.collect(), found.limit())
}

/// The bounds in a row, with `-` for none.
fn row(net: &Model) -> String {
    let (bounds, limit) = bounds(net, &Options::new());
    assert_eq!(limit, None);
    let show = |bound: &Option<BigInt>| bound.as_ref().map_or("-".into(), BigInt::to_string);
    bounds.iter().map(show).collect::<Vec<_>>().join(" ")
}

/// A semicolon stands for a line break.
fn lines(text: &str) -> Model {
    model(&text.replace(';', "\n"))
}

#[test]
fn plain_nets_are_bounded_with_rounding_and_at_any_magnitude() {
    let net = |take: &str, put: &str, initial: &str| {
        row(&lines(&format!(
            "places A B; transition t; take A: {take}; put B: {put}; initial A: {initial}"
        )))
    };
    let huge = format!("1{:0400}", 0);
    assert_eq!(net("2", "1", "5"), "5 2");
    assert_eq!(net(&huge, "3", &huge), format!("{huge} 3"));
    assert_eq!(net("1", &huge, "1"), format!("1 {huge}"));
    assert_eq!(row(&lines("places A B; transition t; put A: 1")), "- 0");
}

#[test]
fn dead_transitions_do_not_count() {
    let net = "places A B Log; transition t; take A: 1; put B: 1; initial A: 1;\
               transition u; read A: 1; put Log: 1;";
    assert_eq!(row(&lines(net)), "1 1 -");
    assert_eq!(row(&lines(&format!("{net} read B: 1"))), "1 1 0");
    // It is dead although it raises the weight that starves it.
    assert_eq!(row(&lines(&format!("{net} read B: 1; put A: 1"))), "1 1 0");
}

#[test]
fn values_and_guards_go_beyond_counting() {
    let pairs = "sort S = 1..3; places A B : S; transition t; take A: 2*X; put B: X;\
                 initial A: 3*all";
    assert_eq!(row(&lines(pairs)), "9 3");
    let climb = "sort S = 1..4; places A Log : S; transition t; if X < 4;\
                 take A: X; put A: next(X); put Log: all - X; initial A: 1";
    assert_eq!(row(&lines(climb)), "1 9");
    let constants = "signature a/0 b/0; places A B; transition t;\
                     take A: a; put A: b; put B: a; initial A: 2*a + b";
    assert_eq!(row(&lines(constants)), "3 2");
    let free = "signature c/0 f/1; places A B; transition t;\
                take A: X; put A: f(X); put B: X; initial A: c";
    assert_eq!(row(&lines(free)), "1 -");
}

#[test]
fn a_bound_holds_at_every_size_or_is_not_given() {
    let net = lines(
        "sort S = any; places Keys Reading Writing Others : S; places Once;\
         transition look; take Keys: X; put Reading: X;\
         transition write; take Keys: all; put Writing: X;\
         transition leave; take Writing: X; put Keys: all;\
         transition tell; take Once: 1; put Others: all - X;\
         initial Keys: all; initial Once: 1",
    );
    assert_eq!(row(&net), "- - 1 - 1");
    assert_eq!(row(&net.with_size("S", 4).unwrap()), "4 4 1 3 1");
}

#[test]
fn many_places_take_work_in_proportion() {
    let work = |rings: usize| {
        let mut text = String::new();
        for n in 0..rings {
            let next = (n + 1) % rings;
            write!(
                text,
                "places A{n} B{n} C{n}; initial A{n}: 1;\
                 transition t{n}; take A{n}: 1; take A{next}: 1; put B{n}: 1;\
                 transition u{n}; take B{n}: 1; put A{n}: 1; put C{next}: 1;"
            )
            .unwrap();
        }
        let found = lines(&text).bounds(&Options::new()).unwrap();
        assert!(found.iter().all(|entry| entry.1 == Some(&BigInt::ONE)));
        found.work()
    };
    assert!(work(400) < 6 * work(100));
}

/// The first markings of a place/transition net, and whether they are all.
fn markings(net: &Model) -> (Vec<Vec<i64>>, bool) {
    let places: Vec<&str> = net.places().collect();
    let vector = |tokens: &mut dyn Iterator<Item = apn_engine::Tokens<'_>>| {
        let mut counts = vec![0; places.len()];
        for tokens in tokens {
            let place = places.iter().position(|name| *name == tokens.place());
            counts[place.unwrap()] += i64::try_from(tokens.count()).unwrap();
        }
        counts
    };
    let steps: Vec<_> = (net.transitions())
        .map(|step| (vector(&mut step.takes()), vector(&mut step.puts())))
        .collect();
    let mut markings = vec![vector(&mut net.initial())];
    let mut seen: HashSet<Vec<i64>> = markings.iter().cloned().collect();
    for number in 0..100 {
        let Some(marking) = markings.get(number).cloned() else {
            return (markings, true);
        };
        for (takes, puts) in &steps {
            if marking.iter().zip(takes).all(|(has, needs)| has >= needs) {
                let after: Vec<i64> = (0..places.len())
                    .map(|place| marking[place] - takes[place] + puts[place])
                    .collect();
                markings.extend(seen.insert(after.clone()).then_some(after));
            }
        }
    }
    (markings, false)
}

fn random(rng: &mut fastrand::Rng) -> Model {
    let mut text = String::from("sort S = any; places P0 P1 P2 P3 : S;");
    let tokens = ["X", "X", "Y", "2*X", "next(X)", "1", "all", "all - X"];
    for number in 0..rng.usize(1..5) {
        write!(text, "transition t{number}; var X Y : S;").unwrap();
        text += ["", "", "if X != Y;", "if X != 1;"][rng.usize(..4)];
        for (arc, arcs) in [("take", rng.usize(1..3)), ("put", rng.usize(1..3))] {
            for _ in 0..arcs {
                let token = tokens[rng.usize(..tokens.len())];
                write!(text, "{arc} P{}: {token};", rng.usize(..4)).unwrap();
            }
        }
    }
    for place in 0..rng.usize(1..4) {
        let tokens = ["1", "1", "3*1", "all", "all - 1", "all + 1"][rng.usize(..6)];
        write!(text, "initial P{place}: {tokens};").unwrap();
    }
    lines(&text)
}

#[test]
fn no_reachable_marking_exceeds_a_bound() {
    let mut rng = fastrand::Rng::with_seed(12);
    let (mut finite, mut exact, mut general, mut stopped) = (0, 0, 0, 0);
    for _ in 0..150 {
        let open = random(&mut rng);
        let everywhere = bounds(&open, &Options::new()).0;
        general += everywhere.iter().flatten().count();
        for size in 1..4 {
            let net = open.clone().with_size("S", size).unwrap();
            let found = bounds(&net, &Options::new()).0;
            let (early, limit) = bounds(&net, &Options::new().max_work(rng.u64(..400)));
            stopped += usize::from(limit.is_some() && early.iter().any(Option::is_some));
            let (markings, is_complete) = markings(&net.unfolded().unwrap());
            for place in 0..4 {
                let count = |marking: &Vec<i64>| -> i64 {
                    marking
                        .chunks(size as usize)
                        .nth(place)
                        .unwrap()
                        .iter()
                        .sum()
                };
                let peak = BigInt::from(markings.iter().map(count).max().unwrap());
                for bound in [&everywhere, &found, &early].map(|bounds| &bounds[place]) {
                    assert!(
                        bound.iter().all(|bound| *bound >= peak),
                        "P{place} at {size}\n{open}"
                    );
                }
                finite += usize::from(is_complete);
                exact += usize::from(is_complete && found[place] == Some(peak));
            }
        }
    }
    println!("{exact} of {finite} exact, {general} for every size, {stopped} stopped");
    assert!(finite > 800 && 10 * exact > 9 * finite && general > 100 && stopped > 50);
}
