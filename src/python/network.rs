//! The expressions and functions behind the rival backbones, measures, epidemics and generators.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, BooleanArray, Float64Array, Int64Array, RecordBatch};
use arrow_buffer::BooleanBuffer;
use pyo3::prelude::*;
use pyo3_polars::derive::polars_expr;
use pyo3_polars::export::polars_core::prelude::*;
use serde::Deserialize;

use super::expressions::Inputs;
use super::files::to_ipc;
use super::options::RawOptions;
use super::records;
use super::series::{to_column, to_series};
use super::tables::Layout;
use crate::error::Error;
use crate::network::synthetic::{self, Shape};
use crate::network::{Graph, disparity, epidemic, measures, percolation, salience};
use crate::table::Edges;

/// What every expression on a network takes, with its `own` arguments.
#[derive(Deserialize)]
struct Arguments<T> {
    options: RawOptions,
    layout: Layout,
    own: T,
}

impl<T> Arguments<T> {
    fn edges(&self, inputs: &[Series]) -> PolarsResult<Edges> {
        self.layout.edges(inputs, self.options.parse()?.directed)
    }
}

fn mask_series(mask: BooleanBuffer) -> PolarsResult<Series> {
    to_series("", &BooleanArray::from(mask))
}

#[derive(Deserialize)]
struct Keys {
    keys: usize,
}

#[polars_expr(output_type = Float64)]
fn disparity_pvalue(inputs: &[Series], kwargs: Keys) -> PolarsResult<Series> {
    let Inputs { edges, keys, nulls } = Inputs::new(inputs, kwargs.keys)?;
    to_series(inputs[0].name(), &Float64Array::new(disparity::pvalues(&edges, &keys)?.into(), nulls))
}

#[derive(Deserialize)]
struct Disparity {
    alpha: f64,
    n_edges: Option<usize>,
}

#[polars_expr(output_type = Boolean)]
fn disparity_filter(inputs: &[Series], kwargs: Arguments<Disparity>) -> PolarsResult<Series> {
    let Disparity { alpha, n_edges } = kwargs.own;
    mask_series(disparity::filter(&kwargs.edges(inputs)?, kwargs.options.parse()?.direction, alpha, n_edges)?)
}

#[derive(Deserialize)]
struct Salience {
    cutoff: f64,
    max_roots: usize,
    seed: u64,
}

#[polars_expr(output_type = Boolean)]
fn high_salience_skeleton(inputs: &[Series], kwargs: Arguments<Salience>) -> PolarsResult<Series> {
    let (edges, Salience { cutoff, max_roots, seed }) = (kwargs.edges(inputs)?, kwargs.own);
    mask_series(salience::skeleton(&Graph::new(&edges)?, cutoff, max_roots, seed, &edges.workers)?)
}

#[derive(Deserialize)]
struct Nothing {}

#[polars_expr(output_type = Boolean)]
fn percolation_backbone(inputs: &[Series], kwargs: Arguments<Nothing>) -> PolarsResult<Series> {
    mask_series(percolation::backbone(&kwargs.edges(inputs)?)?)
}

#[derive(Deserialize)]
struct Evaluation {
    /// How many of the inputs, at the end, are masks.
    masks: usize,
    max_starts: usize,
    seed: u64,
}

fn measures_type(_: &[Field]) -> PolarsResult<Field> {
    Ok(to_series("", &records::measures(&[])?)?.field().into_owned())
}

/// The measures of each mask.
#[polars_expr(output_type_func = measures_type)]
fn evaluate(inputs: &[Series], kwargs: Arguments<Evaluation>) -> PolarsResult<Series> {
    let Evaluation { masks, max_starts, seed } = kwargs.own;
    let (table, masks) = inputs.split_at(inputs.len() - masks);
    let mask = |mask: &Series| Ok(to_column(&mask.rechunk())?.chunks[0].as_boolean().values().clone());
    let masks = masks.iter().map(mask).collect::<PolarsResult<Vec<_>>>()?;
    let (model, options) = (kwargs.options.model()?, kwargs.options.parse()?);
    let measures = measures::evaluate(&kwargs.edges(table)?, &masks, model, &options, max_starts, seed)?;
    to_series("", &records::measures(&measures)?)
}

#[derive(Deserialize)]
struct Epidemic {
    chances: Vec<f64>,
    population: Option<usize>,
    max_iterations: Option<usize>,
}

#[polars_expr(output_type = Float64)]
fn epidemic_size(inputs: &[Series], kwargs: Arguments<Epidemic>) -> PolarsResult<Series> {
    let graph = Graph::new(&kwargs.edges(inputs)?)?;
    let population = kwargs.own.population.unwrap_or(graph.nodes);
    polars_ensure!(population >= graph.nodes, ComputeError:
        "population is {population}, but the network has {} nodes; give at least that many", graph.nodes);
    let sizes = epidemic::sizes(&graph, &kwargs.own.chances, kwargs.own.max_iterations)?;
    to_series("", &Float64Array::from_iter_values(sizes.iter().map(|size| size / population.max(1) as f64)))
}

#[polars_expr(output_type = Float64)]
fn epidemic_threshold(inputs: &[Series], kwargs: Arguments<Epidemic>) -> PolarsResult<Series> {
    let threshold = epidemic::threshold(&Graph::new(&kwargs.edges(inputs)?)?, kwargs.own.max_iterations)?;
    to_series("", &Float64Array::from(vec![threshold]))
}

/// A generated network, as an Arrow IPC file.
fn edge_file(shape: Shape, targets: Vec<i64>, weights: Vec<i64>, planted: Option<Vec<bool>>) -> Result<Vec<u8>, Error> {
    let sources = (0..targets.len()).map(|edge| (edge / shape.degree) as i64).collect();
    let columns = [("source", sources), ("target", targets), ("weight", weights)];
    let columns = columns.map(|(name, values)| (name, Arc::new(Int64Array::from(values)) as ArrayRef));
    let planted = planted.map(|flags| ("planted", Arc::new(BooleanArray::from(flags)) as ArrayRef));
    to_ipc(&RecordBatch::try_from_iter(columns.into_iter().chain(planted))?)
}

#[pyfunction]
pub fn planted(
    py: Python<'_>,
    nodes: usize,
    degree: usize,
    seed: u64,
    noise: f64,
    local: bool,
) -> Result<Vec<u8>, Error> {
    let shape = Shape { nodes, degree, seed };
    py.detach(|| {
        let (targets, weights, flags) = synthetic::planted(shape, noise, local)?;
        edge_file(shape, targets, weights, Some(flags))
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
) -> Result<Vec<u8>, Error> {
    let shape = Shape { nodes, degree, seed };
    py.detach(|| {
        let (targets, weights) = synthetic::dirichlet(shape, mean_strength, concentrations)?;
        edge_file(shape, targets, weights, None)
    })
}
