//! The arguments and inputs of an expression on a whole table.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::UInt32Type;
use arrow_array::{ArrayRef, UInt32Array, make_array};
use polars_core::prelude::*;
use serde::Deserialize;

use crate::data_frame::to_column;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::parallel::{Progress, Workers};
use crate::plan::Plan;
use crate::python::signals::{Interrupts, watch};
use crate::table::{Column, Edges, Ids, Networks, Weights};

/// What `EdgeTable.call` sends.
///
/// The inputs are the weight, the source, the target, the dictionary of each of those two that is
/// categorical, and then the columns that split the table into networks.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Arguments<T = ()> {
    pub plan: Plan,
    /// For the source and the target: `Some` if it comes as the codes of a categorical column.
    /// The numbers are equal if the two share their codes.
    code_spaces: [Option<usize>; 2],
    /// What only this expression takes.
    pub extra: T,
}

impl<T: Send + 'static> Arguments<T> {
    /// Runs `work` on the edges in `inputs`, until it is done or interrupted.
    pub fn run<R: Send + 'static>(
        self,
        inputs: &[Series],
        work: impl FnOnce(&Edges, &Options, T) -> Result<R> + Send + 'static,
    ) -> PolarsResult<R> {
        let progress = Arc::<Progress>::default();
        let mut edges = self.edges(inputs)?;
        edges.workers = edges.workers.followed_by(progress.clone());
        let interrupts = Interrupts::new();
        let go_on = || if interrupts.have_arrived() { Err(Error::Interrupted) } else { Ok(()) };
        Ok(watch(|| progress.stop(), go_on, move || work(&edges, &self.plan.options, self.extra))?)
    }

    pub fn edges(&self, inputs: &[Series]) -> PolarsResult<Edges> {
        let weights = Weights::new(&to_column(&inputs[0])?)?;
        let mut rest = inputs[3..].iter();
        let mut end = |index: usize| -> PolarsResult<Ids> {
            let column = to_column(&inputs[1 + index])?;
            let Some(space) = self.code_spaces[index] else { return Ok(Ids::new(&column)?) };
            let dictionary =
                to_column(rest.next().ok_or_else(|| polars_err!(ComputeError: "a dictionary is missing"))?)?;
            Ok(Ids::new(&with_names(column, &dictionary)?)?.in_code_space(space))
        };
        let ends = self.plan.ends(end(0)?, end(1)?)?;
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
