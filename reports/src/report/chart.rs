//! A chart as an SVG file that stands alone: title, axes, lines and legend.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::scale::Scale;

// Plotters places things on whole pixels, so it draws at twice the size shown.
const WIDTH: u32 = 880;
const HEIGHT: u32 = 660;
const LEGEND_ROW: u32 = 40;
const INK: RGBColor = RGBColor(0x1f, 0x29, 0x33);
const GREY: RGBColor = RGBColor(0x5c, 0x67, 0x73);
const GRID: RGBColor = RGBColor(0xe6, 0xe9, 0xed);

type Point = (f64, f64);

#[derive(Default)]
pub struct Line {
    pub label: String,
    /// At the right end of the legend's row.
    pub remark: String,
    pub colour: RGBColor,
    /// The number of its marker, if its points are marked.
    pub marker: Option<usize>,
    pub points: Vec<Point>,
    /// Whether the points are unrelated, and so not joined.
    pub is_scatter: bool,
    /// The outline of the spread around the points.
    pub band: Vec<Point>,
    /// The fitted law.
    pub dashed: Vec<Point>,
    /// The jobs that hit a limit.
    pub crosses: Vec<Point>,
}

pub struct Chart {
    pub title: String,
    pub caption: String,
    pub x_name: String,
    pub x: Scale,
    pub y: Scale,
    pub lines: Vec<Line>,
}

// Plotters has no superscripts, so they pass through it between private-use characters.
const RAISE: char = '\u{e000}';
const LOWER: char = '\u{e001}';

/// `text` as a superscript, for use in a remark.
pub fn raised(text: &str) -> String {
    format!("{RAISE}{text}{LOWER}")
}

/// A disc, a triangle, a square or a diamond around the origin.
fn marker(number: usize) -> Vec<(i32, i32)> {
    match number % 4 {
        0 => vec![
            (5, 2),
            (2, 5),
            (-2, 5),
            (-5, 2),
            (-5, -2),
            (-2, -5),
            (2, -5),
            (5, -2),
        ],
        1 => vec![(0, -9), (8, 6), (-8, 6)],
        2 => vec![(6, 6), (-6, 6), (-6, -6), (6, -6)],
        _ => vec![(0, -9), (7, 0), (0, 9), (-7, 0)],
    }
}

fn font(size: u32, colour: &'static RGBColor, side: HPos) -> TextStyle<'static> {
    ("sans-serif", size)
        .into_font()
        .color(colour)
        .pos(Pos::new(side, VPos::Center))
}

impl Chart {
    pub fn svg(self) -> Result<String> {
        let height = HEIGHT + LEGEND_ROW * u32::try_from(self.lines.len())? + 16;
        let mut svg = String::new();
        self.draw(&SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area())?;
        let size = |scale| format!("width=\"{}\" height=\"{}\"", WIDTH / scale, height / scale);
        Ok(svg
            .replacen(&size(1), &size(2), 1)
            .replace(RAISE, "<tspan dy=\"-9\" font-size=\"80%\">")
            .replace(LOWER, "</tspan><tspan dy=\"9\">\u{200a}</tspan>"))
    }

    fn draw(self, root: &DrawingArea<SVGBackend<'_>, plotters::coord::Shift>) -> Result<()> {
        root.fill(&WHITE)?;
        root.draw_text(&self.title, &font(40, &INK, HPos::Left), (24, 36))?;
        root.draw_text(&self.caption, &font(32, &GREY, HPos::Left), (24, 78))?;
        let (upper, legend) = root.split_vertically(HEIGHT);
        let mut chart = ChartBuilder::on(&upper)
            .margin_top(104)
            .margin_right(30)
            .margin_bottom(8)
            .x_label_area_size(78)
            .y_label_area_size(122)
            .build_cartesian_2d(self.x, self.y)?;
        chart
            .configure_mesh()
            .bold_line_style(GRID.stroke_width(2))
            .light_line_style(TRANSPARENT)
            .axis_style(GREY.stroke_width(2))
            .label_style(("sans-serif", 32).into_font().color(&GREY))
            .x_desc(self.x_name)
            .draw()?;
        let bands = self.lines.iter().filter(|line| !line.band.is_empty());
        chart.draw_series(
            bands.map(|line| Polygon::new(line.band.clone(), line.colour.mix(0.15))),
        )?;
        for (line, row) in self.lines.into_iter().zip(0..) {
            let (colour, stroke) = (line.colour, line.colour.stroke_width(3));
            let mark = |number| Polygon::new(marker(number), colour);
            let y = LEGEND_ROW as i32 * row + 20;
            if !line.is_scatter {
                chart.draw_series([PathElement::new(line.points.clone(), stroke)])?;
                legend.draw(&PathElement::new([(26, y), (74, y)], stroke))?;
            }
            if !line.dashed.is_empty() {
                let dashes = plotters::element::DashedPathElement::new(
                    line.dashed,
                    9,
                    9,
                    INK.mix(0.6).stroke_width(2),
                );
                chart.draw_series([dashes])?;
            }
            chart.draw_series(
                line.crosses
                    .iter()
                    .map(|&point| Cross::new(point, 7, stroke)),
            )?;
            if let Some(number) = line.marker {
                chart.draw_series(
                    line.points
                        .iter()
                        .map(|&point| EmptyElement::at(point) + mark(number)),
                )?;
                legend.draw(&(EmptyElement::at((50, y)) + mark(number)))?;
            }
            legend.draw_text(&line.label, &font(32, &INK, HPos::Left), (88, y))?;
            legend.draw_text(
                &line.remark,
                &font(32, &GREY, HPos::Right),
                (WIDTH as i32 - 30, y),
            )?;
        }
        Ok(root.present()?)
    }
}
