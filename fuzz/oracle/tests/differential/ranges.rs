//! Each method answers as the oracle does, or refuses what the manual puts outside its range.

use apn_engine::{Error, Method, Model, Options, Stability, ZeroMethod};
use apn_oracle::{Confirmation, confirm};

/// An equation, the methods that decide it, and `unstable` or the reason for stability.
const CASES: [(&str, &str, &str); 9] = [
    ("Z: A - B = 0", "auto basis paper", "unstable"),
    ("Z: A + B = 0", "auto basis paper", "search"),
    ("Z/3: B = 0", "auto basis paper", "place-invariant"),
    ("Z/2 x Z/4: (1,1)*A + (0,2)*B = 0", "auto basis", "unstable"),
    ("Z x Z: (1,1)*A + (-1,0)*B = 0", "auto", "search"),
    ("Z x Z/2: (1,1)*A + (-1,0)*B = 0", "auto", "unstable"),
    ("Z: 2*A + 3*B = 5", "auto", "unstable"),
    ("Z/4: 2*A = 1", "auto", "unsatisfiable"),
    ("Z x Z: (1,1)*A + (1,0)*B = (2,1)", "", ""),
];

#[test]
fn a_method_is_right_or_refuses() {
    for (equation, methods, expected) in CASES {
        let text = format!("places A B\ntransition t\ntake A: 1\nequation E over {equation}");
        let model = Model::parse(&text).unwrap();
        let equation = model.equations().next().unwrap();
        for name in ["auto", "basis", "paper"] {
            if name != "auto" {
                let method: ZeroMethod = name.parse().unwrap();
                assert_eq!(
                    equation.zeros(method).is_ok(),
                    methods.contains(name),
                    "{name}: {text}"
                );
            }
            let decision =
                match equation.stability(name.parse::<Method>().unwrap(), &Options::new()) {
                    Err(Error::Unsupported(_)) if !methods.contains(name) => continue,
                    decision => decision.unwrap(),
                };
            let reason = match decision.stability() {
                Stability::Stable(reason) => reason.to_string(),
                Stability::Unstable(_) => "unstable".to_owned(),
                other => panic!("{other:?}"),
            };
            assert!(
                methods.contains(name) && reason == expected,
                "{name}: {text}"
            );
            assert!(!matches!(
                confirm(equation, decision.stability()),
                Confirmation::Disagrees(_)
            ));
        }
    }
}
