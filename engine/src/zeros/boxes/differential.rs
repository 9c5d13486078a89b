//! Each part of the search against going through all points of a box.

use fastrand::Rng;
use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use super::minimal::is_below;
use super::*;
use crate::options::Options;

fn meter() -> Meter {
    Meter::start(&Options::new())
}

/// Over Z, a cyclic group or a product, of about this size.
fn row(rng: &mut Rng, width: usize, size: i64) -> (Linear, Vec<(i64, Vec<i64>)>) {
    let moduli = match rng.u8(..3) {
        0 => vec![0],
        1 => vec![rng.i64(2..=size)],
        _ => vec![rng.i64(2..5), rng.i64(2..=size / 2)],
    };
    let mut factor = |modulus: i64| {
        let entry = |at: usize| match (modulus, at) {
            (0, _) => rng.i64(1..=size) * [1, -1][at % 2],
            (_, 0) => 1,
            _ => rng.i64(0..modulus),
        };
        (modulus, (0..width).map(entry).collect::<Vec<_>>())
    };
    let factors: Vec<_> = moduli.iter().map(|&modulus| factor(modulus)).collect();
    let coefficient = |at: usize| factors.iter().map(|f| f.1[at].into()).collect();
    let moduli = moduli.into_iter().map(BigInt::from).collect();
    let linear = Linear::new(moduli, (0..width).map(coefficient).collect(), &mut meter());
    (linear.unwrap(), factors)
}

fn bounds(linear: &Linear) -> Vec<i64> {
    let bounds = linear.bounds(&mut meter()).unwrap();
    bounds.iter().map(|b| b.try_into().unwrap()).collect()
}

/// In lexicographic order.
fn solutions(factors: &[(i64, Vec<i64>)], region: &Region<i64>) -> Vec<Vec<i64>> {
    let (mut point, mut found) = (region.low.clone(), Vec::new());
    loop {
        let sum = |row: &[i64]| row.iter().zip(&point).map(|(a, x)| a * x).sum::<i64>();
        if factors
            .iter()
            .all(|f| Integer::is_multiple_of(&sum(&f.1), &f.0))
        {
            found.push(point.clone());
        }
        let Some(axis) = (0..point.len()).rfind(|&axis| point[axis] < region.high[axis]) else {
            return found;
        };
        point[axis] += 1;
        point[axis + 1..].copy_from_slice(&region.low[axis + 1..]);
    }
}

fn sorted(points: &[i64], width: usize) -> Vec<Vec<i64>> {
    let mut points: Vec<_> = points.chunks(width).map(<[i64]>::to_vec).collect();
    points.sort_unstable();
    points
}

fn search<N: Count>(linear: &Linear, tuning: Tuning) -> Vec<Vec<i64>> {
    let meter = &mut meter();
    let exponent = linear.exponent(meter).unwrap();
    let mut search = Search::<N>::new(linear, &exponent, tuning, meter)
        .unwrap()
        .unwrap();
    while search.step(meter).unwrap().is_some() {}
    let counts: Vec<i64> = search.zeros().iter().filter_map(N::to_i64).collect();
    sorted(&counts, linear.coefficients.len())
}

#[test]
fn joins_and_walks_list_the_lattice_points_of_any_box() {
    let (rng, meter, mut seen) = (&mut Rng::with_seed(1), &mut meter(), 0);
    let tuning = Tuning {
        walk_lines: u64::MAX,
        walk_points: u64::MAX,
        ..Tuning::default()
    };
    for width in (2..6).cycle().take(120) {
        let (linear, factors) = row(rng, width, 30);
        let top: Vec<i64> = bounds(&linear).iter().map(|&b| rng.i64(0..=b)).collect();
        let mut region = Region {
            low: top.iter().map(|top| (top - rng.i64(0..9)).max(0)).collect(),
            high: top,
        };
        let expected = solutions(&factors, &region);
        seen += expected.len();

        let zero: Vec<i64> = region.high.iter().map(|&high| rng.i64(0..=high)).collect();
        let (mut join, mut points) = (Join::new(&linear, &tuning).unwrap(), Vec::new());
        join.list(&region, &[&zero], &mut points, meter).unwrap();
        let free = expected.iter().filter(|point| !is_below(&zero, point));
        assert!(sorted(&points, width).iter().eq(free));

        let lattice = Lattice::new(&linear, meter).unwrap();
        let (mut lattice, mut points) = (lattice.convert::<i64>().unwrap(), Vec::new());
        loop {
            lattice.adapt(&region, meter).unwrap();
            match lattice.bound(&mut region, meter).unwrap() {
                Verdict::Shrunk => continue,
                Verdict::Empty => {}
                Verdict::Ranges(ranges) => assert!(
                    points::list(&lattice, &ranges, &region, &tuning, &mut points, meter).unwrap()
                ),
            }
            break;
        }
        assert_eq!(sorted(&points, width), expected);
    }
    assert!(seen > 500, "{seen}");
}

