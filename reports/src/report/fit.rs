//! Growth of a given shape: a law where the range supports one, and else the local slope.
//! docs/growth.md gives the method in words.

mod regression;
mod series;
#[cfg(test)]
mod tests;
mod wording;

use regression::{Course, Point};
pub use series::{Estimate, Series};

/// A law is fitted to the larger two thirds of the sizes or else the larger half, and to at least this many.
const LEAST_SIZES: usize = 5;
/// Costs within this factor of each other are flat.
const FLAT: f64 = 1.5;
/// A cost of so many times the least one is clear of the fixed cost.
const CLEAR: f64 = 5.0;
/// The root mean square by which a law may miss the logarithms of the costs.
const MOST_MISFIT: f64 = 0.25;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Polynomial,
    /// Faster than any power, so that no slope lasts.
    Superpolynomial,
    Exponential,
    /// Faster than any exponential, so that no factor lasts.
    Superexponential,
}

impl Shape {
    /// Whether growth is a factor for each step of the size, and not an exponent.
    pub fn is_stepwise(self) -> bool {
        matches!(self, Self::Exponential | Self::Superexponential)
    }

    /// Whether a slope can last.
    pub fn has_laws(self) -> bool {
        matches!(self, Self::Polynomial | Self::Exponential)
    }

    fn abscissa(self, size: f64) -> f64 {
        if self.is_stepwise() { size } else { size.ln() }
    }

    /// The change of a slope that still counts as steady.
    fn tolerance(self, slope: f64) -> f64 {
        if self.is_stepwise() {
            0.03 * slope.abs()
        } else {
            0.1 + 0.03 * slope.abs()
        }
    }
}

#[derive(Clone, Copy, Debug)]
enum Kind {
    Flat,
    /// The cost falls on the way, by half and by much of its range, so no slope describes it.
    Erratic,
    /// A fixed cost is so large a part that the local slope says nothing of the rest.
    Hidden,
    Local {
        is_rising: bool,
    },
    Law(Course),
}

#[derive(Clone, Copy, Debug)]
pub struct Fit {
    shape: Shape,
    kind: Kind,
    /// The exponent of a power, or the logarithm of the factor for each step.
    pub slope: Estimate,
    /// The smallest and the largest size that it speaks of.
    pub range: (f64, f64),
}

impl Fit {
    /// For `(size, cost)` in ascending size, with no seeds and no theory.
    pub fn new(points: &[(f64, f64)]) -> Option<Self> {
        let series = Series::new(points.iter().map(|&(size, cost)| (size, vec![cost])));
        series.fit(series.shape(), |_| true)
    }

    #[cfg(test)]
    fn is_law(&self) -> bool {
        matches!(self.kind, Kind::Law(_))
    }

    /// Whether it says how the cost goes on: by a law, or not growing.
    pub fn is_settled(&self) -> bool {
        matches!(self.kind, Kind::Law(_) | Kind::Flat)
    }

    pub fn is_rising(&self) -> bool {
        matches!(self.kind, Kind::Local { is_rising: true })
    }

    /// The cost by the law, if there is one.
    pub fn at(&self, size: f64) -> Option<f64> {
        match self.kind {
            Kind::Law(course) => Some(course.at(self.shape.abscissa(size)).exp()),
            _ => None,
        }
    }
}

impl Series {
    /// The shape where theory gives none. Polynomials bend too, so an exponential needs a
    /// thousandfold growth that a power on top of a fixed cost clearly fails to follow.
    pub fn shape(&self) -> Shape {
        if self.sizes.len() <= LEAST_SIZES {
            return Shape::Polynomial;
        }
        let [bent, straight] = [Shape::Polynomial, Shape::Exponential].map(|it| self.points(it));
        let course = Course::with_fixed_cost(&straight);
        let growing = &straight[first_growing(&course, &straight)..];
        let is_long = growing.len() >= LEAST_SIZES && {
            let (first, last) = (growing[0], growing[growing.len() - 1]);
            last.0 >= 3.0 * first.0 && last.1 - first.1 >= 1000f64.ln()
        };
        let least_misfit = (4.0 * course.misfit(&straight)).max(0.1);
        if is_long && Course::with_fixed_cost(&bent).misfit(&bent) > least_misfit {
            Shape::Exponential
        } else {
            Shape::Polynomial
        }
    }

