//! A chart as an SVG file that stands alone: title, axes, lines and legend.

use anyhow::Result;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::scale::Scale;

// Plotters places things on whole pixels, so it draws at twice the size shown.
const WIDTH: u32 = 880;
const HEIGHT: u32 = 660;
const LEGEND_ROW: u32 = 40;
pub const INK: RGBColor = RGBColor(0x1f, 0x29, 0x33);
pub const GREY: RGBColor = RGBColor(0x5c, 0x67, 0x73);
pub const GRID: RGBColor = RGBColor(0xe6, 0xe9, 0xed);

type Point = (f64, f64);
pub type Area<'a> = DrawingArea<SVGBackend<'a>, plotters::coord::Shift>;

#[derive(Default)]
pub struct Line {
    pub label: String,
    /// At the right end of the legend's row.
    pub remark: String,
    pub colour: RGBColor,
    /// The number of its marker, if its points are marked.
    pub marker: Option<usize>,
    pub points: Vec<Point>,
    /// Those of the points that were counted and not enumerated. Their markers are hollow.
    pub counted: Vec<Point>,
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

pub fn font(size: u32, colour: &'static RGBColor, side: HPos) -> TextStyle<'static> {
    ("sans-serif", size)
        .into_font()
        .color(colour)
        .pos(Pos::new(side, VPos::Center))
}

/// What `draw` puts on a white sheet of the common width.
pub fn svg(height: u32, draw: impl FnOnce(&Area) -> Result<()>) -> Result<String> {
    let mut svg = String::new();
    {
        let root = SVGBackend::with_string(&mut svg, (WIDTH, height)).into_drawing_area();
        root.fill(&WHITE)?;
        draw(&root)?;
        root.present()?;
    }
    let size = |scale| format!("width=\"{}\" height=\"{}\"", WIDTH / scale, height / scale);
    Ok(svg
        .replacen(&size(1), &size(2), 1)
        .replace(RAISE, "<tspan dy=\"-9\" font-size=\"80%\">")
        .replace(LOWER, "</tspan><tspan dy=\"9\">\u{200a}</tspan>"))
}

pub fn heading(root: &Area, title: &str, caption: &str) -> Result<()> {
    root.draw_text(title, &font(40, &INK, HPos::Left), (24, 36))?;
    Ok(root.draw_text(caption, &font(32, &GREY, HPos::Left), (24, 78))?)
}

impl Chart {
    pub fn svg(self) -> Result<String> {
        let rows = u32::try_from(self.lines.len())? + u32::from(self.has_counted());
        svg(HEIGHT + LEGEND_ROW * rows + 16, |root| self.draw(root))
    }

    fn has_counted(&self) -> bool {
        self.lines.iter().any(|line| !line.counted.is_empty())
    }

    fn draw(self, root: &Area) -> Result<()> {
        heading(root, &self.title, &self.caption)?;
        let (upper, legend) = root.split_vertically(HEIGHT);
        if self.has_counted() {
            let y = LEGEND_ROW as i32 * self.lines.len() as i32 + 20;
            legend.draw(&Circle::new((50, y), 7, GREY.stroke_width(3)))?;
            legend.draw_text(
                "counted, not enumerated",
                &font(32, &GREY, HPos::Left),
                (88, y),
            )?;
        }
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
                let hollow = |&point| {
                    EmptyElement::at(point)
                        + Circle::new((0, 0), 8, WHITE.filled())
                        + Circle::new((0, 0), 7, stroke)
                };
                chart.draw_series(line.counted.iter().map(hollow))?;
                legend.draw(&(EmptyElement::at((50, y)) + mark(number)))?;
            }
            legend.draw_text(&line.label, &font(32, &INK, HPos::Left), (88, y))?;
            legend.draw_text(
                &line.remark,
                &font(32, &GREY, HPos::Right),
                (WIDTH as i32 - 30, y),
            )?;
        }
        Ok(())
    }
}
