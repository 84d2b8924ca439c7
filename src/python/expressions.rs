//! `mdl_backbone` and `mdl_fit`.

use arrow_array::{BooleanArray, Float64Array, Int64Array};
use arrow_buffer::{NullBuffer, NullBufferBuilder};
use pyo3_polars::derive::polars_expr;
use pyo3_polars::export::polars_core::prelude::*;
use serde::Deserialize;

use super::convert::options::RawOptions;
use super::convert::series::{to_column, to_series};
use crate::mdl::Task;
use crate::parallel::Workers;
use crate::table::{Column, Edges, Ids, Weights, fit_column, length_curve, mask_by};

#[derive(Deserialize)]
struct Arguments {
    options: RawOptions,
    /// How many of the inputs after the weight are group keys. The rest break ties.
    keys: usize,
}

/// The inputs of an expression: a weight, group keys, and columns that break ties.
pub struct Inputs {
    pub edges: Edges,
    pub keys: Vec<Ids>,
    /// The rows whose weight is null.
    pub nulls: Option<NullBuffer>,
}

impl Inputs {
    pub fn new(inputs: &[Series], keys: usize) -> PolarsResult<Self> {
        // A literal arrives as one row. As a key or a tie-break it tells no rows apart.
        let rows = inputs.iter().map(|series| series.len()).find(|&len| len != 1).unwrap_or(1);
        if let Some(odd) = inputs.iter().find(|series| ![1, rows].contains(&series.len())) {
            polars_bail!(ComputeError:
                "column {:?} has {} rows, but another input has {rows}; \
                 give the weight, by and tie_break the same length", odd.name().as_str(), odd.len());
        }
        let ids = |inputs: &[Series]| -> PolarsResult<Vec<_>> {
            let varying = inputs.iter().filter(|series| series.len() == rows);
            varying.map(|series| Ok(Ids::new(&to_column(series)?)?)).collect()
        };
        let weight = match &inputs[0] {
            literal if literal.len() != rows => to_column(&literal.new_from_index(0, rows))?,
            column => to_column(column)?,
        };
        let mut edges = Edges::new(Weights::new(&weight)?, None, Workers::ALL);
        edges.tie_break = ids(&inputs[1 + keys..])?;
        Ok(Self { edges, keys: ids(&inputs[1..=keys])?, nulls: nulls_of(&weight, rows) })
    }
}

fn nulls_of(column: &Column, rows: usize) -> Option<NullBuffer> {
    let mut all = NullBufferBuilder::new(rows);
    for chunk in &column.chunks {
        match chunk.logical_nulls() {
            Some(nulls) => all.append_buffer(&nulls),
            None => all.append_n_non_nulls(chunk.len()),
        }
    }
    all.finish()
}

#[polars_expr(output_type = Boolean)]
fn mdl_backbone(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let (model, rule) = (kwargs.options.model()?, kwargs.options.parse()?.rule());
    let Inputs { edges, keys, nulls } = Inputs::new(inputs, kwargs.keys)?;
    let mask = mask_by(&edges, &keys, Task::cut(&model, rule))?;
    to_series(inputs[0].name(), &BooleanArray::new(mask, nulls))
}

const FIT_FIELDS: [&str; 5] =
    ["edges", "backbone_edges", "threshold", "description_length", "empty_description_length"];

fn fit_type(inputs: &[Field]) -> PolarsResult<Field> {
    let weight = &inputs[0];
    let types = [DataType::Int64, DataType::Int64, weight.dtype.clone(), DataType::Float64, DataType::Float64];
    let fields = FIT_FIELDS.into_iter().zip(types).map(|(name, dtype)| Field::new(name.into(), dtype));
    Ok(Field::new(weight.name.clone(), DataType::Struct(fields.collect())))
}

#[polars_expr(output_type_func = fit_type)]
fn mdl_fit(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let (model, rule) = (kwargs.options.model()?, kwargs.options.parse()?.rule());
    let edges = Inputs::new(inputs, kwargs.keys)?.edges;
    let (fit, lightest_kept) = fit_column(&edges, &model, rule)?;
    let weight = &inputs[0];
    let threshold = match lightest_kept {
        Some(row) => weight.slice(row as i64, 1),
        None => Series::full_null("".into(), 1, weight.dtype()),
    };
    let count = |count: u64| to_series("", &Int64Array::from(vec![count as i64]));
    let bits = |bits: f64| to_series("", &Float64Array::from(vec![bits]));
    let mut fields =
        [count(fit.edges)?, count(fit.backbone_edges)?, threshold, bits(fit.lengths.best)?, bits(fit.lengths.empty)?];
    for (field, name) in fields.iter_mut().zip(FIT_FIELDS) {
        field.rename(name.into());
    }
    Ok(StructChunked::from_series(weight.name().clone(), 1, fields.iter())?.into_series())
}

#[derive(Deserialize)]
struct Curve {
    options: RawOptions,
    sizes: Vec<u64>,
}

#[polars_expr(output_type = Float64)]
fn mdl_curve(inputs: &[Series], kwargs: Curve) -> PolarsResult<Series> {
    let (model, rule) = (kwargs.options.model()?, kwargs.options.parse()?.rule());
    let lengths = length_curve(&Inputs::new(inputs, 0)?.edges, Task::cut(&model, rule), &kwargs.sizes)?;
    to_series(inputs[0].name(), &Float64Array::from(lengths))
}
