//! Finds groups that are mirror images of each other, and so have the same step response.

use super::body::Body;
use super::power_module::Model;
use super::sensor::{Group, ProbeTarget};
use crate::shape::{Block, DIRECTIONS, Face, ROUNDING};

/// A reflection of the plan along x, along y, along both or along neither. Along both, it is a half turn.
#[derive(Clone, Copy, Debug, Default)]
pub struct Symmetry {
    /// For x and y, the position of the mirror if there is one, m.
    mirrors: [Option<f64>; 2],
}

/// A group as the image of another, or of itself.
#[derive(Clone, Debug)]
pub struct GroupImage {
    /// The index of the group that it is the image of. That is its own, or that of an earlier group which is no image.
    pub original: usize,
    /// For each sensor, the one that reads the same when the original is heated.
    pub sensors: Vec<usize>,
    /// For each body and each boundary, the index of its image.
    pub(crate) bodies: Vec<usize>,
    pub(crate) boundaries: Vec<usize>,
    pub symmetry: Symmetry,
}

impl Symmetry {
    /// The image of a position along an axis, m. The image of that is the position again.
    pub fn position(&self, axis: usize, position: f64) -> f64 {
        self.mirrors.get(axis).copied().flatten().map_or(position, |mirror| 2.0 * mirror - position)
    }

    /// The images of a grid's lines, in rising order.
    pub fn lines(&self, lines: &[Vec<f64>; 3]) -> [Vec<f64>; 3] {
        [0, 1, 2].map(|axis| {
            let mut images: Vec<f64> = lines[axis].iter().map(|&line| self.position(axis, line)).collect();
            images.sort_by(f64::total_cmp);
            images
        })
    }

    fn maps_block(&self, block: &Block, image: &Block) -> bool {
        (0..3).all(|axis| {
            let [one, other] = [block.low[axis], block.high[axis]].map(|position| self.position(axis, position));
            (one.min(other) - image.low[axis]).abs() <= ROUNDING
                && (one.max(other) - image.high[axis]).abs() <= ROUNDING
        })
    }

    fn maps_blocks<'a>(
        &self,
        blocks: impl Iterator<Item = &'a Block> + Clone,
        images: impl Iterator<Item = &'a Block> + Clone,
    ) -> bool {
        blocks.clone().count() == images.clone().count()
            && blocks.into_iter().all(|block| images.clone().any(|image| self.maps_block(block, image)))
    }

    fn maps_face(&self, face: Face, image: Face) -> bool {
        DIRECTIONS.into_iter().all(|(axis, side)| {
            let is_reflected = self.mirrors.get(axis).is_some_and(Option::is_some);
            face.includes(axis, side) == image.includes(axis, if is_reflected { -side } else { side })
        })
    }

    fn maps_body(&self, body: &Body, image: &Body) -> bool {
        (body.material, body.is_filler, body.contact_resistance)
            == (image.material, image.is_filler, image.contact_resistance)
            && self.maps_blocks(body.blocks.iter(), image.blocks.iter())
            && self.maps_blocks(body.cracks.iter(), image.cracks.iter())
    }

    /// The images of all items, if the whole model is its own image. It has no `original` yet.
    fn images_in(self, model: &Model) -> Option<GroupImage> {
        let bodies = images_in(&model.bodies, |body, image| self.maps_body(body, image))?;
        let boundaries = images_in(&model.boundaries, |boundary, image| {
            bodies[boundary.body] == image.body
                && self.maps_face(boundary.face, image.face)
                && self.maps_blocks(boundary.patches.iter(), image.patches.iter())
                && boundary.zone.fields().0 == image.zone.fields().0
                && self.maps_blocks(boundary.zone.fields().1.iter(), image.zone.fields().1.iter())
                && (&boundary.film, &boundary.temperature, boundary.in_cavities, boundary.sink)
                    == (&image.film, &image.temperature, image.in_cavities, image.sink)
        })?;
        let groups = images_in(&model.groups, |group: &Group, image: &Group| {
            let maps_region = |(body, block): &(usize, Block)| {
                image
                    .regions
                    .iter()
                    .any(|(other_body, other)| bodies[*body] == *other_body && self.maps_block(block, other))
            };
            group.heating == image.heating
                && group.regions.len() == image.regions.len()
                && group.regions.iter().all(maps_region)
        })?;
        let probes = images_in(&model.probes, |probe, image| match (&probe.target, &image.target) {
            (&ProbeTarget::Point { point, body }, &ProbeTarget::Point { point: other, body: other_body }) => {
                body.map(|body| bodies[body]) == other_body
                    && (0..3).all(|axis| (self.position(axis, point[axis]) - other[axis]).abs() <= ROUNDING)
            }
            (&ProbeTarget::Face { body, face }, &ProbeTarget::Face { body: other_body, face: other }) => {
                bodies[body] == other_body && self.maps_face(face, other)
            }
            _ => false,
        })?;
        let sensors = groups.into_iter().chain(probes.into_iter().map(|probe| model.groups.len() + probe)).collect();
        Some(GroupImage { original: 0, sensors, bodies, boundaries, symmetry: self })
    }
}

/// For each item the index of its image, if each has one to itself.
fn images_in<T>(items: &[T], is_image: impl Fn(&T, &T) -> bool) -> Option<Vec<usize>> {
    let mut is_taken = vec![false; items.len()];
    let image_of = |item: &T| {
        let image = (0..items.len()).find(|&index| !is_taken[index] && is_image(item, &items[index]))?;
        is_taken[image] = true;
        Some(image)
    };
    items.iter().map(image_of).collect()
}

impl Model {
    /// For each group, an earlier one at the same power that it mirrors, or else itself. Only a model of boxes is
    /// searched, and none with a coolant, a current or a wire.
    #[doc(hidden)]
    pub fn group_images(&self) -> Vec<GroupImage> {
        let sensor_count = self.groups.len() + self.probes.len();
        let itself = |original| GroupImage {
            original,
            sensors: (0..sensor_count).collect(),
            bodies: (0..self.bodies.len()).collect(),
            boundaries: (0..self.boundaries.len()).collect(),
            symmetry: Symmetry::default(),
        };
        let mut images: Vec<GroupImage> = (0..self.groups.len()).map(itself).collect();
        // Fillers that overlap share the room in the order of the file, which a mirror would not keep.
        let filler_count = self.bodies.iter().filter(|body| body.is_filler).count();
        if self.groups.len() < 2
            || !self.is_of_boxes()
            || filler_count > 1
            || !self.coolants.is_empty()
            || self.has_circuits()
        {
            return images;
        }
        let [x, y] = self.bounds().plan_centre().map(Some);
        let symmetries = [[x, None], [None, y], [x, y]].map(|mirrors| Symmetry { mirrors });
        for mirrored in symmetries.into_iter().filter_map(|symmetry| symmetry.images_in(self)) {
            for (group, image) in images.iter_mut().enumerate() {
                let other = mirrored.sensors[group];
                if other < image.original && self.groups[other].power == self.groups[group].power {
                    *image = GroupImage { original: other, ..mirrored.clone() };
                }
            }
        }
        images
    }
}
