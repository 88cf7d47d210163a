//! A model's grid without a solve: its counts, volumes and contacts, and its files for other programs.
//!
//! ```
//! use zth::mesh::{MeshOptions, calculix_deck, matrices, mesh, vtk_file, write_matrices};
//! use zth::{OutputFolder, Reader};
//!
//! # let model = zth::Model::parse(r#"
//! #     format = 1
//! #     ambient = 25
//! #     materials.copper = { conductivity = 400, density = 8920, specific_heat = 380 }
//! #     layers = [{ name = "slug", material = "copper", thickness = 2, size = [10, 10] }]
//! #     groups = [{ name = "heater", layers = ["slug"], power = 50 }]
//! #     boundaries = [{ layer = "slug", face = "bottom", h = 10000 }]
//! # "#, "slug.toml")?;
//! # let folder = tempfile::tempdir()?;
//! // The model is a copper slug of 10 × 10 × 2 mm.
//! let options = MeshOptions::default();
//! let grid = mesh(&model, &options)?;
//! assert!((grid.layers[0].volume - 200e-9).abs() < 1e-15);
//!
//! let mut output = OutputFolder::create(&folder, &Reader::default())?;
//! output.text("mesh.vtu", &vtk_file(&grid)?)?;
//! output.text("mesh.inp", &calculix_deck(&grid, Some("heater"))?)?;
//! write_matrices(&mut output, &matrices(&model, &options)?)?;
//! output.finish()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

pub use zth_extractor::{Matrices, Mesh, MeshContact, MeshLayer, MeshOptions, SparseMatrix, matrices, mesh};
pub use zth_formats::fields::{calculix_deck, vtk_file, write_matrices};
pub use zth_formats::results::mesh_summary;
pub use zth_report::solved::{live_page, mesh_report, mesh_text};
