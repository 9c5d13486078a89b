//! Which charts a report has, and what goes on them.

use std::collections::BTreeMap;

use anyhow::Result;
use plotters::style::RGBColor;

use super::chart::{Chart, Line, raised};
use super::curve::Curve;
use super::fit::Fit;
use super::growth::Figure;
use super::metric::Metric;
use super::scale::Scale;
use super::{Report, heat, invariants};
use crate::results::{Row, Table, grouped};
use crate::units;

/// SVG text by file name.
pub type Plots = BTreeMap<String, String>;

pub fn growth_file(figure: &Figure, metric: Metric) -> String {
    format!("{}-{}-by-{}.svg", figure.family, metric.name(), figure.axis)
}

pub fn close_up_file(figure: &Figure) -> String {
    format!("{}-basis-by-{}.svg", figure.family, figure.axis)
}

/// Against time, and against work.
pub fn solved_files(table: Table) -> [String; 2] {
    [".svg", "-by-work.svg"].map(|end| format!("solved-{}", table.file().replace(".csv", end)))
}

pub fn task(table: Table) -> &'static str {
    match table {
        Table::Zeros => "Enumerating zeros",
        Table::Stability => "Deciding stability",
        Table::Invariants => "Invariants and bounds",
        Table::Fuzz => "Fuzzing",
        Table::Shapes => "Shapes",
    }
}

pub fn draw_all(report: &Report) -> Result<Plots> {
    let mut plots = Plots::new();
    for figure in &report.figures {
        let mut curves: Vec<_> = figure.curves.iter().collect();
        for &metric in figure.metrics() {
            plots.insert(
                growth_file(figure, metric),
                growth(figure, &curves, metric).svg()?,
            );
        }
        if figure.needs_close_up() {
            curves.retain(|curve| curve.method == "basis");
            let mut chart = growth(figure, &curves, Metric::Zeros);
            chart.title += " of the basis";
            plots.insert(close_up_file(figure), chart.svg()?);
        }
    }
    for map in heat::families(report.rows).iter().flatten() {
        plots.insert(map.file(), map.svg(report.counts)?);
    }
    for (family, rows) in invariants::families(report.rows) {
        for metric in invariants::METRICS {
            if let Some(chart) = invariants::chart(family, &rows, metric) {
                plots.insert(invariants::file(family, metric), chart.svg()?);
            }
        }
    }
    let by_methods = report.rows.iter().filter(|row| row.table.has_methods());
    for (table, rows) in grouped(by_methods, |row| row.table) {
        for (file, metric) in solved_files(table)
            .into_iter()
            .zip([Metric::Time, Metric::Work])
        {
            plots.insert(file, solved(table, &rows, metric).svg()?);
        }
    }
    super::shapes::draw(report.rows, &mut plots)?;
    Ok(plots)
}

/// One hue for each method, told apart without colour vision too, and one shade for each setting.
pub fn colour(method: &str, setting: usize) -> RGBColor {
    let shades: [u32; 4] = match method {
        "auto" => [0x00_9e73, 0x0b_4f3c, 0x6c_c24a, 0x5f_7a61],
        "basis" => [0x00_72b2, 0x56_b4e9, 0x1b_2a6b, 0x8a_6fd1],
        "paper" => [0xd5_5e00, 0xe6_9f00, 0x7f_2704, 0xcc_79a7],
        _ => [0x66_6666; 4],
    };
    let [_, red, green, blue] = shades[setting % shades.len()].to_be_bytes();
    RGBColor(red, green, blue)
}

/// A fit as a legend has it.
pub fn remark(fit: Option<Fit>, symbol: &str) -> String {
    fit.map_or(String::new(), |fit| fit.text(symbol, raised))
}

/// The course of a law, as far as it stays on the scale.
pub fn dashes(fit: Option<Fit>, costs: &Scale) -> Vec<(f64, f64)> {
    let course = fit.into_iter().flat_map(|fit| {
        let (from, to) = fit.range;
        (0..=24)
            .map(move |step| from * (to / from).powf(f64::from(step) / 24.0))
            .filter_map(move |size| Some((size, fit.at(size)?)))
    });
    course.filter(|&(_, cost)| costs.contains(cost)).collect()
}

