//! The source and the target of each row.

use std::ops::Range;

use arrow_array::BooleanArray;
use arrow_buffer::BooleanBuffer;

use crate::error::{Error, Result};
use crate::simd::BLOCK;
use crate::table::columns::ids::{Cell, Ids, Kind};

pub struct Ends {
    pub source: Ids,
    pub target: Ids,
    pub directed: bool,
    pub has_nulls: bool,
}

impl Ends {
    pub fn new(source: Ids, target: Ids, directed: bool) -> Result<Self> {
        let has_nulls = source.has_nulls() || target.has_nulls();
        let ends = Self { source, target, directed, has_nulls };
        if !directed {
            ends.check_comparable()?;
        }
        Ok(ends)
    }

    /// Refuses ends whose types would hide that a source and a target are the same node.
    /// A directed network may still run from numbers to names, such as from users to goods.
    pub fn check_comparable(&self) -> Result<()> {
        let kinds = [self.source.kind(), self.target.kind()];
        let all_null = kinds.contains(&Kind::Other(arrow_schema::DataType::Null));
        if kinds[0] == kinds[1] || all_null || (self.directed && kinds.contains(&Kind::Text)) {
            return Ok(());
        }
        Err(Error::Data(format!(
            "column {} but column {}, so their nodes cannot be matched; cast them to one type",
            self.source.describe(),
            self.target.describe()
        )))
    }

    /// The rows whose ends change places so that an undirected pair has its smaller id first.
    pub fn out_of_order(&self) -> BooleanArray {
        let swapped = |row| !self.directed && self.source.get(row) > self.target.get(row);
        BooleanBuffer::collect_bool(self.source.len(), swapped).into()
    }

    /// Sets `keys` to 0 at self-loops.
    pub(super) fn clear_loops(&self, rows: Range<usize>, keys: &mut [u64]) {
        if let Some(bias) = Ids::shared_coding(&[&self.source, &self.target]) {
            let (mut sources, mut targets) = ([0; BLOCK], [0; BLOCK]);
            self.source.fill_words(rows.clone(), bias, &mut sources);
            self.target.fill_words(rows, bias, &mut targets);
            for ((key, source), target) in keys.iter_mut().zip(&sources).zip(&targets) {
                *key = if source == target { 0 } else { *key };
            }
        } else {
            let mut sources = [Cell::Null; BLOCK];
            self.source.for_each(rows.clone(), |place, source| sources[place] = source);
            self.target.for_each(rows, |place, target| {
                keys[place] *= u64::from(sources[place] != target);
            });
        }
    }
}
