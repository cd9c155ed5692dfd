use std::ops::Range;

use dtsm_core::{Date, Error, Result};
use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

/// Narrow, so that the text stays legible when a phone shrinks it.
const SIZE: (u32, u32) = (440, 280);
const FONT: (&str, u32) = ("sans-serif", 17);
const BAR_HEIGHT: u32 = 22;
/// The most points on a line; more would only swell the page.
const MOST_POINTS: usize = 900;
/// The most maturities that get charts of their own.
const MOST_CHARTED: usize = 4;
const COLOURS: [u32; 14] = [
    0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x222222, 0x7b3294, 0x8c510a,
    0x999933, 0x882255, 0x888888, 0x332288, 0x44aa99,
];

type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub(super) struct Line {
    pub(super) name: String,
    pub(super) points: Vec<(f64, f64)>,
    /// Observations to mark beside it.
    pub(super) dots: Vec<(f64, f64)>,
}

impl Line {
    pub(super) fn new(name: impl ToString, points: impl IntoIterator<Item = (f64, f64)>) -> Self {
        Self { name: name.to_string(), points: points.into_iter().collect(), dots: Vec::new() }
    }
}

/// Lines over time, on shaded bands of the first line's colour.
pub(super) struct Fan {
    pub(super) lines: Vec<Line>,
    /// The outline of each band.
    pub(super) bands: Vec<Vec<(f64, f64)>>,
}

pub(super) enum Chart {
    /// A title, and a forecast.
    Fan(String, Fan),
    /// A title, the name of the horizontal axis, and lines.
    Lines(String, &'static str, Vec<Line>),
    /// A title, and named sizes from the top down.
    Bars(String, Vec<(String, f64)>),
}

pub(super) fn escape(text: &str) -> String {
    html_escape::encode_safe(text).into_owned()
}

pub(super) fn year(date: Date) -> f64 {
    f64::from(date.year()) + (f64::from(date.month() - 1) + f64::from(date.day() - 1) / 31.0) / 12.0
}

/// The indices of as many of `count` points as are worth drawing, the last among them.
fn thinned(count: usize) -> impl Iterator<Item = usize> {
    (0..count).rev().step_by(count.div_ceil(MOST_POINTS).max(1)).rev()
}

/// The indices of the maturities that get charts of their own, longest first.
pub(super) fn charted(count: usize) -> impl Iterator<Item = usize> {
    let charts = count.min(MOST_CHARTED);
    (0..charts).map(move |chart| count - 1 - chart * (count - 1) / (charts - 1).max(1))
}

fn colour(index: usize) -> RGBColor {
    let [_, red, green, blue] = COLOURS[index % COLOURS.len()].to_be_bytes();
    RGBColor(red, green, blue)
}

/// A range with room around the values, which is never empty.
fn span(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (least, most) = values
        .fold(None, |ends: Option<(f64, f64)>, value| {
            Some(ends.map_or((value, value), |ends| (ends.0.min(value), ends.1.max(value))))
        })
        .unwrap_or_default();
    let room = (0.03 * (most - least)).max(1e-6 * most.abs()).max(1e-4);
    least - room..most + room
}

fn tick(value: &f64) -> String {
    if value.abs() < 1e6 {
        ((value * 1e6).round() / 1e6 + 0.0).to_string()
    } else {
        format!("{value:.1e}")
    }
}

impl Chart {
    /// Factors over time, in percent if they are rates.
    pub(super) fn of_factors(title: &str, mut lines: Vec<Line>, are_rates: bool) -> Self {
        if !are_rates {
            return Self::Lines(format!("{title}, in the model's own units"), "", lines);
        }
        lines.iter_mut().flat_map(|line| &mut line.points).for_each(|point| point.1 *= 100.0);
        Self::Lines(format!("{title}, %"), "", lines)
    }

