//! Summarises the networks in a job's input.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{RecordBatch, UInt32Array};

use super::edges::store::Store;
use super::edges::streamed::Streamed;
use super::input::files::Files;
use super::setup::{Setup, Stage};
use super::steps::on_edges;
use crate::error::Result;
use crate::nested::compact;
use crate::table::{self, Summary};

/// The `by` columns of each network, if there are any, and the network's summaries.
pub fn summarize(setup: &Setup, files: &Arc<Files>) -> Result<(Option<RecordBatch>, Vec<Vec<Summary>>)> {
    let plan = &setup.plan;
    on_edges(setup, files, Stage::Judge, None, plan.masks(), |store| {
        let summaries = table::summarize(&store, &plan.options, plan.named_models())?;
        Ok((network_keys(&store)?, summaries))
    })
}

/// The `by` columns, with one row for each network.
fn network_keys(store: &Store) -> Result<Option<RecordBatch>> {
    let Streamed { dataset, by, .. } = &store.streamed;
    if by.is_empty() {
        return Ok(None);
    }
    let firsts_in = |rows: &Range<usize>| {
        let place = |row| store.first_rows.partition_point(|&first| first < row);
        &store.first_rows[place(rows.start)..place(rows.end)]
    };
    let (schema, mut batches) = (Arc::new(dataset.schema().project(by)?), Vec::new());
    for split in dataset.files.splits.iter().filter(|split| !firsts_in(&split.rows).is_empty()) {
        store.streamed.read(split, by, &mut |rows, arrays| {
            store.streamed.budget.workers.check()?;
            let places: UInt32Array = firsts_in(&rows).iter().map(|row| (row - rows.start) as u32).collect();
            if !places.is_empty() {
                let arrays = arrow_select::take::take_arrays(&arrays, &places, None)?;
                batches.push(RecordBatch::try_new(schema.clone(), arrays.iter().map(compact).collect())?);
            }
            Ok(())
        })?;
    }
    Ok(Some(arrow_select::concat::concat_batches(&schema, &batches)?))
}
