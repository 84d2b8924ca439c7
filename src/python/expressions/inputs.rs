//! The inputs of an expression on weights: flat columns with group keys, or one list for each group.

use arrow_array::ArrayRef;
use arrow_buffer::{NullBuffer, NullBufferBuilder};
use polars_core::prelude::*;

use crate::data_frame::to_column;
use crate::error::{Error, Result};
use crate::parallel::Workers;
use crate::python::convert::series::to_series;
use crate::table::{Codes, Column, Edges, Ids, Weights};

pub struct Inputs {
    pub weight: Series,
    pub edges: Edges,
    pub keys: Vec<Ids>,
    /// If the inputs were lists: the first row of each, and then the number of rows.
    pub starts: Option<Vec<usize>>,
    /// The rows whose weight is null.
    pub nulls: Option<NullBuffer>,
}

impl Inputs {
    /// A weight, then `keys` group keys, then columns that break ties. Without a count of keys, all are lists.
    pub fn new(inputs: &[Series], keys: Option<usize>) -> PolarsResult<Self> {
        let rows = common_length(inputs, |place| inputs[place].len())?;
        let repeated =
            |series: &Series| if series.len() == rows { series.clone() } else { series.new_from_index(0, rows) };
        let (inputs, starts) = match keys {
            Some(_) => (inputs.to_vec(), None),
            None => {
                flatten(&inputs.iter().map(repeated).collect::<Vec<_>>()).map(|(flat, starts)| (flat, Some(starts)))?
            }
        };
        let weight = if starts.is_some() { inputs[0].clone() } else { repeated(&inputs[0]) };
        // A literal key or tie-break tells no rows apart.
        let ids = |inputs: &[Series]| -> PolarsResult<Vec<_>> {
            let varying = inputs.iter().filter(|series| series.len() == weight.len());
            varying.map(|series| Ok(Ids::new(&to_column(series)?)?)).collect()
        };
        let (column, (keys, tie_break)) = (to_column(&weight)?, inputs[1..].split_at(keys.unwrap_or(0)));
        let edges = Edges { tie_break: ids(tie_break)?, ..Edges::new(Weights::new(&column)?, None, Workers::ALL) };
        Ok(Self { edges, keys: ids(keys)?, starts, nulls: nulls_of(&column, weight.len()), weight })
    }

    /// The group of each row.
    pub fn groups(&self) -> Result<Codes<'_>> {
        match &self.starts {
            Some(starts) => Ok(Codes::of_stretches(starts)),
            None => Codes::of_key(&self.keys, &self.edges.workers),
        }
    }

    /// One value for each row, in the shape in which the weights came.
    pub fn result(&self, values: ArrayRef) -> PolarsResult<Series> {
        let Some(starts) = &self.starts else { return to_series(self.weight.name(), &values) };
        let item = arrow_schema::Field::new_list_field(values.data_type().clone(), true);
        let offsets = arrow_buffer::OffsetBuffer::new(starts.iter().map(|&start| start as i64).collect());
        let lists = arrow_array::LargeListArray::try_new(item.into(), offsets, values, None).map_err(Error::from)?;
        to_series(self.weight.name(), &lists)
    }
}

/// The field of an [`Inputs::result`] whose values have the type `dtype`.
pub fn result_field(inputs: &[Field], dtype: DataType) -> PolarsResult<Field> {
    Ok(Field::new(inputs[0].name.clone(), if inputs[0].dtype.is_list() { dtype.implode() } else { dtype }))
}

/// The length that `inputs` share. A literal arrives as one value, which stands for every row.
fn common_length(inputs: &[Series], length: impl Fn(usize) -> usize) -> PolarsResult<usize> {
    let rows = (0..inputs.len()).map(&length).find(|&len| len != 1).unwrap_or(1);
    if let Some(odd) = (0..inputs.len()).find(|&place| ![1, rows].contains(&length(place))) {
        polars_bail!(ComputeError:
            "column {:?} has {} rows, but another input has {rows}; \
             give the weight, by and tie_break the same length", inputs[odd].name().as_str(), length(odd));
    }
    Ok(rows)
}

/// The values of columns of as many lists, row by row, and the starts that they then share.
fn flatten(inputs: &[Series]) -> PolarsResult<(Vec<Series>, Vec<usize>)> {
    let mut columns = inputs.iter().map(values_and_starts).collect::<PolarsResult<Vec<_>>>()?;
    let mut starts = columns[0].1.clone();
    if columns.iter().any(|(_, its_starts)| *its_starts != starts) {
        for list in 0..starts.len() - 1 {
            let length = |place: usize| columns[place].1[list + 1] - columns[place].1[list];
            starts[list + 1] = starts[list] + common_length(inputs, length)?;
        }
    }
    for (values, its_starts) in columns.iter_mut().filter(|(_, its_starts)| *its_starts != starts) {
        let places = its_starts.windows(2).zip(starts.windows(2)).flat_map(|(its_starts, all)| {
            (its_starts[0]..its_starts[1]).cycle().take(all[1] - all[0]).map(|place| place as IdxSize)
        });
        *values = values.take_slice(&places.collect::<Vec<_>>())?;
    }
    Ok((columns.into_iter().map(|(values, _)| values).collect(), starts))
}

fn values_and_starts(lists: &Series) -> PolarsResult<(Series, Vec<usize>)> {
    let lists = lists.list()?;
    // A sliced chunk still holds the values of the lists around it.
    let (held, mut skipped) = (lists.get_inner(), 0);
    let (mut values, mut starts) = (held.clear(), vec![0]);
    for chunk in lists.downcast_iter() {
        let (offsets, before) = (chunk.offsets().as_slice(), values.len());
        starts.extend(offsets[1..].iter().map(|end| before + (end - offsets[0]) as usize));
        values.append(&held.slice(skipped + offsets[0], starts[starts.len() - 1] - before))?;
        skipped += chunk.values().len() as i64;
    }
    Ok((values, starts))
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
