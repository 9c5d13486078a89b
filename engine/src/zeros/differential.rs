//! The supports that a spanning set is given, against those of all zeros.

use std::collections::BTreeSet;

use super::*;
use crate::model::Model;

#[test]
fn each_support_comes_once_or_with_no_memory_at_least_once() {
    let model = Model::from_coefficients("1,1,2,3,-2,-5,-7", &"Z".parse().unwrap()).unwrap();
    let zeros = model
        .equations()
        .next()
        .unwrap()
        .zeros(ZeroMethod::Basis)
        .unwrap();
    let support = |zero: &[(PlaceId, BigInt)]| zero.iter().map(|entry| entry.0).collect::<Vec<_>>();
    let mut expected = BTreeSet::new();
    zeros.for_each(&Options::new(), |zero| {
        expected.insert(support(zero));
        ControlFlow::Continue(())
    });
    for spare_memory in [usize::MAX, 0] {
        let (mut space, mut found) = (Workspace::new(&model.terms, &Options::new()), Vec::new());
        space.tuning.spare_memory = spare_memory;
        zeros
            .for_each_support(&mut space, |zero| found.push(support(&zero)))
            .unwrap();
        assert_eq!(found.len() == expected.len(), spare_memory > 0);
        assert_eq!(BTreeSet::from_iter(found), expected);
    }
}
