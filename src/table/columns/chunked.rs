//! Columns that stay in the chunks they arrived in.

use std::ops::Range;

use arrow_array::{Array, ArrayRef};
use arrow_schema::DataType;

/// A named Arrow column.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub data_type: DataType,
    pub chunks: Vec<ArrayRef>,
}

impl Column {
    pub fn single(name: &str, array: ArrayRef) -> Self {
        Self { name: name.to_owned(), data_type: array.data_type().clone(), chunks: vec![array] }
    }
}

/// Chunks of any kind, addressed by row.
#[derive(Clone)]
pub struct Chunked<T> {
    chunks: Vec<T>,
    /// The first row of each chunk, and then the number of rows.
    starts: Vec<usize>,
}

impl<T> Chunked<T> {
    pub fn try_new<E>(arrays: &[ArrayRef], view: impl Fn(&ArrayRef) -> Result<T, E>) -> Result<Self, E> {
        let (mut chunks, mut starts, mut rows) = (Vec::new(), vec![0], 0);
        for array in arrays.iter().filter(|array| !array.is_empty()) {
            chunks.push(view(array)?);
            rows += array.len();
            starts.push(rows);
        }
        Ok(Self { chunks, starts })
    }

    pub fn len(&self) -> usize {
        self.starts[self.chunks.len()]
    }

    pub fn chunks(&self) -> &[T] {
        &self.chunks
    }

    #[inline]
    fn index_of(&self, row: usize) -> usize {
        self.starts.partition_point(|&start| start <= row) - 1
    }

    /// The chunk that holds `row`, and the row's place in it.
    #[inline]
    pub fn locate(&self, row: usize) -> (&T, usize) {
        let index = self.index_of(row);
        (&self.chunks[index], row - self.starts[index])
    }

    /// Each chunk that `rows` meet, with the overlap as places in the chunk and in `rows`.
    #[inline]
    pub fn pieces(&self, rows: Range<usize>) -> impl Iterator<Item = (&T, Range<usize>, Range<usize>)> {
        (self.index_of(rows.start)..self.chunks.len()).take_while(move |&index| self.starts[index] < rows.end).map(
            move |index| {
                let first = self.starts[index];
                let (start, end) = (first.max(rows.start), self.starts[index + 1].min(rows.end));
                let in_rows = start - rows.start..end - rows.start;
                (&self.chunks[index], start - first..end - first, in_rows)
            },
        )
    }
}

/// `rows` in consecutive stretches of at most `size`.
pub fn stretches(rows: Range<usize>, size: usize) -> impl Iterator<Item = Range<usize>> {
    let end = rows.end;
    rows.step_by(size).map(move |start| start..end.min(start + size))
}
