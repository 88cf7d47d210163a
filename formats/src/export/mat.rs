//! The state space as a MAT-file of level 5, which MATLAB, Octave and SciPy read.
//!
//! Such a file is a header and a list of elements. Each element has its type, its length in bytes and its data, and is
//! padded to a multiple of eight bytes. An array is an element that holds further ones.

use super::state_space::{Matrix, StateSpace};

// The types of elements.
const INT8: u32 = 1;
const INT32: u32 = 5;
const UINT32: u32 = 6;
const DOUBLE: u32 = 9;
const ARRAY: u32 = 14;
const UTF8: u32 = 16;

// The classes of arrays.
const OF_CELLS: u32 = 1;
const OF_CHARACTERS: u32 = 4;
const OF_DOUBLES: u32 = 6;

fn words(values: [u32; 2]) -> Vec<u8> {
    values.into_iter().flat_map(u32::to_le_bytes).collect()
}

fn element(kind: u32, data: &[u8]) -> Vec<u8> {
    let mut bytes = [&words([kind, data.len() as u32]), data].concat();
    bytes.resize(bytes.len().next_multiple_of(8), 0);
    bytes
}

fn array(name: &str, class: u32, shape: [usize; 2], content: Vec<u8>) -> Vec<u8> {
    let shape = words(shape.map(|count| count as u32));
    let parts = [element(UINT32, &words([class, 0])), element(INT32, &shape), element(INT8, name.as_bytes()), content];
    element(ARRAY, &parts.concat())
}

/// The file has the numbers column by column.
fn numbers(name: &str, rows: &Matrix) -> Vec<u8> {
    let columns = rows.first().map_or(0, Vec::len);
    let data: Vec<u8> =
        (0..columns).flat_map(|column| rows.iter().flat_map(move |row| row[column].to_le_bytes())).collect();
    array(name, OF_DOUBLES, [rows.len(), columns], element(DOUBLE, &data))
}

fn texts(name: &str, texts: &[String]) -> Vec<u8> {
    let cell = |text: &String| array("", OF_CHARACTERS, [1, text.chars().count()], element(UTF8, text.as_bytes()));
    array(name, OF_CELLS, [texts.len(), 1], texts.iter().flat_map(cell).collect())
}

/// The content of `network.mat`.
pub fn bytes(system: &StateSpace) -> Vec<u8> {
    // The header is a text, an unused offset, the version, and two letters that show the order of the bytes.
    let mut file = format!("{:116}", "MATLAB 5.0 MAT-file, a thermal network from zth").into_bytes();
    file.extend(b"\0\0\0\0\0\0\0\0\x00\x01IM");
    file.extend(system.matrices.iter().flat_map(|(name, rows)| numbers(name, rows)));
    file.extend(numbers("step", &vec![vec![system.step]]));
    file.extend(system.names.iter().flat_map(|(key, names)| texts(key, names)));
    file
}
