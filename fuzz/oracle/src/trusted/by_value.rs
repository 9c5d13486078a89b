//! The search by values: ground modes first, and then token counts for one value at a time.
//!
//! The equation constrains the tokens of each value by themselves. So a marking that enables a
//! mode can be sought value by value, which reaches counts that the literal search cannot.

use std::collections::VecDeque;
use std::rc::Rc;

use apn_generators::testing::Term;
use rustc_hash::FxHashMap;

use crate::trusted::element::{Element, TooLarge, ZERO, integer};
use crate::trusted::ground::Ground;
use crate::trusted::semantics::{Marking, Net, Step};

/// The partial sums to visit for one value.
const SUMS: usize = 300;

/// Places, each with a token to add once.
type Filling = Rc<[(usize, Ground)]>;

pub struct Search<'n, 'a> {
    net: &'n mut Net<'a>,
    /// Tokens of a value that add up to an amount, if some were found.
    fillings: FxHashMap<(Ground, Element), Option<Filling>>,
    /// Assignments of a variable that may still be tried.
    effort: usize,
}

/// Small terms, and the parts of what the equation's terms make of constants.
pub fn likely_terms(net: &mut Net<'_>, most: usize) -> Vec<Ground> {
    let signature = &net.draft.signature;
    let mut terms = net.universe.terms(signature, 0, most);
    let mut values: VecDeque<Ground> = net.right.keys().copied().collect();
    for &constant in terms.iter().take(2) {
        let places = (0..net.weights.len()).take(4 * most);
        values.extend(places.filter_map(|place| Some(net.value(place, constant)?.1)));
    }
    values.extend(net.universe.terms(signature, 2, 8));
    let mut parts = Vec::new();
    while let Some(value) = values.pop_front() {
        if !parts.contains(&value) && parts.len() < 16 * most {
            parts.push(value);
            values.extend(net.universe.arguments(value));
        }
    }
    parts.retain(|part| !terms.contains(part));
    parts.sort_by_cached_key(|&part| net.universe.tree(part).size());
    terms.extend(parts);
    terms.truncate(most);
    terms
}

impl<'n, 'a> Search<'n, 'a> {
    pub fn new(net: &'n mut Net<'a>, effort: usize) -> Self {
        Self {
            net,
            fillings: FxHashMap::default(),
            effort,
        }
    }

    /// A violating step whose mode is made of `terms`. It fails if the effort does not suffice.
    pub fn run(&mut self, terms: &[Ground]) -> Result<Option<Step>, TooLarge> {
        for transition in 0..self.net.draft.transitions.len() {
            if let Some(step) = self.extend(transition, &mut Vec::new(), terms)? {
                return Ok(Some(step));
            }
        }
        Ok(None)
    }

    fn extend(
        &mut self,
        number: usize,
        mode: &mut Vec<Ground>,
        terms: &[Ground],
    ) -> Result<Option<Step>, TooLarge> {
        self.effort = self
            .effort
            .checked_sub(1)
            .filter(|_| mode.len() < 1000)
            .ok_or(TooLarge)?;
        let transition = &self.net.draft.transitions[number];
        // If one arc's tokens cannot be in a satisfying marking, neither can all together.
        for take in transition
            .takes
            .iter()
            .filter(|take| take.term.variables() == mode.len())
        {
            let token = self.net.universe.instance(&take.term, mode);
            if let Some((coefficient, value)) = self.net.value(take.place, token) {
                let held = self
                    .net
                    .group
                    .add(ZERO, integer(&take.count)?, coefficient)?;
                if self.filling(value, held)?.is_none() {
                    return Ok(None);
                }
            }
        }
        if mode.len() == transition.variables() {
            return self.complete(number, mode);
        }
        let variable = Term::Variable(mode.len());
        let occurs = transition
            .arcs()
            .any(|arc| arc.term.subterms().any(|term| *term == variable));
        for &term in if occurs { terms } else { &terms[..1] } {
            mode.push(term);
            let found = self.extend(number, mode, terms)?;
            mode.pop();
            if found.is_some() {
                return Ok(found);
            }
        }
        Ok(None)
    }

