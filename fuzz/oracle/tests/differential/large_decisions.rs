//! Families with known answers that are too large for exhaustive search. A fast path that is
//! sound but useless fails here too, since the work must stay in proportion to the size.

use apn_engine::{Method, Model, Options, Reason, Stability, Tuning};
use apn_generators::testing::Dice;
use apn_generators::{Recipe, Want};
use apn_oracle::{Confirmation, confirm};

const LINKS: usize = 66;

fn is_stable(text: &str, tuning: Tuning, work: usize) -> bool {
    let model = Model::parse(text).unwrap();
    let equation = model.equations().next().unwrap();
    let options = Options::new().tuning(tuning).max_work(work as u64);
    let decision = equation.stability(Method::Auto, &options).unwrap();
    match decision.stability() {
        Stability::Stable(_) => true,
        Stability::Unstable(_) => {
            assert_eq!(
                confirm(equation, decision.stability()),
                Confirmation::Replayed
            );
            false
        }
        _ => panic!("undecided after {work} steps\n{text:.2000}"),
    }
}

/// One transition that takes `demands`, each of which must be an instance of a partner.
fn is_unsolvable(demands: &[String], partners: &[String], work_per_link: [usize; 2]) -> bool {
    let places: String = (0..partners.len()).map(|n| format!(" W{n}")).collect();
    let opposed = partners
        .iter()
        .enumerate()
        .map(|(n, term)| format!(" - {}@W{n}", term.replace('W', &format!("W{n}"))));
    let constants: String = (0..22).map(|n| format!(" c{n}/0")).collect();
    let text = format!(
        "signature p/2 q/3 first/1 last/1 s/1 a/0 b/0{constants}\nplaces A Done{places}\ntransition t\nput Done: a\ntake A: {}\nequation E: A + Done{} = 0",
        demands.join(" + "),
        opposed.collect::<String>()
    );
    let answers = [
        (Tuning::default().nogoods, work_per_link[0]),
        (0, work_per_link[1]),
    ]
    .map(|(nogoods, work)| {
        is_stable(
            &text,
            Tuning {
                dead_ends: 0,
                nogoods,
                ..Tuning::default()
            },
            work * LINKS,
        )
    });
    assert_eq!(answers[0], answers[1]);
    answers[0]
}

fn numeral(number: usize, end: &str) -> String {
    format!("{}{end}{}", "s(".repeat(number), ")".repeat(number))
}

#[test]
fn a_cycle_of_successors_closes_only_at_multiples_of_its_period() {
    for (period, work) in [
        (2, [40, 30]),
        (3, [65, 45]),
        (11, [500, 250]),
        (22, [500, 250]),
    ] {
        // The longest period has many symbols at one position; the others have deep ones.
        let nested = |n: usize| {
            if period == 22 {
                format!("c{}", n % period)
            } else {
                numeral(n % period, "a")
            }
        };
        let partners: Vec<String> = (0..period)
            .map(|n| format!("p({}, {})", nested(n), nested(n + 1)))
            .collect();
        for length in [LINKS, LINKS + 1] {
            let demands: Vec<String> = (0..length)
                .map(|n| format!("p(X{n}, X{})", (n + 1) % length))
                .collect();
            assert_eq!(
                is_unsolvable(&demands, &partners, work),
                length % period != 0
            );
        }
    }
}

#[test]
fn a_chain_of_equalities_carries_deep_symbols_from_end_to_end() {
    for end in ["a", "b"] {
        let mut partners = vec!["q(W, W, a)".to_owned(), "q(W, W, b)".to_owned()];
        for depth in 1..=10 {
            partners.extend([
                format!("first({})", numeral(depth, "a")),
                format!("last({})", numeral(depth, end)),
            ]);
        }
        let links = (0..LINKS).map(|n| format!("q(X{n}, X{}, Y{n})", n + 1));
        let demands: Vec<String> = links
            .chain(["first(X0)".to_owned(), format!("last(X{LINKS})")])
            .collect();
        assert_eq!(is_unsolvable(&demands, &partners, [300, 300]), end == "b");
    }
}

#[test]
fn partners_are_found_without_a_scan() {
    for (want, group, work) in [
        (Want::Subtle, "Z", 16_000),
        (Want::Unstable, "Z", 16_000),
        (Want::Subtle, "Z^2", 100_000),
    ] {
        let text = Recipe::new(1500, group.parse().unwrap())
            .want(want)
            .generate()
            .unwrap();
        assert_eq!(
            is_stable(&text, Tuning::default(), work),
            want == Want::Subtle
        );
    }
}

