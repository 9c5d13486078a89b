//! Witnesses that are hard to ground, and witnesses that could be smaller.

use apn_engine::{Model, Options, Stability, Tuning};
use apn_generators::testing::Dice;

use crate::support::{decide, is_stable};

/// The effect is the product of all X − root, multiplied out, so it vanishes at each root.
#[test]
fn a_mode_is_found_beyond_the_first_values() {
    let roots = ["a", "b", "s(b)", "s(s(b))"];
    for degree in 1..=roots.len() {
        let mut arcs = String::new();
        for chosen in 0_u32..1 << degree {
            let factor = |n: usize| if chosen >> n & 1 == 1 { roots[n] } else { "X" };
            let product = (0..degree).fold("a".to_owned(), |rest, n| {
                format!("p({}, {rest})", factor(n))
            });
            arcs += &format!(
                "{} A: {product}\n",
                ["take", "put"][chosen.count_ones() as usize % 2]
            );
        }
        let text = format!(
            "signature p/2 s/1 a/0 b/0\nplaces A\ntransition t\n{arcs}equation E over Z/5: A = 0"
        );
        assert!(!is_stable(&text, Tuning::default(), 1000));
    }
}

#[test]
fn no_fraction_of_a_witness_is_one_too() {
    let dice = &mut Dice::seeded(0);
    let mut witnesses = 0;
    for _ in 0..400 {
        let moduli = *dice.pick::<&[i64]>(&[&[0], &[0, 4], &[0, 0], &[0, 0, 6]]);
        let places = dice.between(2, 2 * moduli.len());
        let mut element = |_| {
            moduli
                .iter()
                .map(|_| dice.between(0, 16) as i64 - 8)
                .collect()
        };
        let gamma: Vec<Vec<i64>> = (0..places).map(&mut element).collect();
        // Two places have one zero, which has to serve both demands.
        let taken = [
            dice.between(1, 4),
            if places == 2 { dice.below(4) } else { 0 },
        ];
        let group: Vec<String> = moduli
            .iter()
            .map(|n| format!("Z/{n}").replace("/0", ""))
            .collect();
        let summand =
            |(n, c): (usize, &Vec<i64>)| format!("{c:?}*P{n}").replace('[', "(").replace(']', ")");
        let text = format!(
            "places P0 P1 P2 P3 P4 P5\ntransition t\ntake P0: {}\ntake P1: {}\nequation E over {}: {} = 0",
            taken[0],
            taken[1],
            group.join(" x "),
            gamma
                .iter()
                .enumerate()
                .map(summand)
                .collect::<Vec<_>>()
                .join(" + ")
        );
        let model = Model::parse(&text).unwrap();
        let decision = decide(&model, &Options::new());
        let Stability::Unstable(witness) = decision.stability() else {
            continue;
        };
        witnesses += 1;
        let mut counts = vec![0; places];
        for tokens in witness.before() {
            counts[tokens.place()[1..].parse::<usize>().unwrap()] =
                i64::try_from(tokens.count()).unwrap();
        }
        for divisor in (2..12).filter(|divisor| counts.iter().all(|count| count % divisor == 0)) {
            let enables = (0..2).all(|n| counts[n] / divisor >= taken[n] as i64);
            let satisfies = moduli.iter().enumerate().all(|(factor, &modulus)| {
                let sum: i64 = (0..places)
                    .map(|n| counts[n] / divisor * gamma[n][factor])
                    .sum();
                sum.checked_rem(modulus).unwrap_or(sum) == 0
            });
            assert!(!(enables && satisfies), "{text}\n{witness}");
        }
    }
    assert!(witnesses > 80, "{witnesses}");
}
