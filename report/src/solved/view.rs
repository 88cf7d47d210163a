//! A top view or a section of a grid, as a figure with axes in mm.

use maud::{Markup, html};
use zth_mesher::internal::{Block, Grid};
use zth_units::digits;

use super::frame::{Frame, LARGEST_IMAGE, millimetres};
use crate::scripts::image_url;

/// The pixels in one unit of a figure that shows the cells. Any other has one, since pixels are most of a report's cost.
const FINE_PIXELS_PER_UNIT: f64 = 1.5;

/// A layer gets a dark edge only where so many of its pixels lie behind that.
const LEAST_RUN: usize = 3;

/// The place in the solid that a pixel shows.
#[derive(Clone, Copy)]
pub(super) struct Spot {
    pub cell: [usize; 3],
    /// The x, y and z in that cell, m.
    pub point: [f64; 3],
}

/// A plane through the grid. The x axis runs to the right.
pub(super) struct View<'a> {
    grid: &'a Grid,
    pub frame: Frame,
    /// Where the plane cuts the third axis, m.
    cut: f64,
    bounds: Block,
    pixels_per_unit: f64,
}

/// The index of the cell that holds a position along one axis.
pub(super) fn cell_at(grid: &Grid, axis: usize, position: f64) -> usize {
    grid.lines[axis].partition_point(|&line| line < position).clamp(1, grid.shape()[axis]) - 1
}

impl<'a> View<'a> {
    /// A view from above, with all cut away that lies over the highest chip, and a section through `chip`.
    pub fn top_and_section(grid: &'a Grid, chip: Option<&Block>) -> [Self; 2] {
        let bounds = Block {
            low: grid.lines.each_ref().map(|lines| lines[0]),
            high: grid.lines.each_ref().map(|lines| lines[lines.len() - 1]),
        };
        let regions = grid.model.groups.iter().flat_map(|group| &group.regions);
        let top = regions.map(|(_, heated)| heated.high[2]).reduce(f64::max).unwrap_or(bounds.high[2]);
        let [most_width, most_height] = LARGEST_IMAGE;
        let range = |axis: usize| [bounds.low[axis], bounds.high[axis]];
        // Modules are flat, so a section is stretched upwards.
        let section_height = (most_width * bounds.size(2) / bounds.size(0)).clamp(240.0, most_height).round();
        let section_y = chip.unwrap_or(&bounds).middle(1);
        let section = Frame::new([0, 2], [range(0), range(2)], [most_width, section_height]);
        [
            Self {
                grid,
                frame: Frame::plan([range(0), range(1)]),
                cut: top - 1e-9 * bounds.size(2),
                bounds,
                pixels_per_unit: 1.0,
            },
            Self { grid, frame: section, cut: section_y, bounds, pixels_per_unit: 1.0 },
        ]
    }

    /// The same with enough pixels to show the cells.
    pub fn fine(self) -> Self {
        Self { pixels_per_unit: FINE_PIXELS_PER_UNIT, ..self }
    }

    fn is_top_view(&self) -> bool {
        self.frame.axes[1] == 1
    }

    /// The width and the height of the image, in pixels.
    pub fn pixels(&self) -> [usize; 2] {
        self.frame.size.map(|size| (size * self.pixels_per_unit) as usize)
    }

    /// The cell index and the position in m of the middle of each of so many pixels along an axis.
    fn pixel_centres(&self, axis: usize, count: usize) -> Vec<(usize, f64)> {
        let position =
            |pixel: usize| self.bounds.low[axis] + self.bounds.size(axis) * (pixel as f64 + 0.5) / count as f64;
        (0..count).map(position).map(|position| (cell_at(self.grid, axis, position), position)).collect()
    }

    fn is_opaque(&self, cell: [usize; 3]) -> bool {
        self.grid
            .substance(cell)
            .is_some_and(|solid| !self.grid.model.bodies[solid.body].is_filler || self.grid.is_cut(cell))
    }

