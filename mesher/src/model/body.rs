//! The solids of a model.

use std::sync::Arc;

use super::fin_field::FinField;
use super::prism::Prism;
use crate::error::Place;
use crate::shape::{Block, Detail, Face, Pose, Region, Span, Surface};

/// A layer with all its copies, or the objects of a CAD part that share a material.
#[derive(Clone, Debug)]
pub struct Body {
    pub name: String,
    /// The name in the file, before a stack put its copy's name in front.
    pub written_name: String,
    /// An index into the model's materials.
    pub material: usize,
    /// The solid, or the boxes around it if it has a surface or prisms.
    pub blocks: Vec<Block>,
    /// Each copy as a whole box, or the box round each island of an outline.
    pub footprint: Vec<Block>,
    /// Each copy as a box without its cracked rim.
    pub cores: Vec<Block>,
    /// Whether it fills only the room that other bodies leave.
    pub is_filler: bool,
    /// The resistance across the bottom face, m²·K/W.
    pub contact_resistance: f64,
    /// It conducts and stores heat as if it were this many times as thick. That is 1 unless a `Scaling` set it.
    pub(crate) stretch: f64,
    pub(crate) has_fins: bool,
    /// One for each copy that has more than one fin. Their ends are still open: they know nothing of other bodies.
    pub(crate) fin_fields: Vec<FinField>,
    /// The name of the CAD part that it belongs to. A layer has none.
    pub(crate) part: Option<String>,
    /// The shape, where boxes cannot give it.
    pub(crate) surface: Option<Arc<Surface>>,
    /// The shape, where it has upright walls that boxes cannot give, or has vias.
    pub prisms: Vec<Prism>,
    /// What the edges of its prisms ask of a grid.
    pub(crate) details: Vec<Detail>,
    /// The plan of a layer of prisms without its cracked rim, and before its holes are cut.
    pub(crate) outline: Option<Arc<Region>>,
    /// In x and y, m.
    pub(crate) via_centres: Vec<[f64; 2]>,
    /// How its first copy is turned and mirrored.
    pub(crate) turn: Pose,
    /// The round holes in a layer of boxes.
    pub(crate) voids: Option<Arc<Surface>>,
    /// The cracked rim, which neither conducts nor lets a fluid in.
    pub(crate) cracks: Vec<Block>,
    /// Along each axis, the details that need grid lines and small cells.
    pub(crate) spans: [Vec<Span>; 3],
    pub(crate) place: Place,
}

impl Body {
    /// Whether it has a CAD surface, round pins, voids or prisms, and so fills some cells in part.
    pub(crate) fn has_curved_faces(&self) -> bool {
        self.has_voxels() || self.has_prisms()
    }

    /// Whether it is a CAD part with slanted or curved faces that become stairs.
    pub(crate) fn is_slanted_part(&self) -> bool {
        self.part.is_some() && self.surface.as_ref().is_some_and(|surface| surface.has_slanted_faces())
    }

    /// Whether the cells that it fills in part are taken as evenly filled, which turns its faces into stairs.
    pub(crate) fn has_voxels(&self) -> bool {
        self.surface.is_some() || self.voids.is_some()
    }

    /// Whether its boxes are only the bounds of outlines.
    pub fn has_prisms(&self) -> bool {
        !self.prisms.is_empty()
    }

    /// Its prisms, or its boxes as one. A body with a surface gives the boxes round that.
    pub(crate) fn as_prisms(&self) -> Vec<Prism> {
        if self.has_prisms() {
            return self.prisms.clone();
        }
        let region = Region::union(&self.blocks.iter().map(Region::rectangle).collect::<Vec<_>>());
        vec![Prism::new(Arc::new(region), self.blocks[0].heights(), self.material)]
    }

    /// A body of plain boxes.
    pub(crate) fn new(name: &str, material: usize, blocks: Vec<Block>, place: Place) -> Self {
        Self {
            name: name.to_owned(),
            written_name: name.to_owned(),
            material,
            footprint: blocks.clone(),
            cores: blocks.clone(),
            blocks,
            is_filler: false,
            contact_resistance: 0.0,
            stretch: 1.0,
            has_fins: false,
            fin_fields: Vec::new(),
            part: None,
            surface: None,
            prisms: Vec::new(),
            details: Vec::new(),
            outline: None,
            via_centres: Vec::new(),
            turn: Pose::default(),
            voids: None,
            cracks: Vec::new(),
            spans: Default::default(),
            place,
        }
    }

    /// Whether it is a layer, and no CAD part.
    pub(crate) fn is_layer(&self) -> bool {
        self.part.is_none()
    }

    /// Whether some of its copies' boxes is not solid, as in a layer with cut-outs or in a CAD part.
    pub(crate) fn has_gaps_in_footprint(&self) -> bool {
        self.is_filler || self.has_curved_faces() || self.blocks != self.footprint
    }

    /// Whether it belongs to the CAD part of this name.
    pub(crate) fn is_of_part(&self, name: &str) -> bool {
        self.part.as_deref() == Some(name)
    }

    /// An upper bound on the area of a face, m².
    pub(crate) fn greatest_area(&self, face: Face) -> f64 {
        let area_across = |axis: usize| self.blocks.iter().map(|block| block.volume() / block.size(axis)).sum::<f64>();
        let of_boxes = || face.directions().map(|(axis, _)| area_across(axis)).sum();
        self.surface.as_ref().map_or_else(of_boxes, |surface| surface.area())
    }

    /// Asks for cells over a hole, a fin or a wire's foot that are, in x and y, this share of its size.
    pub(crate) fn refine_over(&mut self, detail: &Block, share: f64) {
        let within_body = detail.intersection(&Block::around(&self.footprint));
        for axis in 0..2 {
            let cell_width = share * detail.size(axis);
            let span = Span { low: within_body.low[axis], high: within_body.high[axis], cell_width };
            if !self.spans[axis].contains(&span) {
                self.spans[axis].push(span);
            }
        }
    }
}
