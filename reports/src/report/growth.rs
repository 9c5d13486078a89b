//! Rows arranged as curves of cost against one parameter, the others held fixed.

use super::fit::Fit;
use crate::results::{Axis, Row, Status, Table, grouped};
use crate::units;

/// How many settings of the other parameters one figure can show legibly.
const MOST_SETTINGS: usize = 4;
/// A family is also drawn against a second parameter that has this many values.
const LEAST_SIZES: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Metric {
    Zeros,
    Work,
    Time,
    Memory,
}

impl Metric {
    pub const ALL: [Self; 4] = [Self::Zeros, Self::Work, Self::Time, Self::Memory];

    pub fn name(self) -> &'static str {
        ["zeros", "work", "time", "memory"][self as usize]
    }

    pub fn format(self) -> fn(f64) -> String {
        [units::count, units::count, units::seconds, units::bytes][self as usize]
    }

    pub fn of(self, row: &Row) -> Option<f64> {
        let count = |count: Option<u64>| count.map(|count| count as f64);
        [
            count(row.zeros),
            count(row.work),
            row.seconds,
            count(row.peak_bytes),
        ][self as usize]
    }

    /// The least, the median and the greatest. A job that hit a limit or was skipped counts as
    /// dearer than all others: leaving it out would bend each curve down where it gets hard.
    pub fn spread(self, rows: &[&Row]) -> Option<[f64; 3]> {
        let mut values: Vec<f64> = rows
            .iter()
            .filter(|row| row.is_ok())
            .filter_map(|row| self.of(row))
            .collect();
        values.sort_by(f64::total_cmp);
        let jobs = rows
            .iter()
            .filter(|row| row.status != Status::Crash)
            .count();
        let median = (values.get(jobs.checked_sub(1)? / 2)? + values.get(jobs / 2)?) / 2.0;
        Some([*values.first()?, median, *values.last()?])
    }
}

impl Axis {
    pub const ALL: [Self; 3] = [Self::Places, Self::Order, Self::Coefficient];

    pub fn symbol(self) -> &'static str {
        ["|P|", "n", "c"][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["number of places", "group order", "largest coefficient"][self as usize]
    }

    fn size(self, row: &Row) -> Option<f64> {
        let size = match self {
            Self::Places => row.places as f64,
            Self::Order => row.order.as_ref()?.parse().ok()?,
            Self::Coefficient => row.max_coefficient? as f64,
        };
        (1.0..1e150).contains(&size).then_some(size)
    }

    /// The other parameters of a row, in words.
    fn setting(self, row: &Row) -> [Option<String>; 3] {
        let group = match (self, row.group.split(" x ").count()) {
            (Self::Order, 1) => "Z/n".to_owned(),
            (Self::Order, factors) => format!("{factors} factors"),
            _ => row.group.clone(),
        };
        // Along a family's own axis, the places are either fixed or follow from the size.
        let places = (self != Self::Places && row.axis != Some(self))
            .then(|| format!("|P| = {}", row.places));
        let bound = row
            .max_coefficient
            .filter(|_| self != Self::Coefficient)
            .map(|bound| format!("c = {bound}"));
        [Some(group), places, bound]
    }
}

/// One method in one setting.
pub struct Curve<'a> {
    pub method: &'a str,
    /// What tells the setting from the figure's others, and its number among them.
    pub setting: (String, usize),
    /// The rows of all seeds, by ascending size.
    pub sizes: Vec<(f64, Vec<&'a Row>)>,
}

impl Curve<'_> {
    pub fn label(&self) -> String {
        if self.setting.0.is_empty() {
            self.method.to_owned()
        } else {
            format!("{} ({})", self.method, self.setting.0)
        }
    }

    pub fn medians(&self, metric: Metric) -> Vec<(f64, f64)> {
        self.sizes
            .iter()
            .filter_map(|(size, rows)| Some((*size, metric.spread(rows)?[1])))
            .collect()
    }

    pub fn fit(&self, metric: Metric) -> Option<Fit> {
        Fit::new(&self.medians(metric))
    }
}

/// One family against one parameter.
pub struct Figure<'a> {
    pub family: &'a str,
    pub table: Table,
    pub axis: Axis,
    /// Whether the family's series grow along this axis.
    pub is_primary: bool,
    /// What all its rows have in common.
    pub caption: String,
    pub curves: Vec<Curve<'a>>,
}

pub fn figures(rows: &[Row]) -> Vec<Figure<'_>> {
    let families = grouped(rows.iter().filter(|row| row.axis.is_some()), |row| {
        (row.table, row.family.as_str())
    });
    Axis::ALL
        .into_iter()
        .flat_map(|axis| {
            families
                .iter()
                .filter_map(move |(_, rows)| Figure::new(rows, axis))
        })
        .collect()
}