#[test]
fn right_hand_sides_agree_with_a_table_of_sums() {
    let dice = &mut Dice::seeded(0);
    for _ in 0..400 {
        let (factor, least) = (dice.between(1, 3), dice.between(2, 30));
        let mut coins: Vec<usize> = (0..dice.between(2, 5))
            .map(|_| factor * (least + dice.below(2 * least)))
            .collect();
        coins[0] = dice.between(2, 3 * least);
        let (total, taken, owed) = (
            dice.between(1, 14 * least),
            dice.between(1, 3),
            dice.one_in(4),
        );
        let mut payable = vec![true];
        for sum in 1..=total {
            payable.push(coins.iter().any(|&coin| coin <= sum && payable[sum - coin]));
        }
        let places: String = (0..coins.len()).map(|n| format!(" P{n}")).collect();
        let mut sum: String = coins
            .iter()
            .enumerate()
            .map(|(n, coin)| format!(" + {coin}*P{n}"))
            .collect();
        let mut enabled = total
            .checked_sub(taken * coins[0])
            .is_some_and(|rest| payable[rest]);
        if owed {
            // With a debt, any multiple of the greatest common divisor can be paid.
            let debt = factor * dice.between(1, 40);
            let divides_all =
                |divisor: &usize| coins.iter().chain([&debt]).all(|coin| coin % divisor == 0);
            enabled = total % (1..=debt).rfind(divides_all).unwrap() == 0;
            sum += &format!(" - {debt}*Debt");
        }
        let text = format!(
            "places Debt{places}\ntransition t\ntake P0: {taken}\nequation E: {} = {total}",
            &sum[3..]
        );
        for semigroup_nodes in [0, 3, u64::MAX] {
            assert_eq!(
                is_stable(
                    &text,
                    Tuning {
                        semigroup_nodes,
                        ..Tuning::default()
                    },
                    5000
                ),
                !enabled,
                "{text}"
            );
        }
    }
}

#[test]
fn huge_coins_need_no_table_and_a_hard_sum_is_never_guessed() {
    let least = 1_000_000_000_000_u128;
    let net = |take: &str, coins: u128| {
        let equation = format!(
            "{least}*A + {}*B + {}*C = {}",
            least + 1,
            least + 2,
            coins * (least + 2)
        );
        format!("places A B C\ntransition t\ntake {take}\nequation E: {equation}")
    };
    // The only satisfying marking has all its coins on C.
    let answers = ["A: 1", "C: 1"].map(|take| is_stable(&net(take, 300), Tuning::default(), 5000));
    assert_eq!(answers, [true, false]);
    let model = Model::parse(&net("C: 1", 1_000_000_000)).unwrap();
    let decision = model
        .equations()
        .next()
        .unwrap()
        .stability(Method::Auto, &Options::new().max_work(101_000));
    assert!(!matches!(
        decision.unwrap().stability(),
        Stability::Stable(_)
    ));
}

#[test]
fn backtracking_hands_a_hard_transition_over() {
    let text = apn_generators::random_colouring(100, 228, 3, 0).unwrap();
    let at_once = Tuning {
        dead_ends: 0,
        ..Tuning::default()
    };
    assert_eq!(
        is_stable(&text, Tuning::default(), 100_000),
        is_stable(&text, at_once, 100_000)
    );
    let model = Model::parse(&text).unwrap();
    let never = Options::new()
        .tuning(Tuning {
            dead_ends: u64::MAX,
            ..at_once
        })
        .max_work(100_000);
    let decision = model
        .equations()
        .next()
        .unwrap()
        .stability(Method::Auto, &never)
        .unwrap();
    assert!(matches!(decision.stability(), Stability::Undecided(_)));
}

#[test]
fn a_place_invariant_does_not_wait_for_a_hard_sum() {
    let least = 1_000_000_000_000_u128;
    let text = format!(
        "places A B C\ntransition t\ntake B: 2\nput A: 1\nput C: 1\nequation E: {least}*A + {}*B + {}*C = {}",
        least + 1,
        least + 2,
        1_000_000_000 * (least + 2)
    );
    let model = Model::parse(&text).unwrap();
    let equation = model.equations().next().unwrap();
    let options = Options::new().tuning(Tuning {
        glance: 100,
        ..Tuning::default()
    });
    let decide = |work| {
        equation
            .stability(Method::Auto, &options.clone().max_work(work))
            .unwrap()
    };
    // The work is exactly what a limit must allow.
    let work = decide(1000).work();
    assert!(matches!(
        decide(work).stability(),
        Stability::Stable(Reason::PlaceInvariant)
    ));
    assert!(matches!(
        decide(work - 1).stability(),
        Stability::Undecided(_)
    ));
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
        let equation = model.equations().next().unwrap();
        let decision = equation.stability(Method::Auto, &Options::new()).unwrap();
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
