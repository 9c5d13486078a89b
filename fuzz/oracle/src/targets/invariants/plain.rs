//! Small place/transition nets, whose flows, semiflows and invariants modulo n can all be listed.

use apn_generators::testing::{Dice, Draft, Equation, Monomial, Sort, Summand, Term, Transition};

use super::{Compared, Found, Search};
use crate::finding::{Finding, ensure};
use crate::mix::Mix;
use crate::trusted::element::{TooLarge, integer};
use crate::trusted::ground::product;
use crate::trusted::lattice::{Lattice, Vector, relations};

const MOST_PLACES: usize = 8;
/// The most weightings modulo n that are tried one by one.
const MOST_WEIGHTINGS: usize = 8_000;

pub fn net(dice: &mut Dice<'_>) -> Draft {
    let places = dice.between(2, MOST_PLACES);
    let counts: &[u8] = dice.pick::<&[u8]>(&[&[1], &[1, 1, 2], &[1, 2, 3, 4, 6], &[2, 4, 6, 9]]);
    let token = || Term::Apply(0, Vec::new());
    let sum = |dice: &mut Dice<'_>| {
        let length = *dice.pick(&[1, 1, 1, 2, 2, 2, 3, 3, 0]);
        let mut tokens = |_| Monomial::new(dice.below(places), token(), *dice.pick(counts));
        Vec::from_iter((0..length).map(&mut tokens))
    };
    let transitions = (0..dice.between(1, places)).map(|number| Transition {
        name: format!("t{number}"),
        takes: sum(dice),
        puts: sum(dice),
        ..Transition::default()
    });
    let first = Summand::new(0, vec![1.into()], Term::HOLE);
    Draft {
        signature: vec![("c".into(), 0)],
        places: (0..places).map(|n| format!("P{n}").into()).collect(),
        transitions: transitions.collect(),
        initial: sum(dice),
        // Every case has an equation, though this one is not looked at.
        equations: vec![Equation::new("E", vec![0.into()], vec![first])],
        ..Draft::default()
    }
}

pub fn is_plain(draft: &Draft) -> bool {
    draft.signature.len() == 1
        && draft.places.len() <= MOST_PLACES
        && draft.places.iter().all(|place| place.sort == Sort::Terms)
        && (draft.transitions.iter()).all(|each| each.guard.terms().is_empty())
}

pub fn check(search: &Search<'_>, modulus: i128, mix: &mut Mix) -> Result<(), Finding> {
    let Ok(net) = Incidence::new(search.draft) else {
        return Ok(());
    };
    let (flows, semiflows) = (search.invariants(0, mix)?, search.semiflows(mix)?);
    let residues = search.invariants(modulus, mix)?;
    if [&flows, &semiflows, &residues]
        .iter()
        .any(|found| !found.is_whole)
    {
        return Ok(());
    }
    let compared = [
        net.flows(&flows, mix),
        net.semiflows(&semiflows, mix),
        net.residues(&residues, modulus, mix),
    ];
    if compared.iter().any(Result::is_ok) {
        mix.note_comparison();
    }
    compared.into_iter().flatten().collect()
}

/// For each place, what each transition adds to it.
struct Incidence(Vec<Vector>);

impl Incidence {
    fn new(draft: &Draft) -> Result<Self, TooLarge> {
        let mut rows = vec![vec![0; draft.transitions.len()]; draft.places.len()];
        for (number, transition) in draft.transitions.iter().enumerate() {
            for (sign, arcs) in [(-1, &transition.takes), (1, &transition.puts)] {
                for arc in arcs {
                    let count = i64::try_from(&arc.count).map_err(|_| TooLarge)?;
                    rows[arc.place][number] += sign * i128::from(count);
                }
            }
        }
        Ok(Self(rows))
    }

