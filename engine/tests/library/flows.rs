//! The flows and semiflows of place/transition nets, against brute force.

use std::collections::BTreeSet;
use std::fmt::Write;

use apn_engine::{BigInt, Group, Invariants, Limit, Model, Options, Tuning};

use crate::{model, reasons};

type Matrix = Vec<Vec<i64>>;

fn net(incidence: &Matrix, places: usize) -> Model {
    let mut text = String::from("places");
    (0..places).for_each(|place| write!(text, " p{place}").unwrap());
    for (number, row) in incidence.iter().enumerate() {
        write!(text, "\ntransition t{number}").unwrap();
        for (place, count) in row.iter().enumerate().filter(|entry| *entry.1 != 0) {
            let arc = if *count < 0 { "take" } else { "put" };
            write!(text, "\n{arc} p{place}: {}", count.abs()).unwrap();
        }
    }
    model(&(text + "\ninitial p0: 3"))
}

fn random(rng: &mut fastrand::Rng, transitions: usize, places: usize) -> Matrix {
    let counts: &[i64] = match rng.bool() {
        true => &[0, 0, 1, -1],
        false => &[0, 0, 0, 1, -1, 2, -2, 3, -4, 6],
    };
    let mut count = |_| counts[rng.usize(..counts.len())];
    (0..transitions)
        .map(|_| (0..places).map(&mut count).collect())
        .collect()
}

/// Machine integers alone, big ones alone, or a change on the way.
fn options(rng: &mut fastrand::Rng) -> Options {
    Options::new().tuning(Tuning {
        machine_bits: [0, 3, 60][rng.usize(..3)],
        orthant_work: [0, 1 << 20][rng.usize(..2)],
        index_leaf: rng.usize(..3),
        ..Tuning::default()
    })
}

/// Reads the invariants back, has the decision confirm them, and gives their coefficients.
fn vectors(net: &Model, found: &Invariants) -> Matrix {
    let texts: Vec<String> = found.iter().map(|each| each.to_string()).collect();
    let texts: Vec<&str> = texts.iter().map(String::as_str).collect();
    let read = net.clone().with_equations(&texts, found.group()).unwrap();
    assert_eq!(
        reasons(&read),
        vec!["place-invariant"; texts.len()],
        "{read}"
    );
    let vectors = read.equations().map(|equation| {
        let mut vector = vec![0; net.places().len()];
        for (place, coefficient, _) in equation.left() {
            vector[place[1..].parse::<usize>().unwrap()] = (&coefficient[0]).try_into().unwrap();
        }
        vector
    });
    vectors.collect()
}

fn rank(matrix: &Matrix) -> usize {
    let big = |row: &Vec<i64>| row.iter().map(|&entry| BigInt::from(entry)).collect();
    let mut rows: Vec<Vec<BigInt>> = matrix.iter().map(big).collect();
    let mut rank = 0;
    while let Some(row) = rows.pop() {
        let Some(pivot) = row.iter().position(|entry| *entry != BigInt::ZERO) else {
            continue;
        };
        rank += 1;
        for other in &mut rows {
            let pairs = other.iter().zip(&row);
            *other = (pairs.map(|(a, b)| a * &row[pivot] - b * &other[pivot])).collect();
        }
    }
    rank
}

fn span(vectors: &[Vec<i64>], places: usize, modulus: i64) -> BTreeSet<Vec<i64>> {
    let mut span = BTreeSet::from([vec![0; places]]);
    for vector in vectors {
        let plus = |sum: &Vec<i64>, times: i64| -> Vec<i64> {
            let pairs = sum.iter().zip(vector);
            (pairs.map(|(a, b)| (a + times * b).rem_euclid(modulus))).collect()
        };
        let sums = (span.iter()).flat_map(|sum| (0..modulus).map(move |times| plus(sum, times)));
        span = sums.collect();
    }
    span
}

#[test]
fn flows_are_a_basis_of_the_integer_kernel() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..300 {
        let (transitions, places) = (rng.usize(..7), rng.usize(1..9));
        let incidence = random(&mut rng, transitions, places);
        let net = net(&incidence, places);
        let found = net.invariants(&Group::default(), &options(&mut rng));
        let flows = vectors(&net, &found.unwrap());
        assert_eq!(flows.len(), places - rank(&incidence), "{net}");
        assert_eq!(flows.len(), rank(&flows), "{net}");
        // A basis of a sublattice would lose rank modulo a prime of its index.
        for prime in [2, 3].into_iter().filter(|_| flows.len() < 5) {
            let size = span(&flows, places, prime).len();
            assert_eq!(size, (prime as usize).pow(flows.len() as u32), "{net}");
        }
    }
}

