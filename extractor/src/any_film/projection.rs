//! Projects each term of K on the snapshots, and gives the responses of that small system at any h.
//!
//! In the cell scheme half a cell lies between a node and its film, so K would not be linear in h. Each snapshot is
//! therefore given the temperatures of the named walls too, and those of the heated faces.

use nalgebra::{DMatrix, DVector};
use zth_solver::SolveError;
use zth_solver::internal::{FilmFace, Nodes, ShiftedSystem};

use super::faces::OpenModel;
use super::snapshots::{Drive, Sample, Snapshot, nodes_at, one_kelvin};
use crate::reduce::{Basis, Modes};
use crate::response::{Curve, Response, SETTLED};
use crate::run::Run;
use crate::time_span::{MOST_ROWS, row_time};

/// No mode is quicker than this, s. A wall or a heated face has no capacity of its own, and a state needs one.
const LEAST_TIME_CONSTANT: f64 = 1e-9;
/// Directions of the basis with less than this share of the energy are rounding.
const LEAST_ENERGY: f64 = 1e-11;
/// The shift on which the modes are found, 1/s.
const MIDDLE_SHIFT: f64 = 10.0;

/// A system on a basis.
#[derive(Clone)]
pub(super) struct Projected {
    /// K at the least h of each range.
    pub conductance: DMatrix<f64>,
    pub capacity: DMatrix<f64>,
    /// For each named boundary, what one W/(m²·K) adds to K.
    pub films: Vec<DMatrix<f64>>,
    /// A row for each sensor. Those of the groups are their loads too, which makes the system reciprocal.
    pub outputs: DMatrix<f64>,
    /// The state that is one kelvin warm throughout.
    pub one_kelvin: DVector<f64>,
}

/// What gathers snapshots, and projects a system on them.
pub(super) trait SnapshotBasis {
    fn add(&mut self, snapshot: Snapshot);

    fn projected(&self) -> Projected;
}

impl Projected {
    /// The system on the columns of `states`, in which `one_kelvin` is the warm state.
    pub fn on(&self, states: &DMatrix<f64>, one_kelvin: DVector<f64>) -> Self {
        let transposed = states.transpose();
        let project = |matrix: &DMatrix<f64>| &transposed * (matrix * states);
        Self {
            conductance: project(&self.conductance),
            capacity: project(&self.capacity),
            films: self.films.iter().map(project).collect(),
            outputs: &self.outputs * states,
            one_kelvin,
        }
    }

    /// The system in terms of its modes at the least films, each scaled to a capacity of one.
    pub fn in_modes(&self, open: &OpenModel) -> Self {
        let modes = self.modes_at(open, &open.even_films(0.0));
        let shapes = &modes.shapes * DMatrix::from_diagonal(&modes.tau.map(|tau| tau.sqrt().recip()));
        let energies = modes.tau.map(|tau| tau.recip() + MIDDLE_SHIFT);
        let of_one_kelvin = shapes.tr_mul(&((&self.conductance + MIDDLE_SHIFT * &self.capacity) * &self.one_kelvin));
        let mut system = self.on(&shapes, of_one_kelvin.component_div(&energies));
        // Rounding must not let any term give off heat of its own.
        system.conductance = DMatrix::from_diagonal(&modes.tau.map(f64::recip));
        system.capacity.fill_with_identity();
        for term in &mut system.films {
            let mut eigen = term.clone().symmetric_eigen();
            eigen.eigenvalues.apply(|value| *value = value.max(0.0));
            let passive = eigen.recompose();
            *term = (&passive + passive.transpose()) / 2.0;
        }
        system
    }

