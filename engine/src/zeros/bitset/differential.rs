//! What is predicted of the search tree, against a walk through all of it.

use super::tasks::{DEEPEST, split};
use super::*;
use crate::options::{Meter, Options};
use crate::zeros::linear::Linear;

struct Visited {
    classes: Vec<usize>,
    stack_words: usize,
}

fn linear(modulus: i32, coefficients: &[i32]) -> Linear {
    Linear {
        moduli: vec![modulus.into()],
        coefficients: coefficients.iter().map(|&c| vec![c.into()]).collect(),
    }
}

fn residues(modulus: i32, coefficients: &[i32]) -> Residues {
    Residues::new(
        &linear(modulus, coefficients),
        &mut Meter::start(&Options::new()),
    )
    .unwrap()
}

/// Every node from `classes` down, parents first.
fn tree(sums: &impl Sums, classes: Vec<usize>) -> Vec<Visited> {
    let mut path = Path::to(sums, &classes);
    let below = path
        .children()
        .into_iter()
        .flat_map(|child| tree(sums, [&classes[..], &[child]].concat()));
    let node = Visited {
        classes: classes.clone(),
        stack_words: path.stack.len(),
    };
    std::iter::once(node).chain(below).collect()
}

#[test]
fn nodes_are_counted_exactly() {
    let sums = residues(7, &[1, 2, 3, 5]);
    let (nodes, meter) = (
        tree(&sums, Vec::new()).len() as u64,
        Meter::start(&Options::new()),
    );
    assert!((0..2 * nodes).all(|work| is_long(&sums, work, &meter) == (work < nodes)));
}

#[test]
fn the_estimate_tends_to_the_true_size() {
    fn check(sums: &impl Sums) {
        let exact = tree(sums, Vec::new()).len();
        let estimate = estimate(sums, 3000, &mut Meter::start(&Options::new())).unwrap();
        assert!(
            (estimate as f64 / exact as f64 - 1.0).abs() < 0.06,
            "{estimate} for {exact}"
        );
    }
    check(&residues(6, &[1, 2, 3, 4, 5]));
    check(&residues(180, &[30, 60, 90, 120]));
    check(&Integers::new(&linear(0, &[-5, -4, -2, -1, 1, 2, 3, 4, 5])));
}

#[test]
fn the_stack_is_as_large_as_predicted() {
    fn check(sums: &impl Sums) {
        let deepest = tree(sums, Vec::new())
            .iter()
            .map(|node| node.stack_words)
            .max()
            .unwrap();
        let predicted = sums.stack_words();
        assert!(
            deepest <= predicted && 10 * predicted <= 11 * deepest,
            "{predicted} for {deepest}"
        );
    }
    for [low, high] in [[-3, 2], [-61, 37], [-29, 53]] {
        check(&Integers::new(&linear(0, &[low, high])));
    }
    check(&residues(130, &[1]));
}

#[test]
fn tasks_are_the_fewest_that_suffice_and_cover_the_tree_in_order() {
    let sums = residues(7, &[1, 2, 3, 5]);
    let (all, meter) = (tree(&sums, Vec::new()), &mut Meter::start(&Options::new()));
    // Splitting a node adds one task for each child, and nodes are split by levels.
    let mut by_level: Vec<&Vec<usize>> = all.iter().map(|node| &node.classes).collect();
    by_level.sort_by_key(|classes| classes.len());
    let mut possible = vec![1];
    for classes in by_level {
        possible.push(possible[possible.len() - 1] + Path::to(&sums, classes).children().len());
    }
    for wanted in 0..all.len() {
        let tasks = split(&sums, wanted, meter).unwrap();
        assert_eq!(
            Some(&tasks.len()),
            possible.iter().find(|&&count| count >= wanted)
        );
        let nodes = tasks.into_iter().flat_map(|task| {
            let nodes = tree(&sums, task.classes)
                .into_iter()
                .map(|node| node.classes);
            nodes.take(if task.subtree { usize::MAX } else { 1 })
        });
        assert!(nodes.eq(all.iter().map(|node| node.classes.clone())));
    }
    let path = residues(100, &[1]);
    assert_eq!(split(&path, 1000, meter).unwrap().len(), DEEPEST + 1);
}