    /// A law whose slope is not `admitted` cannot last, and gives way to the local slope.
    pub fn fit(&self, shape: Shape, admitted: impl Fn(&Estimate) -> bool) -> Option<Fit> {
        let count = self.sizes.len();
        if count < 2 {
            return None;
        }
        let starts = [count / 3, count / 2].map(|it| it.min(count.saturating_sub(LEAST_SIZES)));
        let from = starts[0];
        let range = (self.sizes[from], self.sizes[count - 1]);
        let (mut least, mut most, mut fall) = (f64::INFINITY, f64::NEG_INFINITY, 0f64);
        for &(_, cost) in &self.points(shape)[from..] {
            (least, most) = (least.min(cost), most.max(cost));
            fall = fall.max(most - cost);
        }
        let level = |kind| Fit {
            shape,
            kind,
            slope: Estimate {
                value: 0.0,
                interval: None,
            },
            range,
        };
        Some(if most - least <= FLAT.ln() && range.1 >= 4.0 * range.0 {
            level(Kind::Flat)
        } else if fall >= 2f64.ln().max((most - least) / 4.0) {
            level(Kind::Erratic)
        } else {
            let mut laws = starts.into_iter().filter_map(|from| self.law(shape, from));
            // Seeds that leave open whether the cost grows at all support no law.
            let law = laws.find(|law| law.slope.low() > 0.0 && admitted(&law.slope));
            law.unwrap_or_else(|| self.local(shape))
        })
    }

    /// Withholds a local slope that a fixed cost keeps below the slope of its `cause`.
    pub fn beside(&self, fit: Fit, cause: &Fit) -> Fit {
        let points = self.points(fit.shape);
        let least = points.iter().map(|point| point.1).fold(f64::MAX, f64::min);
        let first = points[self.sizes.partition_point(|&size| size < fit.range.0)].1;
        let is_hidden = matches!(fit.kind, Kind::Local { .. })
            && cause.slope.value > 0.0
            && fit.slope.high() < 0.9 * cause.slope.value
            && first - least < CLEAR.ln();
        Fit {
            kind: if is_hidden { Kind::Hidden } else { fit.kind },
            slope: Estimate {
                interval: fit.slope.interval.filter(|_| !is_hidden),
                ..fit.slope
            },
            ..fit
        }
    }

    fn law(&self, shape: Shape, from: usize) -> Option<Fit> {
        let (sizes, points) = (&self.sizes[from..], &self.points(shape)[from..]);
        // The factors by which the size must grow, in all and clear of the fixed cost, and the cost.
        let (span, clear_span, rise) = match shape {
            _ if sizes.len() < LEAST_SIZES => return None,
            Shape::Polynomial => (8.0, 4.0, 2f64),
            Shape::Exponential => (3.0, 2.0, 100.0),
            _ => return None,
        };
        let course = Course::with_fixed_cost(points);
        let (first, last) = (first_growing(&course, points), sizes.len() - 1);
        let is_long = first + 3 <= last
            && sizes[last] >= span * sizes[0]
            && sizes[last] >= clear_span * sizes[first]
            && points[last].1 - points[first].1 >= rise.ln();
        if !is_long || course.misfit(points) > MOST_MISFIT {
            return None;
        }
        let upper = points[((first + last) / 2).min(last - 2)..].iter();
        let net = upper.map(|&(x, y)| (x, y + (-(course.fixed - y).exp()).ln_1p()));
        let late = Course::line(&net.collect::<Vec<_>>()).slope;
        let is_steady = (late - course.slope).abs() <= shape.tolerance(course.slope);
        is_steady.then(|| {
            let mut slope = self.estimate(shape, |all| Course::with_fixed_cost(&all[from..]).slope);
            // Seeds that agree say nothing of lower-order terms, but the late slope does.
            slope.interval = (slope.interval).map(|(low, high)| (low.min(late), high.max(late)));
            Fit {
                shape,
                kind: Kind::Law(course),
                slope,
                range: (sizes[0], sizes[last]),
            }
        })
    }

    /// The slope over the last doubling of the size, or over the last three sizes if that is more.
    fn local(&self, shape: Shape) -> Fit {
        let start = |last: usize| {
            let half = (self.sizes).partition_point(|&size| 2.0 * size < self.sizes[last]);
            half.min(last.saturating_sub(2))
        };
        let last = self.sizes.len() - 1;
        let (from, earlier) = (start(last), start(start(last)));
        let late = |all: &[Point]| Course::line(&all[from..]).slope;
        let gain = |all: &[Point]| late(all) - Course::line(&all[earlier..=from]).slope;
        let slope = self.estimate(shape, late);
        let is_rising =
            earlier < from && self.estimate(shape, gain).low() > shape.tolerance(slope.value);
        Fit {
            shape,
            kind: Kind::Local { is_rising },
            slope,
            range: (self.sizes[from], self.sizes[last]),
        }
    }
}

/// The first of the points from which on the fixed cost is the smaller part.
fn first_growing(course: &Course, points: &[Point]) -> usize {
    let hidden = (points.iter()).rposition(|point| course.growing(point.0) < course.fixed);
    hidden.map_or(0, |last| last + 1)
}
