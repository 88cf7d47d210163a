//! From a grid to the parts of its heat equation: nodes, ports, tables of properties, and sensors.

mod chains;
mod coolant;
mod cut_factors;
mod drives;
mod film_flux;
mod law_table;
mod nodes;
mod port;
mod ports;
mod sensors;

pub(crate) use chains::{Chains, WireChain, joint_areas, sink_nodes, wire_nodes};
pub use coolant::coolant_temperatures;
pub(crate) use cut_factors::cut_factors;
pub(crate) use drives::boundary_drive;
pub use drives::stations;
pub(crate) use drives::{drive_count, lumped_drive};
pub(crate) use film_flux::falling_flux_ranges;
pub(crate) use law_table::{
    FILM_COEFFICIENT, HOTTEST_KELVIN, LawTable, keep_film_from_falling, tabulate_laws, tabulate_with_films,
};
pub(crate) use nodes::{HalfCell, whole_cell};
pub use nodes::{Nodes, Scheme};
pub(crate) use port::Port;
pub use ports::Ports;
pub(crate) use ports::{Losses, heated_sites, held_vertices, share_of_cover};
pub use sensors::{Sensor, Snapshot};
