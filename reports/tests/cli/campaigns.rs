//! Campaign files, good and bad, and the rows that they give.

use super::{Desk, MUTEX, Row, SMALL, assert_has};

fn column<'a>(rows: &'a [Row], family: &str, method: &str, name: &str) -> Vec<&'a str> {
    let rows = rows
        .iter()
        .filter(|row| row["family"] == family && row["method"] == method);
    rows.map(|row| row[name].as_str()).collect()
}

#[test]
fn a_method_is_followed_to_its_limit_and_that_row_stays() {
    let desk = Desk::new();
    let ran = desk.run("run small.toml", 0);
    assert_has(&ran.stdout, "24 jobs");
    assert_has(&ran.stderr, "0/24 jobs");
    assert!(!ran.stderr.contains(['\r', '\x1b']));
    let rows = desk.rows("results");
    // OEIS A096337.
    assert_eq!(
        column(&rows, "residues", "basis", "zeros"),
        ["1", "3", "6", "14", "19", "47", "64", "118"]
    );
    let mut statuses = column(&rows, "residues", "paper", "status");
    assert_eq!(
        statuses
            .iter()
            .filter(|&&status| status == "timeout")
            .count(),
        1
    );
    statuses.dedup();
    assert_eq!(statuses, ["ok", "timeout", "skipped"]);
    assert_eq!(column(&rows, "nets", "auto", "verdict"), ["unstable"; 4]);
    assert_eq!(column(&rows, "nets", "auto", "check"), ["replayed"; 4]);
    assert_eq!(desk.read("results/campaign.toml"), SMALL);
    assert_has(&desk.read("results/run.json"), std::env::consts::ARCH);
    assert_has(
        &desk.read("results/index.html"),
        &desk.read("results/plots/residues-work-by-order.svg"),
    );
}

#[test]
fn all_coefficients_in_the_integers_and_in_a_product() {
    let desk = Desk::new();
    let family =
        |name, rest| format!("[[zeros]]\nfamily = '{name}'\ncoefficients = 'all'\n{rest}\n");
    let families =
        family("z", "max_coefficient = '1..5'") + &family("four", "groups = ['Z/4', 'Z/2 x Z/2']");
    desk.write("a.toml", format!("format = 1\n{families}"));
    desk.run("run a.toml", 0);
    let rows = desk.rows("results");
    // OEIS A296303.
    assert_eq!(
        column(&rows, "z", "basis", "zeros"),
        ["1", "4", "13", "34", "99"]
    );
    // In the Klein group: each element twice, or all three once.
    assert_eq!(column(&rows, "four", "basis", "zeros"), ["6", "4"]);
    assert_has(&desk.read("results/index.html"), "<td>Z/2 x Z/2</td>");
}

#[test]
fn own_models_give_a_job_for_each_equation_and_keep_their_names_as_text() {
    let desk = Desk::new();
    desk.write("work/nets/deep/=1+1, it's.apn", MUTEX);
    desk.write(
        "work/a.toml",
        "format = 1\n[[models]]\nfamily = 'own'\nfolder = 'nets'\nmethods = ['auto', 'paper']\n",
    );
    assert_has(&desk.run("run work/a.toml", 0).stderr, "left out 1 job");
    let rows = desk.rows("results");
    assert_eq!(
        column(&rows, "own", "auto", "verdict"),
        ["stable", "unstable"]
    );
    assert_eq!(
        column(&rows, "own", "auto", "check"),
        ["oracle", "replayed"]
    );
    assert_eq!(
        column(&rows, "own", "paper", "job"),
        ["own/deep/=1+1, it's.apn/even/paper"]
    );
    assert!(
        rows.iter()
            .flat_map(Row::values)
            .all(|field| !field.starts_with(['=', '+', '-', '@']))
    );

    desk.write("work/nets/deep/=1+1, it's.apn", MUTEX.replace("= 1", "= 2"));
    assert_has(&desk.run("run work/a.toml", 2).stderr, "another campaign");
    desk.write("work/nets/broken.apn", "places\x01");
    assert_has(
        &desk.run("run work/a.toml --out other", 2).stderr,
        "broken.apn",
    );
}

