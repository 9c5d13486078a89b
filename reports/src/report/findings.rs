//! The sentences that open the page. Each is left out if the rows have nothing for it.

use maud::{Markup, html};

use super::curve::Curve;
use super::growth::Figure;
use super::metric::Metric;
use crate::results::{Axis, Row, Table, grouped};
use crate::units;

pub fn findings(rows: &[Row], figures: &[Figure]) -> Markup {
    let sentences = [
        basis(figures),
        paper(figures),
        numbers(figures),
        decisions(rows),
    ];
    html! {
        @if sentences.iter().any(Option::is_some) {
            ul.findings { @for sentence in sentences.iter().flatten() { li { (sentence) } } }
        }
    }
}

/// The first curve of zeros by `method` that has a fit, and a shape that can have a law.
fn leading<'f>(figures: &'f [Figure], axis: Axis, method: &str) -> Option<&'f Curve<'f>> {
    let along =
        (figures.iter()).filter(|it| it.table == Table::Zeros && it.axis == axis && it.is_primary);
    along.flat_map(|figure| &figure.curves).find(|curve| {
        curve.method == method && curve.fit(Metric::Zeros).is_some() && curve.shape.has_laws()
    })
}

/// Such as "over Z with coefficients up to 5".
fn setting(curve: &Curve) -> String {
    let row = curve.sizes[0].1[0];
    let bound =
        (row.max_coefficient).map_or(String::new(), |c| format!(" with coefficients up to {c}"));
    format!("over {}{bound}", row.group)
}

fn basis(figures: &[Figure]) -> Option<Markup> {
    let curve = leading(figures, Axis::Places, "basis")?;
    let (places, zeros) = *curve.medians(Metric::Zeros).last()?;
    let fit = curve.fit(Metric::Zeros)?;
    Some(html! {
        b { "The indecomposable zeros are polynomially many in the places" }
        ": " (setting(curve)) " there is a median of " (units::prose(zeros)) " on " (places)
        " places, and their number " (fit.predicate("|P|")) " places"
        @if let Some(degree) = curve.theory.degree() { "; in the limit its degree is " (degree) }
        "."
    })
}

fn paper(figures: &[Figure]) -> Option<Markup> {
    let curve = leading(figures, Axis::Places, "paper")?;
    let (places, zeros) = *curve.medians(Metric::Zeros).last()?;
    Some(html! {
        b { "The paper's set is exponential" }
        ": " (setting(curve)) " it " (curve.fit(Metric::Zeros)?.predicate("|P|"))
        " places, and has a median of " (units::prose(zeros)) " zeros on " (places) " places"
        @if curve.counted_to() == Some(places) {
            ", which were counted"
            @if let Some((listed, _)) = curve.medians(Metric::Work).last() { ", as enumeration ends at " (listed) }
        }
        "."
    })
}

fn numbers(figures: &[Figure]) -> Option<Markup> {
    let clause = |axis: Axis| {
        let curve = leading(figures, axis, "basis")?;
        let (size, zeros) = *curve.medians(Metric::Zeros).last()?;
        let mut others = figures
            .iter()
            .filter(|it| it.axis == axis)
            .flat_map(|it| &it.curves);
        let instance = curve.sizes[0].1[0].instance();
        let paper =
            others.find(|it| it.method == "paper" && it.sizes[0].1[0].instance() == instance);
        let paper = paper.and_then(|it| {
            it.medians(Metric::Zeros)
                .into_iter()
                .find(|point| point.0 == size)
        });
        Some(html! {
            "on " (curve.sizes[0].1[0].places) " places with a " (axis.name()) " of " (units::prose(size))
            ", the basis has a median of " (units::prose(zeros)) " zeros"
            @if let Some((_, zeros)) = paper { " and the paper's set of " (units::prose(zeros)) }
        })
    };
    let clauses: Vec<_> = [Axis::Order, Axis::Coefficient]
        .into_iter()
        .filter_map(clause)
        .collect();
    let (first, rest) = clauses.split_first()?;
    Some(html! {
        b { "On a fixed number of places, both sets are polynomial in the order and the coefficients" }
        ": " (first) @for clause in rest { "; " (clause) } "."
    })
}

fn decisions(rows: &[Row]) -> Option<Markup> {
    let deciding = rows.iter().filter(|row| row.table == Table::Stability);
    let mut methods = grouped(deciding, |row| row.method.as_str());
    methods.sort_by_key(|(method, _)| *method);
    let ("auto", auto) = methods.first()? else {
        return None;
    };
    let decided = || auto.iter().filter(|row| row.is_ok());
    let places = decided().map(|row| row.places).max()?;
    let work = decided().filter_map(|row| row.work).max()?;
    let share = |rows: &[&Row]| {
        format!(
            "{} of its {}",
            rows.iter().filter(|row| row.is_ok()).count(),
            rows.len()
        )
    };
    Some(html! {
        b { "Deciding stability needs neither set" }
        ": " code { "auto" } " decided " (share(auto)) " equations, on up to " (places) " places, in at most "
        (units::prose(work as f64)) " steps each"
        @for (method, rows) in &methods[1..] { "; " code { (method) } " decided " (share(rows)) }
        "."
    })
}
