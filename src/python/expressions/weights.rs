//! `mdl_backbone`, `mdl_fit`, `disparity_pvalue`, and the curve of lengths that is plotted.

use std::sync::Arc;

use arrow_array::{BooleanArray, Float64Array, Int64Array};
use polars_core::prelude::*;
use pyo3_polars::derive::polars_expr;
use serde::Deserialize;

use super::inputs::{Inputs, result_field};
use crate::mdl::{GroupFit, Task};
use crate::network::backbones::disparity;
use crate::plan::Plan;
use crate::python::convert::series::to_series;
use crate::table::{fit_stretches, length_curve, mask_by};

#[derive(Deserialize)]
struct Arguments {
    plan: Plan,
    /// As in [`Inputs::new`].
    keys: Option<usize>,
}

fn mask_type(inputs: &[Field]) -> PolarsResult<Field> {
    result_field(inputs, DataType::Boolean)
}

#[polars_expr(output_type_func = mask_type)]
fn mdl_backbone(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let model = kwargs.plan.options.one_model()?;
    let rule = kwargs.plan.options.rule();
    let inputs = Inputs::new(inputs, kwargs.keys)?;
    let mask = mask_by(&inputs.edges, inputs.groups()?, Task::cut(&model, rule))?;
    inputs.result(Arc::new(BooleanArray::new(mask, inputs.nulls.clone())))
}

#[derive(Deserialize)]
struct KeyCount {
    keys: Option<usize>,
}

fn pvalue_type(inputs: &[Field]) -> PolarsResult<Field> {
    result_field(inputs, DataType::Float64)
}

#[polars_expr(output_type_func = pvalue_type)]
fn disparity_pvalue(inputs: &[Series], kwargs: KeyCount) -> PolarsResult<Series> {
    let inputs = Inputs::new(inputs, kwargs.keys)?;
    let pvalues = disparity::pvalues(&inputs.edges, inputs.groups()?)?;
    inputs.result(Arc::new(Float64Array::new(pvalues.into(), inputs.nulls.clone())))
}

const FIT_FIELDS: [&str; 5] =
    ["edges", "backbone_edges", "threshold", "description_length", "empty_description_length"];

fn fit_type(inputs: &[Field]) -> PolarsResult<Field> {
    let weight = &inputs[0];
    let threshold = weight.dtype.inner_dtype().unwrap_or(&weight.dtype).clone();
    let types = [DataType::Int64, DataType::Int64, threshold, DataType::Float64, DataType::Float64];
    let fields = FIT_FIELDS.into_iter().zip(types).map(|(name, dtype)| Field::new(name.into(), dtype));
    Ok(Field::new(weight.name.clone(), DataType::Struct(fields.collect())))
}

/// The fit of each list of weights.
#[polars_expr(output_type_func = fit_type)]
fn mdl_fit(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let model = kwargs.plan.options.one_model()?;
    let rule = kwargs.plan.options.rule();
    let Inputs { weight, edges, starts, .. } = Inputs::new(inputs, None)?;
    let fits = fit_stretches(&edges, &starts.unwrap_or_default(), &model, rule)?;
    let each = || fits.iter().map(|(fit, _)| fit);
    let count =
        |of: fn(&GroupFit) -> u64| to_series("", &Int64Array::from_iter_values(each().map(|fit| of(fit) as i64)));
    let bits = |of: fn(&GroupFit) -> f64| to_series("", &Float64Array::from_iter_values(each().map(of)));
    let lightest = IdxCa::from_iter_options("".into(), fits.iter().map(|(_, row)| row.map(|row| row as IdxSize)));
    let mut fields = [
        count(|fit| fit.edges)?,
        count(|fit| fit.backbone_edges)?,
        weight.take(&lightest)?,
        bits(|fit| fit.lengths.best)?,
        bits(|fit| fit.lengths.empty)?,
    ];
    for (field, name) in fields.iter_mut().zip(FIT_FIELDS) {
        field.rename(name.into());
    }
    Ok(StructChunked::from_series(weight.name().clone(), fits.len(), fields.iter())?.into_series())
}

#[derive(Deserialize)]
struct Curve {
    plan: Plan,
    sizes: Vec<u64>,
}

#[polars_expr(output_type = Float64)]
fn mdl_curve(inputs: &[Series], kwargs: Curve) -> PolarsResult<Series> {
    let model = kwargs.plan.options.one_model()?;
    let rule = kwargs.plan.options.rule();
    let lengths = length_curve(&Inputs::new(inputs, Some(0))?.edges, Task::cut(&model, rule), &kwargs.sizes)?;
    to_series(inputs[0].name(), &Float64Array::from(lengths))
}
