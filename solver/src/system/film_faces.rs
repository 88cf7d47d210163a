//! The cooled faces of a shifted system, for a reduced model in which their h can change.

use zth_shaders::port;

use super::shifted::ShiftedSystem;
use crate::operator::{HalfCell, Port, boundary_drive};

/// A wall that one node loses heat through.
pub struct FilmFace {
    pub node: usize,
    /// From the node to the wall, K/W. It is zero in the vertex scheme.
    pub resistance: f64,
    /// From the node to the fluids, as the system has it, W/K.
    pub conductance: f64,
    /// The index of each boundary on it, with its area in m².
    pub films: Vec<(usize, f64)>,
}

impl ShiftedSystem {
    /// Each wall on which a boundary with an h acts. It needs the copy of K and M.
    pub fn film_faces(&self) -> Vec<FilmFace> {
        let nodes = &self.system.nodes;
        let ports: Vec<(&Port, f32)> = self
            .system
            .ports
            .list
            .iter()
            .zip(self.system.exchange.iter().map(|exchange| exchange.conductance))
            .collect();
        let face = |films: &[(&Port, f32)]| {
            let (first, _) = films[0];
            let resistance = first.face.map_or(0.0, |(cell, ends)| {
                let axis = ends.iter().position(|&end| end != 0).unwrap_or(2);
                f64::from(first.entry.depth) / HalfCell::even(nodes, cell, axis).conductance(&nodes.grid, 0.0)
            });
            let area = |(port, _): &(&Port, f32)| Some((port.boundary?, f64::from(port.entry.weight)));
            let conductance = films.iter().map(|&(_, conductance)| f64::from(conductance)).sum();
            FilmFace { node: first.node, resistance, conductance, films: films.iter().filter_map(area).collect() }
        };
        let faces = ports.chunk_by(|_, (next, _)| next.entry.kind == port::FURTHER_FILM);
        faces.filter(|films| films[0].0.entry.kind == port::FILM).map(face).collect()
    }

    /// The number that [`Self::load`] and [`Self::feedthrough`] take for the temperature of a boundary's fluid.
    pub fn drive_of_boundary(&self, boundary: usize) -> usize {
        boundary_drive(&self.system.nodes.grid, boundary)
    }
}
