//! Rows that are too large for brute force, where the three searches judge each other.

use std::ops::ControlFlow;

use apn_engine::{Limit, Model, Options, Path, Tuning, ZeroMethod};
use apn_generators::testing::Dice;

use crate::support::{row, single_searches, zeros_of};

const ROWS: [(&str, &str); 8] = [
    ("Z/331", "1,75,202,310"),
    ("Z/1009", "780,471,976"),
    ("Z", "-139,285,-223,150"),
    ("Z", "1,2,3,5,-1,-2,-53"),
    ("Z/53", "1,2,3,4,5"),
    ("Z/6 x Z/14", "(1,3),(2,9),(5,0),(0,13),(3,7)"),
    ("Z", "17,-29,22,-67,15,-44,8,-28"),
    ("Z/3", "1,1,1,1,1,1,1,1,1,1,1,1,2,2,2,2,2,2"),
];

/// The sorted rows, and the work.
fn basis(group: &str, coefficients: &str, options: &Options) -> (Vec<String>, u64) {
    let model = row(group, coefficients);
    let zeros = zeros_of(&model, ZeroMethod::Basis);
    let mut text = Vec::new();
    let end = zeros.write_csv(options, &mut text).unwrap();
    assert_eq!(end.limit(), None, "{coefficients} over {group}");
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
#[ignore = "a long round, for an optimised build"]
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
        let singles = single_searches().map(run);
        assert!(
            singles.iter().all(|single| single.0 == chosen),
            "{coefficients}"
        );
        let least = singles.iter().map(|single| single.1).min().unwrap();
        assert!(work <= 8_000 + 3 * least, "{coefficients}: {work}");
    }
}

#[test]
fn the_work_is_exactly_what_a_limit_must_allow() {
    for (group, coefficients) in ROWS {
        let model = row(group, coefficients);
        let zeros = zeros_of(&model, ZeroMethod::Basis);
        for tuning in [Tuning::default(), single_searches()[2]] {
            let options = Options::new().tuning(tuning);
            let work = zeros.count(&options).work();
            let within = |less| zeros.count(&options.clone().max_work(work - less)).limit();
            assert_eq!(
                [0, 1].map(within),
                [None, Some(Limit::Work)],
                "{coefficients}"
            );
        }
    }
}

/// Random coefficients, or ones that lie near the multiples of one number.
fn drawn_row(dice: &mut Dice<'_>, size: usize, places: usize) -> (String, String) {
    let unit = *dice.pick(&[1, 1, size / 2, size / 5]);
    let shape = dice.between(0, 2);
    let coefficients = (0..places).map(|place| {
        let size = unit * dice.between(1, size / unit) + dice.between(0, 1);
        match shape {
            0 => format!("{}{size}", ["", "-"][place % 2]),
            1 => size.to_string(),
            _ => format!("({},{size})", dice.between(0, 3)),
        }
    });
    let coefficients = coefficients.collect::<Vec<_>>().join(",");
    let group = [
        "Z".into(),
        format!("Z/{size}"),
        format!("Z/4 x Z/{}", size / 3),
    ];
    (group[shape].clone(), coefficients)
}

#[test]
fn a_search_that_takes_over_emits_just_the_missing_zeros() {
    let (dice, [bitset, ..]) = (&mut Dice::seeded(1), single_searches());
    let mut taken = Vec::new();
    for (size, places) in [(90, 3), (30, 4), (20, 5)].into_iter().cycle().take(90) {
        let (group, coefficients) = drawn_row(dice, size, places);
        let tuning = Tuning {
            bitset_always: 0,
            box_patience: *dice.pick(&[0, 1024, u64::MAX]),
            first_turn: *dice.pick(&[200, 1000]),
            zero_work: 0,
            completion_patience: *dice.pick(&[0, 0, u64::MAX]),
            join_volume: *dice.pick(&[0, 64]),
            walk_lines: dice.between(1, 9) as u64,
            walk_points: dice.between(1, 9) as u64,
            long_list: 0,
            machine_bits: *dice.pick(&[0, 60, 60, 60]),
            memory: *dice.pick(&[6000, 1 << 30]),
            ..Tuning::default()
        };
        let [expected, found] = [bitset, tuning]
            .map(|tuning| basis(&group, &coefficients, &Options::new().tuning(tuning)).0);
        assert!(found == expected, "{coefficients} over {group}");
        taken.extend(Path::taken());
    }
    for path in [
        Path::JoinInProduct,
        Path::LatticeWalk,
        Path::FlatBox,
        Path::OnlySummands,
        Path::BigBoxes,
        Path::CompletionOvertakes,
        Path::BitsetTakesOver,
    ] {
        let rows = taken.iter().filter(|&&other| other == path).count();
        assert!(rows >= 3, "{}: {rows}", path.name());
    }
}

#[test]
fn boxes_and_completion_agree_up_to_and_past_machine_integers() {
    let (dice, [_, boxes, completion]) = (&mut Dice::seeded(2), single_searches());
    for bits in (20..66).step_by(3) {
        let mut number = || (0..bits).fold(1_u128, |n, _| 2 * n + dice.between(0, 1) as u128);
        let [a, b, c] = [(); 3].map(|()| number());
        for (group, coefficients) in [
            ("Z".to_owned(), format!("{a},{b},-{c}")),
            (format!("Z/{c}"), format!("{a},{b}")),
        ] {
            let [one, other] = [boxes, completion]
                .map(|tuning| basis(&group, &coefficients, &Options::new().tuning(tuning)).0);
            assert!(one == other, "{coefficients} over {group}");
        }
    }
}

#[test]
fn sketches_of_any_width_give_the_same_basis() {
    for (group, coefficients) in &ROWS[..3] {
        let run = |lane_bits| {
            let tuning = Tuning {
                lane_bits,
                ..single_searches()[2]
            };
            basis(group, coefficients, &Options::new().tuning(tuning)).0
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
        ("Z", "-240891,696853,-988598", 29, 70),
        ("Z", "-2033,5179,-2931,9117", 112, 110),
        ("Z/1000003", "984788,519897,579716", 405, 40),
        ("Z", "4294967296,-4294967295", 1, 200),
        ("Z/100003", "1,100002", 3, 500),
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
    let mut compared = 0;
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
            for (method, work) in [(ZeroMethod::Basis, 2000), (ZeroMethod::Paper, 200)] {
                // Big integers count as more work, so they get less far.
                let [usual, exact] = [Tuning::default(), big].map(|tuning| {
                    let (options, mut text) =
                        (Options::new().tuning(tuning).max_work(work), Vec::new());
                    let end = zeros_of(&model, method).write_csv(&options, &mut text);
                    (end.unwrap().limit(), text)
                });
                let agree = usual.1.starts_with(&exact.1) && (exact.0.is_some() || usual == exact);
                assert!(agree, "{coefficients} over {group}");
                compared += exact.1.iter().filter(|&&byte| byte == b'\n').count() - 1;
            }
        }
    }
    assert!(compared > 1000, "{compared}");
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
    let [.., tuning] = single_searches();
    for row in [
        &[-997, 101, 350, 613][..],
        &[-211, 7, 13, 90, 151],
        &[-300, -17, 71, 120],
    ] {
        let [plain, mirrored] = [1, -1].map(|sign| {
            let row: Vec<String> = row.iter().map(|c: &i32| (sign * c).to_string()).collect();
            basis("Z", &row.join(","), &Options::new().tuning(tuning))
        });
        // Only the search for a common divisor sees the order of the coefficients.
        assert!(plain.0 == mirrored.0 && plain.1.abs_diff(mirrored.1) < 16);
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
