//! Streams rows through a mask into a sink. Threads decode, filter and encode their own stretches
//! of rows, and take turns only to append.

use std::ops::Range;

use arrow_array::{ArrayRef, BooleanArray};
use arrow_buffer::BooleanBuffer;
use arrow_schema::Field;
use arrow_select::filter::FilterBuilder;

use super::file::Output;
use super::sink::{Sink, Turns};
use crate::error::Result;
use crate::job::edges::store::Store;
use crate::job::input::files::Split;
use crate::job::input::formats::stored::StoredRows;

/// The input rows behind one row group of the output, unless memory ends it sooner.
const SLAB_ROWS: usize = 1 << 20;
/// Parquet allows 32,767 row groups.
const MOST_SLABS: usize = 1 << 13;
/// Each row group adds to a footer that stays in memory, so smaller ones would save nothing.
const LEAST_PENDING_BYTES: usize = 12 << 20;

/// Turns the array at a place among those that a sink takes into the form in which it takes it.
pub type Convert<'a> = dyn Fn(usize, ArrayRef) -> Result<ArrayRef> + Sync + 'a;

/// Makes some rows of a new column.
pub type Make<'a> = dyn Fn(Range<usize>) -> Result<ArrayRef> + Sync + 'a;
/// Lets two columns trade values.
pub type Swap<'a> = dyn Fn(&mut ArrayRef, &mut ArrayRef) -> Result<()> + Sync + 'a;

/// What to write.
pub struct Contents<'a> {
    /// The input's columns to write.
    pub columns: Vec<usize>,
    /// For the last two of those.
    pub swap: Option<&'a Swap<'a>>,
    /// Columns to follow them.
    pub added: Vec<(Field, &'a Make<'a>)>,
    /// The rows to write, if not all.
    pub rows: Option<&'a BooleanBuffer>,
    /// For the footer.
    pub note: Option<String>,
}

impl Contents<'_> {
    /// The input's columns from which the output's column at this place takes its values.
    pub fn sources(&self, place: usize) -> Vec<usize> {
        match self.columns.get(place) {
            Some(_) if self.rewrites(place) => self.columns[self.columns.len() - 2..].to_vec(),
            own => own.into_iter().copied().collect(),
        }
    }

    /// Whether the output's column at this place has other values than the input's.
    pub fn rewrites(&self, place: usize) -> bool {
        place + if self.swap.is_some() { 2 } else { 0 } >= self.columns.len()
    }
}

pub struct Stream<'a> {
    pub store: &'a Store,
    pub contents: &'a Contents<'a>,
    pub output: &'a Output,
}

impl Stream<'_> {
    pub fn write(&self, sink: impl Sink, convert: &Convert) -> Result<()> {
        let streamed = &self.store.streamed;
        let (dataset, budget) = (&streamed.dataset, &streamed.budget);
        let slab_rows = SLAB_ROWS.max(dataset.len() / MOST_SLABS);
        let slabs: Vec<_> =
            dataset.files.splits.chunk_by(|a, b| a.rows.start / slab_rows == b.rows.start / slab_rows).collect();
        let columns = [false, true].map(|copied| -> Vec<_> {
            let columns = self.contents.columns.iter().enumerate();
            columns.filter(|&(place, _)| sink.copies(place) == copied).map(|(_, &column)| column).collect()
        });
        let most_pending = (budget.for_thread() / 2).max(LEAST_PENDING_BYTES);
        let failed = |problem| self.output.error(problem);
        let turns = Turns::default();
        streamed.budget.workers.begin("writing", dataset.len());
        // A slab that starts must pass its turn on, so a stop is noticed inside it and not before.
        budget.workers.unstoppable().fold(
            slabs.len(),
            || (),
            |(), slab| {
                let turn = turns.take(slab);
                let mut pending = None;
                for split in slabs[slab] {
                    self.for_each_batch(split, &columns, &mut |arrays, leaves| {
                        let arrays = arrays.into_iter().enumerate().map(|(place, array)| convert(place, array));
                        let mut rows = pending.take().map_or_else(|| sink.begin(), Ok).map_err(failed)?;
                        if sink.encode(&mut rows, arrays.collect::<Result<_>>()?, leaves).map_err(failed)?
                            > most_pending
                        {
                            return sink.append(rows, &|| turn.wait()).map_err(failed);
                        }
                        pending = Some(rows);
                        Ok(())
                    })?;
                    streamed.budget.workers.advance(split.rows.len());
                }
                pending.map_or(Ok(()), |rows| sink.append(rows, &|| turn.wait()).map_err(failed))
            },
        )?;
        sink.finish().map_err(failed)
    }

    /// Calls `visit` with the rows to write of each batch of `split` that has any.
    fn for_each_batch(
        &self,
        split: &Split,
        [decoded, copied]: &[Vec<usize>; 2],
        visit: &mut dyn FnMut(Vec<ArrayRef>, Vec<StoredRows>) -> Result<()>,
    ) -> Result<()> {
        let Contents { swap, added, rows: mask, .. } = self.contents;
        let wanted = |rows: &Range<usize>| {
            mask.map_or_else(|| BooleanBuffer::new_set(rows.len()), |mask| mask.slice(rows.start, rows.len()))
        };
        if wanted(&split.rows).count_set_bits() == 0 {
            return Ok(());
        }
        let mut leaves = self.store.streamed.dataset.read_stored(split, copied)?;
        self.store.streamed.read(split, decoded, &mut |rows, mut arrays| {
            self.store.streamed.budget.workers.check()?;
            let wanted = wanted(&rows);
            if wanted.count_set_bits() == 0 {
                return leaves.skip(rows.len());
            }
            if let (Some(swap), [.., first, second]) = (swap, &mut arrays[..]) {
                swap(first, second)?;
            }
            for (_, make) in added {
                arrays.push(make(rows.clone())?);
            }
            let leaves = leaves.read(&wanted)?;
            if mask.is_some() {
                let filter = FilterBuilder::new(&BooleanArray::from(wanted)).optimize().build();
                arrays = arrays.iter().map(|array| filter.filter(array)).collect::<Result<_, _>>()?;
            }
            visit(arrays, leaves)
        })
    }
}
