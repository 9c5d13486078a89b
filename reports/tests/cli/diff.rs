//! What fails a comparison of two runs, and what does not.

use super::{Desk, assert_has};

#[test]
fn answers_and_work_can_fail_it_but_time_cannot() {
    let desk = Desk::new();
    desk.forge(
        "old",
        "zeros.csv",
        &["3,basis,ok,4,100,0.1", "4,basis,ok,9,100,0.1"],
    );
    for (row, code, words) in [
        ("3,basis,ok,4,100,0.1", 0, "1 only in old"),
        ("3,basis,ok,5,100,0.1", 1, "4 zeros -> 5 zeros"),
        ("3,basis,crash,,,", 1, "4 zeros -> crash"),
        ("3,basis,ok,4,110,0.1", 0, "100 -> 110"),
        ("3,basis,ok,4,111,0.1", 1, "100 -> 111"),
        ("3,basis,ok,4,50,0.1", 0, "(x0.5)"),
        ("3,basis,ok,4,100,9", 0, "100 ms -> 9 s"),
        ("3,basis,timeout,,500,0.5", 1, "at least 500"),
        ("3,basis,timeout,,60,9", 0, "no longer finish"),
    ] {
        desk.forge("new", "zeros.csv", &[row]);
        assert_has(&desk.run("diff old new", code).stdout, words);
    }
    desk.forge(
        "new",
        "zeros.csv",
        &["3,basis,ok,4,100,9", "4,basis,ok,9,200,0.1"],
    );
    desk.run("diff old new --threshold 100", 0);
    desk.run("diff old new --threshold 99", 1);
}

#[test]
fn answers_come_first_then_work_then_time() {
    let desk = Desk::new();
    let stable = |places| format!("{places},auto,ok,stable,,oracle,10,0.1");
    desk.forge(
        "old",
        "stability.csv",
        &[&stable(1), &stable(2), &stable(3)],
    );
    let new = [
        "1,auto,ok,stable,,oracle,10,9",
        "2,auto,ok,stable,,oracle,99,0.1",
        "3,auto,ok,unstable,,replayed,10,0.1",
    ];
    desk.forge("new", "stability.csv", &new);
    let text = desk.run("diff old new", 1).stdout;
    assert!(
        ["f/p3", "f/p2", "f/p1"]
            .map(|job| text.find(job).unwrap())
            .is_sorted(),
        "{text}"
    );
    desk.forge(
        "new",
        "stability.csv",
        &["1,auto,ok,stable,,disagrees,10,0.1"],
    );
    assert_has(&desk.run("diff old new", 1).stdout, "refutes");
}

#[test]
fn comparing_nothing_is_an_error() {
    let desk = Desk::new();
    desk.forge("old", "zeros.csv", &["3,basis,ok,4,100,0.1"]);
    desk.forge("new", "zeros.csv", &["4,basis,ok,4,100,0.1"]);
    assert_has(&desk.run("diff old new", 2).stderr, "no job in common");
    assert_has(
        &desk.run("diff old absent", 2).stderr,
        "absent is no result folder",
    );
}
