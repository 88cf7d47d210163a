//! The 3-D view of a module: its controls, and the cells and temperatures that `web/module.js` draws.

use maud::{Markup, html};
use serde_json::{Value, json};
use zth_mesher::internal::{Block, Body, Grid};
use zth_solver::internal::Field;
use zth_units::ZERO_CELSIUS;

use super::pictures::material_colour;
use crate::colours::{css, shade};
use crate::scripts::{self, base64, data, image_url, numbers};

/// A grid with more cells is not shown, and no more frames are than hold this many values.
const MOST_CELLS: usize = 2_000_000;
/// The page looks at a cut cell in so many parts along x and along y.
const PARTS: usize = 6;

fn layers(grid: &Grid) -> Value {
    let model = &grid.model;
    let bottoms = Vec::from_iter(model.bodies.iter().map(|body| Block::around(&body.footprint).low[2]));
    let mut levels = bottoms.clone();
    levels.sort_by(f64::total_cmp);
    levels.dedup_by(|next, kept| *next - *kept < 1e-9);
    let layer = |(body, bottom): (&Body, f64)| {
        json!({
            "name": body.name,
            "material": model.materials[body.material].name,
            "colour": material_colour(body.material),
            "level": levels.partition_point(|&level| level < bottom - 1e-9),
            "filler": body.is_filler,
        })
    };
    model.bodies.iter().zip(bottoms).map(layer).collect()
}

/// Pairs of a body's index, or −1, and the number of cells in a row that hold it.
fn runs(grid: &Grid) -> Vec<i64> {
    let mut bodies = vec![-1; grid.cell_count()];
    grid.solid_cells().for_each(|(cell, substance)| bodies[grid.index(cell)] = grid.substances[substance].body as i64);
    bodies.chunk_by(|one, next| one == next).flat_map(|run| [run[0], run.len() as i64]).collect()
}

/// For each cut cell that is partly empty, its index and then a bit for each of its parts, row by row.
fn cuts(grid: &Grid) -> Vec<usize> {
    let mut cuts = Vec::new();
    for &(cell, _) in grid.cut_cells().iter().filter(|(cell, _)| grid.is_cut(*cell) && grid.content(*cell).is_some()) {
        let middle = |axis: usize, part: usize| {
            grid.lines[axis][cell[axis]] + grid.widths(cell)[axis] * (part as f64 + 0.5) / PARTS as f64
        };
        let row = |y: usize| {
            (0..PARTS).map(|x| usize::from(grid.is_solid_at(cell, [middle(0, x), middle(1, y), 0.0])) << x).sum()
        };
        let rows: [usize; PARTS] = std::array::from_fn(row);
        if rows != [(1 << PARTS) - 1; PARTS] {
            cuts.push(grid.index(cell));
            cuts.extend(rows);
        }
    }
    cuts
}

fn frame(field: &Field) -> Value {
    let kelvin_of = field.temperature();
    let celsius = Vec::from_iter(field.grid.solid_cells().map(|(cell, _)| kelvin_of(cell) - ZERO_CELSIUS));
    let lowest = celsius.iter().copied().fold(f64::INFINITY, f64::min);
    let highest = celsius.iter().copied().fold(lowest + 0.01, f64::max);
    let share = |celsius: f64| (65535.0 * (celsius - lowest) / (highest - lowest) + 0.5) as u16;
    let label = if field.time.is_finite() { format!("{} s", field.time as f32) } else { "steady".to_owned() };
    json!({ "label": label, "range": [lowest, highest], "shares": base64(Vec::from_iter(celsius.into_iter().flat_map(|celsius| share(celsius).to_le_bytes()))) })
}

/// The view of a grid, coloured by material or by any of `fields`, which lie on it and follow each other in time.
pub(super) fn module_view(grid: &Grid, fields: &[&Field]) -> Markup {
    if grid.cell_count() > MOST_CELLS {
        return html! { p { "The grid has too many cells for a 3-D view here. ParaView can show its fields." } };
    }
    let stride = (fields.len() * grid.cell_count()).div_ceil(MOST_CELLS).max(1);
    let on_grid = fields.iter().rev().filter(|field| field.grid.lines == grid.lines);
    let mut frames = Vec::from_iter(on_grid.step_by(stride).map(|field| frame(field)));
    frames.reverse();
    let last_frame = frames.len().saturating_sub(1);
    let shades = Vec::from_iter((0..256).map(|step| shade(f64::from(step) / 255.0)));
    let module = json!({
        "lines": grid.lines.each_ref().map(|lines| numbers(lines.iter().map(|metres| 1e3 * metres))),
        "layers": layers(grid),
        "runs": runs(grid),
        "cuts": cuts(grid),
        "frames": frames,
        "shades": Vec::from_iter(shades.iter().copied().map(css)),
    });
    html! {
        div.module hidden {
            canvas aria-label="The module in three dimensions. Drag to turn it, and scroll to zoom." {}
            output.reading { "Drag to turn, scroll to zoom, and point to read a cell." }
            div.bar { img src=(image_url(&shades, shades.len())) alt="The scale of temperatures"; div { @for _ in 0..5 { span {} } } }
            @if !fields.is_empty() {
                label { "Colour by " select name="colour" { option { "temperature" } option { "material" } } }
                label { "Time " @if last_frame > 0 { input name="time" type="range" max=(last_frame) value=(last_frame); " " } output.moment {} }
            }
            label { "Cut across " select name="axis" { option value="1" { "y" } option value="0" { "x" } option value="2" { "z" } } }
            label { input name="cut" type="range" max="1" step="0.005" value="0" aria-label="Depth of the cut"; " " output.cut {} }
            label { "Pull apart " input name="apart" type="range" max="1" step="0.02" value="0"; }
            label { "Heights " input name="stretch" type="range" min="1" max="30"; " " output.stretch {} }
            div.legend {
                @for body in &grid.model.bodies {
                    button aria-pressed=(!body.is_filler) { i style={ "border-top:12px solid " (css(material_colour(body.material))) } {} (body.name) }
                }
            }
            (data(&module))
        }
        (scripts::for_module())
    }
}
