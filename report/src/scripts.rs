//! The scripts of a page, and the data that they read. Their sources are in `report/web`.

use base64::Engine;
use maud::{Markup, PreEscaped, html};
use serde_json::Value;

/// The values under the pointer, the switches of lines, and the curves of a matrix.
pub fn for_plots() -> Markup {
    html! { script { (PreEscaped(include_str!("../web/plots.js"))) } }
}

/// The 3-D view, with three.js and its licence.
pub fn for_module() -> Markup {
    let view = include_str!("../web/module.js").replace("import { Surface } from \"./surface.js\";", "");
    html! {
        script { (PreEscaped(concat!("/* three.js\n", include_str!("../web/vendor/three.LICENSE"), "*/\n", include_str!("../web/vendor/three.min.js")))) }
        script type="module" { (PreEscaped(include_str!("../web/surface.js"))) (PreEscaped(view)) }
    }
}

pub fn for_watching() -> Markup {
    html! { script { (PreEscaped(include_str!("../web/watch.js"))) } }
}

/// JSON for a script. No text in it can end the element, or be taken for markup.
pub fn data(value: &Value) -> Markup {
    html! { script type="application/json" { (PreEscaped(value.to_string().replace('<', "\\u003c"))) } }
}

/// Numbers with the seven digits that the result files have.
pub fn numbers(values: impl IntoIterator<Item = f64>) -> Value {
    let rounded = |value: f64| {
        let scale = 10f64.powi(6 - value.abs().log10().floor().clamp(-16.0, 6.0) as i32);
        (value * scale).round() / scale
    };
    values.into_iter().map(rounded).collect()
}

pub fn base64(bytes: impl AsRef<[u8]>) -> String {
    base64::engine::general_purpose::STANDARD.encode(bytes)
}

/// A picture as a data URL, from the red, green and blue of each pixel, row by row.
pub fn image_url(pixels: &[[u8; 3]], width: usize) -> String {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_compression(png::Compression::Fast);
    encoder
        .write_header()
        .and_then(|mut writer| writer.write_image_data(pixels.as_flattened()))
        .expect("the pixels fill the image");
    format!("data:image/png;base64,{}", base64(bytes))
}
