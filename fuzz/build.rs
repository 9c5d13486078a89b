//! Builds the scout. `cargo fuzz` instruments each crate that it builds, so this takes a second
//! call of cargo. Lints and unoptimised builds do without it.

use std::env;
use std::path::PathBuf;
use std::process::Command;

const SOURCES: [&str; 5] = [
    "../Cargo.toml",
    "../Cargo.lock",
    "../engine",
    "../generators",
    "oracle",
];

fn main() {
    let variable = |name| env::var_os(name).unwrap_or_default();
    println!("cargo::rerun-if-changed=build.rs");
    if env::var_os("CARGO_CFG_FUZZING").is_none() || variable("PROFILE") != "release" {
        return;
    }
    for source in SOURCES {
        println!("cargo::rerun-if-changed={source}");
    }
    let folder = PathBuf::from(variable("OUT_DIR"));
    let status = Command::new(variable("CARGO"))
        .args("build --release --package apn-oracle --example scout --target-dir".split(' '))
        .arg(&folder)
        .env_remove("RUSTFLAGS")
        .env_remove("CARGO_ENCODED_RUSTFLAGS")
        .status();
    assert!(
        status.is_ok_and(|status| status.success()),
        "the scout was not built"
    );
    let scout = folder.join("release/examples/scout");
    println!("cargo::rustc-env=APN_SCOUT={}", scout.display());
}
