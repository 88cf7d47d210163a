//! The boundaries that a user has named, and the linear model in which their h can change.

use zth_mesher::Model;
use zth_mesher::internal::{Boundary, Correlation, Scaling, in_bare_unit, suggest};
use zth_solver::SolveError;
use zth_units::{Diagnostic, digits};

/// The h that may be asked for, W/(m²·K).
const ALLOWED_FILMS: [f64; 2] = [0.1, 1e8];
const MOST_BOUNDARIES: usize = 8;

/// A boundary whose h a reduced model leaves open.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FilmRange {
    /// The name of its layer or part, with `.top` or another face after it if that has several boundaries. The name of a
    /// layer in a stack stands for all its copies.
    pub name: String,
    /// The least and the greatest h, W/(m²·K).
    pub range: [f64; 2],
}

impl FilmRange {
    /// From a name and the least and the greatest h in W/(m²·K).
    pub fn new(name: &str, range: [f64; 2]) -> Self {
        Self { name: name.to_owned(), range }
    }

    /// Reads `LAYER=LOW:HIGH`. The numbers may have units.
    ///
    /// # Errors
    /// If it has another form.
    pub fn parse(text: &str) -> Result<Self, SolveError> {
        let read = || {
            let (name, range) = text.rsplit_once('=').ok_or("it has no `=`")?;
            let (low, high) = range.split_once(':').ok_or("it has no `:`")?;
            Ok(Self::new(name.trim(), [in_bare_unit("h", low)?, in_bare_unit("h", high)?]))
        };
        read().map_err(|fault: String| SolveError::Request(format!("{text}: {fault}; write it like baseplate=10:1e5")))
    }
}

/// A named boundary in the model.
pub(super) struct Face {
    pub name: String,
    pub range: [f64; 2],
    /// The indices of the model's boundaries that it stands for.
    pub boundaries: Vec<usize>,
    /// Its h in the file, if that is one number within the range.
    pub own_h: Option<f64>,
}

/// A linear model whose named boundaries have the greatest h of their ranges.
pub(super) struct OpenModel {
    pub model: Model,
    pub faces: Vec<Face>,
}

/// The boundaries that a name stands for. Radiation stays as it is beside them.
fn boundaries_called(model: &Model, name: &str) -> Result<Vec<usize>, SolveError> {
    let face_of = |boundary: &Boundary| model.written_boundaries[boundary.written].face;
    let layers_of = |boundary: &Boundary| {
        [&model.written_boundaries[boundary.written].layer, &model.bodies[boundary.body].written_name]
    };
    let has_name = |boundary: &Boundary| {
        layers_of(boundary).into_iter().any(|layer| layer == name || format!("{layer}.{}", face_of(boundary)) == name)
    };
    let is_film = |boundary: &Boundary| !boundary.correlation.as_ref().is_some_and(Correlation::is_radiation);
    let found = Vec::from_iter(
        (0..model.boundaries.len())
            .filter(|&index| has_name(&model.boundaries[index]) && is_film(&model.boundaries[index])),
    );
    let mut faces: Vec<String> =
        found.iter().map(|&index| format!("{name}.{}", face_of(&model.boundaries[index]))).collect();
    faces.sort();
    faces.dedup();
    let problem = if faces.is_empty() {
        let known = model
            .boundaries
            .iter()
            .filter(|boundary| is_film(boundary))
            .map(|boundary| layers_of(boundary)[0].as_str());
        format!("no fluid cools a layer `{name}`; {}", suggest(name, known))
    } else if faces.len() > 1 {
        format!("`{name}` has boundaries on several faces; name one of {}", faces.join(", "))
    } else if found.iter().any(|&index| model.boundaries[index].sink.is_some()) {
        format!(
            "`{name}` is joined to a heat sink, and not to a fluid; give its boundary an `h` and no `resistance` or `network`"
        )
    } else if found
        .iter()
        .any(|&one| found.iter().any(|&other| model.boundaries[one].overlaps(&model.boundaries[other])))
    {
        format!(
            "two boundaries cool the same part of `{name}`, and each would get the h; remove one, or part their patches"
        )
    } else {
        return Ok(found);
    };
    Err(model.error(format!("the option `h`: {problem}")).into())
}

