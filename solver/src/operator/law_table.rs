//! The laws of all materials and films as one table of 32-bit words, which every kernel can read.
//!
//! Law 0 is empty space. The grid's substances follow, then the boundaries, and last a film of h = 1. The table starts with a header for
//! each law, which says where its rows start, where its index starts, and whether its heat capacity varies.
//!
//! A constant law has one row and no index. Any other has a row at every temperature at which one of its properties
//! bends, so that the user's tables are followed exactly. Its index gives, for each kelvin, the last row at or below it.

use zth_mesher::internal::{Boundary, Grid, Law};
use zth_units::ZERO_CELSIUS;

// The words of a header.
const FIRST_ROW: usize = 0;
const INDEX_START: usize = 1;
const HEAT_CAPACITY_VARIES: usize = 2;
const HEADER_WORDS: usize = 3;

/// A boundary has its h in this column of a row, W/(m²·K). A material has kx, ky and kz in the first three.
pub(crate) const FILM_COEFFICIENT: usize = 0;
/// The column of ρc, J/(m³·K).
const HEAT_CAPACITY: usize = 3;
/// The column of the heat in a cubic metre, J/m³. It counts from the ambient temperature, where it needs its digits.
const ENTHALPY: usize = 4;
/// The column of the row's temperature, as a rise over the ambient.
const RISE: usize = 5;
const COLUMNS: usize = 6;

/// The index covers the rises from minus this many kelvins to plus as many.
const LARGEST_INDEXED_RISE: f32 = 2048.0;
/// The first and the last row lie this far from the ambient, so that every rise is between two rows.
const OUTERMOST_RISE: f64 = 1e9;
/// Formulas are followed up to this temperature.
pub(crate) const HOTTEST_KELVIN: f64 = ZERO_CELSIUS + Law::HOTTEST_CELSIUS as f64;

pub(super) fn substance_law(substance: usize) -> usize {
    1 + substance
}

pub(super) fn boundary_law(grid: &Grid, boundary: usize) -> usize {
    1 + grid.substances.len() + boundary
}

/// The law whose h is 1, so that a port with it has its weight for its conductance.
pub(super) fn unit_law(grid: &Grid) -> usize {
    boundary_law(grid, grid.model.boundaries.len())
}

/// What fills the first four columns of a law's rows. Each is a law of the model with a factor on it.
type Columns<'a> = [(&'a Law, f64); 4];

/// Stores an integer in a word.
fn integer_word(integer: usize) -> f32 {
    f32::from_bits(integer as u32)
}

/// Appends the rows and the index of one law, and gives its header.
fn append_law(words: &mut Vec<f32>, columns: Columns, ambient: f64) -> [f32; HEADER_WORDS] {
    let values_at = |kelvin: f64| columns.map(|(law, factor)| (factor * law.at(kelvin)) as f32);
    let breakpoints = columns.iter().flat_map(|(law, _)| law.breakpoints());
    let mut rises: Vec<f64> = breakpoints.map(|kelvin| kelvin - ambient).collect();
    let first_row = words.len();
    if rises.is_empty() {
        words.extend(values_at(ambient));
        words.resize(first_row + COLUMNS, 0.0);
        return [integer_word(first_row), integer_word(0), 0.0];
    }
    rises.extend([-OUTERMOST_RISE, OUTERMOST_RISE]);
    rises.sort_by(f64::total_cmp);
    // Between rows that f32 cannot tell apart, a look-up would divide by zero.
    rises.dedup_by_key(|rise| *rise as f32);

    let (specific_heat, density) = columns[HEAT_CAPACITY];
    let hottest = HOTTEST_KELVIN.max(ambient + rises[rises.len() - 2]);
    let mut enthalpy = 0.0;
    let mut previous_kelvin = ambient;
    for &rise in &rises {
        let kelvin = (ambient + rise).clamp(0.0, hottest);
        enthalpy += density * specific_heat.integral(previous_kelvin, kelvin);
        previous_kelvin = kelvin;
        words.extend(values_at(kelvin));
        words.extend([enthalpy as f32, rise as f32]);
    }

    let index_start = words.len();
    words.extend((0..=2 * LARGEST_INDEXED_RISE as usize).map(|step| {
        let rise = step as f32 - LARGEST_INDEXED_RISE;
        integer_word(rises.partition_point(|&row_rise| row_rise as f32 <= rise) - 1)
    }));
    [integer_word(first_row), integer_word(index_start), f32::from(!specific_heat.is_constant())]
}

