//! Growth laws, by least squares on the logarithm of the cost.

use crate::units::rounded;

const LEAST_POINTS: usize = 4;
/// Costs within this factor of each other are flat; R² would only grade their noise.
const FLAT: f64 = 1.5;
/// A law that explains less of the variance than this is none.
const LEAST_R_SQUARED: f64 = 0.7;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Shape {
    Flat,
    Power,
    Exponential,
}

#[derive(Clone, Copy, Debug)]
pub struct Fit {
    shape: Shape,
    slope: f64,
    intercept: f64,
    r_squared: f64,
    /// The smallest and the largest size that were fitted.
    pub range: (f64, f64),
    pub points: usize,
}

impl Fit {
    /// The better of a power and an exponential law for `(size, cost)` in ascending
    /// size. The smallest third is left out, since fixed costs hide the growth there.
    pub fn new(points: &[(f64, f64)]) -> Option<Self> {
        let points: Vec<_> = points
            .iter()
            .copied()
            .filter(|&(size, cost)| size > 0.0 && cost > 0.0)
            .collect();
        let spare = points.len().checked_sub(LEAST_POINTS)?;
        let points = &points[spare.min(points.len() / 3)..];
        let (power, exponential) = (
            regress(points, Shape::Power),
            regress(points, Shape::Exponential),
        );
        // Lower-order terms bend a polynomial's curve too, so a near tie goes to the power.
        let best = if 1.0 - exponential.r_squared < (1.0 - power.r_squared) / 3.0 {
            exponential
        } else {
            power
        };
        let costs = || points.iter().map(|point| point.1);
        let is_flat = costs().fold(0.0, f64::max) <= FLAT * costs().fold(f64::INFINITY, f64::min);
        Some(if is_flat {
            Self {
                shape: Shape::Flat,
                ..best
            }
        } else {
            best
        })
    }

    pub fn is_law(&self) -> bool {
        self.shape != Shape::Flat && self.r_squared >= LEAST_R_SQUARED
    }

    pub fn at(&self, size: f64) -> f64 {
        (self.intercept + self.slope * abscissa(size, self.shape)).exp()
    }

    /// Base and exponent, if there is a law.
    pub fn term(&self, symbol: &str) -> Option<(String, String)> {
        self.is_law().then(|| match self.shape {
            Shape::Power => (symbol.to_owned(), format!("{:.1}", self.slope)),
            // A base of 1.00 would say nothing, so slow growth is given by its doubling.
            _ if self.slope.abs() < 0.05 => {
                let sign = if self.slope < 0.0 { "-" } else { "" };
                (
                    "2".to_owned(),
                    format!("({sign}{symbol}/{})", rounded(2f64.ln() / self.slope.abs())),
                )
            }
            _ => (rounded(self.slope.exp()), symbol.to_owned()),
        })
    }

    pub fn law(&self, symbol: &str) -> String {
        match self.term(symbol) {
            Some((base, exponent)) => format!("~ {base}^{exponent}"),
            None if self.shape == Shape::Flat => "flat".to_owned(),
            None => "no clear law".to_owned(),
        }
    }

    pub fn quality(&self) -> String {
        match self.shape {
            Shape::Flat => format!("within ×{FLAT}"),
            _ => format!("R² {:.2}", self.r_squared),
        }
    }
}

fn abscissa(size: f64, shape: Shape) -> f64 {
    if shape == Shape::Exponential {
        size
    } else {
        size.ln()
    }
}

fn regress(points: &[(f64, f64)], shape: Shape) -> Fit {
    let logs = || {
        points
            .iter()
            .map(|&(size, cost)| (abscissa(size, shape), cost.ln()))
    };
    let mean = |of: &dyn Fn(f64, f64) -> f64| {
        logs().map(|(x, y)| of(x, y)).sum::<f64>() / points.len() as f64
    };
    let (x0, y0) = (mean(&|x, _| x), mean(&|_, y| y));
    let xx = mean(&|x, _| (x - x0).powi(2));
    let xy = mean(&|x, y| (x - x0) * (y - y0));
    let yy = mean(&|_, y| (y - y0).powi(2));
    let slope = xy / xx;
    Fit {
        shape,
        slope,
        intercept: y0 - slope * x0,
        r_squared: if xx * yy > 0.0 {
            xy * xy / (xx * yy)
        } else {
            0.0
        },
        range: (points[0].0, points[points.len() - 1].0),
        points: points.len(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn law(sizes: u8, cost: fn(f64) -> f64) -> Option<String> {
        let points: Vec<_> = (1..=sizes).map(f64::from).map(|n| (n, cost(n))).collect();
        Fit::new(&points).map(|fit| fit.law("n"))
    }

    #[test]
    fn known_laws_are_recovered() {
        assert_eq!(law(12, |n| 7.0 * n.powi(3)).unwrap(), "~ n^3.0");
        assert_eq!(law(12, |n| 7.0 * 1.5f64.powf(n)).unwrap(), "~ 1.5^n");
        assert_eq!(law(200, |n| (n / 40.0).exp2()).unwrap(), "~ 2^(n/40)");
        assert_eq!(law(12, |_| 5.0).unwrap(), "flat");
    }

    #[test]
    fn no_law_is_claimed_without_evidence() {
        assert_eq!(law(12, |n| 1.0 + 9.0 * (n % 2.0)).unwrap(), "no clear law");
        assert_eq!(law(3, |n| n), None);
        assert_eq!(law(12, |_| 0.0), None);
    }
}