#[test]
fn every_way_to_save_a_campaign_is_the_same_campaign() {
    let desk = Desk::new();
    desk.run("run small.toml", 0);
    let utf16 = |to_bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{SMALL}")
            .encode_utf16()
            .flat_map(to_bytes)
            .collect()
    };
    let spellings: [Vec<u8>; 7] = [
        format!("\u{feff}{SMALL}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        [b"# caf\xe9\n", SMALL.as_bytes()].concat(),
        SMALL.replace('\n', "\r\n").into(),
        SMALL.replace(' ', "\t").into(),
        SMALL.replace(' ', "\u{a0}").into(),
    ];
    for bytes in spellings {
        desk.write("saved.toml", bytes);
        assert_has(&desk.run("run saved.toml", 0).stderr, "is complete");
    }
}

#[test]
fn a_no_break_space_in_a_folder_is_part_of_its_name() {
    let desk = Desk::new();
    let campaign = "format = 1\n[[models]]\nfamily = 'own'\nfolder = 'my nets'\n";
    desk.write("a.toml", campaign.replace(' ', "\u{a0}"));
    desk.write("my nets/plain.apn", MUTEX);
    assert_has(&desk.run("run a.toml --out a", 0).stderr, "reading my nets");
    desk.write("my\u{a0}nets/exact.apn", MUTEX);
    desk.run("run a.toml", 0);
    assert_has(
        &desk.rows("results")[0]["command"],
        "'my\u{a0}nets/exact.apn'",
    );
}

#[cfg(unix)]
#[test]
fn the_command_of_a_wide_equation_is_short_and_gives_the_same_equation() {
    let desk = Desk::new();
    desk.write(
        "a.toml",
        "format = 1\nlimits.work = 1\n[[zeros]]\nfamily = 'wide'\nplaces = 2000\nmax_coefficient = 9\nseeds = [7]\n\
        [[zeros]]\nfamily = 'all'\ncoefficients = 'all'\ngroups = 'Z/4001'\n",
    );
    desk.run("run a.toml", 0);
    let lists = [
        apn_generators::random_coefficients(2000, &"Z".parse().unwrap(), 9, 7),
        Vec::from_iter((1..=4000).map(|residue| residue.to_string())).join(","),
    ];
    for (row, list) in desk.rows("results").iter().zip(lists) {
        let (equation, count) = row["command"].split_once(" | ").unwrap();
        assert_eq!(count, "apn zeros - --method basis --count");
        let model = apn_engine::Model::from_coefficients(&list, &row["group"].parse().unwrap());
        assert_eq!(desk.shell(equation, 0).stdout, model.unwrap().to_string());
    }
}

