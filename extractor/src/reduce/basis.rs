//! The solutions that span a reduced model, and K and M projected on them.
//!
//! A solution for a high shift is nothing outside its own chips, so vectors are kept in blocks,
//! and blocks that are as good as zero are dropped. Any vector serves in a Galerkin basis.

use nalgebra::DMatrix;
use rayon::prelude::*;
use zth_solver::internal::{ShiftedSystem, vectorised};

/// The nodes in one block of a vector.
pub(super) const BLOCK_SIZE: usize = 128;
/// What is under this share of a vector's peak counts as zero.
const NEGLIGIBLE: f32 = 1e-6;
/// The place of a block that was dropped.
const DROPPED: u32 = u32::MAX;
/// A sum is split into this many running sums, so that the compiler can use SIMD.
const LANES: usize = 16;
/// Parts of this many blocks are summed apart and then added in order, which gives the same sums on
/// any number of threads.
const BLOCKS_PER_PART: usize = 256;
/// Fewer parts than this stay on one thread. Grids so small are solved many at a time, and a thread that waits for a
/// part may meanwhile take on another whole grid, which holds up its own.
const LEAST_PARTS_TO_SHARE: usize = 5;

/// A vector without its blocks of zeros.
struct SparseVector {
    /// For each block of the whole vector, its place in `blocks`.
    places: Vec<u32>,
    blocks: Vec<[f32; BLOCK_SIZE]>,
}

#[derive(Default)]
pub(crate) struct Basis {
    vectors: Vec<SparseVector>,
    /// For each vector x, the products yᵀKx and yᵀMx with each vector y up to itself.
    products: Vec<Vec<[f64; 2]>>,
    /// K·x for the newest vector x.
    outflows: Vec<f64>,
}

/// A block of a vector, filled up with zeros at the vector's end.
#[inline(always)]
fn padded<T: Copy + Default>(values: &[T], block: usize) -> [T; BLOCK_SIZE] {
    let remaining = &values[block * BLOCK_SIZE..];
    let mut padded = [T::default(); BLOCK_SIZE];
    match remaining.first_chunk() {
        Some(whole) => padded = *whole,
        None => padded[..remaining.len()].copy_from_slice(remaining),
    }
    padded
}

/// The largest magnitude.
#[inline(always)]
fn peak(values: &[f32]) -> f32 {
    // Magnitudes order as their bits do, and integers compare in SIMD with no care for NaN.
    f32::from_bits(values.iter().fold(0, |peak, value| peak.max(value.abs().to_bits())))
}

/// The sum of blocks, each given with the index of its vector in `weights`.
#[inline(always)]
fn weighted_sum(vectors: &[(usize, &[f32; BLOCK_SIZE])], weights: &[f64]) -> [f64; BLOCK_SIZE] {
    let mut sum = [0.0; BLOCK_SIZE];
    for &(index, vector) in vectors {
        let weight = weights[index];
        for i in 0..BLOCK_SIZE {
            sum[i] += weight * f64::from(vector[i]);
        }
    }
    sum
}

#[inline(always)]
fn dot(vector: &[f32; BLOCK_SIZE], values: &[f64; BLOCK_SIZE]) -> f64 {
    let mut lanes = [0.0; LANES];
    for start in (0..BLOCK_SIZE).step_by(LANES) {
        for i in 0..LANES {
            lanes[i] += f64::from(vector[start + i]) * values[start + i];
        }
    }
    lanes.iter().sum()
}

/// What `work` gives for each part of `blocks`, in order.
fn map_parts<T: Send>(blocks: &[usize], work: impl Fn(&[usize]) -> T + Send + Sync) -> Vec<T> {
    if blocks.len() < LEAST_PARTS_TO_SHARE * BLOCKS_PER_PART {
        blocks.chunks(BLOCKS_PER_PART).map(work).collect()
    } else {
        blocks.par_chunks(BLOCKS_PER_PART).map(work).collect()
    }
}

impl Basis {
    pub fn len(&self) -> usize {
        self.vectors.len()
    }

    /// Adds `vector` to the basis. Its negligible blocks are set to zero, in the caller's copy too.
    pub fn push(&mut self, system: &ShiftedSystem, vector: &mut [f32]) {
        let peaks: Vec<f32> = vectorised(
            #[inline(always)]
            || vector.chunks(BLOCK_SIZE).map(peak).collect(),
        );
        let floor = NEGLIGIBLE * peak(&peaks);
        let kept: Vec<usize> = (0..peaks.len()).filter(|&block| peaks[block] > floor).collect();
        let mut sparse = SparseVector { places: vec![DROPPED; peaks.len()], blocks: Vec::with_capacity(kept.len()) };
        for &block in &kept {
            sparse.places[block] = sparse.blocks.len() as u32;
            sparse.blocks.push(padded(vector, block));
        }
        for (block, _) in vector.chunks_mut(BLOCK_SIZE).zip(&peaks).filter(|(_, peak)| **peak <= floor) {
            block.fill(0.0);
        }
        self.vectors.push(sparse);
        self.outflows.resize(vector.len(), 0.0);
        system.conduct(vector, &mut self.outflows);
        // K reaches one node beyond the blocks that are kept.
        let is_reached = |&block: &usize| {
            peaks[block] > floor
                || padded(&self.outflows, block).iter().fold(0, |bits, flow| bits | flow.to_bits()) != 0
        };
        let reached: Vec<usize> = (0..peaks.len()).filter(is_reached).collect();
        let parts = map_parts(&reached, |blocks| self.project(system, vector, blocks));
        let total = |other: usize| [0, 1].map(|which| parts.iter().map(|part| part[other][which]).sum());
        self.products.push((0..self.len()).map(total).collect());
    }

