//! The expressions behind `backbone` and its rivals, `summarize` and `merge_edges`. Each sees a whole table.

use std::sync::Arc;

use arrow_array::{ArrayRef, BooleanArray, Float64Array, StructArray, make_array};
use arrow_buffer::{BooleanBuffer, NullBuffer};
use polars_core::prelude::*;
use pyo3_polars::derive::polars_expr;

use super::arguments::Arguments;
use crate::data_frame::to_column;
use crate::error::Error;
use crate::options::Merge;
use crate::python::convert::records::summary_lists;
use crate::python::convert::series::to_series;
use crate::table;
use crate::table::{Merger, Weights};

#[polars_expr(output_type = Boolean)]
fn backbone(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let selection = match kwargs.plan.rival {
        // This is quick, so it needs no thread of its own to heed Ctrl-C.
        None => table::select(&kwargs.edges(inputs)?, &kwargs.plan.options)?,
        Some(rival) => kwargs.run(inputs, move |edges, options, ()| rival.select(edges, options, false))?.0,
    };
    to_series(inputs[0].name(), &BooleanArray::from(selection.mask))
}

fn scored_type(_: &[Field]) -> PolarsResult<Field> {
    let fields = [("kept", DataType::Boolean), ("score", DataType::Float64)];
    Ok(Field::new("".into(), DataType::Struct(fields.map(|(name, dtype)| Field::new(name.into(), dtype)).into())))
}

/// As [`backbone`], with each row's score.
#[polars_expr(output_type_func = scored_type)]
fn scored_backbone(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let rival = kwargs.plan.rival.ok_or_else(|| Error::Option("only a rival method has scores".into()))?;
    let scored = kwargs.run(inputs, move |edges, options, ()| {
        let (selection, scores) = rival.select(edges, options, true)?;
        let scores = scores.unwrap_or_else(|| Float64Array::new_null(edges.len()));
        let columns: [(_, ArrayRef); _] =
            [("kept", Arc::new(BooleanArray::from(selection.mask))), ("score", Arc::new(scores))];
        Ok(StructArray::try_from(columns.to_vec())?)
    })?;
    to_series("", &scored)
}

#[polars_expr(output_type = UInt64)]
fn bytes_to_select(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let bytes = table::bytes_to_select(&kwargs.edges(inputs)?, &kwargs.plan.options)?;
    to_series("", &arrow_array::UInt64Array::from(vec![bytes as u64]))
}

#[polars_expr(output_type = Boolean)]
fn is_edge(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let mut edges = kwargs.edges(inputs)?;
    // Only a method may refuse a negative weight.
    edges.weights = edges.weights.by_size();
    let keys = edges.keys(table::Reading::Real)?;
    to_series(inputs[0].name(), &BooleanArray::from(BooleanBuffer::collect_bool(keys.len(), |row| keys[row] != 0)))
}

/// The rows of an undirected table whose ends change places to put the smaller id first.
#[polars_expr(output_type = Boolean)]
fn out_of_order(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    to_series("", &kwargs.edges(inputs)?.require_ends()?.out_of_order())
}

/// For each network, in order of appearance.
#[polars_expr(output_type = Boolean)]
fn needs_real_model(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    to_series("", &BooleanArray::from(table::has_fractions(&kwargs.edges(inputs)?)?))
}

fn summaries_type(inputs: &[Field]) -> PolarsResult<Field> {
    Ok(to_series(&inputs[0].name, &summary_lists(&[])?)?.field().into_owned())
}

/// A list of summaries for each network, in order of appearance.
#[polars_expr(output_type_func = summaries_type)]
fn summarize(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let summaries = table::summarize(&kwargs.edges(inputs)?, &kwargs.plan.options, kwargs.plan.named_models())?;
    to_series(inputs[0].name(), &summary_lists(&summaries)?)
}

fn merged_type(inputs: &[Field]) -> PolarsResult<Field> {
    let weight = &inputs[0];
    let empty = Weights::new(&to_column(&Series::new_empty(weight.name.clone(), &weight.dtype))?);
    // A weight of the wrong type is refused when the query runs, with its value.
    let merged = empty.map_or_else(
        |_| Arc::new(Float64Array::new_null(0)) as ArrayRef,
        |weights| Merger::new(Merge::Sum, &weights).array(std::iter::empty()),
    );
    let fields = vec![to_series("weight", &merged)?.field().into_owned(), Field::new("swap".into(), DataType::Boolean)];
    Ok(Field::new(weight.name.clone(), DataType::Struct(fields)))
}

/// For the first edge of each pair: the merged weight, and whether its ends change places.
#[polars_expr(output_type_func = merged_type)]
fn merge_edges(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let mut edges = kwargs.edges(inputs)?;
    let how = kwargs.plan.weighting.merge.unwrap_or(Merge::Sum);
    let (merger, keys) = table::with_signs_if_needed(|has_signs| {
        let merger = Merger::new(how, &edges.weights);
        let merger = if has_signs { merger.with_signs(false) } else { merger };
        edges.weights = merger.prepare(edges.weights.clone())?;
        let keys = merger.merge(&edges)?;
        Ok((merger, keys))
    })?;
    let is_first = BooleanBuffer::collect_bool(keys.len(), |row| keys[row] != 0);
    let weights = merger.array(keys.into_iter()).to_data().into_builder();
    let weights = weights.nulls(Some(NullBuffer::new(is_first))).build().map_err(Error::from)?;
    let fields =
        [to_series("weight", &make_array(weights))?, to_series("swap", &edges.require_ends()?.out_of_order())?];
    Ok(StructChunked::from_series(inputs[0].name().clone(), edges.len(), fields.iter())?.into_series())
}
