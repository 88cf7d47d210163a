//! The colours of lines and materials.

/// Twelve colours that stay apart, then the same ones lighter.
pub fn colour(index: usize) -> [u8; 3] {
    let extra = [[0x00, 0x2a, 0x66], [0x00, 0x5a, 0x46]];
    let base = colorous::CATEGORY10.get(index % 12).map_or_else(|| extra[index % 12 - 10], colorous::Color::as_array);
    base.map(|part| if (index / 12).is_multiple_of(2) { part } else { 128 + part / 2 })
}

pub fn css([red, green, blue]: [u8; 3]) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// The colour at a share of a scale of temperatures. The darkest end is left out, so that the edges of layers show.
pub fn shade(share: f64) -> [u8; 3] {
    colorous::INFERNO.eval_continuous(0.08 + 0.9 * share.clamp(0.0, 1.0)).as_array()
}