#[test]
fn the_search_finds_the_minimal_solutions_under_any_thresholds() {
    let rng = &mut Rng::with_seed(2);
    for (width, size) in [(2, 40), (3, 14), (4, 7)].into_iter().cycle().take(60) {
        let (linear, factors) = row(rng, width, size);
        let region = Region {
            low: vec![0; width],
            high: bounds(&linear).iter().map(|bound| bound + 1).collect(),
        };
        let mut expected: Vec<Vec<i64>> = Vec::new();
        for point in solutions(&factors, &region).into_iter().skip(1) {
            if !expected.iter().any(|zero| is_below(zero, &point)) {
                expected.push(point);
            }
        }
        let tuning = Tuning {
            join_volume: [0, 8, 1000][rng.usize(..3)],
            join_points: rng.u64(..3),
            walk_lines: rng.u64(..4),
            walk_points: rng.u64(..4),
            long_list: 0,
            ..Tuning::default()
        };
        assert_eq!(search::<i64>(&linear, Tuning::default()), expected);
        assert_eq!(search::<i64>(&linear, tuning), expected);
        assert_eq!(search::<BigInt>(&linear, tuning), expected);
    }
}

/// The product of the forms' lengths is at least the determinant, and near it if they are reduced.
#[test]
fn a_reduced_basis_stays_dual_and_is_nearly_orthogonal() {
    fn check<N: Count>(rng: &mut Rng, bits: u32, width: usize) {
        let mut number = |bits: u32| (0..bits).fold(BigInt::ONE, |n, _| n * 2 + rng.u8(..2));
        let linear = Linear {
            moduli: vec![number(bits)],
            coefficients: (0..width)
                .map(|at| vec![number(at.min(1) as u32 * bits)])
                .collect(),
        };
        let sides: Vec<BigInt> = (0..width)
            .map(|at| number(3 + bits * at as u32 / 6))
            .collect();
        let region = Region {
            low: vec![N::one(); width],
            high: sides.iter().map(N::fitting).collect(),
        };
        let lattice = Lattice::new(&linear, &mut meter()).unwrap();
        let mut lattice = lattice.convert::<N>().unwrap();
        lattice.adapt(&region, &mut meter()).unwrap();
        let lattice = lattice.convert::<BigInt>().unwrap();
        let mut squares = BigInt::ONE;
        for (row, form) in lattice.forms.chunks(width).enumerate() {
            for (other, vector) in lattice.vectors.chunks(width).enumerate() {
                let value: BigInt = form.iter().zip(vector).map(|(a, b)| a * b).sum();
                assert_eq!(value, &linear.moduli[0] * u8::from(row == other));
            }
            squares *=
                (form.iter().zip(&sides)).fold(BigInt::zero(), |sum, (a, b)| sum + (a * b).pow(2));
        }
        let determinant = linear.moduli[0].pow(width as u32 - 1) * sides.iter().product::<BigInt>();
        let defect = squares / determinant.pow(2);
        assert!(
            BigInt::ONE <= defect && defect < BigInt::from(1 << width),
            "{defect}"
        );
    }
    let rng = &mut Rng::with_seed(3);
    for width in 2..6 {
        check::<i64>(rng, 20, width);
        check::<i64>(rng, 52, width);
        check::<BigInt>(rng, [1500, 300, 100, 70][width - 2], width);
    }
}
