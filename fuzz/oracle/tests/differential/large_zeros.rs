//! Rows that are too large for brute force, where the two algorithms judge each other.

use std::ops::ControlFlow;

use apn_engine::{Limit, Model, Options, Tuning, ZeroMethod};

use crate::support::{row, zeros_of};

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
    let model = row(group, coefficients);
    let zeros = zeros_of(&model, ZeroMethod::Basis);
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
    assert!(rows.remove(0).starts_with("p1,p2"));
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
            work <= 8_000 + 3 * bit_work.min(completion_work),
            "{coefficients}: {work}"
        );
    }
}

#[test]
fn sketches_of_any_width_give_the_same_basis() {
    for (group, coefficients) in &ROWS[..3] {
        let run = |lane_bits| {
            basis(
                group,
                coefficients,
                &Options::new().tuning(Tuning {
                    lane_bits,
                    bitset_never: 0,
                    ..Tuning::default()
                }),
            )
        };
        let exact = run(32);
        assert!((2..=10).all(|bits| run(bits) == exact), "{coefficients}");
    }
}

/// Each row's count is published, is that of 4ti2 and Normaliz, or is plain to see.
#[test]
fn the_work_stays_in_proportion_to_the_zeros() {
    let rows = [
        ("Z/16", "1,2,3,4,5,6,7,8,9,10,11,12,13,14,15", 2134, 5),
        ("Z", "1,2,3,4,5,6,7,8,-1,-2,-3,-4,-5,-6,-7,-8", 1164, 3),
        ("Z", "-240891,696853,-988598", 29, 20),
        ("Z", "-2033,5179,-2931,9117", 112, 70),
        ("Z/1000003", "984788,519897,579716", 405, 45),
        ("Z", "4294967296,-4294967295", 1, 100),
        ("Z/100003", "1,100002", 3, 30),
    ];
    for (group, coefficients, count, work_per_zero) in rows {
        let (zeros, work) = basis(group, coefficients, &Options::new().threads(1));
        assert_eq!(zeros.len() as u64, count);
        assert!(work <= count * work_per_zero, "{coefficients}: {work}");
    }
}

#[test]
fn zeros_are_streamed_in_batches() {
    let residues: Vec<String> = (1..61).map(|n| n.to_string()).collect();
    let model = row("Z/61", &residues.join(","));
    let zeros = zeros_of(&model, ZeroMethod::Basis);
    let (sender, reports) = std::sync::mpsc::channel();
    let tuning = Tuning {
        batch: 10,
        ..Tuning::default()
    };
    let options = Options::new()
        .tuning(tuning)
        .max_work(3000)
        .progress(move |found| sender.send(found).unwrap());
    let end = zeros.for_each(&options, |_| ControlFlow::Break(()));
    assert_eq!(
        (end.zeros(), end.limit(), reports.try_recv()),
        (1, None, Ok(10))
    );
    assert_eq!(
        (zeros.count(&options).limit(), reports.try_recv()),
        (Some(Limit::Work), Ok(320))
    );
}

#[test]
fn the_papers_zeros_are_exact_past_machine_integers() {
    let half = apn_engine::BigInt::ONE << 69_u32;
    let model = row(&format!("Z/{}", &half * 2), &half.to_string());
    let zeros = zeros_of(&model, ZeroMethod::Paper);
    let mut text = Vec::new();
    let end = zeros
        .write_csv(&Options::new().max_work(100), &mut text)
        .unwrap();
    assert!(end.limit() == Some(Limit::Work) && text.starts_with(b"p1\n2\n4\n6\n"));
}

#[test]
fn machine_integers_agree_with_big_ones_up_to_their_edge() {
    let big = Tuning {
        machine_bits: 0,
        ..Tuning::default()
    };
    for bits in [20, 29, 31, 33, 40].into_iter().chain(55..=66) {
        let n = (1_u128 << bits) - 1;
        let rows = [
            ("Z".to_owned(), format!("{n},-{}", n - 1)),
            ("Z".to_owned(), format!("{n},{},-{}", n / 3, n - 2)),
            ("Z".to_owned(), format!("{n},-1")),
            (format!("Z/{n}"), format!("{},{}", n / 5 + 2, n / 7 * 4 + 1)),
            (format!("Z/{n}"), format!("{},{},{}", n - 1, n - 2, n / 2)),
        ];
        for (group, coefficients) in rows {
            let model = row(&group, &coefficients);
            for method in [ZeroMethod::Basis, ZeroMethod::Paper] {
                let [usual, exact] = [Tuning::default(), big].map(|tuning| {
                    let (options, mut text) =
                        (Options::new().tuning(tuning).max_work(100), Vec::new());
                    let end = zeros_of(&model, method).write_csv(&options, &mut text);
                    (end.unwrap(), text)
                });
                assert_eq!(usual, exact, "{coefficients} over {group}");
            }
        }
    }
}

#[test]
fn a_csv_library_reads_the_zeros_back() {
    let names = ["plain", "a,b", "say \"x\"", "=1+1", " -2", "@c"];
    let quoted = names.map(|name| format!("\"{}\"", name.replace('"', "\\\"")));
    let text = format!(
        "places {}\nequation E over Z/2: {} = 0",
        quoted.join(" "),
        quoted.join(" + ")
    );
    let model = Model::parse(&text).unwrap();
    let (zeros, mut text) = (zeros_of(&model, ZeroMethod::Basis), Vec::new());
    zeros.write_csv(&Options::new(), &mut text).unwrap();
    let mut reader = csv::Reader::from_reader(&text[..]);
    // The last three would be formulas in a spreadsheet.
    let header = names
        .iter()
        .enumerate()
        .map(|(n, name)| format!("{}{name}", if n < 3 { "" } else { "'" }));
    assert!(reader.headers().unwrap().iter().eq(header));
    assert_eq!(reader.records().map(Result::unwrap).count(), 6 * 7 / 2);
}

#[test]
fn the_signs_can_be_exchanged_at_no_cost() {
    let tuning = Tuning {
        bitset_never: 0,
        ..Tuning::default()
    };
    for row in [
        &[-997, 101, 350, 613][..],
        &[-211, 7, 13, 90, 151],
        &[-300, -17, 71, 120],
    ] {
        let [plain, mirrored] = [1, -1].map(|sign| {
            let row: Vec<String> = row.iter().map(|c: &i32| (sign * c).to_string()).collect();
            basis("Z", &row.join(","), &Options::new().tuning(tuning))
        });
        assert_eq!(plain, mirrored);
    }
}

#[test]
fn no_vector_is_tried_that_cannot_become_a_zero() {
    // Each with the vectors for all places but the last from which a zero is in reach.
    for (coefficients, method, hopeful) in [
        ("3,5,7", ZeroMethod::Basis, 0),
        ("-3,-5,-7", ZeroMethod::Basis, 0),
        ("3,5,7", ZeroMethod::Paper, 0),
        ("-3,-5,-7", ZeroMethod::Paper, 0),
        ("3,-1", ZeroMethod::Paper, 4),
        ("-3,1", ZeroMethod::Paper, 4),
    ] {
        let model = row("Z", coefficients);
        let end = zeros_of(&model, method).count(&Options::new());
        // Finding the one world takes a query, its one answer, and a step for each place.
        let finding = 2 + model.places().len() as u64;
        assert_eq!(
            end.work(),
            finding + hopeful + end.zeros(),
            "{coefficients}"
        );
    }
}
