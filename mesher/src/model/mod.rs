//! A checked model in SI units. It knows nothing of the file's syntax, and keeps places in the file only for messages.

mod body;
mod boundary;
mod case;
mod circuit;
mod column;
mod current;
mod fin_field;
mod law;
mod material;
mod power_module;
mod prism;
mod scaling;
mod sensor;
mod sink;
mod symmetry;
mod views;
mod working_point;

pub use body::Body;
pub(crate) use boundary::Zone;
pub use boundary::{Boundary, WrittenBoundary};
pub use case::CaseLayer;
pub use column::StackLayer;
pub(crate) use current::Terminal;
pub use current::{Current, Wire, WireEnd};
pub(crate) use fin_field::{FinField, Pattern};
pub use law::{Formula, Law};
pub use material::Material;
pub use power_module::Model;
pub use prism::Prism;
pub(crate) use scaling::Property;
pub use scaling::Scaling;
pub use sensor::{Group, Probe};
pub(crate) use sensor::{Heating, ProbeTarget};
pub use sink::Sink;
pub use symmetry::{GroupImage, Symmetry};
