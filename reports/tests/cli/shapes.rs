//! Shapes, and the judgement of their growth.

use super::{Desk, assert_has};

#[test]
fn each_command_is_measured_and_has_its_answer_checked() {
    let desk = Desk::new();
    let shapes = "['equations', 'validity-run', 'join', 'invariants-pairs', 'bounds-pairs', 'zeros-places', 'convert-dot']";
    desk.write(
        "a.toml",
        format!("format = 1\n[[shapes]]\nshapes = {shapes}\nsizes = [5, 6]\n"),
    );
    assert_has(
        &desk.run("run a.toml", 0).stdout,
        "Shapes: 7 measured, 0 cliffs",
    );
    let rows = desk.rows("results");
    for pair in rows.chunks(2) {
        let work = |number: usize| pair[number]["work"].parse::<u64>().unwrap();
        assert!(0 < work(0) && work(0) < work(1), "{pair:?}");
        let is_checked = pair[0]["check"] == "planted";
        assert_eq!(is_checked, pair[0]["method"] != "convert", "{pair:?}");
    }
    assert_eq!(
        rows[13]["command"],
        "generators shape convert-dot --size 6 | apn convert - --to dot"
    );
    #[cfg(unix)]
    assert_eq!(
        desk.shell(&rows[13]["command"], 0).stdout.len().to_string(),
        rows[13]["work"]
    );
    assert_has(
        &desk.read("results/index.html"),
        &desk.read("results/plots/shapes-7-time-per-step-by-size.svg"),
    );
}

/// Renders one shape from rows of `size,status,work,seconds,read_seconds`.
#[track_caller]
fn judged(rows: &[&str], code: i32) -> (String, String) {
    let desk = Desk::new();
    let mut table = "job,family,shape,method,count,check,peak_bytes,detail,command,size,status,work,seconds,read_seconds\n".to_owned();
    for row in rows {
        let size = row.split(',').next().unwrap();
        table +=
            &format!("f/join/n{size}/explore,f,join,explore,1,planted,9,a limit,again,{row}\n");
    }
    desk.write("a/shapes.csv", table);
    (desk.run("render a", code).stdout, desk.read("a/index.html"))
}

#[test]
fn work_that_grows_too_fast_fails_the_run() {
    let small = "10,ok,100,0,0";
    judged(
        &[
            small,
            "20,ok,300,0,0",
            "100,ok,1500,0,0",
            "1000,ok,22500,0,0",
        ],
        0,
    );
    for (large, cause) in [
        (
            "100,ok,1510,0,0",
            "15.1 times the work of size 10, where 15 would do",
        ),
        (
            "20,ok,400,0,0",
            "4 times the work of size 10, where 3 would do",
        ),
        ("100,timeout,2000,0,0", "at least 20 times the work"),
    ] {
        let (console, page) = judged(&[large, small], 1);
        assert_has(&console, &format!("/explore: {cause}"));
        assert_has(&page, "<h2>1 cliff</h2>");
    }
    // A large fixed cost must not hide the cliff that follows it.
    judged(&[small, "100,ok,110,0,0", "1000,ok,9000,0,0"], 1);
}

#[test]
fn a_limit_does_not_hide_a_cliff() {
    let small = "10,ok,100,0.01,0";
    judged(&[small, "100,timeout,,1.4,0"], 0);
    for (rows, cause) in [
        (
            [small, "100,timeout,,1.6,0"],
            "at least 160 times the time of size 10, where 15 would do",
        ),
        (
            ["10,timeout,5000,1,0", "100,skipped,,,"],
            "the smallest size ends at a limit",
        ),
    ] {
        assert_has(&judged(&rows, 1).0, cause);
    }
}

#[test]
fn time_that_outgrows_work_is_flagged_and_fails_nothing() {
    let small = "10,ok,100,0.001,0.001";
    for (large, cause) in [
        (
            "100,ok,1000,0.1,0.01",
            "100 times the time for 10 times the work",
        ),
        (
            "100,ok,100,0.01,0.01",
            "10 times the time for 1 times the work",
        ),
        (
            "100,ok,1000,0.01,0.1",
            "100 times the time to read for 10 times the size",
        ),
        ("100,memory,,,", "size 100 ends at a limit"),
    ] {
        let (console, page) = judged(&[small, large], 0);
        assert_has(&console, cause);
        assert_has(&page, cause);
    }
    assert!(
        !judged(&[small, "100,ok,1000,0.025,0.025"], 0)
            .0
            .contains("Flagged")
    );
}
