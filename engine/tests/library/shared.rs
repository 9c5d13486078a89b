//! Other people's files, from a folder `shared` beside the checkout.

use std::fs;

use apn_engine::{Model, Options};

use crate::corpus::{all_methods_say, each_claim};

#[test]
#[ignore = "needs outside data"]
fn outside_cases_get_their_verdicts() {
    assert!(each_claim("../../shared/cases", "expect", all_methods_say) >= 24);
}

#[test]
#[ignore = "needs outside data"]
fn pnml_files_give_their_published_counts_or_are_refused() {
    let data = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/data");
    let sources = fs::read_to_string(format!("{data}/SOURCES.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = sources
        .lines()
        .filter(|row| row.starts_with("pnml/"))
        .map(|row| row.split('\t').collect())
        .collect();
    assert!(rows.len() >= 28);
    for row in rows {
        let (file, expected) = (row[0], row[1]);
        match Model::read(&fs::read(format!("{data}/{file}")).unwrap()) {
            Err(error) => {
                let causes = [
                    "colour",
                    "inhibitor",
                    "subprocess",
                    "nets",
                    "reset",
                    "capacity",
                    "high-level",
                ];
                let cause = causes.iter().find(|cause| expected.contains(*cause));
                assert!(
                    cause.is_some_and(|cause| error.to_string().contains(cause)),
                    "{file}: {error}"
                );
            }
            Ok(model) => {
                let mut found = format!(
                    "places={} transitions={}",
                    model.places().len(),
                    model.transitions().len()
                );
                if expected.contains("markings") {
                    let reached = model.explore(&Options::new());
                    assert_eq!(reached.limit(), None, "{file}");
                    found += &format!(" markings={} steps={}", reached.markings(), reached.steps());
                }
                assert_eq!(found, expected, "{file}");
            }
        }
    }
}
