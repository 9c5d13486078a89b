//! The size of the paper's set of zeros on bare tokens, without listing it.

use num_bigint::BigUint;
use num_traits::Zero;

/// An equation over Z, where the modulus is 0, or over Z/n.
pub struct Equation {
    modulus: u32,
    /// Those that are not 0, smallest in size first.
    coefficients: Vec<i64>,
    places: usize,
}

impl Equation {
    pub fn new(modulus: u32, all: &[i32]) -> Self {
        let reduced = all.iter().map(|&gamma| {
            let gamma = i64::from(gamma);
            gamma.checked_rem_euclid(modulus.into()).unwrap_or(gamma)
        });
        let mut coefficients: Vec<_> = reduced.filter(|&gamma| gamma != 0).collect();
        coefficients.sort_by_key(|gamma| gamma.abs());
        Self {
            modulus,
            coefficients,
            places: all.len(),
        }
    }

    /// About how many additions `count` takes. Its memory is in proportion to that, or less.
    pub fn effort(&self) -> f64 {
        let places = self.places as f64 + 1.0;
        if self.modulus > 0 {
            return f64::from(self.modulus).sqrt() + places * places;
        }
        let sizes = self.coefficients.iter().map(|gamma| gamma.abs() as f64);
        places * places * (sizes.sum::<f64>() + 1.0) * (self.tokens() as f64 + 2.0).log2()
    }

    pub fn count(&self) -> BigUint {
        let vectors = match self.modulus {
            0 => self.over_integers(),
            _ => self.over_residues(),
        };
        // Less the trivial zero. A place with coefficient 0 gives its unit vector alone.
        vectors - 1u8 + (self.places - self.coefficients.len())
    }

    /// The paper's bound 2·|P|·γ̄·γ̲ on the tokens of a zero over Z.
    fn tokens(&self) -> u128 {
        let extreme = |sign: i64| {
            let most = self.coefficients.iter().map(|gamma| sign * gamma).max();
            u128::from(most.unwrap_or(0).max(0).unsigned_abs())
        };
        2 * self.places as u128 * extreme(1) * extreme(-1)
    }

    /// Chooses one binary digit of all counts at a time, from the lowest. A slack place makes the
    /// tokens add up to the bound exactly. `ways[t][s]` counts the choices so far that carry t
    /// into the sum of tokens and `s - origin` into the weighted sum, so the table does not
    /// grow with the bound.
    fn over_integers(&self) -> BigUint {
        let side = |sign: i64| {
            let sizes = self.coefficients.iter().map(|gamma| (sign * gamma).max(0));
            sizes.sum::<i64>() as usize
        };
        let (below, above) = (side(-1), side(1));
        // A carry is at most what one digit adds, so twice that is room for both.
        let (origin, width) = (2 * below, 2 * (below + above) + 1);
        let height = 2 * (self.coefficients.len() + 1) + 1;
        let empty = || vec![vec![BigUint::ZERO; width]; height];
        let mut ways = empty();
        ways[0][origin] = 1u8.into();
        let mut tokens = self.tokens();
        while tokens > 0 {
            // A carry above what is left of the bound leads nowhere.
            let useful = usize::try_from(tokens).unwrap_or(usize::MAX);
            for (before, &gamma) in [0].iter().chain(&self.coefficients).enumerate() {
                let (up, down) = (gamma.max(0) as usize, (-gamma).max(0) as usize);
                for t in (0..useful.min(height / 2 + before + 1)).rev() {
                    let (lower, upper) = ways.split_at_mut(t + 1);
                    for (from, to) in lower[t][down..].iter().zip(&mut upper[0][up..]) {
                        if !from.is_zero() {
                            *to += from;
                        }
                    }
                }
            }
            let mut carried = empty();
            let matching = ways.into_iter().skip((tokens % 2) as usize).step_by(2);
            for (row, halved) in matching.zip(&mut carried) {
                for (from, to) in row.into_iter().step_by(2).zip(&mut halved[below..]) {
                    *to = from;
                }
            }
            ways = carried;
            tokens /= 2;
        }
        std::mem::take(&mut ways[0][origin])
    }

    /// The mean over the characters χ of Z/n of Π (χ(γ)^0 + … + χ(γ)^n). For each of the φ(d)
    /// characters of order d, a factor is n + 1 if d divides γ, and else 1.
    fn over_residues(&self) -> BigUint {
        let n = self.modulus;
        let small = (1..=n.isqrt()).filter(|&d| n.is_multiple_of(d));
        let mut divisors: Vec<_> = small.flat_map(|d| [d, n / d]).collect();
        divisors.sort_unstable();
        divisors.dedup();
        let (mut totients, mut sum) = (Vec::<u32>::new(), BigUint::ZERO);
        for &d in &divisors {
            let proper = (divisors.iter().zip(&totients)).filter(|&(&e, _)| d.is_multiple_of(e));
            let totient = d - proper.map(|(_, totient)| totient).sum::<u32>();
            totients.push(totient);
            let multiples = (self.coefficients.iter()).filter(|&gamma| gamma % i64::from(d) == 0);
            sum += multiples.fold(BigUint::from(totient), |product, _| {
                product * (u64::from(n) + 1)
            });
        }
        sum / n
    }
}

#[cfg(test)]
mod tests {
    use apn_engine::{Model, Options, ZeroMethod};

    use super::*;

    fn assert_as_enumerated(group: &str, modulus: u32, coefficients: &[i32]) {
        let list: Vec<_> = coefficients.iter().map(i32::to_string).collect();
        let model = Model::from_coefficients(&list.join(","), &group.parse().unwrap()).unwrap();
        let zeros = model.equations().next().unwrap().zeros(ZeroMethod::Paper);
        let listed = zeros.unwrap().count(&Options::new().threads(1)).zeros();
        let counted = Equation::new(modulus, coefficients).count();
        assert_eq!(counted, listed.into(), "{coefficients:?} in {group}");
    }

    #[test]
    fn counts_over_the_integers_are_those_of_enumeration() {
        for a in -3..=3 {
            for b in a..=3 {
                for c in b..=3 {
                    assert_as_enumerated("Z", 0, &[b, c, a]);
                }
            }
        }
        for coefficients in [
            &[5][..],
            &[97, -64],
            &[7, -5, 3],
            &[4, 0, -6, 0],
            &[2, -3, 1, -2],
            &[1, 1, 1, 1, -2],
            &[1, -1, 1, -1, 1, -1],
        ] {
            assert_as_enumerated("Z", 0, coefficients);
        }
    }

    #[test]
    fn counts_over_residues_are_those_of_enumeration() {
        for n in (2..=12).chain([30, 36]) {
            for coefficients in [&[1][..], &[2, 4], &[6, -4, 9], &[12, 0, 10], &[1, 2, 3]] {
                assert_as_enumerated(&format!("Z/{n}"), n, coefficients);
            }
        }
        assert_as_enumerated("Z/6", 6, &[1, 2, 3, 4, 5]);
    }

    /// With k places each of 1 and -1, both sides have the same number of tokens, at most 2k.
    #[test]
    fn counts_past_64_bits_are_exact() {
        let k = 18u32;
        let (mut spreads, mut expected) = (BigUint::from(1u8), BigUint::ZERO);
        for tokens in 1..=2 * k {
            spreads = spreads * (tokens + k - 1) / tokens;
            expected += &spreads * &spreads;
        }
        assert!(expected.bits() > 64);
        assert_eq!(Equation::new(0, &[1, -1].repeat(18)).count(), expected);
    }
}
