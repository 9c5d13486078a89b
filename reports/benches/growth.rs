//! Zero enumeration and the decision against |P|, group order and coefficient size.
//! Finding invariants against the size of the net or of its sorts.
//! Every case checks its answer before it is timed.

use std::time::Duration;

use apn_engine::{Equation, Group, Method, Model, Options, Stability, ZeroMethod};
use apn_generators::{Recipe, Want};
use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};

/// Coefficients in Z/n, or in Z for a modulus of 0.
struct Case {
    size: i64,
    modulus: i64,
    coefficients: Vec<i64>,
}

impl Case {
    fn model(&self) -> Model {
        let group = if self.modulus == 0 {
            Group::default()
        } else {
            format!("Z/{}", self.modulus).parse().unwrap()
        };
        let list: Vec<_> = self.coefficients.iter().map(i64::to_string).collect();
        Model::from_coefficients(&list.join(","), &group).unwrap()
    }

    /// What each method must count, from the definitions: the non-trivial zeros
    /// within the paper's bound, and the minimal ones among them.
    fn counts(&self) -> [(ZeroMethod, usize); 2] {
        let largest = |sign: i64| self.coefficients.iter().map(|c| c * sign).max().unwrap();
        let places = self.coefficients.len() as i64;
        let (each, total) = match self.modulus {
            0 => (i64::MAX, 2 * places * largest(1) * largest(-1)),
            modulus => (modulus, i64::MAX),
        };
        let mut zeros = Vec::new();
        self.collect(&mut Vec::new(), each, total, &mut zeros);
        zeros.sort_by_key(|zero| zero.iter().sum::<i64>());
        let mut minimal: Vec<&Vec<i64>> = Vec::new();
        for zero in &zeros[1..] {
            if !minimal
                .iter()
                .any(|smaller| smaller.iter().zip(zero).all(|(a, b)| a <= b))
            {
                minimal.push(zero);
            }
        }
        [
            (ZeroMethod::Basis, minimal.len()),
            (ZeroMethod::Paper, zeros.len() - 1),
        ]
    }

    fn collect(&self, counts: &mut Vec<i64>, each: i64, left: i64, zeros: &mut Vec<Vec<i64>>) {
        if counts.len() == self.coefficients.len() {
            let sum: i64 = counts
                .iter()
                .zip(&self.coefficients)
                .map(|(count, c)| count * c)
                .sum();
            if sum.checked_rem(self.modulus).unwrap_or(sum) == 0 {
                zeros.push(counts.clone());
            }
            return;
        }
        for count in 0..=each.min(left) {
            counts.push(count);
            self.collect(counts, each, left - count, zeros);
            counts.pop();
        }
    }
}

fn equation(model: &Model) -> Equation<'_> {
    model.equations().next().unwrap()
}

fn zeros(criterion: &mut Criterion) {
    let case = |size, modulus, coefficients| Case {
        size,
        modulus,
        coefficients,
    };
    let axes = [
        (
            "places",
            [3, 5, 7].map(|places| case(places, 8, (1..=places).collect())),
        ),
        (
            "order",
            [8, 16, 32].map(|order| case(order, order, vec![1, 3, order / 2 + 1, order - 2])),
        ),
        (
            "coefficient",
            [3, 6, 12].map(|largest| case(largest, 0, vec![largest, 2, 1 - largest])),
        ),
    ];
    let options = Options::new().threads(1);
    for (axis, cases) in axes {
        let mut group = criterion.benchmark_group(format!("zeros/{axis}"));
        for case in cases {
            let model = case.model();
            for (method, expected) in case.counts() {
                let count = || {
                    equation(&model)
                        .zeros(method)
                        .unwrap()
                        .count(&options)
                        .zeros()
                };
                assert_eq!(
                    count(),
                    expected as u64,
                    "{method} on {:?}",
                    case.coefficients
                );
                group.bench_function(BenchmarkId::new(method.to_string(), case.size), |bencher| {
                    bencher.iter(count)
                });
            }
        }
    }
}

fn decision(criterion: &mut Criterion) {
    let subtle = |places, largest| {
        (
            Recipe::new(places, Group::default()).max_coefficient(largest),
            Want::Subtle,
        )
    };
    let unstable = |order| {
        (
            Recipe::new(6, format!("Z/{order}").parse().unwrap()),
            Want::Unstable,
        )
    };
    let axes = [
        (
            "places",
            [3, 4, 5].map(|places| (places as u64, subtle(places, 3))),
        ),
        ("order", [4, 8, 16].map(|order| (order, unstable(order)))),
        (
            "coefficient",
            [2, 4, 8].map(|largest| (largest, subtle(4, largest))),
        ),
    ];
    let options = Options::new().threads(1);
    for (axis, cases) in axes {
        let mut group = criterion.benchmark_group(format!("decision/{axis}"));
        for (size, (recipe, want)) in cases {
            let model = Model::parse(&recipe.equations(1).want(want).generate().unwrap()).unwrap();
            for method in [Method::Auto, Method::Basis, Method::Paper] {
                let decide = || equation(&model).stability(method, &options).unwrap();
                let is_planted = matches!(
                    (decide().stability(), want),
                    (Stability::Stable(_), Want::Subtle) | (Stability::Unstable(_), Want::Unstable)
                );
                assert!(
                    is_planted,
                    "{method} misses the planted verdict at {axis} {size}"
                );
                group.bench_function(BenchmarkId::new(method.to_string(), size), |bencher| {
                    bencher.iter(decide)
                });
            }
        }
    }
}

/// Philosophers have two invariants, and their unfolding two for each seat.
fn invariants(criterion: &mut Criterion) {
    let table = Model::parse(include_str!("../campaigns/philosophers.apn")).unwrap();
    let table = table.with_equations(&[], &Group::default()).unwrap();
    let seated = |seats| table.clone().with_size("Seat", seats).unwrap();
    let plain = |seats| (seats, seated(seats).unfolded().unwrap(), 2 * seats as usize);
    let sorted = |seats| (seats, seated(seats), 2);
    let options = Options::new().threads(1);
    for (kind, cases) in [
        ("plain", [10, 100, 1000].map(plain)),
        ("sorted", [10, 1000, 1_000_000].map(sorted)),
    ] {
        let mut group = criterion.benchmark_group(format!("invariants/{kind}"));
        for (seats, model, expected) in cases {
            let find = || model.invariants(&Group::default(), &options).unwrap();
            assert_eq!(find().iter().len(), expected, "{kind} at {seats} seats");
            group.bench_function(BenchmarkId::new("seats", seats), |bencher| {
                bencher.iter(find)
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(20)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(1))
        .nresamples(10_000);
    targets = zeros, decision, invariants
}
criterion_main!(benches);