/// The table for a grid.
pub(crate) fn tabulate_laws(grid: &Grid) -> Vec<f32> {
    tabulate_with_films(grid, |_, _| None)
}

/// The same, where `film_of` may give a boundary, by its index, another law with as many rows as its own.
pub(crate) fn tabulate_with_films(grid: &Grid, film_of: impl Fn(usize, &Boundary) -> Option<Law>) -> Vec<f32> {
    let boundaries = &grid.model.boundaries;
    let other_films: Vec<Option<Law>> =
        boundaries.iter().enumerate().map(|(index, boundary)| film_of(index, boundary)).collect();
    let zero = Law::constant(0.0);
    let unused = (&zero, 0.0);
    let mut laws: Vec<Columns> = vec![[unused; 4]];
    for material in grid.substances.iter().map(|substance| &substance.material) {
        let [kx, ky, kz] = material.conductivity.each_ref().map(|law| (law, 1.0));
        laws.push([kx, ky, kz, (&material.specific_heat, material.density)]);
    }
    for (boundary, other) in boundaries.iter().zip(&other_films) {
        laws.push([(other.as_ref().or(boundary.film.as_ref()).unwrap_or(&zero), 1.0), unused, unused, unused]);
    }
    let one = Law::constant(1.0);
    laws.push([(&one, 1.0), unused, unused, unused]);

    let mut words = vec![0.0; HEADER_WORDS * laws.len()];
    // Many layers are of one material, and share its rows. Films and constant materials do not, so that each can be
    // changed alone.
    let mut appended: Vec<(Columns, [f32; HEADER_WORDS])> = Vec::new();
    for (number, &columns) in laws.iter().enumerate() {
        let may_share = number < boundary_law(grid, 0) && columns.iter().any(|(law, _)| !law.is_constant());
        let shared = appended.iter().find(|(other, _)| may_share && *other == columns).map(|(_, header)| *header);
        let header = shared.unwrap_or_else(|| append_law(&mut words, columns, grid.model.ambient));
        words[HEADER_WORDS * number..][..HEADER_WORDS].copy_from_slice(&header);
        if shared.is_none() {
            appended.push((columns, header));
        }
    }
    words
}

/// Changes a boundary's h in the table, so that from the temperature `from_kelvin` on it keeps the highest value that
/// it has reached. Its h must not be constant.
pub(crate) fn keep_film_from_falling(words: &mut [f32], grid: &Grid, boundary: usize, from_kelvin: f64) {
    let law = boundary_law(grid, boundary);
    let row_words = LawTable(words).first_row(law)..LawTable(words).index_start(law);
    let rows = words[row_words].as_chunks_mut::<COLUMNS>().0;
    let from_rise = (from_kelvin - grid.model.ambient) as f32;
    let first = rows.partition_point(|row| row[RISE] <= from_rise).saturating_sub(1);
    let mut highest = 0.0_f32;
    for row in &mut rows[first..] {
        highest = highest.max(row[FILM_COEFFICIENT]);
        row[FILM_COEFFICIENT] = highest;
    }
}

/// Reads the table. It is the twin of `wgsl/shared/laws.wgsl`.
#[derive(Clone, Copy)]
pub(crate) struct LawTable<'a>(pub &'a [f32]);

impl<'a> LawTable<'a> {
    #[inline(always)]
    fn integer(self, place: usize) -> usize {
        self.0[place].to_bits() as usize
    }

    #[inline(always)]
    fn first_row(self, law: usize) -> usize {
        self.integer(HEADER_WORDS * law + FIRST_ROW)
    }

    /// Where a law's index starts, or 0 if the law is constant.
    #[inline(always)]
    fn index_start(self, law: usize) -> usize {
        self.integer(HEADER_WORDS * law + INDEX_START)
    }

