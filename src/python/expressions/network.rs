//! The expressions behind the rival backbones, measures, epidemics and pictures.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{ArrayRef, BooleanArray, Float64Array, StructArray, UInt32Array};
use pyo3_polars::derive::polars_expr;
use pyo3_polars::export::polars_core::prelude::*;
use serde::Deserialize;

use super::layout::InputLayout;
use crate::error::{Error, Result};
use crate::network::backbones::Algorithm;
use crate::network::{Graph, epidemic, layout, measures};
use crate::options::Options;
use crate::parallel::Progress;
use crate::python::convert::from_json;
use crate::python::convert::options::RawOptions;
use crate::python::convert::records;
use crate::python::convert::series::{to_column, to_series};
use crate::python::signals::{Interrupts, watch};
use crate::table::{Edges, Nodes, Reading};

/// What every expression on a network takes, with its `own` arguments.
#[derive(Deserialize)]
struct Arguments<T> {
    options: RawOptions,
    layout: InputLayout,
    own: T,
}

impl<T: Send + 'static> Arguments<T> {
    /// Runs `work` on the edges in `inputs`, until it is done or interrupted.
    fn run<R: Send + 'static>(
        self,
        inputs: &[Series],
        work: impl FnOnce(&Edges, &Options, T) -> Result<R> + Send + 'static,
    ) -> PolarsResult<R> {
        let (options, progress) = (self.options.parse()?, Arc::<Progress>::default());
        let mut edges = self.layout.edges(inputs, options.directed)?;
        edges.workers = edges.workers.followed_by(progress.clone());
        let interrupts = Interrupts::new();
        let go_on = || if interrupts.have_arrived() { Err(Error::Interrupted) } else { Ok(()) };
        Ok(watch(|| progress.stop(), go_on, move || work(&edges, &options, self.own))?)
    }
}

/// `own` is an [`Algorithm`] as JSON.
#[polars_expr(output_type = Boolean)]
fn rival_backbone(inputs: &[Series], kwargs: Arguments<String>) -> PolarsResult<Series> {
    let (selection, _) =
        kwargs.run(inputs, |edges, options, own| from_json::<Algorithm>(&own)?.select(edges, options, false))?;
    to_series("", &BooleanArray::from(selection.mask))
}

fn scored_type(_: &[Field]) -> PolarsResult<Field> {
    let fields = [("kept", DataType::Boolean), ("score", DataType::Float64)];
    Ok(Field::new("".into(), DataType::Struct(fields.map(|(name, dtype)| Field::new(name.into(), dtype)).into())))
}

/// As [`rival_backbone`], with each row's score.
#[polars_expr(output_type_func = scored_type)]
fn rival_scores(inputs: &[Series], kwargs: Arguments<String>) -> PolarsResult<Series> {
    let scored = kwargs.run(inputs, |edges, options, own| {
        let (selection, scores) = from_json::<Algorithm>(&own)?.select(edges, options, true)?;
        let scores = scores.unwrap_or_else(|| Float64Array::new_null(edges.len()));
        let columns: [(_, ArrayRef); _] =
            [("kept", Arc::new(BooleanArray::from(selection.mask))), ("score", Arc::new(scores))];
        Ok(StructArray::try_from(columns.to_vec())?)
    })?;
    to_series("", &scored)
}

/// The x and the y of each node, in order of id. The weights are the edges' lengths, and `own` is a seed.
#[polars_expr(output_type = Float64)]
fn positions(inputs: &[Series], kwargs: Arguments<u64>) -> PolarsResult<Series> {
    let points = kwargs.run(inputs, |edges, _, seed| layout::positions(&Graph::new(edges)?, seed))?;
    to_series("", &Float64Array::from(points.into_flattened()))
}

#[polars_expr(output_type = Float64)]
fn overlap(inputs: &[Series], kwargs: Arguments<()>) -> PolarsResult<Series> {
    to_series("", &kwargs.run(inputs, |edges, _, ()| crate::network::overlap::overlap(edges))?)
}

/// The number of each row's source.
#[polars_expr(output_type = UInt32)]
fn node_numbers(inputs: &[Series], kwargs: Arguments<()>) -> PolarsResult<Series> {
    let [sources, _] = kwargs.run(inputs, |edges, _, ()| Nodes::new(edges, &edges.keys(Reading::Real)?))?.ends;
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
    let (table, masks) = inputs.split_at(inputs.len() - kwargs.own.masks);
    let mask = |mask: &Series| Ok(to_column(&mask.rechunk())?.chunks[0].as_boolean().values().clone());
    let masks = masks.iter().map(mask).collect::<PolarsResult<Vec<_>>>()?;
    let model = kwargs.options.model()?;
    let measures = kwargs.run(table, move |edges, options, own| {
        measures::evaluate(edges, &masks, model, options, own.max_starts, own.seed)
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
    let shares = kwargs.run(inputs, |edges, _, own| {
        epidemic::shares(&Graph::new(edges)?, &own.chances, own.population, own.max_iterations)
    })?;
    to_series("", &Float64Array::from(shares))
}

#[polars_expr(output_type = Float64)]
fn epidemic_threshold(inputs: &[Series], kwargs: Arguments<Epidemic>) -> PolarsResult<Series> {
    let threshold = kwargs.run(inputs, |edges, _, own| epidemic::threshold(&Graph::new(edges)?, own.max_iterations))?;
    to_series("", &Float64Array::from(vec![threshold]))
}
