//! Rows that are too large for brute force, where the two algorithms judge each other.

use apn_engine::{Limit, Model, Options, Tuning, ZeroMethod};

const ROWS: [(&str, &str); 7] = [
    ("Z/331", "1,75,202,310"),
    ("Z/1009", "780,471,976"),
    ("Z", "-139,285,-223,150"),
    ("Z", "1,2,3,5,-1,-2,-53"),
    ("Z/53", "1,2,3,4,5"),
    ("Z/6 x Z/14", "(1,3),(2,9),(5,0),(0,13),(3,7)"),
    ("Z/3", "1,1,1,1,1,1,1,1,1,1,1,1,2,2,2,2,2,2"),
];

/// The sorted rows, and the work.
fn basis(group: &str, coefficients: &str, options: &Options) -> (Vec<String>, u64) {
    let model = Model::from_coefficients(coefficients, &group.parse().unwrap()).unwrap();
    let zeros = model
        .equations()
        .next()
        .unwrap()
        .zeros(ZeroMethod::Basis)
        .unwrap();
    let mut text = Vec::new();
    let end = zeros.write_csv(options, &mut text).unwrap();
    // The work is exactly what a limit must allow.
    let limits = [0, 1].map(|less| {
        zeros
            .count(&options.clone().max_work(end.work() - less))
            .limit()
    });
    assert_eq!(limits, [None, Some(Limit::Work)], "{coefficients}");
    let mut rows: Vec<String> = String::from_utf8(text)
        .unwrap()
        .lines()
        .map(str::to_owned)
        .collect();
    assert!(rows.remove(0).starts_with("p1,p2,"));
    rows.sort_unstable();
    (rows, end.work())
}

#[test]
fn the_engine_chooses_nearly_as_well_as_hindsight() {
    for (group, coefficients) in ROWS {
        let run = |tuning| {
            basis(
                group,
                coefficients,
                &Options::new().threads(1).tuning(tuning),
            )
        };
        let (chosen, work) = run(Tuning::default());
        let (by_bits, bit_work) = run(Tuning {
            bitset_always: u64::MAX,
            ..Tuning::default()
        });
        let (completed, completion_work) = run(Tuning {
            bitset_never: 0,
            ..Tuning::default()
        });
        assert!(chosen == by_bits && chosen == completed, "{coefficients}");
        // A failed trial of completion costs about as much as the search after it.
        assert!(
            work <= 6_000 + 3 * bit_work.min(completion_work),
            "{coefficients}: {work}"
        );
    }
}
