//! `zth mesh`.

use std::path::PathBuf;

use zth::mesh::{
    MeshOptions, calculix_deck, matrices, mesh, mesh_report, mesh_summary, mesh_text, vtk_file, write_matrices,
};
use zth::{Diagnostic, Result};

use crate::cli::destination::{Commit, Destination};
use crate::cli::{console, session};

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Format {
    /// mesh.vtu, for ParaView
    Vtk,
    /// mesh.inp, a step response for CalculiX or Abaqus
    Inp,
    /// The conductance and capacity matrices with their inputs and outputs, for MATLAB or SciPy
    Mtx,
}

/// Show the grid without solving, or write it for another program
#[derive(clap::Args)]
#[command(after_help = "Example:\n  zth mesh geometries/inverter.toml -o grid")]
pub struct Mesh {
    /// The model file. `zth init` writes one to start from
    model: PathBuf,
    #[command(flatten)]
    destination: Destination,
    /// Make the first grid that an extraction at this tolerance would try. A lower one gives a finer grid
    #[arg(long, value_name = "X", default_value_t = 0.01)]
    tolerance: f64,
    /// The form in which to write the grid
    #[arg(long, value_enum, default_value = "vtk")]
    format: Format,
    /// The group that mesh.inp heats. It has an effect only with --format inp [default: the first]
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
    /// Change a value of the model for this run, such as layers.ceramic.thickness=0.63. Repeat it for more values
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Mesh {
    pub fn run(self) -> Result {
        let model = session::reader().model(&self.model, &self.set)?;
        self.destination.check()?;
        let mut options = MeshOptions::default();
        options.tolerance = self.tolerance;
        let mesh = mesh(&model, &options)?;
        let mut warnings = mesh.diagnostics.clone();
        let mut text = mesh_text(&mesh);
        if self.group.is_some() && self.format != Format::Inp {
            warnings.push(Diagnostic::new("unused-input", "--group has no effect", "add --format inp, or drop it"));
        }

        // The folder is made only once it is known that the format can hold the model.
        let folder_with = |name: &str, content: String| {
            let mut output = self.destination.open()?;
            output.text(name, &content).map(|()| output)
        };
        let mut output = match self.format {
            Format::Vtk => folder_with("mesh.vtu", vtk_file(&mesh)?)?,
            Format::Inp => folder_with("mesh.inp", calculix_deck(&mesh, self.group.as_deref())?)?,
            Format::Mtx => {
                let matrices = matrices(&model, &options)?;
                let mut output = self.destination.open()?;
                write_matrices(&mut output, &matrices)?;
                text += &format!(
                    "\n\nThe matrices have {} nodes. They are one of the two schemes that zth averages, so their \
                     error is larger than the tolerance: their Rth is a lower bound.",
                    matrices.conductance.rows
                );
                warnings.extend(matrices.diagnostics);
                output
            }
        };
        let warnings = session::warnings(&warnings);
        output.json("summary.json", &session::summary(mesh_summary(&mesh), &warnings))?;
        output.text("report.html", &mesh_report(&mesh, &warnings))?;
        session::warn(&warnings);
        console::say(&text);
        output.commit()
    }
}
