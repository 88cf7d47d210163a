//! Line plots as inline SVG, with a legend in HTML that wraps however many lines there are.

use std::fmt::Write;
use std::ops::Range;

use maud::{Markup, PreEscaped, html};
use plotters::prelude::*;
use serde_json::{Value, json};

use crate::colours::{colour, css};
use crate::scripts::{data, numbers};

/// A run that turns round more often than this would be a solid block, and is drawn as the band between its extremes.
const MOST_TURNS: usize = 160;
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

    /// One column of a long run. A fast ripple becomes its envelope.
    pub fn of_outline(outline: &zth_formats::Outline, column: usize, label: &str, colour: usize) -> Self {
        let (times, values) = outline.points(column);
        let mut steps: Vec<f64> = values.array_windows().map(|[one, next]| next - one).collect();
        steps.retain(|&step| step != 0.0);
        let turns = steps.array_windows().filter(|[one, next]| one * next < 0.0).count();
        if turns <= MOST_TURNS {
            return Self::new(label, colour, &times, values);
        }
        // Each piece of the band holds a few periods of the ripple.
        let size = (5 * times.len()).div_ceil(turns);
        let mut middles: Vec<f64> = times.chunks(size).map(|piece| (piece[0] + piece[piece.len() - 1]) / 2.0).collect();
        let last = middles.len() - 1;
        (middles[0], middles[last]) = (times[0], times[times.len() - 1]);
        let [lowest, highest] = [f64::min, f64::max]
            .map(|pick| Vec::from_iter(values.chunks(size).filter_map(|piece| piece.iter().copied().reduce(pick))));
        Self { joined: true, ..Self::band(label, colour, &middles, [&lowest, &highest]) }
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

    /// The points that can be shown.
    fn shown(&self, axes: [Axis; 2]) -> Vec<[f64; 2]> {
        let is_shown = |point: &[f64; 2]| point.iter().zip(axes).all(|(&value, axis)| axis.place(value).is_finite());
        let all: Vec<[f64; 2]> = self.points.iter().copied().filter(is_shown).collect();
        if all.len() <= MOST_POINTS || self.shaded {
            return all;
        }
        let [first, last] = [all[0][0], all[all.len() - 1][0]].map(|x| axes[0].place(x));
        let stretch = |x: f64| ((axes[0].place(x) - first) / (last - first) * (MOST_POINTS / 2) as f64) as i64;
        let extremes = |run: &[[f64; 2]]| {
            let order = |a: &usize, b: &usize| run[*a][1].total_cmp(&run[*b][1]);
            let (low, high) = ((0..run.len()).min_by(order).unwrap_or(0), (0..run.len()).max_by(order).unwrap_or(0));
            [run[low.min(high)], run[low.max(high)]]
        };
        all.chunk_by(|a, b| stretch(a[0]) == stretch(b[0])).flat_map(extremes).collect()
    }

    /// The line as SVG, from its points in pixels.
    fn drawn(&self, pixels: impl Iterator<Item = [i32; 2]> + Clone) -> Markup {
        let colour = css(colour(self.colour));
        let mut points = String::new();
        for [x, y] in pixels.clone() {
            let _ = write!(points, "{x},{y} ");
        }
        let width = if self.dashed {
            9
        } else if self.joined {
            4
        } else {
            0
        };
        html! {
            g.series fill=(colour) {
                @if self.shaded {
                    polygon points=(points) fill-opacity="0.25" stroke=(colour) stroke-width=(width) stroke-linejoin="round" {}
                } @else if self.joined {
                    polyline points=(points) fill="none" stroke=(colour) stroke-width=(width) stroke-linejoin="round"
                        stroke-dasharray=[self.dashed.then_some("9 18")] {}
                }
                @for [x, y] in pixels.filter(|_| self.marked) { circle cx=(x) cy=(y) r="10" {} }
            }
        }
    }

    /// Its shown points for the page's script. That names no values of a line with no label beside labelled ones.
    fn values(&self, points: &[[f64; 2]], is_read: bool) -> Value {
        let points = if is_read { points } else { &[] };
        let (there, back) = points.split_at(if self.shaded { points.len() / 2 } else { points.len() });
        let along = |axis: usize| numbers(there.iter().map(|point| point[axis]));
        let mut values =
            json!({ "label": self.label, "colour": css(colour(self.colour)), "x": along(0), "y": along(1) });
        if self.shaded {
            values["lower"] = values["y"].take();
            values["y"] = numbers(back.iter().rev().map(|point| point[1]));
        }
        values
    }
}

