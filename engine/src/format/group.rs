//! Reads the name of a group, in the spellings of papers and keyboards.

use std::str::FromStr;

use num_bigint::BigInt;
use num_traits::Zero;

use super::{ReadError, bounds, clip};
use crate::algebra::group::Group;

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
        Ok(Self::product(moduli))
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
