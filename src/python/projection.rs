//! Projections, on nodes and groups that are numbered already.

use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::types::UInt32Type;
use arrow_array::{ArrayRef, Float64Array, Int64Array, RecordBatch, UInt32Array};
use pyo3::prelude::*;

use super::convert::arrow::{ArrowStream, to_batch};
use super::convert::plan::Pickled;
use super::signals::{Waiter, wait_for};
use crate::error::{Error, Result};
use crate::job::{Monitor, available_memory};
use crate::network::projection::{self, ProjectionPlan};
use crate::parallel::Workers;

/// A pair of the result at its widest: two views of text, and three numbers.
const PAIR_BYTES: u64 = 56;

#[pyclass(frozen)]
pub struct Memberships {
    table: Arc<projection::Memberships>,
    plan: Arc<ProjectionPlan>,
}

#[pymethods]
impl Memberships {
    /// `numbers` has those of the nodes and those of the groups, as UInt32 without nulls.
    #[new]
    fn new(py: Python<'_>, numbers: &Bound<'_, PyAny>, plan: Pickled<ProjectionPlan>) -> PyResult<Self> {
        let numbers = to_batch(numbers)?;
        wait_for(py, move || {
            let [nodes, groups] = [0, 1].map(|place| numbers.column(place).as_primitive::<UInt32Type>().values());
            let largest = plan.0.max_group_size.unwrap_or(usize::MAX);
            let table = projection::Memberships::new(nodes, groups, largest, &Workers::ALL)?;
            Ok(Self { table: table.into(), plan: plan.0.into() })
        })
    }

    /// The size of each group: 0 for one that is left out.
    fn sizes(&self) -> Result<ArrowStream> {
        let sizes = Int64Array::from_iter_values(self.table.members.iter().map(|members| members.len() as i64));
        Ok(RecordBatch::try_from_iter([("size", Arc::new(sizes) as ArrayRef)])?.into())
    }

    fn count_nodes(&self) -> usize {
        self.table.degrees.iter().filter(|&&degree| degree > 0).count()
    }

    fn project(&self, py: Python<'_>, in_query: bool, on_progress: Option<Py<PyAny>>) -> PyResult<Pairs> {
        let table = self.table.clone();
        let plan = self.plan.clone();
        let monitor = Monitor::default();
        let workers = monitor.workers();
        let work = move || {
            let most = (available_memory() / PAIR_BYTES) as usize;
            projection::Projection::new(table, &plan, most, &workers).map(Pairs)
        };
        Waiter { in_query, on_progress }.wait(py, &monitor, work)
    }
}

#[pyclass]
pub struct Pairs(projection::Projection);

#[pymethods]
impl Pairs {
    fn __len__(&self) -> usize {
        self.0.len()
    }

    /// Takes the next `count`.
    fn take(&mut self, count: usize) -> Result<ArrowStream> {
        let batch = self.0.take(count);
        let columns: [(_, ArrayRef); _] = [
            ("source", Arc::new(UInt32Array::from(batch.sources))),
            ("target", Arc::new(UInt32Array::from(batch.targets))),
            ("weight", Arc::new(Float64Array::from(batch.weights))),
            ("shared", Arc::new(Int64Array::from(batch.shared))),
        ];
        let p_values = batch.p_values.map(|values| ("p_value", Arc::new(Float64Array::from(values)) as ArrayRef));
        Ok(RecordBatch::try_from_iter(columns.into_iter().chain(p_values)).map_err(Error::from)?.into())
    }
}
