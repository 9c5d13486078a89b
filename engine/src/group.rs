//! The groups of coefficients: finite products of Z and Z/n.

use std::fmt;
use std::str::FromStr;

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::Zero;

use crate::format::{ReadError, bounds, clip};

/// A product of copies of Z and of Z/n, such as `Z`, `Z/7` or `Z^2 x Z/4`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Group {
    moduli: Vec<BigInt>,
}

/// One component for each factor, in `0..n` for Z/n.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct Element(pub Box<[BigInt]>);

impl Element {
    pub fn is_zero(&self) -> bool {
        self.0.iter().all(Zero::is_zero)
    }
}

impl fmt::Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &*self.0 {
            [only] => write!(f, "{only}"),
            all => write!(
                f,
                "({})",
                all.iter()
                    .map(BigInt::to_string)
                    .collect::<Vec<_>>()
                    .join(", ")
            ),
        }
    }
}

impl Default for Group {
    /// The integers.
    fn default() -> Self {
        Self {
            moduli: vec![BigInt::ZERO],
        }
    }
}

impl Group {
    /// The modulus of each factor, with 0 for Z.
    pub fn moduli(&self) -> &[BigInt] {
        &self.moduli
    }

    /// The number of elements, unless it is infinite.
    pub fn order(&self) -> Option<BigInt> {
        (self.rank() == 0).then(|| self.moduli.iter().product())
    }

    /// The number of factors Z.
    pub(crate) fn rank(&self) -> usize {
        self.moduli
            .iter()
            .filter(|modulus| modulus.is_zero())
            .count()
    }

    /// The modulus, if there is only one factor.
    pub(crate) fn cyclic(&self) -> Option<&BigInt> {
        self.moduli.first().filter(|_| self.moduli.len() == 1)
    }

    pub(crate) fn zero(&self) -> Element {
        Element(vec![BigInt::ZERO; self.moduli.len()].into())
    }

    /// Adds `times` copies of `element` to `sum`.
    pub(crate) fn add_multiple(&self, sum: &mut Element, times: &BigInt, element: &[BigInt]) {
        for ((sum, component), modulus) in sum.0.iter_mut().zip(element).zip(&self.moduli) {
            *sum += times * component;
            if !modulus.is_zero() {
                *sum = sum.mod_floor(modulus);
            }
        }
    }

    /// The components in the factors Z.
    pub(crate) fn free_part<'a>(
        &'a self,
        element: &'a Element,
    ) -> impl Iterator<Item = &'a BigInt> {
        element
            .0
            .iter()
            .zip(&self.moduli)
            .filter(|(_, m)| m.is_zero())
            .map(|(c, _)| c)
    }

    /// The order of `element` in the finite factors.
    pub(crate) fn torsion_order(&self, element: &Element) -> BigInt {
        let finite = element
            .0
            .iter()
            .zip(&self.moduli)
            .filter(|(_, m)| !m.is_zero());
        finite.fold(BigInt::ONE, |order, (c, modulus)| {
            order.lcm(&(modulus / c.gcd(modulus)))
        })
    }
}

impl fmt::Display for Group {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (number, modulus) in self.moduli.iter().enumerate() {
            f.write_str(if number == 0 { "Z" } else { " x Z" })?;
            if !modulus.is_zero() {
                write!(f, "/{modulus}")?;
            }
        }
        Ok(())
    }
}

impl FromStr for Group {
    type Err = ReadError;

    fn from_str(text: &str) -> Result<Self, ReadError> {
        let fail = |problem: &str| {
            ReadError::new(format!("{} is no group: {problem}", clip(text.trim())))
                .help("write Z, Z/7, or a product such as Z^2, (Z/2)^3 or Z x Z/4")
        };
        let mut moduli = Vec::new();
        for factor in text.split(['x', 'X', '×', '⊕']) {
            let (modulus, copies) = parse_factor(factor).map_err(|problem| fail(&problem))?;
            if copies > bounds::FACTORS - moduli.len() {
                return Err(fail(&format!(
                    "it has more than {} factors",
                    bounds::FACTORS
                )));
            }
            moduli.extend(std::iter::repeat_n(modulus, copies));
        }
        Ok(Self { moduli })
    }
}

/// Reads one factor as its modulus and its number of copies.
fn parse_factor(text: &str) -> Result<(BigInt, usize), String> {
    let mut plain = String::new();
    let mut last = ' ';
    for c in text.chars() {
        let digit = |row: &str, c: char| row.chars().position(|d| d == c).map(|n| n.to_string());
        let raised = [("⁰¹²³⁴⁵⁶⁷⁸⁹", "^"), ("₀₁₂₃₄₅₆₇₈₉", "/")]
            .into_iter()
            .find_map(|(row, sign)| {
                Some((digit(row, c)?, if row.contains(last) { "" } else { sign }))
            });
        match (raised, c) {
            (Some((digit, sign)), _) => plain.extend([sign, &digit]),
            (_, 'ℤ' | 'z') => plain.push('Z'),
            (_, '_') => plain.push('/'),
            // "Z/1 2" must not become Z/12.
            (_, '0'..='9')
                if last.is_whitespace() && plain.ends_with(|d: char| d.is_ascii_digit()) =>
            {
                return Err("a number has a gap".into());
            }
            _ if c.is_whitespace() => {}
            _ => plain.push(c),
        }
        last = c;
    }
    let number = |digits: &str| match digits.len() {
        length if length > bounds::DIGITS => {
            Err(format!("a number has more than {} digits", bounds::DIGITS))
        }
        _ if !digits.bytes().all(|b| b.is_ascii_digit()) => {
            Err("a modulus or a power must be a whole number".into())
        }
        _ => digits
            .parse::<BigInt>()
            .map_err(|_| "a number is missing".to_owned()),
    };
    let (base, copies) = match plain.rsplit_once('^') {
        Some((base, _)) if base.ends_with(|c: char| c.is_ascii_digit()) => {
            return Err("the power may belong to the modulus or to the factor".into());
        }
        Some((base, power)) => (base, usize::try_from(number(power)?).unwrap_or(usize::MAX)),
        None => (plain.as_str(), 1),
    };
    let base = base
        .strip_prefix('(')
        .and_then(|b| b.strip_suffix(')'))
        .unwrap_or(base);
    let modulus = match base.strip_prefix("Z/") {
        _ if copies == 0 => return Err("a power must be at least 1".into()),
        None if base == "Z" => BigInt::ZERO,
        None => return Err("each factor is Z or Z/n".into()),
        Some(rest) => match number(rest.strip_suffix('Z').unwrap_or(rest))? {
            modulus if modulus.is_zero() => return Err("a modulus must be at least 1".into()),
            modulus => modulus,
        },
    };
    Ok((modulus, copies))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings() {
        for (text, plain) in [
            ("ℤ/7ℤ", "Z/7"),
            ("z^2", "Z x Z"),
            ("ℤ² × ℤ₁₂", "Z x Z x Z/12"),
            ("(Z/2)^2xZ", "Z/2 x Z/2 x Z"),
            ("Z / 1", "Z/1"),
        ] {
            assert_eq!(text.parse::<Group>().unwrap().to_string(), plain);
        }
        for text in [
            "",
            "Q",
            "Z/0",
            "Z/-3",
            "Z/1 2",
            "Z/2^3",
            "Z^0",
            "Z^65",
            "Z x",
            "Z^99999999999999999999999",
        ] {
            assert!(text.parse::<Group>().is_err(), "{text}");
        }
    }
}
