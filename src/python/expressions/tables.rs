//! The expressions behind `backbone`, `summarize` and `merge_edges`. Each sees a whole table.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::UInt32Type;
use arrow_array::{ArrayRef, BooleanArray, UInt32Array, make_array};
use arrow_buffer::{BooleanBuffer, NullBuffer};
use pyo3_polars::derive::polars_expr;
use pyo3_polars::export::polars_core::prelude::*;
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::options::Merge;
use crate::parallel::Workers;
use crate::python::convert::options::RawOptions;
use crate::python::convert::records::summary_lists;
use crate::python::convert::series::{to_column, to_series};
use crate::table;
use crate::table::{Column, Edges, Ends, Ids, Merger, Networks, Weights};

/// The inputs are the weight, the source, the target, the dictionary of each of those two that is
/// categorical, and then the columns that split the table into networks.
#[derive(Deserialize)]
pub struct Layout {
    /// For the source and the target: `Some` if it comes as the codes of a categorical column.
    /// The numbers are equal if the two share their codes.
    code_spaces: [Option<usize>; 2],
}

#[derive(Deserialize)]
struct Arguments {
    options: RawOptions,
    layout: Layout,
}

impl Layout {
    pub fn edges(&self, inputs: &[Series], directed: bool) -> PolarsResult<Edges> {
        let weights = Weights::new(&to_column(&inputs[0])?)?;
        let mut rest = inputs[3..].iter();
        let mut end = |index: usize| -> PolarsResult<Ids> {
            let column = to_column(&inputs[1 + index])?;
            let Some(space) = self.code_spaces[index] else { return Ok(Ids::new(&column)?) };
            let dictionary =
                to_column(rest.next().ok_or_else(|| polars_err!(ComputeError: "a dictionary is missing"))?)?;
            Ok(Ids::new(&with_names(column, &dictionary)?)?.in_code_space(space))
        };
        let ends = Ends::new(end(0)?, end(1)?, directed)?;
        let mut edges = Edges::new(weights, Some(ends), Workers::ALL);
        let by = rest.map(|series| Ok(Ids::new(&to_column(series)?)?)).collect::<PolarsResult<Vec<_>>>()?;
        if !by.is_empty() {
            edges.networks = Some(Networks::by(&by, edges.len(), &edges.workers)?.0);
        }
        Ok(edges)
    }
}

/// Makes a dictionary column of `codes` and a struct of the (code, name) pairs in use.
///
/// Receiving a categorical column as such would make pyo3-polars hash the text of every row.
fn with_names(codes: Column, dictionary: &Column) -> Result<Column> {
    let chunks: Vec<_> = dictionary.chunks.iter().map(AsRef::as_ref).collect();
    let pairs = arrow_select::concat::concat(&chunks)?;
    let [used, names] = [0, 1].map(|field| pairs.as_struct().column(field));
    let used = used.as_primitive::<UInt32Type>();
    let mut places = vec![0; used.iter().flatten().max().map_or(0, |code| code as usize + 1)];
    for (place, code) in (0..).zip(used) {
        if let Some(code) = code {
            places[code as usize] = place;
        }
    }
    let names = arrow_select::take::take(names, &UInt32Array::from(places), None)?;
    let data_type = arrow_schema::DataType::Dictionary(Box::new(codes.data_type), Box::new(names.data_type().clone()));
    let coded = |chunk: &ArrayRef| {
        let data = chunk.to_data().into_builder().data_type(data_type.clone());
        // SAFETY: the codes are a valid integer array, and `names` reaches to the greatest of
        // them, since the pairs list every code in use. Checking would scan `names` for each chunk.
        make_array(unsafe { data.child_data(vec![names.to_data()]).build_unchecked() })
    };
    Ok(Column { chunks: codes.chunks.iter().map(coded).collect(), data_type: data_type.clone(), name: codes.name })
}

#[polars_expr(output_type = Boolean)]
fn backbone(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let options = kwargs.options.parse()?;
    let mask = table::select(&kwargs.layout.edges(inputs, options.directed)?, &options)?.mask;
    to_series(inputs[0].name(), &BooleanArray::new(mask, None))
}

#[derive(Deserialize)]
struct LayoutOnly {
    layout: Layout,
}

#[polars_expr(output_type = Boolean)]
fn is_edge(inputs: &[Series], kwargs: LayoutOnly) -> PolarsResult<Series> {
    let keys = kwargs.layout.edges(inputs, true)?.keys(table::Reading::Real)?;
    to_series(inputs[0].name(), &BooleanArray::from(BooleanBuffer::collect_bool(keys.len(), |row| keys[row] != 0)))
}

/// The rows of an undirected table whose ends change places to put the smaller id first.
#[polars_expr(output_type = Boolean)]
fn out_of_order(inputs: &[Series], kwargs: LayoutOnly) -> PolarsResult<Series> {
    to_series("", &kwargs.layout.edges(inputs, false)?.require_ends()?.out_of_order())
}

/// For each network, in order of appearance.
#[polars_expr(output_type = Boolean)]
fn needs_real_model(inputs: &[Series], kwargs: LayoutOnly) -> PolarsResult<Series> {
    to_series("", &BooleanArray::from(table::has_fractions(&kwargs.layout.edges(inputs, true)?)?))
}

fn summaries_type(inputs: &[Field]) -> PolarsResult<Field> {
    Ok(to_series(&inputs[0].name, &summary_lists(&[])?)?.field().into_owned())
}

/// A list of summaries for each network, in order of appearance.
#[polars_expr(output_type_func = summaries_type)]
fn summarize(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let (options, models) = (kwargs.options.parse()?, kwargs.options.models()?);
    let edges = kwargs.layout.edges(inputs, options.directed)?;
    let summaries = table::summarize(&edges, &options, models.as_deref())?;
    to_series(inputs[0].name(), &summary_lists(&summaries)?)
}

fn merged_type(inputs: &[Field]) -> PolarsResult<Field> {
    let weight = &inputs[0];
    let empty = Weights::new(&to_column(&Series::new_empty(weight.name.clone(), &weight.dtype))?);
    // A weight of the wrong type is refused when the query runs, with its value.
    let merged = empty.map_or_else(
        |_| Arc::new(arrow_array::Float64Array::new_null(0)) as ArrayRef,
        |weights| Merger::new(Merge::Sum, &weights).array(std::iter::empty()),
    );
    let fields = vec![to_series("weight", &merged)?.field().into_owned(), Field::new("swap".into(), DataType::Boolean)];
    Ok(Field::new(weight.name.clone(), DataType::Struct(fields)))
}

/// For the first edge of each pair: the merged weight, and whether its ends change places.
#[polars_expr(output_type_func = merged_type)]
fn merge_edges(inputs: &[Series], kwargs: Arguments) -> PolarsResult<Series> {
    let edges = kwargs.layout.edges(inputs, kwargs.options.parse()?.directed)?;
    let merger = Merger::new(kwargs.options.merge()?.unwrap_or(Merge::Sum), &edges.weights);
    let keys = merger.merge(&edges)?;
    let is_first = BooleanBuffer::collect_bool(keys.len(), |row| keys[row] != 0);
    let weights = merger.array(keys.into_iter()).to_data().into_builder();
    let weights = weights.nulls(Some(NullBuffer::new(is_first))).build().map_err(Error::from)?;
    let fields =
        [to_series("weight", &make_array(weights))?, to_series("swap", &edges.require_ends()?.out_of_order())?];
    Ok(StructChunked::from_series(inputs[0].name().clone(), edges.len(), fields.iter())?.into_series())
}
