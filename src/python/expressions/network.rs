//! The expressions behind overlap, measures, epidemics and pictures.

use arrow_array::cast::AsArray;
use arrow_array::{Float64Array, UInt32Array};
use polars_core::prelude::*;
use pyo3_polars::derive::polars_expr;
use serde::Deserialize;

use super::arguments::Arguments;
use crate::data_frame::to_column;
use crate::network::{Graph, epidemic, layout, measures};
use crate::python::convert::records;
use crate::python::convert::series::to_series;
use crate::table::{NodeNumbers, Reading};

/// The x and the y of each node, in order of id. The weights are the edges' lengths, and `extra` is a seed.
#[polars_expr(output_type = Float64)]
fn positions(inputs: &[Series], kwargs: Arguments<u64>) -> PolarsResult<Series> {
    let points = kwargs.run(inputs, |edges, _, seed| layout::positions(&Graph::new(edges)?, seed))?;
    to_series("", &Float64Array::from(points.into_flattened()))
}

#[polars_expr(output_type = Float64)]
fn overlap(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    to_series("", &kwargs.run(inputs, |edges, _, ()| crate::network::overlap::overlap(edges))?)
}

/// The number of each row's source.
#[polars_expr(output_type = UInt32)]
fn node_numbers(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let [sources, _] = kwargs.run(inputs, |edges, _, ()| NodeNumbers::new(edges, &edges.keys(Reading::Real)?))?.ends;
    to_series("", &UInt32Array::from(sources))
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
    let (table, masks) = inputs.split_at(inputs.len() - kwargs.extra.masks);
    let mask = |mask: &Series| Ok(to_column(&mask.rechunk())?.chunks[0].as_boolean().values().clone());
    let masks = masks.iter().map(mask).collect::<PolarsResult<Vec<_>>>()?;
    let model = kwargs.plan.options.one_model()?;
    let measures = kwargs.run(table, move |edges, options, extra| {
        measures::evaluate(edges, &masks, model, options, extra.max_starts, extra.seed)
    })?;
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
    let shares = kwargs.run(inputs, |edges, _, extra| {
        epidemic::shares(&Graph::new(edges)?, &extra.chances, extra.population, extra.max_iterations)
    })?;
    to_series("", &Float64Array::from(shares))
}

#[polars_expr(output_type = Float64)]
fn epidemic_threshold(inputs: &[Series], kwargs: Arguments<Epidemic>) -> PolarsResult<Series> {
    let threshold =
        kwargs.run(inputs, |edges, _, extra| epidemic::threshold(&Graph::new(edges)?, extra.max_iterations))?;
    to_series("", &Float64Array::from(vec![threshold]))
}