    /// The step in this mode from some satisfying marking, if it breaks the equation.
    fn complete(&mut self, number: usize, mode: &[Ground]) -> Result<Option<Step>, TooLarge> {
        let transition = &self.net.draft.transitions[number];
        let taken = self.net.marking(&transition.takes, mode)?;
        let put = self.net.marking(&transition.puts, mode)?;
        if self.net.weigh(&taken)? == self.net.weigh(&put)? {
            return Ok(None);
        }
        let Some(before) = self.satisfying(taken)? else {
            return Ok(None);
        };
        let step = Step {
            before,
            transition: number,
            mode: mode.to_vec(),
        };
        assert_eq!(
            self.net.replay(&step)?.err(),
            None,
            "the oracle's own step must replay"
        );
        Ok(Some(step))
    }

    /// A satisfying marking that holds `tokens`.
    pub fn satisfying(&mut self, mut tokens: Marking) -> Result<Option<Marking>, TooLarge> {
        let mut held = self.net.weigh(&tokens)?;
        for &value in self.net.right.keys() {
            held.entry(value).or_insert(ZERO);
        }
        for (value, sum) in held {
            let Some(filling) = self.filling(value, sum)? else {
                return Ok(None);
            };
            filling
                .iter()
                .for_each(|&token| *tokens.entry(token).or_default() += 1);
        }
        Ok(Some(tokens))
    }

    /// More tokens of `value` that take its sum from `held` to what the right-hand side asks.
    fn filling(&mut self, value: Ground, held: Element) -> Result<Option<Filling>, TooLarge> {
        if let Some(known) = self.fillings.get(&(value, held)) {
            return Ok(known.clone());
        }
        let net = &*self.net;
        self.effort = self
            .effort
            .checked_sub(net.weights.len() / 32)
            .ok_or(TooLarge)?;
        let showing = |(place, weight): (usize, &Option<(Element, &Term)>)| {
            let ((coefficient, term), mut token) = ((*weight)?, [None]);
            // Where the term is ground, every token shows the value; the value is one of them.
            (net.universe.fits(term, value, &mut token))
                .then(|| (coefficient, (place, token[0].unwrap_or(value))))
        };
        let tokens: Vec<(Element, (usize, Ground))> =
            net.weights.iter().enumerate().filter_map(showing).collect();
        let goal = net.right.get(&value).copied().unwrap_or(ZERO);
        let start = net.group.add(held, -1, goal)?;
        // Any tokens that work can be ordered so that their partial sums stay near 0.
        let size = |element: &Element| element.iter().map(|part| part.unsigned_abs()).max();
        let reach = tokens
            .iter()
            .map(|token| &token.0)
            .chain([&start, &net.group.0])
            .filter_map(size)
            .max();
        let reach = reach.map(|reach| reach.saturating_mul(2));
        let mut reached = FxHashMap::from_iter([(start, None)]);
        let mut queue = VecDeque::from([start]);
        while let Some(sum) = queue
            .pop_front()
            .filter(|_| !reached.contains_key(&ZERO) && reached.len() < SUMS)
        {
            for &(coefficient, token) in &tokens {
                let next = net.group.add(sum, 1, coefficient)?;
                if size(&next) <= reach && !reached.contains_key(&next) {
                    reached.insert(next, Some((sum, token)));
                    queue.push_back(next);
                }
            }
        }
        let filling: Option<Filling> = reached.get(&ZERO).map(|&last| {
            std::iter::successors(last, |(sum, _)| reached[sum])
                .map(|entry| entry.1)
                .collect()
        });
        self.fillings.insert((value, held), filling.clone());
        Ok(filling)
    }
}

/// Tries ever more terms for as long as the effort lasts. It fails if not even one round ends.
pub fn search(net: &mut Net<'_>, effort: usize) -> Result<Option<Step>, TooLarge> {
    let terms = likely_terms(net, 32);
    let mut search = Search::new(net, effort);
    let mut count = 2;
    loop {
        match search.run(&terms[..count.min(terms.len())]) {
            Ok(None) if count < terms.len() => count *= 2,
            Err(TooLarge) if count > 2 => return Ok(None),
            result => return result,
        }
    }
}

#[cfg(test)]
mod tests {
    use apn_generators::testing::{Dice, Sample};

    use super::*;
    use crate::trusted::literal::{self, Bounds};

