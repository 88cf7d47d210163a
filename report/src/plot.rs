//! Line plots as inline SVG, with a legend in HTML that wraps however many lines there are.

use maud::{Markup, PreEscaped, html};
use plotters::prelude::*;

use crate::colours::{colour, css};

/// A line with more points than this is drawn by the extremes of its stretches.
const MOST_POINTS: usize = 1600;

#[derive(Clone, Copy)]
pub struct Axis<'a> {
    pub label: &'a str,
    pub logarithmic: bool,
}

pub const fn linear(label: &str) -> Axis<'_> {
    Axis { label, logarithmic: false }
}

pub const fn log(label: &str) -> Axis<'_> {
    Axis { label, logarithmic: true }
}

pub struct Line {
    label: String,
    colour: usize,
    dashed: bool,
    /// Whether the points are joined, and whether each has a mark.
    joined: bool,
    marked: bool,
    /// Whether the points go round an area, which is shaded.
    shaded: bool,
    points: Vec<[f64; 2]>,
}

impl Line {
    /// A line with an empty label stays out of the legend.
    pub fn new(label: &str, colour: usize, x: &[f64], y: impl IntoIterator<Item = f64>) -> Self {
        Self {
            label: label.to_owned(),
            colour,
            dashed: false,
            joined: true,
            marked: false,
            shaded: false,
            points: x.iter().zip(y).map(|(&x, y)| [x, y]).collect(),
        }
    }

    /// The area between a lower and an upper edge.
    pub fn band(label: &str, colour: usize, x: &[f64], [lower, upper]: [&[f64]; 2]) -> Self {
        let there_and_back: Vec<f64> = x.iter().chain(x.iter().rev()).copied().collect();
        let edges = lower.iter().chain(upper.iter().rev()).copied();
        Self { shaded: true, joined: false, ..Self::new(label, colour, &there_and_back, edges) }
    }

    /// One column of a long run.
    pub fn of_outline(outline: &zth_formats::Outline, column: usize, label: &str, colour: usize) -> Self {
        let (times, values) = outline.points(column);
        Self::new(label, colour, &times, values)
    }

    pub fn dashed(self) -> Self {
        Self { dashed: true, ..self }
    }

    pub fn marked(self) -> Self {
        Self { marked: true, ..self }
    }

    /// Marks with no line between them.
    pub fn dotted(self) -> Self {
        Self { marked: true, joined: false, ..self }
    }

    /// The points that can be shown, with logarithms taken.
    fn placed(&self, axes: [Axis; 2]) -> Vec<(f64, f64)> {
        let place = |value: f64, axis: Axis| if axis.logarithmic { value.log10() } else { value };
        let all = self.points.iter().map(|&[x, y]| (place(x, axes[0]), place(y, axes[1])));
        let all: Vec<(f64, f64)> = all.filter(|(x, y)| x.is_finite() && y.is_finite()).collect();
        if all.len() <= MOST_POINTS || self.shaded {
            return all;
        }
        let stretch = |x: f64| ((x - all[0].0) / (all[all.len() - 1].0 - all[0].0) * (MOST_POINTS / 2) as f64) as i64;
        let extremes = |run: &[(f64, f64)]| {
            let order = |a: &usize, b: &usize| run[*a].1.total_cmp(&run[*b].1);
            let (low, high) = ((0..run.len()).min_by(order).unwrap_or(0), (0..run.len()).max_by(order).unwrap_or(0));
            [run[low.min(high)], run[low.max(high)]]
        };
        all.chunk_by(|a, b| stretch(a.0) == stretch(b.0)).flat_map(extremes).collect()
    }
}

fn range(values: impl Iterator<Item = f64>, axis: Axis, margin: f64) -> std::ops::Range<f64> {
    let (low, high) =
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| (low.min(value), high.max(value)));
    if low > high {
        0.0..1.0
    } else if axis.logarithmic {
        (low + 1e-9).floor()..(high - 1e-9).ceil().max((low + 1e-9).floor() + 1.0)
    } else {
        let least = (1e-4 * high.abs()).max(1e-12);
        let margin = if high - low < least { least } else { margin * (high - low) };
        low - margin..high + margin
    }
}