    fn vectors(&self, found: &Found) -> Result<Vec<Vector>, TooLarge> {
        let vector = |equation: &Equation| {
            let mut weights = vec![0; self.0.len()];
            for summand in &equation.left {
                weights[summand.place] += integer(&summand.coefficient[0])?;
            }
            Ok(weights)
        };
        found.equations.iter().map(vector).collect()
    }

    fn span(&self, vectors: Vec<Vector>, modulus: i128) -> Result<Lattice, TooLarge> {
        let mut lattice = Lattice::new(self.0.len(), modulus);
        for vector in vectors {
            lattice.insert(vector)?;
        }
        Ok(lattice)
    }

    fn basis(&self) -> Result<Vec<Vector>, TooLarge> {
        relations(&self.0, &Vec::from_iter(0..self.0.len()))
    }

    /// As many as the rank leaves, and every flow is an integer combination of them.
    fn flows(&self, found: &Found, mix: &mut Mix) -> Compared {
        let (found, basis) = (self.vectors(found)?, self.basis()?);
        let span = self.span(found.clone(), 0)?;
        let mut is_basis = found.len() == basis.len();
        for flow in &basis {
            is_basis &= span.contains(flow)?;
        }
        if !basis.is_empty() {
            mix.note("flows compared");
        }
        Ok(ensure(is_basis, "the flows are no basis", || {
            format!("{found:?} against {basis:?}")
        }))
    }

    /// A set of places is a minimal support if its flows are the multiples of one positive flow.
    fn semiflows(&self, found: &Found, mix: &mut Mix) -> Compared {
        let (mut found, mut minimal) = (self.vectors(found)?, Vec::new());
        for set in 1..1_usize << self.0.len() {
            let support = Vec::from_iter((0..self.0.len()).filter(|place| set >> place & 1 == 1));
            if let [flow] = &relations(&self.0, &support)?[..] {
                let sign = flow[support[0]].signum();
                if support
                    .iter()
                    .all(|&place| flow[place].signum() * sign == 1)
                {
                    minimal.push(Vector::from_iter(flow.iter().map(|weight| weight * sign)));
                }
            }
        }
        if !minimal.is_empty() {
            mix.note("semiflows compared");
        }
        if minimal.len() > self.basis()?.len() {
            mix.note("more semiflows than flows");
        }
        found.sort();
        minimal.sort();
        Ok(ensure(found == minimal, "the semiflows differ", || {
            format!("{found:?} against {minimal:?}")
        }))
    }

    /// Those marked as torsion are the ones that no flow implies, and together they give all.
    fn residues(&self, found: &Found, modulus: i128, mix: &mut Mix) -> Compared {
        let (vectors, flows) = (self.vectors(found)?, self.span(self.basis()?, modulus)?);
        for (vector, &is_torsion) in vectors.iter().zip(&found.torsion) {
            if flows.contains(vector)? == is_torsion {
                let detail = format!("{vector:?} modulo {modulus}");
                return Ok(Err(Finding::new("torsion is marked wrongly", detail)));
            }
        }
        let span = self.span(vectors, modulus)?;
        let choices = vec![Vec::from_iter(0..modulus as usize); self.0.len()];
        for weights in product(&choices, MOST_WEIGHTINGS)? {
            let weights = Vector::from_iter(weights.into_iter().map(|weight| weight as i128));
            let effect = |transition: usize| -> i128 {
                let rows = self.0.iter().zip(&weights);
                rows.map(|(row, weight)| row[transition] * weight).sum()
            };
            let is_kept = (0..self.0[0].len()).all(|transition| effect(transition) % modulus == 0);
            if is_kept && !span.contains(&weights)? {
                let detail = format!("{weights:?} modulo {modulus}");
                return Ok(Err(Finding::new("an invariant modulo n is missed", detail)));
            }
        }
        mix.note("residues compared");
        if found.torsion.contains(&true) && (2..modulus).any(|factor| modulus % factor == 0) {
            mix.note("torsion for a composite modulus");
        }
        Ok(Ok(()))
    }
}
