//! The percolation backbone: every edge at least as heavy as the lightest of a maximum spanning forest.

use arrow_buffer::BooleanBuffer;

use crate::error::Result;
use crate::table::{Edges, Mask, Table, connect};

pub fn backbone(table: &Edges) -> Result<BooleanBuffer> {
    let (forest, _) = connect(table, BooleanBuffer::new_unset(table.len()), table.sizes(None))?;
    let keys = table.keys(table.sizes(None))?;
    let threshold = forest.set_indices().map(|row| keys[row]).min();
    Mask::by(keys.len(), &table.workers, |row| threshold.is_some_and(|threshold| keys[row] >= threshold))
}