fn growth(figure: &Figure, curves: &[&Curve], metric: Metric) -> Chart {
    // A limit does not end a curve where counting goes on.
    let limited = |curve: &Curve| -> Vec<f64> {
        let counted_to = curve.counted_to().filter(|_| metric == Metric::Zeros);
        let sizes = curve.sizes.iter().filter(|(size, rows)| {
            Some(*size) > counted_to && rows.iter().any(|row| row.status.is_limit())
        });
        sizes.map(|(size, _)| *size).collect()
    };
    let spreads = || curves.iter().flat_map(|curve| curve.spreads(metric));
    let limits: Vec<_> = curves.iter().flat_map(|curve| limited(curve)).collect();
    let sizes = spreads().map(|spread| spread.0).chain(limits.clone());
    let x = Scale::for_sizes(sizes.collect(), units::count);
    let costs: Vec<f64> = spreads().flat_map(|spread| spread.1).collect();
    let mut y = Scale::log(&costs, metric.format());
    let plain = y.clone();
    let top = (!limits.is_empty()).then(|| y.add_row("limit"));

    let line = |curve: &&Curve| {
        let spreads = curve.spreads(metric);
        let edge = |part: usize| {
            spreads
                .iter()
                .map(move |(size, spread, _)| (*size, spread[part]))
        };
        let counted = spreads.iter().filter(|spread| spread.2);
        let fit = curve.fit(metric);
        Line {
            label: curve.label(),
            remark: remark(fit, figure.symbol()),
            colour: colour(curve.method, curve.setting.1),
            marker: Some(curve.setting.1),
            points: edge(1).collect(),
            counted: counted
                .map(|(size, spread, _)| (*size, spread[1]))
                .collect(),
            band: if edge(0).eq(edge(2)) {
                Vec::new()
            } else {
                edge(0).chain(edge(2).rev()).collect()
            },
            dashed: dashes(fit, &plain),
            is_scatter: false,
            crosses: (limited(curve).into_iter())
                .filter_map(|size| Some((size, top?)))
                .collect(),
        }
    };
    Chart {
        title: format!("{}: {}", task(figure.table), metric.title()),
        caption: figure.described(figure.family),
        x_name: format!("{} {}", figure.axis.name(), figure.symbol()),
        x,
        y,
        lines: curves.iter().map(line).collect(),
    }
}

/// How many instances each method finishes within a given cost for each.
fn solved(table: Table, rows: &[&Row], metric: Metric) -> Chart {
    // Counts compare only on the instances that every method was given.
    let methods = grouped(rows, |row| row.method.as_str()).len();
    let mut instances = grouped(rows.iter().copied(), |row| row.instance());
    let is_shared = instances.iter().any(|(_, rows)| rows.len() == methods);
    instances.retain(|(_, rows)| !is_shared || rows.len() == methods);
    let mut by_method = grouped(instances.iter().flat_map(|(_, rows)| rows), |row| {
        row.method.as_str()
    });
    by_method.sort_by_key(|(method, _)| *method);

    let line = |(method, rows): &(&str, Vec<&&Row>)| {
        let mut costs: Vec<f64> = rows
            .iter()
            .filter(|row| row.is_ok())
            .filter_map(|row| metric.of(row))
            .collect();
        costs.sort_by(f64::total_cmp);
        let steps = costs.iter().enumerate().step_by(costs.len() / 400 + 1);
        let steps =
            steps.flat_map(|(before, &cost)| [(cost, before as f64), (cost, before as f64 + 1.0)]);
        Line {
            label: (*method).to_owned(),
            remark: format!("{} of {}", costs.len(), rows.len()),
            colour: colour(method, 0),
            points: steps
                .chain(costs.last().map(|&cost| (cost, costs.len() as f64)))
                .collect(),
            ..Line::default()
        }
    };
    let lines: Vec<_> = by_method.iter().map(line).collect();
    let costs: Vec<_> = lines
        .iter()
        .flat_map(|line| &line.points)
        .map(|point| point.0)
        .collect();
    Chart {
        title: format!("{}: instances solved", task(table)),
        caption: units::plural(instances.len(), "instance")
            + if is_shared {
                " given to every method"
            } else {
                ""
            },
        x_name: format!("{} for one instance", metric.name()),
        x: Scale::log(&costs, metric.format()),
        y: Scale::linear(&[0.0, instances.len() as f64], units::count),
        lines,
    }
}
