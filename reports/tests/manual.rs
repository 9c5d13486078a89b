//! The examples of the README and the manual give what they show.
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/..");

fn blocks(language: &str) -> Vec<String> {
    let docs = fs::read_dir(format!("{ROOT}/docs"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = docs
        .filter(|path| path.extension().unwrap() == "md")
        .chain([PathBuf::from(ROOT).join("README.md")]);
    let text: String = pages
        .map(|page| fs::read_to_string(page).unwrap())
        .collect();
    let starts = text
        .split(&format!("```{language}\n"))
        .skip(1)
        .collect::<Vec<_>>();
    starts
        .iter()
        .map(|rest| rest.split("```").next().unwrap().to_owned())
        .collect()
}

#[test]
fn models_are_read() {
    let models = blocks("apn");
    assert!(models.len() >= 2);
    for model in models {
        assert!(apn_engine::Model::parse(&model).unwrap().equations().len() > 0);
    }
}

#[test]
fn transcripts_are_current() {
    let programs = Path::new(env!("CARGO_BIN_EXE_reports")).parent().unwrap();
    let built = ["apn", "generators"]
        .iter()
        .all(|name| programs.join(name).exists());
    assert!(
        built,
        "this test needs all three programs; run `cargo test` at the root"
    );
    let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
    let transcripts = format!("\n{}", blocks("console").concat());
    assert!(transcripts.matches("\n$ ").count() >= 5);
    for example in transcripts.split("\n$ ").skip(1) {
        let (command, shown) = example.split_once('\n').unwrap();
        let output = Command::new("sh")
            .args(["-c", command])
            .env("PATH", &path)
            .current_dir(ROOT)
            .output()
            .unwrap();
        assert_eq!(
            String::from_utf8(output.stdout).unwrap().trim_end(),
            shown.trim_end(),
            "{command}"
        );
    }
}
