//! Synthetic series with known laws and seeded noise.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const DOUBLING: [f64; 10] = [2., 4., 8., 16., 32., 64., 128., 256., 512., 1024.];
const CAMPAIGN: [f64; 16] = [
    2., 3., 4., 5., 6., 7., 8., 10., 12., 16., 20., 24., 32., 40., 48., 64.,
];

struct Noise(ChaCha8Rng);

impl Noise {
    fn new() -> Self {
        Self(ChaCha8Rng::seed_from_u64(1))
    }

    fn uniform(&mut self) -> f64 {
        (f64::from(self.0.next_u32()) + 0.5) / 2f64.powi(32)
    }

    fn normal(&mut self) -> f64 {
        (-2.0 * self.uniform().ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
    }

    /// As in a campaign, a seed is dear or cheap at all sizes, drifts, and scatters besides.
    fn series(
        &mut self,
        sizes: &[f64],
        seeds: usize,
        sigma: f64,
        law: impl Fn(f64) -> f64,
    ) -> Series {
        let lines: Vec<_> = (0..seeds)
            .map(|_| (self.normal(), self.normal() / 3.0))
            .collect();
        Series::new(sizes.iter().map(|&n| {
            let cost = |(level, drift): &(f64, f64)| {
                law(n) * (sigma * (level + drift * n.ln() + self.normal())).exp()
            };
            (n, lines.iter().map(cost).collect())
        }))
    }
}

fn text(sizes: &[f64], law: fn(f64) -> f64) -> Option<String> {
    let points: Vec<_> = sizes.iter().map(|&n| (n, law(n))).collect();
    Fit::new(&points).map(|fit| fit.text("n", |exponent| format!("^{exponent}")))
}

/// The multisets of nine tokens on n places.
fn multisets(n: f64) -> f64 {
    (0..9).map(f64::from).map(|i| (n + i) / (i + 1.0)).product()
}

#[test]
fn known_laws_are_recovered_under_a_fixed_cost() {
    let text = |law| text(&CAMPAIGN, law).unwrap();
    assert_eq!(text(|n| 7.0 * n.powi(3)), "~ n^3.0");
    assert_eq!(text(|n| 2e4 + n.powf(4.4)), "~ n^4.4");
    assert_eq!(text(|n| 10.0 + n), "~ n^1.0");
    assert_eq!(text(|n| 7.0 * 1.5f64.powf(n)), "~ 1.5^n");
    assert_eq!(text(|n| 500.0 + 2f64.powf(n)), "~ 2^n");
    assert_eq!(text(|_| 5.0), "flat");
}

#[test]
fn a_short_or_bent_range_gives_the_local_slope_and_no_law() {
    assert_eq!(
        text(&[2., 3., 4., 5.], |n| n.powi(12)).unwrap(),
        "slope 12.0"
    );
    assert_eq!(
        text(&[60., 61., 62., 63., 64., 65.], |n| n * n).unwrap(),
        "slope 2.0"
    );
    // The slope of this polynomial is Σ n/(n + i), which is 8.3 at n = 45 and tends to 9.
    assert_eq!(
        text(&CAMPAIGN, |n| 1e3 * n + multisets(n)).unwrap(),
        "slope 8.3"
    );
    assert_eq!(
        text(&CAMPAIGN, |n| 1.0 + 9.0 * (n % 3.0)).unwrap(),
        "not monotone"
    );
    assert_eq!(text(&[3.0], |n| n), None);
    assert_eq!(text(&[3.0, 3.0], |n| n), None);
    assert_eq!(text(&CAMPAIGN, |_| 0.0), None);
}

#[test]
fn one_dip_does_not_spoil_a_steep_rise() {
    let dipping = text(&CAMPAIGN, |n| n.powi(8) / if n == 8.0 { 8.0 } else { 1.0 });
    assert_eq!(dipping.unwrap(), "slope 8.0");
}

#[test]
fn a_time_that_is_mostly_fixed_gets_no_slope() {
    let time = |sizes: &[f64], cost: fn(f64) -> f64| {
        let series = |law: fn(f64) -> f64| Series::new(sizes.iter().map(|&n| (n, vec![law(n)])));
        let fit = |law| series(law).fit(Shape::Polynomial, |_| false).unwrap();
        let fit = series(cost).beside(fit(cost), &fit(|n| n.powi(3)));
        fit.text("n", str::to_owned)
    };
    assert_eq!(
        time(&DOUBLING[..4], |n| 500.0 + n.powi(3)),
        "too quick to tell"
    );
    assert_eq!(time(&DOUBLING, |n| 500.0 + n.powi(3)), "slope 3.0");
    // Steps that get cheaper are a finding, and no fixed cost.
    assert_eq!(time(&DOUBLING, |n| n * n), "slope 2.0");
}

#[test]
fn seeds_that_disagree_on_growth_give_no_law() {
    let is_law = |slopes: [f64; 3]| {
        let costs = DOUBLING.map(|n| (n, slopes.map(|slope| n.powf(slope)).to_vec()));
        let fit = Series::new(costs).fit(Shape::Polynomial, |_| true);
        fit.unwrap().is_law()
    };
    assert!(is_law([0.9, 1.0, 1.1]));
    assert!(!is_law([0.0, 0.0, 3.0]));
}

#[test]
fn theory_can_withhold_a_law() {
    let mut noise = Noise::new();
    let cubic = noise.series(&DOUBLING, 1, 0.0, |n| n.powi(3));
    let fit = |shape, least| cubic.fit(shape, |slope| slope.high() >= least).unwrap();
    assert!(fit(Shape::Polynomial, 2.9).is_law());
    assert!(!fit(Shape::Polynomial, 9.0).is_law());
    assert!(!fit(Shape::Polynomial, 9.0).is_rising());
    assert!(!fit(Shape::Superpolynomial, 0.0).is_law());
    assert!(!fit(Shape::Exponential, 0.0).is_law());
    let partitions = noise.series(&CAMPAIGN, 1, 0.0, |n| (2.5 * n.sqrt()).exp());
    let fit = partitions.fit(Shape::Polynomial, |_| true).unwrap();
    assert!(fit.is_rising());
}

#[test]
fn a_polynomial_never_comes_out_as_an_exponential() {
    let mut noise = Noise::new();
    let grids = [&DOUBLING[..], &CAMPAIGN, &CAMPAIGN[..7], &CAMPAIGN[7..]];
    for case in 0..1200 {
        let sizes = grids[case % 4];
        let (seeds, sigma) = ([1, 5][case / 4 % 2], [0.0, 0.05, 0.3][case % 3]);
        let k = 0.5 + 11.5 * noise.uniform();
        // The fixed cost hides anything from none of the range to all of it.
        let a = sizes[sizes.len() - 1].powf(k * (1.4 * noise.uniform() - 0.2));
        let series = noise.series(sizes, seeds, sigma, |n| a + n.powf(k));
        assert_eq!(
            series.shape(),
            Shape::Polynomial,
            "{a} + n^{k}, case {case}"
        );
    }
    for sizes in grids {
        let series = noise.series(sizes, 1, 0.0, multisets);
        assert_eq!(series.shape(), Shape::Polynomial, "{sizes:?}");
    }
}

#[test]
fn an_exponential_is_recognised_through_noise() {
    let mut noise = Noise::new();
    for _ in 0..50 {
        let (base, a) = (1.5 + 9.0 * noise.uniform(), 1e3 * noise.uniform());
        let series = noise.series(&CAMPAIGN, 5, 0.2, |n| a + base.powf(n));
        assert_eq!(series.shape(), Shape::Exponential, "{a} + {base}^n");
    }
}

/// Too few hits mean that intervals are too narrow, and all of them that they are too wide.
#[test]
fn intervals_cover_the_true_slope_about_19_times_in_20() {
    type Case = (Shape, &'static [f64], usize, fn(f64) -> f64, f64, bool);
    let cases: [Case; 4] = [
        (
            Shape::Polynomial,
            &DOUBLING,
            5,
            |n| 300.0 + n * n,
            2.0,
            true,
        ),
        (Shape::Polynomial, &DOUBLING, 3, |n| n.powf(1.5), 1.5, true),
        (
            Shape::Exponential,
            &CAMPAIGN,
            5,
            |n| 1e4 + n.exp(),
            1.0,
            true,
        ),
        (
            Shape::Polynomial,
            &CAMPAIGN[..4],
            10,
            |n| n.powi(4),
            4.0,
            false,
        ),
    ];
    let mut noise = Noise::new();
    for (shape, sizes, seeds, law, slope, is_law) in cases {
        let fit = |_| noise.series(sizes, seeds, 0.2, law).fit(shape, |_| true);
        let mut fits: Vec<_> = (0..200).filter_map(fit).collect();
        fits.retain(|fit| fit.is_law() == is_law);
        let covers = |fit: &&Fit| (fit.slope.low()..=fit.slope.high()).contains(&slope);
        let share = fits.iter().filter(covers).count() as f64 / fits.len() as f64;
        println!("{shape:?}, {seeds} seeds: {share:.3} of {}", fits.len());
        assert!(fits.len() >= 170 && (0.91..0.995).contains(&share));
    }
}
