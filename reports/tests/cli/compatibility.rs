//! A campaign and a result folder of the first release keep opening.

use std::fs;

use super::{Desk, assert_has};

const FIXTURE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/format-1");

fn desk() -> Desk {
    let desk = Desk::new();
    for file in [
        "campaign.toml",
        "nets/buffer.pnml",
        "nets/mutex.apn",
        "results/campaign.toml",
        "results/run.json",
        "results/stability.csv",
        "results/zeros.csv",
    ] {
        desk.write(file, fs::read(format!("{FIXTURE}/{file}")).unwrap());
    }
    desk
}

#[test]
fn an_old_folder_is_rendered_merged_and_compared() {
    let desk = desk();
    assert_has(&desk.run("render results", 0).stdout, "15 jobs");
    desk.run("merge results --out merged", 0);
    for table in ["zeros.csv", "stability.csv"] {
        assert_eq!(
            desk.read(&format!("merged/{table}")),
            desk.read(&format!("results/{table}"))
        );
    }
    desk.run("run campaign.toml --out new", 0);
    assert_has(
        &desk.run("diff results new --threshold 1000000", 0).stdout,
        "15 jobs in common",
    );
}

#[test]
fn an_old_campaign_keeps_its_digest_and_so_resumes() {
    let desk = desk();
    let record = desk.read("results/run.json");
    desk.write(
        "results/run.json",
        record.replace("0.1.0", apn_engine::VERSION),
    );
    let table = desk.read("results/stability.csv");
    desk.write("results/stability.csv", &table[..table.len() - 1]);
    let ran = desk.run("run campaign.toml", 0);
    assert_has(&ran.stderr, "14 done, 1 to go");
    assert_has(&ran.stderr, "own: left out 1 file");
}