impl Face {
    fn new(model: &Model, FilmRange { name, range }: &FilmRange) -> Result<Self, SolveError> {
        let ([low, high], [least, greatest]) = (*range, ALLOWED_FILMS);
        if !(least <= low && low < high && high <= greatest) {
            return Err(SolveError::Request(format!(
                "the option `h` of `{name}` goes from {low} to {high}; give a range that rises, within {least} and {greatest:e} W/(m²·K)"
            )));
        }
        let boundaries = boundaries_called(model, name)?;
        let films: Vec<f64> = boundaries.iter().map(|&index| model.boundaries[index].working_film).collect();
        let own_h = Some(films[0]).filter(|h| (low..=high).contains(h) && films.iter().all(|other| other == h));
        Ok(Self { name: name.clone(), range: *range, boundaries, own_h })
    }
}

impl OpenModel {
    /// `model` has constant powers. What the linear model leaves out of it goes into `diagnostics`.
    pub fn new(model: &Model, ranges: &[FilmRange], diagnostics: &mut Vec<Diagnostic>) -> Result<Self, SolveError> {
        if !(1..=MOST_BOUNDARIES).contains(&ranges.len()) {
            return Err(SolveError::Request(format!("name from 1 to {MOST_BOUNDARIES} boundaries in the option `h`")));
        }
        let faces: Vec<Face> = ranges.iter().map(|range| Face::new(model, range)).collect::<Result<_, _>>()?;
        let mut open = model.clone();
        for (index, face) in faces.iter().enumerate() {
            if faces[..index]
                .iter()
                .any(|earlier| earlier.boundaries.iter().any(|boundary| face.boundaries.contains(boundary)))
            {
                return Err(SolveError::Request(format!(
                    "the option `h` names the boundary `{}` twice; remove one",
                    face.name
                )));
            }
            face.boundaries.iter().for_each(|&boundary| open.boundaries[boundary].set_film(face.range[1]));
        }
        diagnostics.extend(departures(&open));
        open.coolants.clear();
        open.boundaries.iter_mut().for_each(|boundary| boundary.coolant = None);
        Ok(Self { model: open.frozen_at_ambient().with_boundaries_at_ambient(), faces })
    }

    /// What gives each face its h in `films`, W/(m²·K).
    pub fn scaling(&self, films: &[f64]) -> Scaling {
        let of_face = |(face, h): (&Face, &f64)| {
            Vec::from_iter(face.boundaries.iter().map(|&boundary| (boundary, h / face.range[1])))
        };
        Scaling::of_films(self.faces.iter().zip(films).flat_map(of_face))
    }

    /// The h of each face at these shares of the way through its range, in the logarithm.
    pub fn films_at(&self, shares: impl IntoIterator<Item = f64>) -> Vec<f64> {
        self.faces
            .iter()
            .zip(shares)
            .map(|(&Face { range: [low, high], .. }, share)| low * (high / low).powf(share))
            .collect()
    }

    /// The h of each face at one share of the way through all ranges.
    pub fn even_films(&self, share: f64) -> Vec<f64> {
        self.films_at(std::iter::repeat(share))
    }
}

/// A warning for each way in which the linear model is not this one.
fn departures(model: &Model) -> Vec<Diagnostic> {
    let mut warnings = Vec::from_iter(model.coolants.iter().map(|coolant| {
        let problem = format!(
            "a reduced model's fluid has one temperature, so it leaves out that `{}` warms along its path, by {} K for each watt that it takes",
            coolant.name,
            digits(coolant.capacity_rate.recip(), 3)
        );
        Diagnostic::new("coolant-warming-left-out", problem, "run it with the mean of the inlet's and the outlet's temperature")
    }));
    if !model.has_constant_properties() {
        warnings.push(Diagnostic::new(
            "reduced-model-frozen",
            "the model's properties depend on temperature, and the reduced model holds them as they are at the ambient, and radiation and still air at their working point",
            "set `ambient` near the temperature of use, and see with `zth linearity` what freezing them costs",
        ));
    }
    if model.is_warm_at_rest() || model.boundaries_vary_in_time() {
        warnings.push(Diagnostic::new(
            "boundary-temperature-left-out",
            "a boundary is not always at the ambient, and a reduced model takes all fluids' temperatures when it is run",
            "give `zth predict` its temperature, as the reference or, if the option `h` names it, in a column fluid_LAYER",
        ));
    }
    warnings
}
