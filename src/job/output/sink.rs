//! What an output format must supply, and how threads take turns to append to it.

use std::sync::{Condvar, Mutex, PoisonError};

use arrow_array::ArrayRef;

use crate::job::input::formats::stored::StoredRows;
use crate::parallel::lock;

/// Whatever an encoder complains of. The caller adds the file's name and the remedy.
pub type Problem = Box<dyn std::error::Error + Send + Sync>;

/// A file to which any thread can append rows that it has encoded by itself.
pub trait Sink: Sync {
    /// Rows that are encoded and not yet in the file.
    type Pending;

    /// Whether it takes the column at this place as Parquet stores it, and not as an array.
    fn copies(&self, _place: usize) -> bool {
        false
    }

    fn begin(&self) -> Result<Self::Pending, Problem>;

    /// Encodes more rows, and returns the bytes that `pending` now holds.
    fn encode(
        &self,
        pending: &mut Self::Pending,
        arrays: Vec<ArrayRef>,
        leaves: Vec<StoredRows>,
    ) -> Result<usize, Problem>;

    /// Finishes encoding, calls `wait` for the turn to write, and appends the rows.
    fn append(&self, pending: Self::Pending, wait: &dyn Fn()) -> Result<(), Problem>;

    fn finish(self) -> Result<(), Problem>;
}

/// Lets work that runs in parallel finish in order.
#[derive(Default)]
pub struct Turns {
    current: Mutex<usize>,
    changed: Condvar,
}

impl Turns {
    /// Every number must be taken, in order. The turn passes on when dropped, even after a failure.
    pub fn take(&self, number: usize) -> Turn<'_> {
        Turn { turns: self, number }
    }
}

pub struct Turn<'a> {
    turns: &'a Turns,
    number: usize,
}

impl Turn<'_> {
    pub fn wait(&self) {
        let Turns { current, changed } = self.turns;
        drop(
            changed.wait_while(lock(current), |current| *current < self.number).unwrap_or_else(PoisonError::into_inner),
        );
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.wait();
        *lock(&self.turns.current) += 1;
        self.turns.changed.notify_all();
    }
}
