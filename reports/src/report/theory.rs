//! What is proven about a curve. docs/growth.md has the arguments and the sources.

use apn_engine::Group;

use super::fit::{Estimate, Shape};
use crate::results::{Axis, Row, Table};
use crate::units::rounded;

pub struct Theory {
    /// None where only the measurements can tell.
    pub shape: Option<Shape>,
    /// In a few words.
    pub claim: String,
    /// Between which the slope of the number of zeros lies in the limit.
    slopes: (f64, f64),
}

impl Theory {
    /// For the rows of one method in one setting, of which there is at least one.
    pub fn new(axis: Axis, rows: &[&Row]) -> Self {
        let row = rows[0];
        match (row.table, row.method.as_str()) {
            (Table::Zeros, method @ ("basis" | "paper")) => {
                let is_paper = method == "paper";
                match axis {
                    Axis::Places if is_paper => paper_by_places(row),
                    Axis::Places => basis_by_places(row),
                    // Only with all coefficients do the places grow along another axis.
                    _ if rows.iter().any(|other| other.places != row.places) => {
                        all_coefficients(axis, is_paper, row)
                    }
                    _ => fixed_places(axis, is_paper, row.places),
                }
            }
            (_, "auto") if row.group == "Z" => Self::open(None, "coNP-complete at worst"),
            (_, "auto") => Self::open(None, "lists no zeros"),
            (_, "paper") if axis == Axis::Places => match row.expected {
                Some(_) => Self::open(None, "few places show any one value"),
                None => Self::open(
                    Some(Shape::Exponential),
                    "in the places that show one value",
                ),
            },
            (_, "basis" | "paper") => {
                Self::open(Some(Shape::Polynomial), "polynomially many zeros")
            }
            _ => Self::open(None, ""),
        }
    }

    fn open(shape: Option<Shape>, claim: &str) -> Self {
        Self::bounded(shape, claim.to_owned(), (0.0, f64::INFINITY))
    }

    fn bounded(shape: impl Into<Option<Shape>>, claim: String, slopes: (f64, f64)) -> Self {
        Self {
            shape: shape.into(),
            claim,
            slopes,
        }
    }

    /// Of the number of zeros, if it is a polynomial of a known degree.
    pub fn degree(&self) -> Option<f64> {
        let is_known = self.shape == Some(Shape::Polynomial) && self.slopes.0 == self.slopes.1;
        is_known.then_some(self.slopes.0)
    }

    /// Whether a law with this slope could go on for ever.
    pub fn admits(&self, slope: &Estimate) -> bool {
        (0.99 * self.slopes.0..=1.002 * self.slopes.1).contains(&slope.value)
    }
}

fn order(row: &Row) -> Option<f64> {
    row.order.as_ref()?.parse().ok()
}

/// The most tokens of an indecomposable zero, and whether some coefficients reach that.
fn longest_zero(row: &Row) -> Option<(f64, bool)> {
    let group: Group = row.group.parse().ok()?;
    let small = |modulus| u64::try_from(modulus).ok().filter(|&modulus| modulus > 0);
    let moduli: Option<Vec<u64>> = group.moduli().iter().map(small).collect();
    Some(match (order(row), moduli.as_deref()) {
        // Lambert's bound is 2c, which only c - c = 0 could reach.
        (None, _) => ((2.0 * row.max_coefficient? as f64 - 1.0).max(2.0), true),
        // Davenport's constant, which Olson found for two factors.
        (Some(order), Some(&[a, b])) => {
            let gcd = num_integer::gcd(a, b) as f64;
            (gcd + order / gcd - 1.0, true)
        }
        (Some(order), _) => (order, group.moduli().len() == 1),
    })
}

fn basis_by_places(row: &Row) -> Theory {
    let Some((tokens, is_reached)) = longest_zero(row) else {
        return Theory::open(Some(Shape::Polynomial), "boundedly many tokens");
    };
    let (least, words) = if is_reached {
        (tokens, "")
    } else {
        (0.0, "≤ ")
    };
    let claim = format!("≤ {0} tokens, so degree {words}{0}", rounded(tokens));
    Theory::bounded(Shape::Polynomial, claim, (least, tokens))
}

