//! The page, from rows written by hand.

use super::{Desk, assert_has};

fn page(file: &str, rows: &[&str], code: i32) -> String {
    let desk = Desk::new();
    desk.forge("a", file, rows);
    desk.run("render a", code);
    let page = desk.read("a/index.html");
    for flaw in ["NaN", "inf", "<script", "src=", "href=\"http", "url("] {
        assert!(!page.contains(flaw), "{flaw}");
    }
    page
}

#[test]
fn no_rows_one_row_zero_times_and_only_timeouts() {
    assert_has(&page("zeros.csv", &[], 0), "There are no rows");
    assert_has(
        &page("zeros.csv", &["3,basis,ok,4,10,0.1"], 0),
        "too few points",
    );
    let zero = [
        "1,basis,ok,0,0,0",
        "2,basis,ok,0,0,0",
        "3,basis,ok,0,0,0",
        "4,basis,ok,0,0,0",
    ];
    assert_has(&page("zeros.csv", &zero, 0), "4 of 4");
    let late = page(
        "zeros.csv",
        &[
            "3,basis,timeout,,,",
            "3,paper,memory,,5,1",
            "4,basis,skipped,,,",
        ],
        0,
    );
    assert_has(&late, "0 of 1");
    assert_has(&late, "\nlimit\n");
}

#[test]
fn the_law_of_the_rows_is_on_the_page() {
    let rows: Vec<_> = (2..9u32)
        .map(|n| format!("{n},basis,ok,{},{},0.5", n.pow(3), 3u32.pow(n)))
        .collect();
    let page = page(
        "zeros.csv",
        &rows.iter().map(String::as_str).collect::<Vec<_>>(),
        0,
    );
    assert_has(&page, "<b>|P|<sup>3.0</sup></b> <small>R² 1.00");
    assert_has(&page, "<b>3<sup>|P|</sup></b>");
}

#[test]
fn a_disagreement_is_at_the_top_with_its_command() {
    for (file, rows) in [
        (
            "stability.csv",
            [
                "3,basis,ok,stable,,oracle,1,1",
                "3,paper,ok,unstable,,replayed,1,1",
            ],
        ),
        (
            "stability.csv",
            [
                "3,basis,ok,stable,unstable,planted,1,1",
                "3,paper,skipped,,unstable,,,",
            ],
        ),
        (
            "stability.csv",
            [
                "3,basis,ok,stable,,disagrees,1,1",
                "3,paper,timeout,undecided,,unchecked,1,1",
            ],
        ),
        ("zeros.csv", ["3,basis,ok,5,1,1", "3,paper,ok,4,1,1"]),
    ] {
        let page = page(file, &rows, 1);
        assert!(page.find("again &lt;basis&gt;").unwrap() < page.find("<svg").unwrap());
    }
}

#[test]
fn names_stay_text() {
    assert!(!page("zeros.csv", &["3,<script>,ok,4,10,0.1"], 0).contains("<script>"));
}

#[test]
fn a_damaged_table_is_named() {
    let desk = Desk::new();
    for (rows, cause) in [
        (&["3,basis,ok,4,many,1"][..], "line 2, column `work`"),
        (&["3,basis,ok,4,1,NaN"], "no duration"),
        (&["3,basis,ok,,1,1"], "no answer"),
        (&["3,basis,ok,4,1,1", "3,basis,ok,4,1,1"], "twice"),
    ] {
        desk.forge("a", "zeros.csv", rows);
        assert_has(&desk.run("render a", 2).stderr, cause);
    }
    desk.write("a/zeros.csv", "job;family\n");
    assert_has(&desk.run("render a", 2).stderr, "no column `job`");
}