fn tick(value: f64, axis: Axis) -> String {
    if !axis.logarithmic {
        let value = if value.abs() < 1e-14 { 0.0 } else { value as f32 };
        return if value == 0.0 || (1e-3..1e6).contains(&value.abs()) {
            value.to_string()
        } else {
            format!("{value:e}")
        };
    }
    match value.round() as i32 {
        _ if (value - value.round()).abs() > 1e-6 => String::new(),
        exponent @ -2..=3 => 10f32.powi(exponent).to_string(),
        exponent => format!("1e{exponent}"),
    }
}

fn draw(svg: &mut String, axes: [Axis; 2], lines: &[Line]) -> Result<(), Box<dyn std::error::Error>> {
    let placed: Vec<Vec<(f64, f64)>> = lines.iter().map(|line| line.placed(axes)).collect();
    let x = range(placed.iter().flatten().map(|point| point.0), axes[0], 0.0);
    let y = range(placed.iter().flatten().map(|point| point.1), axes[1], 0.04);
    let ticks = |range: &std::ops::Range<f64>, axis: Axis| {
        if axis.logarithmic { ((range.end - range.start) as usize + 1).min(12) } else { 8 }
    };
    let counts = [ticks(&x, axes[0]), ticks(&y, axes[1])];
    // Drawn at three times its size, because plotters rounds to whole units.
    let area = SVGBackend::with_string(svg, (1710, 1050)).into_drawing_area();
    let mut chart = ChartBuilder::on(&area)
        .margin(25)
        .margin_right(60)
        .x_label_area_size(125)
        .y_label_area_size(205)
        .build_cartesian_2d(x, y)?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(RGBColor(222, 226, 232).stroke_width(3))
        .axis_style(BLACK.stroke_width(3))
        .set_all_tick_mark_size(12)
        .label_style(("sans-serif", 46))
        .x_labels(counts[0])
        .y_labels(counts[1])
        .x_label_formatter(&|&value| tick(value, axes[0]))
        .y_label_formatter(&|&value| tick(value, axes[1]))
        .x_desc(axes[0].label)
        .y_desc(axes[1].label)
        .draw()?;
    for (line, points) in lines.iter().zip(placed) {
        let [red, green, blue] = colour(line.colour);
        let style = RGBColor(red, green, blue).stroke_width(if line.dashed { DASHED_WIDTH } else { 4 });
        chart.draw_series(line.shaded.then(|| Polygon::new(points.clone(), RGBColor(red, green, blue).mix(0.3))))?;
        chart
            .draw_series(points.iter().filter(|_| line.marked).map(|&point| Circle::new(point, 10, style.filled())))?;
        chart.draw_series(LineSeries::new(points.into_iter().filter(|_| line.joined), style))?;
    }
    Ok(area.present()?)
}

/// plotters draws each dash as an element. Lines of this width get a dash pattern in its place.
const DASHED_WIDTH: u32 = 9;

pub fn plot(title: &str, axes: [Axis; 2], lines: &[Line]) -> Markup {
    let mut svg = String::new();
    let drawn = draw(&mut svg, axes, lines);
    let width = format!("stroke-width=\"{DASHED_WIDTH}\"");
    html! {
        figure {
            figcaption { (title) }
            @match drawn {
                Ok(()) => (PreEscaped(svg.replace(&width, &format!("{width} stroke-dasharray=\"9 18\"")))),
                Err(error) => p.warning { "This plot could not be drawn: " (error) },
            }
            div.legend {
                @for line in lines.iter().filter(|line| !line.label.is_empty()) {
                    @let pattern = if line.shaded { "10px solid" } else if line.dashed { "3px dotted" } else { "3px solid" };
                    span { i style={ "border-top:" (pattern) " " (css(colour(line.colour))) } {} (line.label) }
                }
            }
        }
    }
}

/// A line for each named column against `times`.
pub fn columns(title: &str, axes: [Axis; 2], times: &[f64], columns: &[(String, Vec<f64>)]) -> Markup {
    let line =
        |(index, (name, values)): (usize, &(String, Vec<f64>))| Line::new(name, index, times, values.iter().copied());
    plot(title, axes, &columns.iter().enumerate().map(line).collect::<Vec<_>>())
}
