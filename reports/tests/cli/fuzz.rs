//! Fuzz jobs, their findings, and `replay`.

use super::{Desk, assert_has};

const FUZZ: &str =
    "format = 1\n[[fuzz]]\ntargets = ['parse', 'dimacs']\nseeds = '0..1'\ncases = 5\n";

#[test]
fn fuzz_jobs_shard_resume_and_compare_like_any_other() {
    let desk = Desk::new();
    desk.write("a.toml", FUZZ);
    assert_has(&desk.run("run a.toml", 0).stdout, "20 cases of 2 targets");
    let rows = desk.answers("results");
    let ending = ["job", "status", "cases", "findings"].map(|column| &rows[1][column]);
    assert_eq!(ending, ["fuzz/parse/n5/s1/fuzz", "ok", "5", "0"]);
    assert_eq!(rows[3]["compared"], "5");
    assert_has(&rows[3]["mix"], "compared=5;");
    assert_has(
        &desk.read("results/index.html"),
        "<th>dimacs</th><td>2</td><td>10</td>",
    );
    let again = rows[1]["command"].strip_prefix("reports ").unwrap();
    assert_has(&desk.run(again, 0).stdout, "mix of 5 inputs");

    desk.run("run a.toml --shard 1/2 --out a", 0);
    desk.run("run a.toml --shard 2/2 --out b", 0);
    let table = desk.read("b/fuzz.csv");
    desk.write("b/fuzz.csv", &table[..table.len() - 1]);
    assert_has(
        &desk.run("run a.toml --shard 2/2 --out b", 0).stderr,
        "1 done, 1 to go",
    );
    desk.run("merge a b --out merged", 0);
    assert_eq!(desk.answers("merged"), rows);
    desk.run("diff results merged", 0);

    let table = desk.read("merged/fuzz.csv");
    desk.write(
        "merged/fuzz.csv",
        table.replacen(",0,oracle,", ",1,disagrees,", 1),
    );
    assert_has(
        &desk.run("diff results merged", 1).stdout,
        "0 findings -> 1 finding",
    );
    for (old, new, cause) in [
        ("oracle,,", "oracle,findings/../x,", "no file in findings/"),
        ("inputs=5", "inputs=five", "no entry of a mix"),
    ] {
        desk.write("merged/fuzz.csv", table.replace(old, new));
        assert_has(&desk.run("render merged", 2).stderr, cause);
    }
}

#[test]
fn a_job_at_its_limit_keeps_its_cases() {
    let desk = Desk::new();
    desk.write(
        "a.toml",
        "format = 1\n[[fuzz]]\ntargets = 'parse'\ncases = 1_000_000_000\nlimits.seconds = 0.01\n",
    );
    desk.run("run a.toml", 0);
    let row = &desk.rows("results")[0];
    assert_eq!([&row["status"], &row["findings"]], ["timeout", "0"]);
    assert_ne!(row["cases"], "0");
}

#[test]
fn a_saved_case_is_compared_again() {
    let desk = Desk::new();
    let case = "# target stability_oracle\n# knobs 1\n# expect e unstable\nplaces A\ntransition t\nput A: 1\nequation e: A = 0\n";
    desk.write("right.apn", case);
    assert_has(&desk.run("replay right.apn", 0).stdout, "no finding");
    desk.write("wrong.apn", case.replace("unstable", "stable"));
    assert_has(&desk.run("replay wrong.apn", 1).stdout, "wrong.apn: ");
    desk.write("plain.apn", super::MUTEX);
    for file in ["plain.apn", "small.toml"] {
        assert_has(
            &desk.run(&format!("replay {file}"), 2).stderr,
            "no saved case",
        );
    }
}
