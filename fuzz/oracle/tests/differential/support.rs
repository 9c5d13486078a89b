//! Asks the engine about a model's first equation.

use apn_engine::{Decision, Method, Model, Options, Stability, Tuning, ZeroMethod, Zeros};
use apn_oracle::{Confirmation, confirm};

pub fn row(group: &str, coefficients: &str) -> Model {
    Model::from_coefficients(coefficients, &group.parse().unwrap()).unwrap()
}

pub fn zeros_of(model: &Model, method: ZeroMethod) -> Zeros<'_> {
    model.equations().next().unwrap().zeros(method).unwrap()
}

/// Leaves all zeros to the bit-set search, to the boxes, and to completion.
pub fn single_searches() -> [Tuning; 3] {
    let others = Tuning {
        bitset_never: 0,
        ..Tuning::default()
    };
    let bitset = Tuning {
        bitset_always: u64::MAX,
        ..Tuning::default()
    };
    let boxes = Tuning {
        first_turn: u64::MAX,
        ..others
    };
    let completion = Tuning {
        first_turn: 0,
        completion_patience: u64::MAX,
        ..others
    };
    [bitset, boxes, completion]
}

pub fn decide<'m>(model: &'m Model, options: &Options) -> Decision<'m> {
    let equation = model.equations().next().unwrap();
    equation.stability(Method::Auto, options).unwrap()
}

/// The verdict must come within `work`, and the oracle must replay a witness.
pub fn is_stable(text: &str, tuning: Tuning, work: usize) -> bool {
    let model = Model::parse(text).unwrap();
    let equation = model.equations().next().unwrap();
    let options = Options::new().tuning(tuning).max_work(work as u64);
    let decision = decide(&model, &options);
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