fn by_size<'a>(rows: &[&'a Row], axis: Axis) -> Vec<(f64, Vec<&'a Row>)> {
    let groups = grouped(rows.iter().copied(), |row| axis.size(row).map(f64::to_bits));
    let mut sizes: Vec<_> = groups
        .into_iter()
        .filter_map(|(size, rows)| Some((f64::from_bits(size?), rows)))
        .collect();
    sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
    sizes
}

impl<'a> Figure<'a> {
    fn new(rows: &[&'a Row], axis: Axis) -> Option<Self> {
        let first = *rows.first()?;
        let is_primary = first.axis == Some(axis);
        let mut settings = grouped(rows.iter().copied(), |row| axis.setting(row));
        settings.retain(|(_, rows)| {
            by_size(rows, axis).len() >= if is_primary { 1 } else { LEAST_SIZES }
        });
        let (shared, _) = settings.first()?;
        let varies = [0, 1, 2].map(|part| {
            settings
                .iter()
                .any(|(setting, _)| setting[part] != shared[part])
        });
        let words = |setting: &[Option<String>; 3], varying: bool| -> Vec<String> {
            setting
                .iter()
                .zip(varies)
                .filter(|&(_, v)| v == varying)
                .filter_map(|(part, _)| part.clone())
                .collect()
        };

        let mut caption = words(shared, false);
        if rows.iter().all(|row| row.places == first.places) && axis != Axis::Places && is_primary {
            caption.push(format!("|P| = {}", first.places));
        }
        let seeds = grouped(rows, |row| row.seed).len();
        caption.extend((seeds > 1).then(|| format!("{seeds} seeds")));
        let shown = settings.len().min(MOST_SETTINGS);
        caption.extend(
            (shown < settings.len()).then(|| format!("{shown} of {} settings", settings.len())),
        );

        let mut curves = Vec::new();
        for number in 0..shown {
            let (setting, rows) = &settings[number * (settings.len() - 1) / (shown - 1).max(1)];
            for (method, rows) in grouped(rows.iter().copied(), |row| row.method.as_str()) {
                curves.push(Curve {
                    method,
                    setting: (words(setting, true).join(", "), number),
                    sizes: by_size(&rows, axis),
                });
            }
        }
        curves.sort_by_key(|curve| curve.method);
        Some(Self {
            family: &first.family,
            table: first.table,
            axis,
            is_primary,
            caption: caption.join(", "),
            curves,
        })
    }

    pub fn symbol(&self) -> &'static str {
        self.axis.symbol()
    }

    pub fn metrics(&self) -> &'static [Metric] {
        &Metric::ALL[usize::from(self.table == Table::Stability)..]
    }

    /// The work of each other method against that of `auto`, at the largest size that both reached.
    pub fn against_auto(&self) -> Vec<String> {
        let compare = |curve: &Curve| {
            let auto = self
                .curves
                .iter()
                .find(|auto| auto.method == "auto" && auto.setting == curve.setting)?;
            let auto = auto.medians(Metric::Work);
            let both = |&(size, work): &(f64, f64)| {
                Some((size, work, auto.iter().find(|point| point.0 == size)?.1))
            };
            let (size, work, auto) = curve.medians(Metric::Work).iter().rev().find_map(both)?;
            let [size, work, auto] = [size, work, auto].map(units::count);
            Some(format!(
                "At {} = {size}, {} takes {work} steps where auto takes {auto}.",
                self.symbol(),
                curve.label()
            ))
        };
        self.curves
            .iter()
            .filter(|curve| curve.method != "auto")
            .filter_map(compare)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn unfinished_seeds_raise_the_median_or_remove_it() {
        let ok = |work| Row {
            status: Status::Ok,
            work: Some(work),
            ..Row::default()
        };
        let late = Row {
            status: Status::Timeout,
            ..ok(2)
        };
        assert_eq!(
            Metric::Work.spread(&[&ok(1), &ok(9), &ok(3), &ok(5)]),
            Some([1.0, 4.0, 9.0])
        );
        assert_eq!(
            Metric::Work.spread(&[&ok(1), &late, &ok(9)]),
            Some([1.0, 9.0, 9.0])
        );
        assert_eq!(Metric::Work.spread(&[&ok(1), &late, &Row::default()]), None);
    }

    #[test]
    fn a_grid_is_drawn_against_each_of_its_parameters() {
        let row = |places, order: usize| Row {
            axis: Some(Axis::Places),
            places,
            group: format!("Z/{order}"),
            order: Some(order.to_string()),
            ..Row::default()
        };
        let rows: Vec<_> = (2..4)
            .flat_map(|places| (2..9).map(move |order| row(places, order)))
            .collect();
        let drawn: Vec<_> = figures(&rows)
            .into_iter()
            .map(|f| (f.axis, f.curves.len(), f.caption))
            .collect();
        assert_eq!(
            drawn,
            [
                (Axis::Places, 4, "4 of 7 settings".into()),
                (Axis::Order, 2, "Z/n".into())
            ]
        );
    }
}
