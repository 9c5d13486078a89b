//! The part of the report on invariants: cost against the size of the unfolding, and what was confirmed.

use maud::{Markup, html};
use plotters::style::RGBColor;

use super::chart::{Chart, Line};
use super::fit::Fit;
use super::metric::Metric;
use super::page::plot;
use super::plots::{Plots, dashes, remark, task};
use super::scale::Scale;
use super::tables::table;
use crate::results::{Row, Table, grouped};
use crate::units::{self, plural};

pub const METRICS: [Metric; 3] = [Metric::Work, Metric::Time, Metric::Memory];
/// One for each line. The last two are for nets that get none of their own.
const COLOURS: [u32; 6] = [
    0x00_9e73, 0xcc_79a7, 0xe6_9f00, 0x56_b4e9, 0x00_72b2, 0xd5_5e00,
];
const MOST_LINES: usize = COLOURS.len() - 2;
const MOST_ROWS: usize = 500;

pub fn families(rows: &[Row]) -> Vec<(&str, Vec<&Row>)> {
    let rows = rows.iter().filter(|row| row.table == Table::Invariants);
    grouped(rows, |row| row.family.as_str())
}

pub fn file(family: &str, metric: Metric) -> String {
    format!("{family}-{}-by-unfolding.svg", metric.name())
}

fn unfolding(row: &Row) -> Option<f64> {
    let places: f64 = row.unfolded_places.as_ref()?.parse().ok()?;
    (1.0..1e150).contains(&places).then_some(places)
}

/// A model at several sizes is a line, and any other net a point.
pub fn chart(family: &str, rows: &[&Row], metric: Metric) -> Option<Chart> {
    let point = |row: &&Row| unfolding(row).zip(metric.of(row)).filter(|_| row.is_ok());
    let limited = |row: &&Row| unfolding(row).filter(|_| row.status.is_limit());
    let (mut sizes, costs): (Vec<f64>, Vec<f64>) = rows.iter().filter_map(point).unzip();
    sizes.extend(rows.iter().filter_map(limited));
    if sizes.is_empty() {
        return None;
    }
    let plain = Scale::log(&costs, metric.format());
    let mut y = plain.clone();
    let top = (sizes.len() > costs.len()).then(|| y.add_row("limit"));
    let line = |label: &str, number: usize, rows: &[&Row]| {
        let [_, red, green, blue] = COLOURS[number].to_be_bytes();
        Line {
            label: label.to_owned(),
            colour: RGBColor(red, green, blue),
            marker: Some(number),
            points: rows.iter().filter_map(point).collect(),
            crosses: (rows.iter().filter_map(|row| limited(row).zip(top))).collect(),
            ..Line::default()
        }
    };

    let drawn = rows.iter().copied().filter(|row| unfolding(row).is_some());
    let models = grouped(drawn, |row| row.model.as_str());
    let (mut lines, mut others) = (Vec::new(), [Vec::new(), Vec::new()]);
    for (model, rows) in &models {
        if rows.len() > 1 && lines.len() < MOST_LINES {
            let line = line(model, lines.len(), rows);
            let fit = Fit::new(&line.points);
            lines.push(Line {
                remark: remark(fit, "u"),
                dashed: dashes(fit, &plain),
                ..line
            });
        } else {
            for &row in rows {
                others[usize::from(unfolding(row) == Some(row.places as f64))].push(row);
            }
        }
    }
    let kinds = ["sorted nets", "place/transition nets"]
        .into_iter()
        .zip(others);
    for ((label, rows), number) in kinds.zip(MOST_LINES..).filter(|kind| !kind.0.1.is_empty()) {
        let line = line(label, number, &rows);
        lines.push(Line {
            remark: format!("{} of {} finished", line.points.len(), rows.len()),
            is_scatter: true,
            ..line
        });
    }
    Some(Chart {
        title: format!("{}: {}", task(Table::Invariants), metric.name()),
        caption: format!("{family}: {}", plural(models.len(), "model")),
        x_name: "places of the unfolding u".to_owned(),
        x: Scale::log(&sizes, units::count),
        y,
        lines,
    })
}

fn totals(rows: &[&Row]) -> String {
    let total = |count: fn(&Row) -> Option<usize>| {
        let counts = rows.iter().filter_map(|row| count(row));
        counts.fold(0, usize::saturating_add)
    };
    format!(
        "{} in {}; {} spoiled, {} of those unstable, {} replayed",
        plural(total(|row| row.invariants), "invariant"),
        plural(
            rows.iter().filter(|row| row.invariants.is_some()).count(),
            "net"
        ),
        total(|row| row.spoiled),
        total(|row| row.unstable),
        total(|row| row.replayed),
    )
}

pub fn summary(rows: &[Row]) -> String {
    let line = |(family, rows): (&str, Vec<&Row>)| format!("  {family:<22} {}\n", totals(&rows));
    let lines: String = families(rows).into_iter().map(line).collect();
    if lines.is_empty() {
        return lines;
    }
    format!("Invariants:\n{lines}")
}

pub fn section(rows: &[Row], plots: &Plots) -> Markup {
    let families = families(rows);
    html! {
        @if !families.is_empty() {
            h2 id="by-unfolding" { "Invariants and bounds against the size of the unfolding" }
            p.quiet {
                "The unfolding has a place for each token that a place can hold. The invariants are found without it, but the bounds use it while it is small. "
                "A cross marks a net that hit a limit, and a net without a finite unfolding is not drawn."
            }
        }
        @for (family, rows) in &families {
            h3 { (family) " " small { (totals(rows)) } }
            .plots { @for metric in METRICS { (plot(plots, &file(family, metric))) } }
            details open[families.len() == 1] { summary { (plural(rows.len(), "job")) } (nets(rows)) }
        }
    }
}

fn nets(rows: &[&Row]) -> Markup {
    let body = html! {
        @for row in rows.iter().take(MOST_ROWS) {
            tbody { tr {
                th {
                    (row.model.trim_end_matches(".xz").trim_end_matches(".pnml"))
                    @if let Some(size) = row.size { " " small { "size " (size) } }
                    @if !row.is_ok() || !row.detail.is_empty() { small.block { b { (row.status) } " " (row.detail) } }
                }
                td { (row.places) }
                td { @if let Some(transitions) = row.transitions { (transitions) } }
                td { @if let Some(places) = unfolding(row) { (units::count(places)) } }
                @for count in [row.invariants, row.bounded, row.searched, row.spoiled, row.unstable, row.replayed] {
                    td { @if let Some(count) = count { (count) } }
                }
                @for metric in METRICS { td { @if let Some(cost) = metric.of(row) { (metric.format()(cost)) } } }
            } }
        }
    };
    let head = "model,places,transitions,unfolded,invariants,bounded,searched,spoiled,unstable,replayed,work,time,memory";
    html! {
        p.quiet {
            b { "searched" } ": the oracle's bounded search found no step that breaks the invariant. "
            b { "spoiled" } ": the engine decided a copy with one summand counted twice. "
            b { "unstable" } ": it found a step that breaks the copy. "
            b { "replayed" } ": the oracle fired that step. "
            "A large net has only a sample of its invariants checked."
        }
        (table(&head.split(',').collect::<Vec<_>>(), body))
        @if rows.len() > MOST_ROWS { p { "The CSV file has the others." } }
    }
}
