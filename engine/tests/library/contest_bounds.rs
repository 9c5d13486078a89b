//! The bounds of the Model Checking Contest's nets, from a folder `shared` beside the checkout.

use std::fs;
use std::process::Command;

use apn_engine::{BigInt, Model, Options};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../shared/data/contest");

#[test]
#[ignore = "needs outside data"]
fn bounds_lie_between_the_published_ones_and_counting() {
    let table = fs::read_to_string(format!("{FOLDER}/answers.tsv")).unwrap();
    let rows: Vec<Vec<&str>> = table.lines().map(|row| row.split('\t').collect()).collect();
    let column = rows[0].iter().position(|name| *name == "bounds").unwrap();
    let (mut places, mut exact, mut by_counting) = (0, 0, 0);
    for row in rows[1..].iter().filter(|row| !row[column].is_empty()) {
        let file = format!("{FOLDER}/{}.pnml.xz", row[0]);
        let unpacked = Command::new("xz").args(["-dc", &file]).output().unwrap();
        let net = Model::read(&unpacked.stdout).unwrap();
        // Enough for all counting and for the small unfoldings.
        let found = net.bounds(&Options::new().max_work(150_000)).unwrap();
        for answer in row[column].split(' ') {
            let (place, answers) = answer.rsplit_once('=').unwrap();
            let (published, counting) = answers.split_once('/').unwrap();
            let [published, counting] = [published, counting].map(|text| match text {
                "inf" => None,
                _ => Some(text.parse::<BigInt>().unwrap()),
            });
            let bound = found.iter().find(|entry| entry.0 == place).unwrap().1;
            let order = [published.as_ref(), bound, counting.as_ref()];
            let is_between = order.is_sorted_by_key(|bound| (bound.is_none(), *bound));
            assert!(is_between, "{} {answer}: {bound:?}", row[0]);
            places += usize::from(published.is_some());
            exact += usize::from(published.is_some() && bound == published.as_ref());
            by_counting += usize::from(published.is_some() && counting == published);
        }
    }
    println!("of {places} finite bounds, {exact} are met, and {by_counting} by counting");
    assert!(places >= 400 && exact > by_counting);
}