    /// Finds the rows of a law between which a rise lies.
    #[inline(always)]
    pub fn look_up(self, law: usize, rise: f32) -> Lookup<'a> {
        let first_row = self.first_row(law);
        let index_start = self.index_start(law);
        if index_start == 0 {
            let only_row = &self.0[first_row..first_row + COLUMNS];
            return Lookup { below: only_row, above: only_row, fraction: 0.0 };
        }
        // The sum rounds, so the binary search starts one kelvin lower and covers two.
        #[allow(clippy::manual_clamp, reason = "unlike `clamp`, `max` turns a NaN into 0")]
        let kelvin =
            (rise + (LARGEST_INDEXED_RISE - 1.0)).max(0.0).min(2.0 * LARGEST_INDEXED_RISE - 2.0) as u32 as usize;
        let mut low = self.integer(index_start + kelvin);
        let mut high = self.integer(index_start + kelvin + 2);
        while low < high {
            let middle = (low + high).div_ceil(2);
            if self.0[first_row + middle * COLUMNS + RISE] <= rise { low = middle } else { high = middle - 1 }
        }
        let (below, above) = self.0[first_row + low * COLUMNS..][..2 * COLUMNS].split_at(COLUMNS);
        Lookup { below, above, fraction: (rise - below[RISE]) / (above[RISE] - below[RISE]) }
    }

    /// kx, ky, kz and ρc, if they are all constant.
    #[inline(always)]
    pub fn constants(self, law: usize) -> Option<&'a [f32; 4]> {
        self.0[self.first_row(law)..].first_chunk().filter(|_| self.index_start(law) == 0)
    }

    /// Whether ρc varies in any law.
    pub fn has_varying_heat_capacity(self) -> bool {
        let headers = &self.0[..self.first_row(0)];
        headers.chunks(HEADER_WORDS).any(|header| header[HEAT_CAPACITY_VARIES] != 0.0)
    }

    /// kx, ky and kz at the rise `now`, and the mean of ρc since the rise `before`. That mean times the change of
    /// temperature is the exact change of enthalpy, however narrow a peak lies between.
    #[inline(always)]
    pub fn properties(self, law: usize, now: f32, before: f32) -> [f32; 4] {
        let at_now = self.look_up(law, now);
        let [kx, ky, kz] = [at_now.value(0), at_now.value(1), at_now.value(2)];
        let heat_capacity = if self.0[HEADER_WORDS * law + HEAT_CAPACITY_VARIES] == 0.0 {
            at_now.below[HEAT_CAPACITY]
        } else if at_now.below[RISE] <= before && before < at_now.above[RISE] {
            at_now.value(HEAT_CAPACITY) + 0.5 * (before - now) * at_now.slope(HEAT_CAPACITY)
        } else if before < now {
            mean_heat_capacity(&self.look_up(law, before), before, &at_now, now)
        } else {
            mean_heat_capacity(&at_now, now, &self.look_up(law, before), before)
        };
        [kx, ky, kz, heat_capacity]
    }
}

/// The mean of ρc from the rise `low` to the rise `high`, which have at least one row between them.
#[inline(always)]
fn mean_heat_capacity(cold: &Lookup, low: f32, hot: &Lookup, high: f32) -> f32 {
    let up_to_first_row = 0.5 * (cold.value(HEAT_CAPACITY) + cold.above[HEAT_CAPACITY]) * (cold.above[RISE] - low);
    let from_last_row = 0.5 * (hot.below[HEAT_CAPACITY] + hot.value(HEAT_CAPACITY)) * (high - hot.below[RISE]);
    let between_rows = hot.below[ENTHALPY] - cold.above[ENTHALPY];
    (up_to_first_row + from_last_row + between_rows) / (high - low).max(1e-30)
}

/// A temperature between two rows of a law.
pub(crate) struct Lookup<'a> {
    below: &'a [f32],
    above: &'a [f32],
    /// Where it lies between the rows, from 0 to 1.
    fraction: f32,
}

impl Lookup<'_> {
    /// The change of a column for each kelvin.
    #[inline(always)]
    pub fn slope(&self, column: usize) -> f32 {
        (self.above[column] - self.below[column]) / (self.above[RISE] - self.below[RISE]).max(1e-30)
    }

    #[inline(always)]
    pub fn value(&self, column: usize) -> f32 {
        self.below[column] + (self.above[column] - self.below[column]) * self.fraction
    }
}
