//! The generators of random networks.

use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, Int64Array, RecordBatch};
use pyo3::prelude::*;

use super::convert::ipc::to_ipc;
use super::watch::watch_from_python;
use crate::error::Result;
use crate::network::synthetic::{self, Shape};

/// A generated network, as an Arrow IPC file.
fn edge_file(shape: Shape, targets: Vec<i64>, weights: Vec<i64>, planted: Option<Vec<bool>>) -> Result<Vec<u8>> {
    let sources = (0..targets.len()).map(|edge| (edge / shape.degree) as i64).collect();
    let columns = [("source", sources), ("target", targets), ("weight", weights)];
    let columns = columns.map(|(name, values)| (name, Arc::new(Int64Array::from(values)) as ArrayRef));
    let planted = planted.map(|flags| ("planted", Arc::new(BooleanArray::from(flags)) as ArrayRef));
    to_ipc(&RecordBatch::try_from_iter(columns.into_iter().chain(planted))?)
}

#[pyfunction]
pub fn planted(py: Python<'_>, nodes: usize, degree: usize, seed: u64, noise: f64, local: bool) -> PyResult<Vec<u8>> {
    let shape = Shape { nodes, degree, seed };
    watch_from_python(
        py,
        || (),
        || Ok(()),
        move || {
            let (targets, weights, flags) = synthetic::planted(shape, noise, local)?;
            edge_file(shape, targets, weights, Some(flags))
        },
    )
}

#[pyfunction]
pub fn dirichlet(
    py: Python<'_>,
    nodes: usize,
    degree: usize,
    seed: u64,
    mean_strength: f64,
    concentrations: [f64; 2],
) -> PyResult<Vec<u8>> {
    let shape = Shape { nodes, degree, seed };
    watch_from_python(
        py,
        || (),
        || Ok(()),
        move || {
            let (targets, weights) = synthetic::dirichlet(shape, mean_strength, concentrations)?;
            edge_file(shape, targets, weights, None)
        },
    )
}
