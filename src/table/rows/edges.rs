//! Edges in memory: which rows count, and as which arcs.

use std::ops::Range;
use std::sync::Mutex;

use super::ends::Ends;
use super::networks::Networks;
use crate::error::{Error, Result};
use crate::parallel::{Workers, lock};
use crate::simd::BLOCK;
use crate::table::columns::chunked::stretches;
use crate::table::columns::codes::Codes;
use crate::table::columns::ids::Ids;
use crate::table::columns::mask::{Mask, for_each_bit};
use crate::table::columns::reading::Reading;
use crate::table::columns::weights::Weights;

/// The two arcs of an undirected row. A self-loop has no arc back.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Forward,
    Back,
}

/// Where each row stands in the whole table.
pub enum RowNumbers {
    From(usize),
    Listed(Vec<u64>),
}

pub struct Edges {
    pub weights: Weights,
    /// Absent in an expression, which sees only weights and keys.
    pub ends: Option<Ends>,
    /// What orders equal weights where there are no ends.
    pub tie_break: Vec<Ids>,
    pub networks: Option<Networks>,
    pub numbers: RowNumbers,
    pub workers: Workers,
}

impl Edges {
    pub fn new(weights: Weights, ends: Option<Ends>, workers: Workers) -> Self {
        Self { weights, ends, tie_break: Vec::new(), networks: None, numbers: RowNumbers::From(0), workers }
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn require_ends(&self) -> Result<&Ends> {
        let missing = || Error::Option("this needs a source and a target column".into());
        self.ends.as_ref().ok_or_else(missing)
    }

    /// The arcs that each row stands for.
    pub fn sides(&self) -> &'static [Side] {
        match &self.ends {
            Some(ends) if !ends.directed => &[Side::Forward, Side::Back],
            _ => &[Side::Forward],
        }
    }

    #[inline]
    pub fn network(&self, row: usize) -> usize {
        self.networks.as_ref().map_or(0, |networks| networks.of_row[row] as usize)
    }

    pub fn network_codes(&self) -> Codes<'_> {
        match &self.networks {
            Some(networks) => Codes::Numbers(networks.of_row.as_slice().into()),
            None => Codes::Same,
        }
    }

    #[inline]
    pub fn number(&self, row: usize) -> usize {
        match &self.numbers {
            RowNumbers::From(first) => first + row,
            RowNumbers::Listed(numbers) => numbers[row] as usize,
        }
    }

    /// Writes the keys of `rows` to `keys`: 0 for each that is not an arc on this side.
    pub fn fill(&self, rows: Range<usize>, reading: Reading, side: Side, keys: &mut [u64]) -> Result<()> {
        for (rows, keys) in stretches(rows, BLOCK).zip(keys.chunks_mut(BLOCK)) {
            match self.weights.keys_in_place(rows.clone(), reading) {
                Some(found) => keys[..found.len()].copy_from_slice(found),
                None => self.weights.fill(rows.clone(), reading, keys)?,
            }
            let Some(ends) = &self.ends else { continue };
            if ends.has_nulls {
                ends.source.clear_nulls(rows.clone(), keys);
                ends.target.clear_nulls(rows.clone(), keys);
            }
            if side == Side::Back {
                ends.clear_loops(rows, keys);
            }
        }
        Ok(())
    }

    /// The key of every row.
    pub fn keys(&self, reading: Reading) -> Result<Vec<u64>> {
        let mut keys = vec![0; self.len()];
        self.fill(0..self.len(), reading, Side::Forward, &mut keys)?;
        Ok(keys)
    }

    /// Calls `visit` with the first row and the keys of each block of `rows`, as in [`Self::fill`].
    pub fn read(
        &self,
        rows: Range<usize>,
        reading: Reading,
        side: Side,
        mut visit: impl FnMut(usize, &[u64]),
    ) -> Result<()> {
        let all_count = side == Side::Forward && self.ends.as_ref().is_none_or(|ends| !ends.has_nulls);
        let mut buffer = [0; BLOCK];
        for rows in stretches(rows, BLOCK) {
            let in_place = all_count.then(|| self.weights.keys_in_place(rows.clone(), reading));
            if let Some(keys) = in_place.flatten() {
                visit(rows.start, keys);
            } else {
                let keys = &mut buffer[..rows.len()];
                self.fill(rows.clone(), reading, side, keys)?;
                visit(rows.start, keys);
            }
        }
        Ok(())
    }

    /// Sets in `mask` the rows from `first` on whose bits are set in `words`.
    pub fn mark(&self, first: usize, words: &[u64], mask: &Mutex<Mask>) {
        let mut mask = lock(mask);
        match self.numbers {
            RowNumbers::From(_) => mask.set_words(self.number(first), words),
            RowNumbers::Listed(_) => for_each_bit(words, |bit| mask.set(self.number(first + bit))),
        }
    }
}
