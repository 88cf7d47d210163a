//! `report.html`: one file that needs no network. It can be read without its scripts too.

use std::fmt::Display;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use crate::scripts;
use crate::text_table::TextTable;

pub fn page(title: &str, lead: &str, warnings: &[impl Display], body: &Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                link rel="icon" href="data:,";
                title { (title) }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                h1 { (title) }
                p { (lead) }
                @for warning in warnings { p.warning { "Warning: " (warning.to_string()) } }
                (body)
                p { small { "zth " (env!("CARGO_PKG_VERSION")) } }
                (scripts::for_plots())
            }
        }
    };
    page.into_string()
}

pub fn table(rows: &TextTable) -> Markup {
    html! {
        div.wide { table {
            tr { @for title in &rows.0[0] { th { (title) } } }
            @for row in &rows.0[1..] { tr { @for cell in row { td { (cell) } } } }
        } }
    }
}