impl Axis<'_> {
    /// A value, or its logarithm.
    fn place(self, value: f64) -> f64 {
        if self.logarithmic { value.log10() } else { value }
    }
}

fn range(values: impl Iterator<Item = f64>, axis: Axis, margin: f64) -> Range<f64> {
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

/// Draws the axes and the grid, and gives the pixels between which each axis runs.
fn draw_axes(
    svg: &mut String,
    axes: [Axis; 2],
    [x, y]: [Range<f64>; 2],
) -> Result<[[f64; 2]; 2], Box<dyn std::error::Error>> {
    let ticks = |range: &Range<f64>, axis: Axis| {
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
    let (across, down) = chart.plotting_area().get_pixel_range();
    area.present()?;
    Ok([[across.start, across.end - 1], [down.end - 1, down.start]].map(|ends| ends.map(f64::from)))
}

/// A switch for each line that has a label. It also switches the lines of that colour which have none, such as a fit.
fn legend(lines: &[Line]) -> Markup {
    html! {
        div.legend {
            @for (index, line) in lines.iter().enumerate().filter(|(_, line)| !line.label.is_empty()) {
                @let follows = |other: &usize| lines[*other].label.is_empty() && lines[*other].colour == line.colour;
                @let switched = Vec::from_iter([index].into_iter().chain((0..lines.len()).filter(follows)).map(|index| index.to_string()));
                @let pattern = if line.shaded { "opacity:.5;border-top:10px solid" } else if line.dashed { "border-top:3px dotted" } else { "border-top:3px solid" };
                button aria-pressed="true" data-series=(switched.join(" ")) { i style={ (pattern) " " (css(colour(line.colour))) } {} (line.label) }
            }
        }
    }
}

pub fn plot(title: &str, axes: [Axis; 2], lines: &[Line]) -> Markup {
    let shown: Vec<Vec<[f64; 2]>> = lines.iter().map(|line| line.shown(axes)).collect();
    let ranges = [(0, 0.0), (1, 0.04)].map(|(axis, margin)| {
        range(shown.iter().flatten().map(|point| axes[axis].place(point[axis])), axes[axis], margin)
    });
    let mut svg = String::new();
    let pixels = match draw_axes(&mut svg, axes, ranges.clone()) {
        Ok(pixels) => pixels,
        Err(error) => return html! { p.warning { "The plot " (title) " could not be drawn: " (error) } },
    };
    let pixel_of = |point: &[f64; 2]| {
        [0, 1].map(|axis| {
            let share = (axes[axis].place(point[axis]) - ranges[axis].start) / (ranges[axis].end - ranges[axis].start);
            (pixels[axis][0] + share * (pixels[axis][1] - pixels[axis][0])).round() as i32
        })
    };
    let described = [0, 1].map(|axis| {
        let (Axis { label, logarithmic }, range) = (axes[axis], &ranges[axis]);
        json!({ "label": label, "logarithmic": logarithmic, "range": [range.start, range.end], "pixels": pixels[axis] })
    });
    let has_labels = lines.iter().any(|line| !line.label.is_empty());
    let series: Value = lines
        .iter()
        .zip(&shown)
        .map(|(line, points)| line.values(points, !has_labels || !line.label.is_empty()))
        .collect();
    html! {
        figure.plot {
            figcaption { (title) }
            (PreEscaped(svg.trim_end().trim_end_matches("</svg>")))
            @for (line, points) in lines.iter().zip(&shown) { (line.drawn(points.iter().map(pixel_of))) }
            (PreEscaped("</svg>"))
            (legend(lines))
            (data(&json!({ "axes": described, "series": series })))
        }
    }
}

/// A line for each named column against `times`.
pub fn columns(title: &str, axes: [Axis; 2], times: &[f64], columns: &[(String, Vec<f64>)]) -> Markup {
    let line =
        |(index, (name, values)): (usize, &(String, Vec<f64>))| Line::new(name, index, times, values.iter().copied());
    plot(title, axes, &columns.iter().enumerate().map(line).collect::<Vec<_>>())
}