fn paper_by_places(row: &Row) -> Theory {
    let (claim, bases) = match (order(row), row.max_coefficient) {
        (Some(n), _) => (format!("base {}", rounded(n + 1.0)), (n + 1.0, n + 1.0)),
        // The vectors with at most m·|P| tokens.
        (None, Some(c)) => {
            let m = 2.0 * (c as f64).powi(2);
            let base = (m + 1.0) * (m * m.recip().ln_1p()).exp();
            (
                format!("base from 2 to {}", rounded(base.ceil())),
                (2.0, base),
            )
        }
        (None, None) => ("base at least 2".to_owned(), (2.0, f64::INFINITY)),
    };
    Theory::bounded(Shape::Exponential, claim, (bases.0.ln(), bases.1.ln()))
}

fn fixed_places(axis: Axis, is_paper: bool, places: usize) -> Theory {
    let free = places.saturating_sub(1) as f64;
    let (claim, slopes) = match (is_paper, axis) {
        (false, _) => (format!("degree ≤ {free}"), (0.0, free)),
        (true, Axis::Order) => (format!("degree {free} to {places}"), (free, free + 1.0)),
        (true, _) => (format!("degree ≤ {}", 2.0 * free), (0.0, 2.0 * free)),
    };
    Theory::bounded(Shape::Polynomial, claim, slopes)
}

fn all_coefficients(axis: Axis, is_paper: bool, row: &Row) -> Theory {
    let (shape, claim) = match (is_paper, axis) {
        (true, Axis::Order) => (Shape::Superexponential, "about (n + 1)ⁿ⁻¹ / n"),
        (true, _) => (Shape::Superexponential, "at least cᶜ"),
        (false, Axis::Order) if row.group.contains(" x ") => {
            (Shape::Superpolynomial, "≥ those of a cyclic subgroup")
        }
        (false, Axis::Order) => (Shape::Superpolynomial, "≥ the proper partitions of n"),
        (false, _) => (Shape::Superpolynomial, "≥ the partitions of c"),
    };
    Theory::open(Some(shape), claim)
}

#[cfg(test)]
mod tests {
    use apn_engine::{Model, Options, ZeroMethod};

    use super::*;

    #[test]
    fn the_longest_zero_is_the_one_that_enumeration_finds() {
        let product = |a, b| {
            let elements = (1..a * b).map(|i| format!("({},{})", i % a, i / a));
            elements.collect::<Vec<_>>().join(",")
        };
        for (group, max_coefficient, coefficients) in [
            ("Z", Some(1), "1,-1".to_owned()),
            ("Z", Some(2), "1,-1,2,-2".to_owned()),
            ("Z", Some(5), "1,-1,2,-2,3,-3,4,-4,5,-5".to_owned()),
            ("Z/6", None, "1,2,3,4,5".to_owned()),
            ("Z/2 x Z/6", None, product(2, 6)),
            ("Z/4 x Z/3", None, product(4, 3)),
        ] {
            let parsed: Group = group.parse().unwrap();
            let model = Model::from_coefficients(&coefficients, &parsed).unwrap();
            let zeros = model.equations().next().unwrap().zeros(ZeroMethod::Basis);
            let mut longest = 0;
            zeros.unwrap().for_each(&Options::new().threads(1), |zero| {
                let counts = zero.iter().map(|(_, count)| u32::try_from(count).unwrap());
                longest = longest.max(counts.sum());
                std::ops::ControlFlow::Continue(())
            });
            let row = Row {
                group: group.to_owned(),
                order: parsed.order().map(|order| order.to_string()),
                max_coefficient,
                ..Row::default()
            };
            assert_eq!(longest_zero(&row), Some((longest.into(), true)), "{group}");
        }
    }
}