#[test]
fn a_mistake_is_named_before_any_job_runs() {
    let desk = Desk::new();
    let edit = |old, new: &str| SMALL.replacen(old, new, 1);
    let shapes = |keys| format!("format = 1\n[[shapes]]\nsizes = [2, 3]\n{keys}");
    let mistakes = [
        (String::new(), "empty"),
        ("format = 1".into(), "no jobs"),
        (edit("format = 1", ""), "format = 1"),
        (edit("format = 1", "format = 2\nnew = 1"), "format 2"),
        (
            format!("```toml\n{SMALL}```\n"),
            "bad.toml:1: ``` is Markdown",
        ),
        (
            edit("20000", "'20000'"),
            "a whole number from 0 on, without quotes",
        ),
        (
            shapes("shapes = 'join'\nexcept = 'join'"),
            "leaves no shape",
        ),
        (shapes("except = 'joint'"), "`except`: `joint` is none of"),
        (edit("seeds", "seed"), "bad.toml:15: unknown field `seed`"),
        (edit("\"0..1\"", "3"), "ambiguous"),
        (edit("\"0..1\"", "[-1]"), "`-1`"),
        (edit("\"0..1\"", "[]"), "empty"),
        (edit("\"0..1\"", "[1, \"0..1\"]"), "twice"),
        (edit("3..4", "4..3"), "ascending"),
        (edit("3..4", "0..3"), "bad.toml:10: family `nets`: `places`"),
        (edit("0..1", "0..18446744073709551615"), "more than"),
        (
            edit("0..1", "0..99999").replace("3..4", "3..99"),
            "more than 500000 jobs",
        ),
        (edit("Z/5", "Z/0"), "no group"),
        (edit("Z/5", "Z x Z"), "`basis` does not apply"),
        (edit("Z/2..9", "Z/2 x Z/2"), "`paper` does not apply"),
        (edit("Z/2..9", "Z"), "`max_coefficient` is missing"),
        (edit("Z/2..9", "Z/99999999999999999999999"), "places"),
        (edit("unstable", "subtle"), "cannot build"),
        (edit("auto", "fast"), "auto, basis, paper"),
        (edit("nets", "residues"), "another family"),
        (edit("nets", "=SUM(A1)"), "starts with a letter"),
        (edit("nets", "a/../b"), "starts with a letter"),
        (edit("work = 20000", "seconds = nan"), "`seconds`"),
        (edit("work = 20000", "seconds = 1e300"), "`seconds`"),
        (
            format!("{SMALL}[[models]]\nfamily = 'own'\nfolder = 'absent'"),
            "absent",
        ),
        (format!("{SMALL}[[fuzz]]"), "missing field `cases`"),
        (format!("{SMALL}[[fuzz]]\ncases = 0"), "`cases`"),
        (
            format!("{SMALL}[[fuzz]]\ncases = 1\ntargets = 'pars'"),
            "parse, pnml",
        ),
        (
            format!("{SMALL}[[fuzz]]\ncases = 1\ncase_seconds = nan"),
            "`case_seconds`",
        ),
        (
            format!("{SMALL}[[fuzz]]\ncases = 1\nlimits.work = 1"),
            "own work",
        ),
        (format!("{SMALL}[[shapes]]\nsizes = 9"), "two `sizes`"),
        (
            format!("{SMALL}[[shapes]]\nsizes = [9, 999999]"),
            "from 2 to",
        ),
        (
            format!("{SMALL}[[shapes]]\nsizes = [2, 9]\nshapes = 'jion'"),
            "`jion` is none of",
        ),
        (format!("a = {}", "[".repeat(100_000)), "bad.toml:1"),
        ("#".repeat(10_000_000), "1 MiB"),
    ];
    for (text, cause) in mistakes {
        desk.write("bad.toml", text);
        let ran = desk.run("run bad.toml", 2);
        assert_has(&ran.stderr, cause);
        assert!(
            ran.stderr.len() < 500 && ran.stdout.is_empty() && !desk.path("results").exists(),
            "{cause}"
        );
    }
}

#[test]
fn the_shipped_campaigns_load_and_the_quick_one_is_part_of_the_built_in_one() {
    let desk = Desk::new();
    let jobs = |name: &str| {
        let file = format!("{}/../bench-corpus/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        // The last of so many shards is empty.
        let ran = desk
            .command("run --shard 999999/999999 --out")
            .args([name, &file])
            .output()
            .unwrap();
        assert!(
            ran.status.success(),
            "{}",
            String::from_utf8_lossy(&ran.stderr)
        );
        let record: serde_json::Value =
            serde_json::from_str(&desk.read(&format!("{name}/run.json"))).unwrap();
        record["jobs"].as_array().unwrap().clone()
    };
    let built_in = jobs("built-in");
    assert_eq!(
        jobs("quick").iter().find(|job| !built_in.contains(job)),
        None
    );
    assert!(jobs("fuzz").len() >= 10);
    assert!(jobs("shapes").len() >= 2 * apn_generators::testing::Shape::ALL.len());
    assert!(jobs("full").len() > built_in.len());
}