    #[test]
    fn the_two_searches_agree_within_the_bounds_of_both() {
        let (mut by_both, mut by_neither, mut out_of_reach) = (0, 0, 0);
        for seed in 0..600 {
            let draft = Sample::small(&mut Dice::seeded(seed)).draft;
            let mut net = Net::new(&draft, &draft.equations[0]).unwrap();
            let terms = net.universe.terms(&draft.signature, 1, 3);
            let bounds = Bounds {
                terms: &terms,
                tokens: 3,
                steps: 1,
                effort: 20_000,
            };
            let Ok(literal) = literal::search(&mut net, &bounds) else {
                continue;
            };
            let by_value = Search::new(&mut net, usize::MAX).run(&terms).unwrap();
            match (literal, by_value) {
                (Some(_), Some(_)) => by_both += 1,
                (None, None) => by_neither += 1,
                (Some(step), None) => panic!("missed {}\n{draft}", net.describe(&step)),
                (None, Some(step)) => {
                    let small = step.before.values().sum::<i128>() <= 3;
                    assert!(
                        !small || step.before.keys().any(|slot| !terms.contains(&slot.1)),
                        "{draft}"
                    );
                    out_of_reach += 1;
                }
            }
        }
        assert!(
            by_both > 30 && by_neither > 100 && out_of_reach > 30,
            "{by_both} {by_neither} {out_of_reach}"
        );
    }

    #[test]
    fn planted_witnesses_replay_and_most_subtle_nets_can_fire_their_guard() {
        let (mut witnesses, mut subtle, mut firing) = (0, 0, 0);
        for seed in 0..1500 {
            let Sample {
                mut draft,
                planted,
                witness,
            } = Sample::small(&mut Dice::seeded(seed));
            if let Some(witness) = witness {
                let mut net = Net::new(&draft, &draft.equations[0]).unwrap();
                let step = Step {
                    before: net.marking(&witness.before, &[]).unwrap(),
                    transition: witness.transition,
                    mode: witness
                        .mode
                        .iter()
                        .map(|value| net.universe.instance(value, &[]))
                        .collect(),
                };
                assert_eq!(net.replay(&step).unwrap().err(), None, "{draft}");
                witnesses += 1;
            } else if planted == Some(apn_generators::Want::Subtle) {
                let mut net = Net::new(&draft, &draft.equations[0]).unwrap();
                // Distinct deep values make a transition's effect show, unless it is 0 outright.
                let mode = net
                    .universe
                    .terms(&draft.signature, 6, 60)
                    .into_iter()
                    .rev()
                    .cycle()
                    .take(9)
                    .collect::<Vec<_>>();
                let mut transitions = draft.transitions.clone();
                transitions.retain(|t| {
                    let [taken, put] =
                        [&t.takes, &t.puts].map(|arcs| net.marking(arcs, &mode).unwrap());
                    net.weigh(&taken) != net.weigh(&put)
                });
                // Without its output, a transition breaks the equation if it can fire at all.
                transitions
                    .iter_mut()
                    .for_each(|transition| transition.puts.clear());
                draft.transitions = transitions;
                subtle += 1;
                firing += usize::from(
                    search(&mut Net::new(&draft, &draft.equations[0]).unwrap(), 5000)
                        .unwrap()
                        .is_some(),
                );
            }
        }
        assert!(
            witnesses > 200 && firing * 2 > subtle,
            "{witnesses} {firing} {subtle}"
        );
    }

    #[test]
    fn a_second_step_reaches_what_the_first_marking_cannot_hold() {
        let text = "signature f/1 c/0\nplaces A B\ntransition grow\nput A: f(c)\ntransition leak\ntake A: f(X)\nput B: X\nequation E: B = 0";
        let model = apn_engine::Model::parse(text).unwrap();
        let draft = apn_generators::testing::Copier::new(&model)
            .draft()
            .unwrap();
        let mut net = Net::new(&draft, &draft.equations[0]).unwrap();
        let terms = net.universe.terms(&draft.signature, 0, 9);
        let found = [1, 2].map(|steps| {
            let bounds = Bounds {
                terms: &terms,
                tokens: 2,
                steps,
                effort: 1000,
            };
            literal::search(&mut net, &bounds).unwrap().is_some()
        });
        assert_eq!(found, [false, true]);
    }
}
