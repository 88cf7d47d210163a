//! Top views and sections of a grid, coloured by material or by temperature.

use maud::{Markup, html};
use zth_mesher::internal::{Block, Grid};
use zth_solver::internal::Field;
use zth_units::ZERO_CELSIUS;

use super::contacts::contact_section;
use super::frame::LEFT_MARGIN;
use super::view::{View, cell_at};
use super::wires::wires;
use crate::colours::{colour, css, shade};
use crate::scripts::image_url;

/// The colour of what is heated.
pub(super) const HEATED: &str = "#b00020";
const WHITE: [u8; 3] = [255; 3];

/// A pale colour, on which numbers can be read.
pub(super) fn material_colour(material: usize) -> [u8; 3] {
    colour(material).map(|channel| 110 + channel / 2)
}

fn material_image(grid: &Grid, view: &View, show_cells: bool) -> String {
    let of_substances: Vec<[u8; 3]> =
        grid.substances.iter().map(|substance| material_colour(substance.material_index)).collect();
    let mut colours = view.map_cells(WHITE, |cell| grid.content(cell).map_or(WHITE, |content| of_substances[content]));
    if show_cells {
        let cells = view.map_cells(None, |cell| Some(grid.index(cell)));
        for (pixel, colour) in colours.iter_mut().enumerate().filter(|&(pixel, _)| cells[pixel].is_some()) {
            let is_other_cell = |pixels_back: usize| {
                pixel
                    .checked_sub(pixels_back)
                    .is_some_and(|other| cells[other].is_some() && cells[other] != cells[pixel])
            };
            if is_other_cell(1) || is_other_cell(view.pixels()[0]) {
                *colour = colour.map(|channel| channel - channel / 5);
            }
        }
    }
    view.image(colours)
}

/// The module by material, with each heated area numbered by its group, and under it which bodies touch.
pub(super) fn material_pictures(grid: &Grid, show_cells: bool) -> Markup {
    let model = &grid.model;
    let first_chip = model.groups.first().and_then(|group| group.regions.first()).map(|(_, chip)| chip);
    let [top, section] =
        View::top_and_section(grid, first_chip).map(|view| if show_cells { view.fine() } else { view });
    let chips = || (1..).zip(&model.groups).filter(|(_, group)| group.current.is_none());
    let heated_areas = html! {
        (wires(model, &top.frame, &|_| true))
        @for (number, group) in chips() {
            @for (region, (_, chip)) in group.regions.iter().enumerate() {
                path d=(top.frame.outline(&group.plan(region))) fill="none" stroke=(HEATED) {}
                text x=(top.frame.place(0, chip.middle(0))) y=(top.frame.place(1, chip.middle(1)) + 4.0) font-weight="bold" { (number) }
            }
        }
    };
    let group_legend = html! {
        div.legend { @for (number, group) in chips() { span { b { (number) } " " (group.name) } } }
    };
    let material_legend = html! {
        div.legend {
            @for (index, material) in model.materials.iter().enumerate() {
                span { i style={ "border-top:12px solid " (css(material_colour(index))) } {} (material.name) }
            }
        }
    };
    html! {
        (top.figure(&material_image(grid, &top, show_cells), &heated_areas, &group_legend))
        (section.figure(&material_image(grid, &section, show_cells), &html! {}, &material_legend))
        (contact_section(grid))
    }
}

/// The field from above and in a section through the hottest chip, on one colour scale.
pub(super) fn temperature_pictures(field: &Field) -> Markup {
    let grid = &*field.grid;
    let mut kelvin_at = field.interpolated();
    let mut kelvin_on_top = |chip: &Block| {
        let point = [chip.middle(0), chip.middle(1), chip.high[2] - 1e-6 * chip.size(2)];
        kelvin_at(std::array::from_fn(|axis| cell_at(grid, axis, point[axis])), point)
    };
    let chips = grid.model.groups.iter().flat_map(|group| &group.regions).map(|(_, chip)| chip);
    let views = View::top_and_section(grid, chips.max_by(|a, b| kelvin_on_top(a).total_cmp(&kelvin_on_top(b))));
    let celsius_in = |view: &View| {
        let mut kelvin_at = field.interpolated();
        view.map_spots(f64::NAN, |spot| kelvin_at(spot.cell, spot.point) - ZERO_CELSIUS)
    };
    let celsius: [Vec<f64>; 2] = rayon::join(|| celsius_in(&views[0]), || celsius_in(&views[1])).into();

    let coldest = celsius.iter().flatten().copied().fold(f64::INFINITY, f64::min);
    let hottest = celsius.iter().flatten().copied().fold(f64::NEG_INFINITY, f64::max);
    let range = (hottest - coldest).max(0.01);
    let shades: Vec<[u8; 3]> = (0..256).map(|step| shade(f64::from(step) / 255.0)).collect();
    let shade_of =
        |&celsius: &f64| if celsius.is_nan() { WHITE } else { shades[(255.0 * (celsius - coldest) / range) as usize] };
    let decimals = if range < 1.0 { 3 } else { 1 };
    // Each bar is as wide as its picture, unless its labels need more room.
    let colour_bar = |view: &View| {
        let width = view.frame.size[0].clamp(300.0, 480.0);
        html! {
            svg viewBox="0 0 570 36" font-size="12" text-anchor="middle" {
                image href=(image_url(&shades, shades.len())) x=(LEFT_MARGIN) width=(width) height="13" preserveAspectRatio="none" {}
                @for share in (0..5).map(|step| f64::from(step) / 4.0) {
                    path d={ "M" (LEFT_MARGIN + share * width) " 13v4" } stroke="#444" {}
                    text x=(LEFT_MARGIN + share * width) y="29" { (format!("{:.decimals$} °C", coldest + range * share)) }
                }
            }
        }
    };
    html! {
        @for (view, celsius) in views.iter().zip(&celsius) {
            (view.figure(&view.image(celsius.iter().map(shade_of).collect()), &html! {}, &colour_bar(view)))
        }
    }
}
