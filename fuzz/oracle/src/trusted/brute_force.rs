//! Zeros by trying all vectors within a bound, for an equation with one term of symbols on each place.

use std::collections::BTreeSet;

use apn_generators::testing::Term;

use super::element::{Element, Group, TooLarge, ZERO};
use super::semantics::Net;

/// The vectors to try before giving up.
const EFFORT: usize = 12_000;

pub type Counts = Vec<i128>;

pub struct BruteForce {
    group: Group,
    coefficients: Vec<Element>,
    /// For each of many values, the places that can show it.
    showing: BTreeSet<Vec<bool>>,
}

impl BruteForce {
    /// If some patterns have a common instance, they have one whose token on one of them is a
    /// constant, or is found among the ground parts of the patterns. So those values are tried.
    pub fn new(net: &mut Net<'_>) -> Self {
        let weights = Vec::from_iter(net.weights.iter().map(|weights| weights.first().copied()));
        let patterns = || {
            weights
                .iter()
                .map(|weight| weight.map(|weight| &weight.1.term))
        };
        let mut tokens = BTreeSet::from([net.universe.first(&net.draft.places[0].sort)]);
        let parts = patterns()
            .flatten()
            .flat_map(Term::subterms)
            .filter(|part| part.variables() == 0);
        tokens.extend(parts.map(|part| net.universe.instance(part, &[])));
        let mut showing = BTreeSet::new();
        for pattern in patterns().flatten() {
            for &token in &tokens {
                let value = net.universe.instance(pattern, &[token]);
                let shows = |other: Option<&Term>| {
                    other.is_some_and(|other| net.universe.fits(other, value, &mut [None]))
                };
                showing.insert(patterns().map(shows).collect());
            }
        }
        let coefficients = weights
            .iter()
            .map(|weight| weight.map_or(ZERO, |weight| weight.0))
            .collect();
        Self {
            group: net.group,
            coefficients,
            showing,
        }
    }

    /// A place with coefficient 0 has its unit vector, and is in no other zero that counts.
    pub fn is_zero(&self, counts: &[i128]) -> bool {
        let support = || (0..counts.len()).filter(|&place| counts[place] > 0);
        if support().any(|place| self.coefficients[place] == ZERO) {
            return counts.iter().sum::<i128>() == 1;
        }
        let sum = support().try_fold(ZERO, |sum, place| {
            self.group.add(sum, counts[place], self.coefficients[place])
        });
        sum == Ok(ZERO)
            && support().next().is_some()
            && self
                .showing
                .iter()
                .any(|shows| support().all(|place| shows[place]))
    }

    /// The largest coefficient of a sign, in Z.
    fn largest(&self, sign: i128) -> i128 {
        self.coefficients
            .iter()
            .map(|coefficient| sign * coefficient[0])
            .max()
            .unwrap_or(0)
            .max(0)
    }

    fn order(&self) -> Option<i128> {
        (self.group.0[0] != 0).then(|| {
            self.group
                .0
                .iter()
                .filter(|&&modulus| modulus != 0)
                .product()
        })
    }

    /// No indecomposable zero has more tokens than the group has elements (Davenport), or in Z
    /// than the two largest absolute coefficients add up to (Lambert).
    pub fn indecomposable(&self) -> Result<BTreeSet<Counts>, TooLarge> {
        let total = self.order().unwrap_or(self.largest(1) + self.largest(-1));
        let mut zeros = Vec::from_iter(self.all(total, total)?);
        zeros.sort_by_key(|zero| zero.iter().sum::<i128>());
        let mut minimal = BTreeSet::<Counts>::new();
        for zero in zeros {
            if !minimal.iter().any(|smaller| is_below(smaller, &zero)) {
                minimal.insert(zero);
            }
        }
        Ok(minimal)
    }

    pub fn within_the_papers_bound(&self) -> Result<BTreeSet<Counts>, TooLarge> {
        let total = 2 * self.coefficients.len() as i128 * self.largest(1) * self.largest(-1);
        self.order().map_or_else(
            || self.all(total, total),
            |order| self.all(order, i128::MAX),
        )
    }

    /// The zeros with at most `each` tokens on a place and `total` in all, and the unit vectors.
    fn all(&self, each: i128, total: i128) -> Result<BTreeSet<Counts>, TooLarge> {
        let places = self.coefficients.len();
        let (weighted, free): (Vec<usize>, Vec<usize>) =
            (0..places).partition(|&place| self.coefficients[place] != ZERO);
        // One place alone would use up the effort.
        (weighted.is_empty() || each.min(total) < EFFORT as i128)
            .then_some(())
            .ok_or(TooLarge)?;
        let unit = |place: usize| {
            (0..places)
                .map(|other| i128::from(other == place))
                .collect()
        };
        let mut zeros: BTreeSet<Counts> = free.into_iter().map(unit).collect();
        let (mut counts, mut size, mut sum) = (vec![0; places], 0, ZERO);
        'counting: for _ in 0..EFFORT {
            zeros.extend((sum == ZERO && self.is_zero(&counts)).then(|| counts.clone()));
            for &place in &weighted {
                let step = if counts[place] < each && size < total {
                    1
                } else {
                    -counts[place]
                };
                (counts[place], size) = (counts[place] + step, size + step);
                sum = self.group.add(sum, step, self.coefficients[place])?;
                if step == 1 {
                    continue 'counting;
                }
            }
            return Ok(zeros);
        }
        Err(TooLarge)
    }
}

fn is_below(smaller: &[i128], larger: &[i128]) -> bool {
    smaller.iter().zip(larger).all(|(a, b)| a <= b)
}

/// Taking a zero from a zero leaves a zero, so it does not matter which part is taken first.
pub fn is_sum_of(zero: &Counts, basis: &[Counts]) -> bool {
    let mut rest = zero.clone();
    for part in basis {
        let times = part
            .iter()
            .zip(&rest)
            .filter_map(|(part, rest)| rest.checked_div(*part))
            .min()
            .unwrap_or(0);
        rest.iter_mut()
            .zip(part)
            .for_each(|(rest, part)| *rest -= times * part);
    }
    rest.iter().all(|&count| count == 0)
}
