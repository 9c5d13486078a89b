//! Least squares on the logarithm of a cost: a line, or a line on top of a fixed cost.

/// An abscissa, and the logarithm of the cost there.
pub type Point = (f64, f64);

/// The cost e^fixed + e^(intercept + slope·x).
#[derive(Clone, Copy, Debug)]
pub struct Course {
    pub fixed: f64,
    pub intercept: f64,
    pub slope: f64,
}

impl Course {
    /// With no fixed cost. The abscissas must not all be equal.
    pub fn line(points: &[Point]) -> Self {
        let mean =
            |of: &dyn Fn(&Point) -> f64| points.iter().map(of).sum::<f64>() / points.len() as f64;
        let (x0, y0) = (mean(&|point| point.0), mean(&|point| point.1));
        let slope = mean(&|(x, y)| (x - x0) * (y - y0)) / mean(&|(x, _)| (x - x0).powi(2));
        Self {
            fixed: f64::NEG_INFINITY,
            intercept: y0 - slope * x0,
            slope,
        }
    }

    /// By the method of Levenberg and Marquardt, on four points or more. It starts from the
    /// slope of the last third, where a fixed cost hides the least.
    pub fn with_fixed_cost(points: &[Point]) -> Self {
        let mut best = Self {
            fixed: points[0].1 - 0.7,
            ..Self::line(&points[points.len() * 2 / 3..])
        };
        let (mut misfit, mut damping) = (best.misfit(points), 1e-3);
        for _ in 0..100 {
            let next = best.step(points, damping);
            let next_misfit = next.misfit(points);
            let is_done = (misfit - next_misfit).abs() <= 1e-6 * misfit + 1e-9;
            if next_misfit < misfit {
                (best, misfit, damping) = (next, next_misfit, damping / 10.0);
            } else {
                damping *= 10.0;
            }
            if is_done {
                break;
            }
        }
        let line = Self::line(points);
        if misfit < line.misfit(points) {
            best
        } else {
            line
        }
    }

    /// The logarithm of the part of the cost that grows.
    pub fn growing(&self, x: f64) -> f64 {
        self.intercept + self.slope * x
    }

    /// The logarithm of the cost.
    pub fn at(&self, x: f64) -> f64 {
        let growing = self.growing(x);
        growing.max(self.fixed) + (-(growing - self.fixed).abs()).exp().ln_1p()
    }

    /// The root of the mean squared residual.
    pub fn misfit(&self, points: &[Point]) -> f64 {
        let squares = points.iter().map(|&(x, y)| (y - self.at(x)).powi(2));
        (squares.sum::<f64>() / points.len() as f64).sqrt()
    }

    /// One damped step of Gauss and Newton.
    fn step(&self, points: &[Point], damping: f64) -> Self {
        let mut rows = [[0.0; 4]; 3];
        for &(x, y) in points {
            let cost = self.at(x);
            let share = (self.growing(x) - cost).exp();
            let terms = [1.0 - share, share, share * x, y - cost];
            for i in 0..3 {
                for j in 0..4 {
                    rows[i][j] += terms[i] * terms[j];
                }
            }
        }
        for (i, row) in rows.iter_mut().enumerate() {
            row[i] += damping * (row[i] + 1e-3);
        }
        // The matrix is positive definite, so elimination needs no pivoting.
        for i in 0..3 {
            let pivot = rows[i].map(|entry| entry / rows[i][i]);
            rows = rows.map(|row| std::array::from_fn(|j| row[j] - row[i] * pivot[j]));
            rows[i] = pivot;
        }
        Self {
            fixed: self.fixed + rows[0][3],
            intercept: self.intercept + rows[1][3],
            slope: self.slope + rows[2][3],
        }
    }
}
