//! Asks the engine about a model's first equation.

use apn_engine::{Decision, Method, Model, Options, Stability, Tuning, ZeroMethod, Zeros};
use apn_oracle::{Confirmation, confirm};

pub fn row(group: &str, coefficients: &str) -> Model {
    Model::from_coefficients(coefficients, &group.parse().unwrap()).unwrap()
}

pub fn zeros_of(model: &Model, method: ZeroMethod) -> Zeros<'_> {
    model.equations().next().unwrap().zeros(method).unwrap()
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
