//! What to write.

use std::ops::Range;

use arrow_array::ArrayRef;
use arrow_buffer::BooleanBuffer;
use arrow_schema::Field;

use crate::error::Result;

/// Makes some rows of a new column.
pub type Make<'a> = dyn Fn(Range<usize>) -> Result<ArrayRef> + Sync + 'a;
/// Lets two columns trade values.
pub type Swap<'a> = dyn Fn(&mut ArrayRef, &mut ArrayRef) -> Result<()> + Sync + 'a;

pub struct Plan<'a> {
    /// The input's columns to write.
    pub columns: Vec<usize>,
    /// For the last two of those.
    pub swap: Option<&'a Swap<'a>>,
    /// A column to follow them.
    pub added: Option<(Field, &'a Make<'a>)>,
    /// The rows to write, if not all.
    pub rows: Option<&'a BooleanBuffer>,
    /// For the footer.
    pub note: Option<String>,
}

impl Plan<'_> {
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
