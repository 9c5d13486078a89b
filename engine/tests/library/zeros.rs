//! Published counts of zeros, and rows that are easy to get wrong.

use apn_engine::{BigInt, Limit, Model, Options, ZeroMethod};

fn with_zeros<T>(coefficients: &str, group: &str, ask: impl Fn(apn_engine::Zeros<'_>) -> T) -> T {
    let model = Model::from_coefficients(coefficients, &group.parse().unwrap()).unwrap();
    ask(model
        .equations()
        .next()
        .unwrap()
        .zeros(ZeroMethod::Basis)
        .unwrap())
}

fn count(coefficients: &str, group: &str) -> u64 {
    with_zeros(coefficients, group, |zeros| {
        zeros.count(&Options::new()).zeros()
    })
}

fn csv(coefficients: &str, group: &str, options: &Options) -> String {
    with_zeros(coefficients, group, |zeros| {
        let mut text = Vec::new();
        assert_eq!(zeros.write_csv(options, &mut text).unwrap().limit(), None);
        String::from_utf8(text).unwrap()
    })
}

fn list(numbers: impl Iterator<Item = i64>) -> String {
    numbers
        .map(|number| number.to_string())
        .collect::<Vec<_>>()
        .join(",")
}

#[test]
fn all_residues_give_oeis_a096337() {
    let counts = [
        1, 3, 6, 14, 19, 47, 64, 118, 165, 347, 366, 826, 973, 1493, 2134, 3912, 4037, 7935, 8246,
        12966, 17475, 29161, 28064, 49608, 59357, 83419, 97242, 164966, 152547,
    ];
    for (n, expected) in (2..).zip(counts) {
        assert_eq!(count(&list(1..n), &format!("Z/{n}")), expected, "Z/{n}");
    }
}

#[test]
fn both_signs_give_oeis_a296303() {
    let counts = [1, 4, 13, 34, 99, 210, 559, 1164, 2531, 4940, 10735];
    for (n, expected) in (1..).zip(counts).chain([(16, 198_672)]) {
        assert_eq!(
            count(&list((1..=n).flat_map(|k| [k, -k])), "Z"),
            expected,
            "{n}"
        );
    }
}

#[test]
fn the_speed_suite_gives_the_counts_of_4ti2_and_normaliz() {
    let suite = std::fs::read_to_string(concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/../bench-corpus/zero-suite.tsv"
    ))
    .unwrap();
    assert_eq!(suite.lines().count(), 19);
    for row in suite.lines().skip(1) {
        let [name, group, coefficients, expected] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        assert_eq!(count(coefficients, group).to_string(), expected, "{name}");
    }
}

/// The counts are those of Normaliz, or for 1, -1 and half the modulus plain to see.
#[test]
fn work_follows_the_basis_and_not_the_size_of_the_numbers() {
    let (whole, half) = (BigInt::ONE << 200_u32, BigInt::ONE << 199_u32);
    for (coefficients, group, expected, work) in [
        ("1,-1,8388608", "Z/16777216", 6, 3000),
        ("1,-1,2147483648", "Z/4294967296", 6, 3000),
        (&format!("1,-1,{half}"), &format!("Z/{whole}"), 6, 30_000),
        ("65536,131072,-196608,-65535", "Z", 32_773, 500_000),
        ("866,205,714,574,923,449", "Z/997", 6755, 500_000),
    ] {
        let options = Options::new().max_work(work);
        let end = with_zeros(coefficients, group, |zeros| zeros.count(&options));
        assert_eq!(
            (end.zeros(), end.limit()),
            (expected, None),
            "{coefficients}"
        );
    }
    let text = csv("1,-1,2147483648", "Z/4294967296", &Options::new());
    let mut lines: Vec<&str> = text.lines().skip(1).collect();
    lines.sort_unstable();
    assert_eq!(
        lines.join(" "),
        "0,0,2 0,2147483648,1 0,4294967296,0 1,1,0 2147483648,0,1 4294967296,0,0"
    );
}

#[test]
fn zero_and_huge_coefficients_give_their_bases() {
    let googol = format!("1{}", "0".repeat(100));
    let rows: [(&str, &str, &[&str]); 7] = [
        ("4,0,-6,0", "Z", &["0,0,0,1", "0,1,0,0", "3,0,2,0"]),
        ("3,5,0,-3", "Z", &["0,0,1,0", "0,3,0,5", "1,0,0,1"]),
        ("4294967296,-4294967295", "Z", &["4294967295,4294967296"]),
        ("2,3", "Z", &[]),
        ("1,2", "Z/1", &["0,1", "1,0"]),
        ("3", &format!("Z/{googol}"), &[&googol]),
        (
            "(1,0),(0,1),(1,1)",
            "Z/2 x Z/2",
            &["0,0,2", "0,2,0", "1,1,1", "2,0,0"],
        ),
    ];
    for (coefficients, group, expected) in rows {
        let text = csv(coefficients, group, &Options::new());
        let mut lines: Vec<&str> = text.lines().collect();
        assert!(lines.remove(0).starts_with("p1"));
        lines.sort_unstable();
        assert_eq!(lines, expected, "{coefficients}");
    }
}

#[test]
fn output_is_the_same_for_any_number_of_threads() {
    for (coefficients, group) in [
        (list(1..23), "Z/23"),
        (list((1..12).flat_map(|k| [k, -k])), "Z"),
    ] {
        let [one, three] =
            [1, 3].map(|threads| csv(&coefficients, group, &Options::new().threads(threads)));
        assert!(one == three && one.lines().count() > 10_000);
    }
}

#[test]
fn a_limit_is_reported_and_a_name_is_no_formula() {
    let limit = with_zeros(&list(1..61), "Z/61", |zeros| {
        zeros.count(&Options::new().max_work(10_000)).limit()
    });
    assert_eq!(limit, Some(Limit::Work));
    let model = crate::model("places \"=1+1\" \"a,b\"\nequation E: \"=1+1\" - \"a,b\" = 0");
    let mut text = Vec::new();
    model
        .equations()
        .next()
        .unwrap()
        .zeros(ZeroMethod::Basis)
        .unwrap()
        .write_csv(&Options::new(), &mut text)
        .unwrap();
    assert_eq!(text, b"'=1+1,\"a,b\"\n1,1\n");
}