    pub(super) fn figure(&self) -> Result<String> {
        let (Self::Lines(title, ..) | Self::Bars(title, _) | Self::Fan(title, _)) = self;
        let (mut svg, mut legend) = (String::new(), String::new());
        let mut with_legend = |axis, lines: &[Line], bands| {
            for (line, colour) in lines.iter().zip(COLOURS.iter().cycle()) {
                let name = escape(&line.name);
                legend += &format!("<li><i style=\"background:#{colour:06x}\"></i>{name}</li>");
            }
            draw_lines(
                &SVGBackend::with_string(&mut svg, SIZE).into_drawing_area(),
                axis,
                lines,
                bands,
            )
        };
        match self {
            Self::Lines(_, axis, lines) => with_legend(*axis, lines, &[][..]),
            Self::Fan(_, fan) => with_legend("", &fan.lines, &fan.bands),
            Self::Bars(_, bars) => {
                let size = (SIZE.0, BAR_HEIGHT * (bars.len() as u32 + 1));
                draw_bars(&SVGBackend::with_string(&mut svg, size).into_drawing_area(), bars)
            }
        }
        .map_err(|error| Error::numerical(format!("the chart of {title}: {error}")))?;
        let title = escape(title);
        Ok(format!(
            "<figure><figcaption>{title}</figcaption><div role=\"img\" aria-label=\"{title}\">{svg}</div><ul class=\"legend\">{legend}</ul></figure>\n"
        ))
    }
}

fn draw_lines(
    area: &DrawingArea<SVGBackend, Shift>,
    axis: &str,
    lines: &[Line],
    bands: &[Vec<(f64, f64)>],
) -> Drawn {
    let all = || {
        lines
            .iter()
            .flat_map(|line| line.points.iter().chain(&line.dots))
            .chain(bands.iter().flatten())
    };
    let mut chart = ChartBuilder::on(area)
        .margin_top(8)
        .margin_right(18)
        .x_label_area_size(if axis.is_empty() { 24 } else { 42 })
        .y_label_area_size(52)
        .build_cartesian_2d(span(all().map(|point| point.0)), span(all().map(|point| point.1)))?;
    chart
        .configure_mesh()
        .x_labels(7)
        .y_labels(7)
        .x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .x_desc(axis)
        .label_style(FONT)
        .max_light_lines(0)
        .bold_line_style(BLACK.mix(0.1))
        .draw()?;
    chart.draw_series(bands.iter().map(|band| Polygon::new(band.clone(), colour(0).mix(0.18))))?;
    for (index, line) in lines.iter().enumerate() {
        let width = if line.points.len() > 100 { 1 } else { 2 };
        let points = thinned(line.points.len()).map(|point| line.points[point]);
        chart.draw_series([PathElement::new(
            points.collect::<Vec<_>>(),
            colour(index).stroke_width(width),
        )])?;
        chart.draw_series(
            line.dots.iter().map(|&dot| Circle::new(dot, 3, colour(index).filled())),
        )?;
    }
    area.present()
}

fn draw_bars(area: &DrawingArea<SVGBackend, Shift>, bars: &[(String, f64)]) -> Drawn {
    const LEFT: i32 = 140;
    const LONGEST: f64 = 240.0;
    let most = bars.iter().map(|bar| bar.1).fold(f64::MIN_POSITIVE, f64::max);
    let text = |side| TextStyle::from(FONT).pos(Pos::new(side, VPos::Center));
    for ((name, size), row) in bars.iter().zip(1..) {
        let (middle, end) = (row * BAR_HEIGHT as i32, LEFT + 1 + (LONGEST * size / most) as i32);
        area.draw_text(name, &text(HPos::Right), (LEFT - 6, middle))?;
        area.draw(&Rectangle::new([(LEFT, middle - 7), (end, middle + 7)], colour(0).filled()))?;
        area.draw_text(&format!("{size:.2}"), &text(HPos::Left), (end + 6, middle))?;
    }
    area.present()
}
