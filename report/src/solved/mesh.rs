//! The report of a grid.

use maud::{Markup, html};
use zth_extractor::{Mesh, MeshLayer};
use zth_units::{Diagnostic, digits};

use super::contacts::contact_table;
use super::drawings::drawings;
use super::module_view::module_view;
use super::pictures::material_pictures;
use crate::page::{page, table};
use crate::scripts;
use crate::text_table::TextTable;

/// The model's name, the size of its grid, its layers and their contacts, for a terminal.
pub fn mesh_text(mesh: &Mesh) -> String {
    let grid = mesh.grid();
    let mut text = format!("{}\n{}\n\n{}", grid.model.name(), size_sentence(mesh), layer_table(mesh).text());
    if !mesh.contacts.is_empty() {
        text += &format!("\n\n{}", contact_table(grid, &grid.contacts()).text());
    }
    text
}

/// The text of a grid's `report.html`, with these warnings at its top.
pub fn mesh_report(mesh: &Mesh, warnings: &[Diagnostic]) -> String {
    page(mesh.grid().model.name(), &size_sentence(mesh), warnings, &sections(mesh))
}

/// The same page for a server, or an empty one if no model has been whole yet.
///
/// It keeps asking the server for `state`, which must be JSON with a `version` and a `fault`. It shows the fault if that is
/// not null, and loads anew when the version is no longer this one.
pub fn live_page(mesh: Option<&Mesh>, warnings: &[Diagnostic], version: u64) -> String {
    let watching = html! { p.fault hidden role="alert" data-version=(version) {} (scripts::for_watching()) };
    match mesh {
        Some(mesh) => {
            page(mesh.grid().model.name(), &size_sentence(mesh), warnings, &html! { (watching) (sections(mesh)) })
        }
        None => page("zth view", "The model shows here once its file is whole.", warnings, &watching),
    }
}

fn sections(mesh: &Mesh) -> Markup {
    html! {
        (module_view(mesh.grid(), &[]))
        (drawings(mesh.grid()))
        h2 { "The grid" }
        (material_pictures(mesh.grid(), true))
        (table(&layer_table(mesh)))
    }
}

fn size_sentence(mesh: &Mesh) -> String {
    let [nx, ny, nz] = mesh.shape;
    format!(
        "{nx} × {ny} × {nz} = {} cells, {} of them solid. Extraction needs up to {} MB on this grid, and may refine it.",
        mesh.cells,
        mesh.solid_cells,
        mesh.memory_bytes.div_ceil(1_000_000)
    )
}

fn layer_table(mesh: &Mesh) -> TextTable {
    let row = |layer: &MeshLayer| {
        vec![
            layer.name.clone(),
            layer.material.clone(),
            layer.cells.to_string(),
            digits(1e9 * layer.volume, 5),
            digits(1e6 * layer.cooled_area, 5),
        ]
    };
    TextTable::new(&["layer", "material", "cells", "volume (mm³)", "cooled area (mm²)"], mesh.layers.iter().map(row))
}