    /// The state for each of some samples, which have one shift and the films of `conductance`.
    pub fn solve<'a>(&self, conductance: &DMatrix<f64>, samples: impl Iterator<Item = &'a Sample>) -> DMatrix<f64> {
        let samples: Vec<&Sample> = samples.collect();
        let mut matrix = conductance + &self.capacity * samples[0].shift;
        // Snapshots are nearly dependent, and this keeps their weights in bounds.
        matrix.set_diagonal(&(matrix.diagonal() * (1.0 + 1e-11)));
        let load = |sample: &Sample| match sample.drive {
            Drive::Group(group) => self.outputs.row(group).transpose(),
            Drive::Fluid(face) => &self.films[face] * &self.one_kelvin * sample.films[face],
            Drive::OneKelvin => &matrix * &self.one_kelvin,
        };
        let loads = DMatrix::from_columns(&Vec::from_iter(samples.into_iter().map(load)));
        matrix.lu().solve(&loads).unwrap_or(loads * 0.0)
    }

    /// K with an h for each named boundary.
    pub fn conductance_at(&self, open: &OpenModel, films: &[f64]) -> DMatrix<f64> {
        let terms = self.films.iter().zip(&open.faces).zip(films);
        terms.fold(self.conductance.clone(), |sum, ((term, face), h)| sum + term * (h - face.range[0]))
    }

    fn modes_at(&self, open: &OpenModel, films: &[f64]) -> Modes {
        let mut modes =
            Modes::new([self.conductance_at(open, films), self.capacity.clone()], LEAST_ENERGY, MIDDLE_SHIFT);
        modes.tau.apply(|tau| *tau = tau.max(LEAST_TIME_CONSTANT));
        modes
    }

    /// The response to each group, K/W.
    pub fn responses(&self, open: &OpenModel, films: &[f64]) -> Vec<Response> {
        let modes = self.modes_at(open, films);
        let outputs = &self.outputs * &modes.shapes;
        let settled = modes.tau.max() * -SETTLED.ln();
        let row_count = (1..MOST_ROWS).find(|&row| row_time(row) > settled).unwrap_or(MOST_ROWS);
        let shares =
            DMatrix::from_fn(modes.tau.len(), row_count, |mode, row| -(-row_time(row) / modes.tau[mode]).exp_m1());
        let response = |group: usize| {
            let terms = &outputs * DMatrix::from_diagonal(&outputs.row(group).transpose());
            let rows = &terms * &shares;
            let curve = |sensor: usize| Curve {
                rows: rows.row(sensor).iter().copied().collect(),
                steady: terms.row(sensor).sum(),
            };
            Response { means: (0..terms.nrows()).map(curve).collect(), maximum: curve(group), fields: Vec::new() }
        };
        (0..open.model.groups.len()).map(response).collect()
    }
}

/// Gathers the snapshots of one grid under one scheme.
pub(super) struct Projector<'a> {
    open: &'a OpenModel,
    /// It has the least h of each range.
    system: ShiftedSystem,
    basis: Basis,
    /// The walls that a named boundary acts on.
    walls: Vec<FilmFace>,
    /// For one snapshot after another, the rise of each wall's node, and that of the wall itself.
    behind_walls: Vec<f64>,
    on_walls: Vec<f64>,
    /// For each snapshot, its drive, its sensors' readings and its products with the groups' loads.
    drives: Vec<Drive>,
    readings: Vec<Vec<f64>>,
    load_products: Vec<Vec<f64>>,
    loads: Vec<Vec<(usize, f64)>>,
}

impl<'a> Projector<'a> {
    /// One that has the first snapshot. `nodes` have the greatest h of each range.
    pub fn new(nodes: &Nodes, open: &'a OpenModel, run: &Run) -> Result<Self, SolveError> {
        let system = ShiftedSystem::new(nodes_at(nodes, open, &open.even_films(0.0)), &run.device, None, 1)?;
        let named = Drive::OneKelvin.warm_boundaries(open);
        let mut walls = system.film_faces();
        walls.retain(|wall| wall.films.iter().any(|(boundary, _)| named.contains(boundary)));
        let first = one_kelvin(&system, open, open.even_films(0.0));
        let mut projector = Self {
            open,
            loads: (0..open.model.groups.len()).map(|group| system.load(group)).collect(),
            system,
            walls,
            basis: Basis::default(),
            behind_walls: Vec::new(),
            on_walls: Vec::new(),
            drives: Vec::new(),
            readings: Vec::new(),
            load_products: Vec::new(),
        };
        projector.add(first);
        Ok(projector)
    }

    /// The h of each of the model's boundaries, if the named ones have `films`.
    fn all_films(&self, films: &[f64]) -> Vec<f64> {
        let mut all: Vec<f64> = self.open.model.boundaries.iter().map(|boundary| boundary.working_film).collect();
        for (face, &h) in self.open.faces.iter().zip(films) {
            face.boundaries.iter().for_each(|&boundary| all[boundary] = h);
        }
        all
    }