    /// The part that these blocks add to yᵀKx and yᵀMx, for the newest vector x and each vector y.
    fn project(&self, system: &ShiftedSystem, vector: &[f32], blocks: &[usize]) -> Vec<[f64; 2]> {
        let mut sums = vec![[[0.0; LANES]; 2]; self.len()];
        vectorised(
            #[inline(always)]
            || {
                for &block in blocks {
                    let conducted = padded(&self.outflows, block);
                    let rises = padded(vector, block);
                    let capacities = padded(system.capacities(), block);
                    let mut stored = [0.0; BLOCK_SIZE];
                    (0..BLOCK_SIZE).for_each(|i| stored[i] = f64::from(capacities[i]) * f64::from(rises[i]));
                    for (other, sums) in self.vectors.iter().zip(&mut sums) {
                        let Some(other) = other.blocks.get(other.places[block] as usize) else { continue };
                        let [mut through_k, mut through_m] = *sums;
                        for start in (0..BLOCK_SIZE).step_by(LANES) {
                            for i in 0..LANES {
                                through_k[i] += f64::from(other[start + i]) * conducted[start + i];
                                through_m[i] += f64::from(other[start + i]) * stored[start + i];
                            }
                        }
                        *sums = [through_k, through_m];
                    }
                }
            },
        );
        sums.into_iter().map(|pair| pair.map(|lanes| lanes.iter().sum())).collect()
    }

    /// VᵀKV and VᵀMV, where the columns of V are the vectors.
    pub fn projected(&self) -> [DMatrix<f64>; 2] {
        [0, 1].map(|which| DMatrix::from_fn(self.len(), self.len(), |i, j| self.products[i.max(j)][i.min(j)][which]))
    }

    /// Vᵀ·f(V·w) for each column w of `weights`, where `function` takes the number of a block and the
    /// state in it. The states must grow from column to column: a block is left out of a column and all
    /// before it once its state is under that column's value in `negligible`.
    pub fn project_function_of_states(
        &self,
        weights: &DMatrix<f64>,
        negligible: &[f64],
        function: impl Fn(usize, &[f64; BLOCK_SIZE]) -> [f64; BLOCK_SIZE] + Sync,
    ) -> DMatrix<f64> {
        let add_block = |sums: &mut DMatrix<f64>, block: usize| {
            let present = self
                .vectors
                .iter()
                .enumerate()
                .filter_map(|(index, vector)| Some((index, vector.blocks.get(vector.places[block] as usize)?)));
            let present: Vec<(usize, &[f32; BLOCK_SIZE])> = present.collect();
            for column in (0..weights.ncols()).rev() {
                let state = vectorised(
                    #[inline(always)]
                    || weighted_sum(&present, weights.column(column).as_slice()),
                );
                if state.iter().all(|&rise| rise < negligible[column]) {
                    break;
                }
                let values = function(block, &state);
                vectorised(
                    #[inline(always)]
                    || {
                        for &(index, vector) in &present {
                            sums[(index, column)] += dot(vector, &values);
                        }
                    },
                );
            }
        };
        let zeros = DMatrix::zeros(weights.nrows(), weights.ncols());
        let blocks: Vec<usize> = (0..self.outflows.len().div_ceil(BLOCK_SIZE)).collect();
        let of_part = |blocks: &[usize]| {
            let mut sums = zeros.clone();
            blocks.iter().for_each(|&block| add_block(&mut sums, block));
            sums
        };
        map_parts(&blocks, of_part).into_iter().fold(zeros.clone(), |sum, part| sum + part)
    }

    /// V·`weights`, transposed: for one node after another, its value in each sum.
    pub fn expand_by_node(&self, weights: &DMatrix<f64>) -> Vec<f32> {
        let block_count = self.outflows.len().div_ceil(BLOCK_SIZE);
        let mut by_node = Vec::with_capacity(block_count * BLOCK_SIZE * weights.ncols());
        let weights = weights.transpose();
        let mut values = DMatrix::zeros(self.len(), BLOCK_SIZE);
        let mut sums = DMatrix::zeros(weights.nrows(), BLOCK_SIZE);
        for block in 0..block_count {
            for (vector, mut row) in self.vectors.iter().zip(values.row_iter_mut()) {
                let block = vector.blocks.get(vector.places[block] as usize).unwrap_or(&[0.0; BLOCK_SIZE]);
                row.iter_mut().zip(block).for_each(|(value, &stored)| *value = f64::from(stored));
            }
            weights.mul_to(&values, &mut sums);
            by_node.extend(sums.iter().map(|&sum| sum as f32));
        }
        by_node
    }

    /// The sum of the vectors with these weights.
    pub fn expand(&self, weights: &[f64]) -> Vec<f32> {
        // The vectors are nearly dependent, so the weights cancel and the sum needs f64.
        let mut sum = vec![0.0; self.outflows.len()];
        for (vector, weight) in self.vectors.iter().zip(weights) {
            for (sum, &place) in sum.chunks_mut(BLOCK_SIZE).zip(&vector.places) {
                if let Some(block) = vector.blocks.get(place as usize) {
                    sum.iter_mut().zip(block).for_each(|(sum, &value)| *sum += weight * f64::from(value));
                }
            }
        }
        sum.into_iter().map(|value: f64| value as f32).collect()
    }
}
