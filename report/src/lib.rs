//! Turns results into tables, plots and `report.html`.

pub mod ageing;
mod colours;
pub mod curve;
pub mod inverter;
pub mod logs;
mod matrix;
pub mod networks;
mod page;
pub mod plot;
mod scripts;
pub mod solved;
pub mod sweep;
mod text_table;

pub use colours::{colour, css};
pub use page::{page, table};
pub use text_table::TextTable;
