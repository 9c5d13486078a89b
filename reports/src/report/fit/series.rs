//! Costs by size and seed, and what the seeds say about the error of an estimate.

use super::Shape;
use super::regression::Point;

/// Every seed has a cost at every size.
pub struct Series {
    pub sizes: Vec<f64>,
    /// For each size, the logarithm of each seed's cost.
    logs: Vec<Vec<f64>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    /// Of 95% confidence, if there are several seeds.
    pub interval: Option<(f64, f64)>,
}

impl Estimate {
    pub fn low(&self) -> f64 {
        self.interval.map_or(self.value, |interval| interval.0)
    }

    pub fn high(&self) -> f64 {
        self.interval.map_or(self.value, |interval| interval.1)
    }
}

impl Series {
    /// From the costs of the same seeds, by ascending size. A size with a cost of 0 is left out.
    pub fn new(costs: impl IntoIterator<Item = (f64, Vec<f64>)>) -> Self {
        let positive = (costs.into_iter())
            .filter(|(size, costs)| *size > 0.0 && costs.iter().all(|&cost| cost > 0.0));
        let mut points: Vec<_> = positive
            .map(|(size, costs)| (size, costs.into_iter().map(f64::ln).collect()))
            .collect();
        // A slope needs abscissas that differ, also as logarithms.
        points.dedup_by(|next, kept| next.0 <= kept.0 * (1.0 + 1e-9));
        let (sizes, logs) = points.into_iter().unzip();
        Self { sizes, logs }
    }

    /// The geometric mean over the seeds.
    pub(super) fn points(&self, shape: Shape) -> Vec<Point> {
        let means = (self.logs.iter()).map(|logs| logs.iter().sum::<f64>() / logs.len() as f64);
        let abscissas = self.sizes.iter().map(|&size| shape.abscissa(size));
        abscissas.zip(means).collect()
    }

    /// The jackknife: a seed is left out whole, since its instances are alike across sizes.
    pub(super) fn estimate(&self, shape: Shape, of: impl Fn(&[Point]) -> f64) -> Estimate {
        let points = self.points(shape);
        let value = of(&points);
        let seeds = self.logs.first().map_or(0, Vec::len);
        let interval = (seeds > 1).then(|| {
            let others = seeds as f64 - 1.0;
            let without = |seed: usize| {
                let rest = (points.iter().zip(&self.logs))
                    .map(|(&(x, mean), logs)| (x, mean + (mean - logs[seed]) / others));
                of(&rest.collect::<Vec<_>>())
            };
            let values: Vec<_> = (0..seeds).map(without).collect();
            let mean = values.iter().sum::<f64>() / seeds as f64;
            let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
            let margin = student(seeds - 1) * (squares * others / seeds as f64).sqrt();
            (value - margin, value + margin)
        });
        Estimate { value, interval }
    }
}

/// The 97.5% quantile of Student's t, to two decimals.
fn student(freedom: usize) -> f64 {
    let inverse = 1.0 / freedom as f64;
    match freedom {
        1 => 12.71,
        2 => 4.30,
        3 => 3.18,
        _ => 1.96 + inverse * (2.372 + inverse * (2.822 + inverse * 3.0)),
    }
}
