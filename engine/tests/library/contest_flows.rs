//! The invariants of the Model Checking Contest's nets, from a folder `shared` beside the checkout.

use std::fs;
use std::process::Command;

use apn_engine::{Group, Invariants, Model, Options};

use crate::symbolic::dimensions;

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/data/contest");

/// The nets with `kind` in their name that have a number in `column`, each with that number.
fn answers(kind: &str, column: &str) -> Vec<(String, usize)> {
    let table = fs::read_to_string(format!("{FOLDER}/answers.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split('\t').collect()).collect();
    let column = rows[0].iter().position(|name| *name == column).unwrap();
    let rows = rows.iter().filter(|row| row[0].contains(kind));
    rows.filter_map(|row| Some((row[0].to_owned(), row[column].parse().ok()?)))
        .collect()
}

fn read(name: &str) -> Model {
    let file = format!("{FOLDER}/{name}.pnml.xz");
    let unpacked = Command::new("xz").args(["-dc", &file]).output().unwrap();
    Model::read(&unpacked.stdout).unwrap()
}

fn count(found: &Invariants) -> usize {
    assert_eq!(found.limit(), None);
    found.iter().len()
}

#[test]
#[ignore = "needs outside data"]
fn plain_nets_have_their_published_flows() {
    let answers = answers("-PT-", "flows");
    assert!(answers.len() >= 26);
    for (name, expected) in answers {
        let found = read(&name).invariants(&Group::default(), &Options::new());
        assert_eq!(count(&found.unwrap()), expected, "{name}");
    }
}

#[test]
#[ignore = "needs outside data"]
fn plain_nets_have_the_semiflows_that_4ti2_finds() {
    let answers = answers("-PT-", "semiflows");
    assert!(answers.len() >= 5);
    for (name, expected) in answers {
        let found = read(&name).semiflows(&Options::new());
        assert_eq!(count(&found.unwrap()), expected, "{name}");
    }
}

#[test]
#[ignore = "needs outside data"]
fn invariants_of_coloured_nets_span_the_flows_of_their_unfoldings() {
    let answers = answers("-COL-", "flows");
    assert!(answers.len() >= 19);
    for (name, expected) in answers {
        assert_eq!(dimensions(&read(&name)), (expected, expected), "{name}");
    }
    let (spanned, flows) = dimensions(&read("NeoElection-COL-2"));
    assert_eq!(spanned, flows);
    let found = read("Philosophers-COL-100000").invariants(&Group::default(), &Options::new());
    assert_eq!(count(&found.unwrap()), 2);
}
