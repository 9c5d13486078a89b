//! `scripts/slurm.sh`, against a stand-in for Slurm.

use std::os::unix::fs::symlink;

use super::{Desk, MUTEX, assert_has};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.write("nets/mutex.apn", MUTEX);
    desk.write(
        "a.toml",
        "format = 1\n[[models]]\nfamily = 'own'\nfolder = 'nets'\n",
    );
    desk.write("bin/scontrol", "#!/bin/sh\necho 'MaxArraySize   = 1001'\n");
    let root = env!("CARGO_MANIFEST_DIR");
    for (name, file) in [
        ("bin/sbatch", "tests/fixtures/sbatch"),
        ("bin/slurm.sh", "../scripts/slurm.sh"),
    ] {
        symlink(format!("{root}/{file}"), desk.path(name)).unwrap();
    }
    desk.shell("chmod +x bin/scontrol", 0);
    desk
}

#[test]
fn options_of_sbatch_do_not_disturb_the_run() {
    let desk = desk();
    let ran = desk.shell("slurm.sh --wait a.toml 'o 1%' 2%4 --chdir=/ --quiet", 0);
    assert_has(&ran.stdout, "2 jobs: 2 ok");
    assert_eq!(ran.stderr, "");
    assert_eq!(desk.rows("o 1%").len(), 2);
    let ran = desk.shell("slurm.sh a.toml 'o 1%' 2 --array=1-2%3", 0);
    assert_has(&ran.stderr, "merge: job 4,");
    let submitted = desk.read("submitted");
    let parts = [
        "--array=1-2%4",
        "afterany:1 ",
        "--array=1-2%3",
        "afterany:3 ",
    ];
    for (line, part) in submitted.lines().zip(parts) {
        assert_has(line, part);
        assert_ne!(line.contains("--array"), line.contains("afterany"));
    }

    // A shard that the oracle refutes is the only cause of the code 1.
    let table = "o 1%.shards/1/stability.csv";
    desk.write(table, desk.read(table).replace(",oracle,", ",disagrees,"));
    desk.shell("rm -r 'o 1%' && slurm.sh a.toml 'o 1%' 2 --wait", 1);

    assert_has(
        &desk.shell("slurm.sh a.toml 'o 1%' 3", 2).stderr,
        "holds 2 shards",
    );
    let ran = desk.shell("slurm.sh small.toml 'o 1%' 2", 2);
    assert_has(&ran.stderr, "another campaign");
}

#[test]
fn every_failure_exits_with_2_and_is_named() {
    let desk = desk();
    for (line, cause) in [
        ("slurm.sh a.toml out 1001", "allows 1000 shards"),
        ("slurm.sh a.toml out 2%0", "throttle"),
        ("slurm.sh a.toml out 2 -a 0-5", "the array is 1-2"),
        ("slurm.sh - out 2", "no file"),
        ("slurm.sh a.toml a.toml/out 2", "a.toml/out.shards"),
        (
            "slurm.sh a.toml out 2 --test-only",
            "no job id for the shards",
        ),
        (
            "REFUSE=apn-shard slurm.sh a.toml out 2",
            "no job id for the shards",
        ),
        ("LOSE='1 2' slurm.sh --wait a.toml out 2", "missing jobs: 2"),
        (
            "LOSE=2 slurm.sh --wait a.toml out 2",
            "missing jobs: 1\n  own/mutex.apn/even/auto",
        ),
        (
            "REFUSE=apn-merge slurm.sh --wait a.toml out 2",
            "no job id for the merge",
        ),
        (
            "LOSE=merge slurm.sh --wait a.toml out 2",
            "did not run to its end",
        ),
    ] {
        let ran = desk.shell(line, 2);
        assert_has(&(ran.stdout + &ran.stderr), cause);
    }
    assert!(!desk.path("out").exists());
}
