//! The generators of random networks.

use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, Int64Array, RecordBatch};
use pyo3::prelude::*;

use super::convert::arrow::ArrowStream;
use super::signals::wait_for;
use crate::error::Result;
use crate::network::synthetic::{self, Shape};

fn edge_table(shape: Shape, targets: Vec<i64>, weights: Vec<i64>, planted: Option<Vec<bool>>) -> Result<ArrowStream> {
    let sources = (0..targets.len()).map(|edge| (edge / shape.degree) as i64).collect();
    let columns = [("source", sources), ("target", targets), ("weight", weights)];
    let columns = columns.map(|(name, values)| (name, Arc::new(Int64Array::from(values)) as ArrayRef));
    let planted = planted.map(|flags| ("planted", Arc::new(BooleanArray::from(flags)) as ArrayRef));
    Ok(RecordBatch::try_from_iter(columns.into_iter().chain(planted))?.into())
}

#[pyfunction]
pub fn planted(
    py: Python<'_>,
    nodes: usize,
    degree: usize,
    seed: u64,
    noise: f64,
    local: bool,
) -> PyResult<ArrowStream> {
    let shape = Shape { nodes, degree, seed };
    wait_for(py, move || {
        let (targets, weights, flags) = synthetic::planted(shape, noise, local)?;
        edge_table(shape, targets, weights, Some(flags))
    })
}

#[pyfunction]
pub fn dirichlet(
    py: Python<'_>,
    nodes: usize,
    degree: usize,
    seed: u64,
    mean_strength: f64,
    concentrations: [f64; 2],
) -> PyResult<ArrowStream> {
    let shape = Shape { nodes, degree, seed };
    wait_for(py, move || {
        let (targets, weights) = synthetic::dirichlet(shape, mean_strength, concentrations)?;
        edge_table(shape, targets, weights, None)
    })
}