    /// Σ weight·x·xᵀ over the walls, where x has a wall's value in each snapshot.
    fn sum_over_walls(&self, values: &DMatrix<f64>, weight: impl Fn(&FilmFace) -> f64) -> DMatrix<f64> {
        let weights = DVector::from_iterator(self.walls.len(), self.walls.iter().map(weight));
        if weights.iter().all(|&weight| weight == 0.0) {
            return DMatrix::zeros(values.ncols(), values.ncols());
        }
        let mut weighted = values.clone();
        weighted.column_iter_mut().for_each(|mut column| column.component_mul_assign(&weights));
        values.transpose() * weighted
    }
}

impl SnapshotBasis for Projector<'_> {
    fn add(&mut self, Snapshot { sample, mut field, readings, .. }: Snapshot) {
        self.basis.push(&self.system, &mut field);
        let (films, warm) = (self.all_films(&sample.films), sample.drive.warm_boundaries(self.open));
        for wall in &self.walls {
            let ratios =
                wall.films.iter().map(|&(boundary, area)| (boundary, wall.resistance * films[boundary] * area));
            let to_warm: f64 =
                ratios.clone().filter(|(boundary, _)| warm.contains(boundary)).map(|(_, ratio)| ratio).sum();
            let behind = f64::from(field[wall.node]);
            self.behind_walls.push(behind);
            self.on_walls.push((behind + to_warm) / (1.0 + ratios.map(|(_, ratio)| ratio).sum::<f64>()));
        }
        let product = |load: &Vec<(usize, f64)>| load.iter().map(|&(node, watts)| watts * f64::from(field[node])).sum();
        self.load_products.push(self.loads.iter().map(product).collect());
        self.readings.push(readings);
        self.drives.push(sample.drive);
    }

    fn projected(&self) -> Projected {
        let (count, group_count) = (self.drives.len(), self.loads.len());
        let [behind, on] = [&self.behind_walls, &self.on_walls]
            .map(|values| DMatrix::from_column_slice(self.walls.len(), count, values));
        let over_films = |wall: &FilmFace, films: &[f64]| {
            wall.films.iter().map(|&(boundary, area)| films[boundary] * area).sum::<f64>()
        };
        let least_films = self.all_films(&self.open.even_films(0.0));
        let [mut conductance, capacity] = self.basis.projected();
        if self.walls.iter().any(|wall| wall.resistance > 0.0) {
            conductance -= self.sum_over_walls(&behind, |wall| wall.conductance);
            conductance += self.sum_over_walls(&(&behind - &on), |wall| wall.resistance.recip());
            conductance += self.sum_over_walls(&on, |wall| over_films(wall, &least_films));
        }

        let mut outputs =
            DMatrix::from_fn(self.readings[0].len(), count, |sensor, snapshot| self.readings[snapshot][sensor]);
        let cold_field = vec![0.0; self.system.system.nodes.unknowns()];
        for group in 0..group_count {
            let powers = Vec::from_iter((0..group_count).map(|other| f64::from(other == group)));
            let sensor = &self.system.system.sensors[group];
            let face_resistance =
                sensor.mean(&sensor.values(&self.system.system.nodes, &self.system.snapshot(&cold_field, &powers)));
            let heats = DVector::from_fn(count, |snapshot, _| f64::from(self.drives[snapshot] == Drive::Group(group)));
            conductance.ger(face_resistance, &heats, &heats, 1.0);
            // A reading and a load differ a little where a face is both heated and cooled.
            for (snapshot, output) in outputs.row_mut(group).iter_mut().enumerate() {
                *output = (*output + self.load_products[snapshot][group] + face_resistance * heats[snapshot]) / 2.0;
            }
        }
        let film_term = |boundaries: &[usize]| {
            let only_these =
                Vec::from_iter((0..least_films.len()).map(|boundary| f64::from(boundaries.contains(&boundary))));
            self.sum_over_walls(&on, |wall| over_films(wall, &only_these))
        };
        Projected {
            conductance,
            capacity,
            outputs,
            one_kelvin: DVector::from_fn(count, |snapshot, _| f64::from(self.drives[snapshot] == Drive::OneKelvin)),
            films: self.open.faces.iter().map(|face| film_term(&face.boundaries)).collect(),
        }
    }
}
