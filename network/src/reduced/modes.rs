//! The modes of a reduced model at one h of each boundary.

use nalgebra::{DMatrix, DVector};

use super::file::ReducedParts;
use crate::error::NetworkError;

/// The rates span twelve decades. The eigenvalues of the inverse of A + σ keep the digits of both ends, with σ in 1/s.
const SHIFT: f64 = 1.0;

/// The system a' = −diag(`rates`)·a + `inputs`·p, whose rises are `outputs`·a.
pub struct ReducedModes {
    /// 1/s.
    pub rates: DVector<f64>,
    /// A column for each mode, in terms of the model's states. They are orthonormal.
    pub shapes: DMatrix<f64>,
    /// A column for each source.
    pub inputs: DMatrix<f64>,
    /// A row for each sensor.
    pub outputs: DMatrix<f64>,
}

pub(super) fn matrix(rows: &[Vec<f64>]) -> DMatrix<f64> {
    DMatrix::from_fn(rows.len(), rows[0].len(), |row, column| rows[row][column])
}

impl ReducedModes {
    /// `films` has an h within its range for each boundary, W/(m²·K).
    pub fn new(parts: &ReducedParts, films: &[f64]) -> Result<Self, NetworkError> {
        let mut shifted = DMatrix::from_diagonal(&DVector::from_column_slice(&parts.rates).add_scalar(SHIFT));
        for (boundary, h) in parts.boundaries.iter().zip(films) {
            shifted += matrix(&boundary.matrix) * (h - boundary.range[0]);
        }
        let unsound =
            || NetworkError("the reduced model is not passive at this h; reduce it for a narrower range".to_owned());
        let eigen = shifted.cholesky().ok_or_else(unsound)?.inverse().symmetric_eigen();
        // More cooling slows no mode.
        let slowest = parts.rates.iter().copied().fold(f64::INFINITY, f64::min);
        let shapes = eigen.eigenvectors;
        Ok(Self {
            rates: eigen.eigenvalues.map(|value| (value.max(1e-16).recip() - SHIFT).max(slowest)),
            inputs: (matrix(&parts.inputs) * &shapes).transpose(),
            outputs: matrix(&parts.outputs) * &shapes,
            shapes,
        })
    }

    /// One of the model's square matrices in terms of the modes, row by row.
    pub fn transformed(&self, rows: &[Vec<f64>]) -> DMatrix<f64> {
        self.shapes.tr_mul(&(matrix(rows) * &self.shapes))
    }
}
