//! Streams rows through a mask into a file. Threads decode, filter and encode their own stretches
//! of rows, and take turns only to append.

use std::ops::Range;

use arrow_array::{ArrayRef, BooleanArray};
use arrow_buffer::BooleanBuffer;
use arrow_schema::{DataType, SchemaRef};
use arrow_select::filter::FilterBuilder;

use super::categories::{Dictionary, DictionaryBuilder};
use super::file::Output;
use super::sink::{Sink, Turns};
use super::{ipc, parquet};
use crate::error::Result;
use crate::job::edges::store::Store;
use crate::job::input::categories::may_overflow;
use crate::job::input::dataset::Part;

/// Makes the output's columns from those read, for some rows.
pub type Arrange<'a> = dyn Fn(Range<usize>, Vec<ArrayRef>) -> Result<Vec<ArrayRef>> + Sync + 'a;

/// What to write.
pub struct Plan<'a> {
    /// The input columns to read.
    pub columns: Vec<usize>,
    pub arrange: &'a Arrange<'a>,
    pub schema: SchemaRef,
    /// The rows to write, if not all.
    pub rows: Option<&'a BooleanBuffer>,
    /// For the footer.
    pub note: Option<String>,
}

pub fn write(store: &Store, plan: &Plan, output: &Output) -> Result<()> {
    let (file, note) = (output.handle(), plan.note.as_deref());
    let writer = Writer { store, plan, output };
    if output.is_ipc() {
        let dictionaries = writer.dictionaries()?;
        writer
            .write(ipc::IpcSink::new(file, &plan.schema, note, dictionaries).map_err(|problem| output.error(problem))?)
    } else {
        let ends = [&store.streamed.job.source, &store.streamed.job.target].map(String::as_str);
        writer.write(
            parquet::sink::ParquetSink::new(file, &plan.schema, note, ends).map_err(|problem| output.error(problem))?,
        )
    }
}

/// The input rows behind one row group of the output, unless memory ends it sooner.
const SLAB_ROWS: usize = 1 << 20;
/// Parquet allows 32,767 row groups.
const MOST_SLABS: usize = 1 << 13;

struct Writer<'a> {
    store: &'a Store<'a>,
    plan: &'a Plan<'a>,
    output: &'a Output,
}

impl Writer<'_> {
    fn write(&self, sink: impl Sink) -> Result<()> {
        let streamed = &self.store.streamed;
        let (dataset, budget) = (streamed.dataset, &streamed.budget);
        // A row group has one dictionary for each column, so narrow codes must not span parts.
        let keep_apart = self.plan.schema.fields().iter().any(|field| may_overflow(field));
        let slab_rows = if keep_apart { 1 } else { SLAB_ROWS.max(dataset.len() / MOST_SLABS) };
        let slabs: Vec<_> =
            dataset.parts.chunk_by(|a, b| a.rows.start / slab_rows == b.rows.start / slab_rows).collect();
        let failed = |problem| self.output.error(problem);
        let turns = Turns::default();
        streamed.job.monitor.begin("writing", dataset.len());
        // A slab that starts must pass its turn on, so a stop is noticed inside it and not before.
        budget.workers.unstoppable().fold(
            slabs.len(),
            || (),
            |(), slab| {
                let turn = turns.take(slab);
                let mut pending = None;
                for part in slabs[slab] {
                    self.for_each_batch(part, &mut |columns| {
                        let mut rows = pending.take().map_or_else(|| sink.begin(), Ok).map_err(failed)?;
                        if sink.encode(&mut rows, columns).map_err(failed)? > budget.for_thread() / 2 {
                            return sink.append(rows, &|| turn.wait()).map_err(failed);
                        }
                        pending = Some(rows);
                        Ok(())
                    })?;
                    streamed.job.monitor.advance(part.rows.len());
                }
                pending.map_or(Ok(()), |rows| sink.append(rows, &|| turn.wait()).map_err(failed))
            },
        )?;
        sink.finish().map_err(failed)
    }

    /// Calls `visit` with the output's columns, for each batch of `part` that has rows to write.
    fn for_each_batch(&self, part: &Part, visit: &mut dyn FnMut(Vec<ArrayRef>) -> Result<()>) -> Result<()> {
        let Plan { columns, arrange, rows: mask, .. } = self.plan;
        let wanted = |rows: &Range<usize>| mask.map(|mask| mask.slice(rows.start, rows.len()));
        let is_unwanted = |rows: &Range<usize>| wanted(rows).is_some_and(|wanted| wanted.count_set_bits() == 0);
        if is_unwanted(&part.rows) {
            return Ok(());
        }
        self.store.read(part, columns, &mut |rows, arrays| {
            self.store.streamed.budget.workers.check()?;
            if is_unwanted(&rows) {
                return Ok(());
            }
            let arrays = arrange(rows.clone(), arrays)?;
            let Some(wanted) = wanted(&rows) else { return visit(arrays) };
            let filter = FilterBuilder::new(&BooleanArray::from(wanted)).optimize().build();
            visit(arrays.iter().map(|array| filter.filter(array)).collect::<Result<_, _>>()?)
        })
    }

    /// A first pass that gathers the values of each dictionary column, if there is one.
    fn dictionaries(&self) -> Result<Vec<Option<Dictionary>>> {
        let fields = self.plan.schema.fields().iter();
        let mut builders: Vec<_> = fields
            .map(|field| matches!(field.data_type(), DataType::Dictionary(..)).then(DictionaryBuilder::default))
            .collect();
        if builders.iter().any(Option::is_some) {
            for part in &self.store.streamed.dataset.parts {
                self.for_each_batch(part, &mut |columns| {
                    let mut coded = builders
                        .iter_mut()
                        .zip(&columns)
                        .filter_map(|(builder, column)| Some((builder.as_mut()?, column)));
                    coded.try_for_each(|(builder, column)| builder.add(column))
                })?;
            }
        }
        builders.into_iter().map(|builder| builder.map_or(Ok(None), DictionaryBuilder::finish)).collect()
    }
}
