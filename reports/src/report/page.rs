//! `index.html`: one file with no scripts, which loads nothing.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::growth::{Figure, Metric};
use super::plots::{Plots, growth_file, solved_file, task};
use super::{Report, fuzz, invariants, tables};
use crate::results::{Alarm, Axis, Table, grouped};
use crate::units::plural;

const MOST_ALARMS: usize = 100;

pub fn page(report: &Report, plots: &Plots) -> Markup {
    let name = report
        .record
        .as_ref()
        .map_or(String::new(), |record| format!(": {}", record.campaign));
    let by_axis = grouped(&report.figures, |figure| figure.axis);
    html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "How cost grows" (name) }
                style { (PreEscaped(include_str!("page.css"))) }
            }
            body {
                header {
                    h1 { "How cost grows" }
                    p.quiet {
                        @if let Some(record) = &report.record { "Campaign " b { (record.campaign) } ", " }
                        (report.tally()) "; " (plural(report.disagreements.len(), "disagreement")) "."
                    }
                }
                (alarms("disagreement", &report.disagreements))
                (alarms("crashed job", &report.crashes))
                @if let Some(caveat) = report.caveat() { p.notice { (caveat) } }
                @if report.rows.is_empty() { p.notice { "There are no rows." } }
                .overview { @for (axis, figures) in &by_axis { (overview(*axis, figures, plots)) } }
                @if !by_axis.is_empty() { (reading_guide()) }
                @for (axis, figures) in &by_axis { (growth(*axis, figures, plots)) }
                @if let Some(table) = tables::equal_orders(report.rows) {
                    h2 { "Groups of the same order" }
                    (table)
                }
                (invariants::section(report.rows, plots))
                @if report.rows.iter().any(|row| row.table.has_methods()) {
                    h2 { "Instances solved against time" }
                    .plots { @for table in Table::ALL { (plot(plots, &solved_file(table))) } }
                }
                @if let Some(table) = tables::verdicts(report.rows) {
                    h2 { "Verdicts" }
                    (table)
                    p.quiet {
                        b { "replayed" } ": the oracle fired the witness. "
                        b { "planted" } ": the net was built to have this verdict. "
                        b { "oracle" } ": a bounded search found no violating step."
                    }
                }
                (fuzz::section(report.rows))
                @if let Some(record) = &report.record {
                    footer.quiet { "Engine " (record.engine) " on " (record.hardware.join("; ")) "." }
                }
            }
        }
    }
}

fn alarms(noun: &str, alarms: &[Alarm]) -> Markup {
    html! {
        @if !alarms.is_empty() {
            section.alarm {
                h2 { (plural(alarms.len(), noun)) }
                @for alarm in alarms.iter().take(MOST_ALARMS) {
                    p { b { (alarm.subject) } ": " (alarm.problem) }
                    pre { (alarm.commands.join("\n")) }
                }
                @if alarms.len() > MOST_ALARMS { p { "The CSV files have the others." } }
            }
        }
    }
}

/// The short answer for one parameter, from its first family of each kind.
fn overview(axis: Axis, figures: &[&Figure], plots: &Plots) -> Markup {
    let first = |table| figures.iter().find(|figure| figure.table == table);
    let leading: Vec<_> = Table::ALL.into_iter().filter_map(first).collect();
    html! {
        section {
            h2 { a href={ "#by-" (axis) } { "With the " (axis.name()) " " (axis.symbol()) } }
            @for figure in leading { (plot(plots, &growth_file(figure, Metric::Work))) }
        }
    }
}

fn reading_guide() -> Markup {
    html! {
        p.quiet {
            "A line is the median over seeds, and its band runs from the least to the greatest finished job. "
            "A cross marks a size at which a job hit a limit; unfinished jobs count as dearer than all others. "
            "Dashes show a power law, or an exponential one if that is clearly better, fitted to the larger two thirds of the sizes, "
            "with R² on the logarithmic scale. A law describes that range and proves nothing beyond it. "
            "Work counts search steps and is the same on every machine. "
            code { "basis" } " lists the indecomposable zeros, " code { "paper" } " all zeros within the paper's bound, and "
            code { "auto" } " decides without listing any."
        }
    }
}

fn growth(axis: Axis, figures: &[&Figure], plots: &Plots) -> Markup {
    html! {
        h2 id={ "by-" (axis) } { "Growth with the " (axis.name()) " " (axis.symbol()) }
        (tables::laws(figures))
        @for figure in figures {
            h3 id=(tables::anchor(figure)) { (figure.family) " " small { (task(figure.table)) ": " (figure.caption) } }
            @let comparisons = figure.against_auto();
            @if !comparisons.is_empty() { p { (comparisons.join(" ")) } }
            .plots { @for &metric in figure.metrics() { (plot(plots, &growth_file(figure, metric))) } }
        }
    }
}

pub fn plot(plots: &Plots, file: &str) -> Markup {
    html! {
        @if let Some(svg) = plots.get(file) {
            figure { (PreEscaped(svg)) figcaption { "plots/" (file) } }
        }
    }
}