    /// For each column of cells, row by row, the highest under the cut that is solid, and whether an outline cuts that.
    /// Fillers count as clear.
    fn visible_surface(&self) -> Vec<Option<(usize, bool)>> {
        let [nx, ny, _] = self.grid.shape();
        let at_cut = cell_at(self.grid, 2, self.cut);
        let highest = |[i, j]: [usize; 2]| {
            (0..=at_cut).rev().find(|&k| self.is_opaque([i, j, k])).map(|k| (k, self.grid.is_cut([i, j, k])))
        };
        (0..nx * ny).map(|column| highest([column % nx, column / nx])).collect()
    }

    /// What `value_at` gives for the spot of each pixel, row by row from the top. It is `outside` where there is no solid.
    pub fn map_spots<T: Copy>(&self, outside: T, mut value_at: impl FnMut(Spot) -> T) -> Vec<T> {
        let grid = self.grid;
        let [width, height] = self.pixels();
        let columns = self.pixel_centres(0, width);
        let rows = self.pixel_centres(self.frame.axes[1], height);
        let mut values = Vec::with_capacity(width * height);
        if self.is_top_view() {
            let surface = self.visible_surface();
            for &(j, y) in rows.iter().rev() {
                let surface = &surface[j * grid.shape()[0]..];
                values.extend(columns.iter().map(|&(i, x)| {
                    let spot = |k: usize| Spot { cell: [i, j, k], point: [x, y, grid.lines[2][k + 1].min(self.cut)] };
                    // Beside an outline, one sees past the cells that it cuts.
                    let is_seen = |&k: &usize| self.is_opaque([i, j, k]) && grid.is_solid_at([i, j, k], [x, y, 0.0]);
                    let highest =
                        surface[i].and_then(|(k, is_cut)| if is_cut { (0..=k).rev().find(is_seen) } else { Some(k) });
                    highest.map_or(outside, |k| value_at(spot(k)))
                }));
            }
        } else {
            let j = cell_at(grid, 1, self.cut);
            for &(k, z) in rows.iter().rev() {
                values.extend(columns.iter().map(|&(i, x)| {
                    let spot = Spot { cell: [i, j, k], point: [x, self.cut, z] };
                    grid.content(spot.cell).map_or(outside, |_| value_at(spot))
                }));
            }
        }
        values
    }

    /// [`Self::map_spots`] for a value that is the same throughout a cell.
    pub fn map_cells<T: Copy>(&self, outside: T, value_in: impl Fn([usize; 3]) -> T) -> Vec<T> {
        let mut last = ([usize::MAX; 3], outside);
        self.map_spots(outside, |Spot { cell, .. }| {
            if (0..3).any(|axis| cell[axis] != last.0[axis]) {
                last = (cell, value_in(cell));
            }
            last.1
        })
    }

    /// The image as a data URL, with darker pixels where one layer meets another. `colours` has the red, green and
    /// blue of each pixel.
    pub fn image(&self, mut colours: Vec<[u8; 3]>) -> String {
        let [width, height] = self.pixels();
        let bodies = self.map_cells(None, |cell| self.grid.substance(cell).map(|solid| solid.body as u32));
        // A layer that is only a few pixels thick would be all edge, and no longer have the colour that its scale says.
        let is_edge = |pixel: usize, stride: usize, place: usize, count: usize| {
            place > 0
                && bodies[pixel - stride] != bodies[pixel]
                && (bodies[pixel].is_none()
                    || (place + LEAST_RUN < count && bodies[pixel + LEAST_RUN * stride] == bodies[pixel]))
        };
        for row in 0..height {
            for (column, pixel) in (row * width..(row + 1) * width).enumerate() {
                if is_edge(pixel, 1, column, width) || is_edge(pixel, width, row, height) {
                    colours[pixel] = colours[pixel].map(|channel| channel / 2);
                }
            }
        }
        image_url(&colours, width)
    }

    fn caption(&self) -> String {
        if self.is_top_view() {
            return "Top view".to_owned();
        }
        let [width, height] = self.frame.size;
        let stretch = (height / self.bounds.size(2)) / (width / self.bounds.size(0));
        format!("Section at y = {} mm, heights × {}", millimetres(self.cut), digits(stretch, 2))
    }

    /// The image with its axes and caption. `overlay` is SVG that is drawn over it, and `legend` goes under it.
    pub fn figure(&self, image: &str, overlay: &Markup, legend: &Markup) -> Markup {
        self.frame.figure(&self.caption(), &html! { (self.frame.image(image)) (overlay) }, legend)
    }
}