#[test]
fn generators_modulo_n_give_all_solutions_and_torsion_is_marked() {
    let (mut rng, mut marked) = (fastrand::Rng::with_seed(2), 0);
    for _ in 0..250 {
        let (transitions, places) = (rng.usize(1..5), rng.usize(1..4));
        let modulus = [2, 3, 4, 6, 8, 9, 12][rng.usize(..7)];
        let incidence = random(&mut rng, transitions, places);
        let (net, options) = (net(&incidence, places), options(&mut rng));
        let found = net.invariants(&format!("Z/{modulus}").parse().unwrap(), &options);
        let (found, flows) = (found.unwrap(), net.invariants(&Group::default(), &options));
        let units: Matrix = (0..places)
            .map(|one| (0..places).map(|place| i64::from(place == one)).collect())
            .collect();
        let mut solutions = span(&units, places, modulus);
        solutions.retain(|vector| {
            let effect = |row: &Vec<i64>| row.iter().zip(vector).map(|(a, b)| a * b).sum::<i64>();
            incidence.iter().all(|row| effect(row) % modulus == 0)
        });
        let generators = vectors(&net, &found);
        assert_eq!(span(&generators, places, modulus), solutions, "{net}");
        let implied = span(&vectors(&net, &flows.unwrap()), places, modulus);
        for (invariant, vector) in found.iter().zip(&generators) {
            assert_eq!(invariant.is_torsion(), !implied.contains(vector), "{net}");
            marked += usize::from(invariant.is_torsion());
        }
    }
    assert!(marked > 50);
}

/// A set of places is a minimal support if its flows form a line that misses none of them.
fn minimal_supports(incidence: &Matrix, places: usize) -> BTreeSet<Vec<usize>> {
    let sets = (1..1_usize << places).map(|bits| (0..places).filter(move |p| bits >> p & 1 == 1));
    let is_one = |set: &Vec<usize>| {
        let columns = |row: &Vec<i64>| set.iter().map(|&place| row[place]).collect();
        let part: Matrix = incidence.iter().map(columns).collect();
        rank(&part) + 1 == set.len() && {
            let net = net(&part, set.len());
            let line = net.invariants(&Group::default(), &Options::new()).unwrap();
            vectors(&net, &line)[0].iter().all(|&weight| weight > 0)
        }
    };
    sets.map(Vec::from_iter).filter(is_one).collect()
}

fn supports(net: &Model, found: &Invariants) -> BTreeSet<Vec<usize>> {
    let supports = vectors(net, found).into_iter().map(|vector| {
        assert!(vector.iter().all(|&weight| weight >= 0), "{net}");
        (0..vector.len()).filter(|&p| vector[p] > 0).collect()
    });
    let supports: BTreeSet<Vec<usize>> = supports.collect();
    assert_eq!(supports.len(), found.iter().len(), "{net}");
    supports
}

#[test]
fn semiflows_are_those_of_minimal_support_even_in_a_partial_list() {
    let (mut rng, mut partial) = (fastrand::Rng::with_seed(3), 0);
    for _ in 0..100 {
        let (transitions, places) = (rng.usize(1..5), rng.usize(4..9));
        let incidence = random(&mut rng, transitions, places);
        let (net, options) = (net(&incidence, places), options(&mut rng));
        let (found, expected) = (
            net.semiflows(&options).unwrap(),
            minimal_supports(&incidence, places),
        );
        assert_eq!(
            (supports(&net, &found), found.limit()),
            (expected.clone(), None),
            "{net}"
        );
        let cut = net
            .semiflows(&options.max_work(found.work().saturating_sub(4)))
            .unwrap();
        assert!(supports(&net, &cut).is_subset(&expected), "{net}");
        assert!(cut.limit() == Some(Limit::Work) || cut.iter().len() == expected.len());
        partial += usize::from((1..expected.len()).contains(&cut.iter().len()));
    }
    assert!(partial > 5);
}

/// A ring of `stages` transitions with `width` places between each two has `width^stages` semiflows.
fn rings(copies: usize, stages: usize, width: usize) -> Model {
    let places = copies * stages * width;
    let row = |stage: usize| {
        let next = stage / stages * stages + (stage + 1) % stages;
        let count = |place| i64::from(place / width == next) - i64::from(place / width == stage);
        (0..places).map(count).collect()
    };
    net(&(0..copies * stages).map(row).collect(), places)
}

#[test]
fn an_explosion_of_semiflows_is_counted_or_stopped() {
    for orthant_work in [0, u64::MAX] {
        let options = Options::new().tuning(Tuning {
            orthant_work,
            ..Tuning::default()
        });
        let count = |net: Model| net.semiflows(&options).unwrap().iter().len();
        assert_eq!(count(rings(1, 6, 3)), 729);
        // More bounds than a sketch of a support has bits.
        assert_eq!(count(rings(40, 4, 3)), 40 * 81);
    }
    let small = Options::new().tuning(Tuning {
        memory: 1 << 18,
        ..Tuning::default()
    });
    let found = rings(1, 40, 2).semiflows(&small).unwrap();
    assert_eq!(found.limit(), Some(Limit::Memory));
}

#[test]
fn weights_outgrow_machine_integers() {
    let row = |t: usize| (0..=80).map(move |p| 3 * i64::from(p == t) - 2 * i64::from(p == t + 1));
    let net = net(&(0..80).map(|t| row(t).collect()).collect(), 81);
    let first = BigInt::from(2).pow(80);
    for found in [
        net.invariants(&Group::default(), &Options::new()),
        net.semiflows(&Options::new()),
    ] {
        let text = found.unwrap().iter().next().unwrap().to_string();
        assert!(text.starts_with(&format!("{first}*p0 + ")), "{text}");
        let end = format!(" + {}*p80 = {}", BigInt::from(3).pow(80), &first * 3);
        assert!(text.ends_with(&end), "{text}");
    }
}
