//! Which rows are edges, as which arcs and of which network, in one pass after another.

use std::ops::Range;
use std::sync::Mutex;

use arrow_array::BooleanArray;
use arrow_buffer::BooleanBuffer;

use super::columns::{Cell, Codes, IdKind, Ids, MORSEL, Mask, Reading, Weights, for_each_bit, morsel, stretches};
use crate::error::{Error, Result};
use crate::parallel::{Workers, lock};
use crate::simd::BLOCK;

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

/// Edges in memory.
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
            self.clear_others(rows, side, keys);
        }
        Ok(())
    }

    /// Sets `keys` to 0 where the ends of a row make no arc on this side.
    #[inline]
    pub fn clear_others(&self, rows: Range<usize>, side: Side, keys: &mut [u64]) {
        let Some(ends) = &self.ends else { return };
        if ends.has_nulls {
            ends.source.clear_nulls(rows.clone(), keys);
            ends.target.clear_nulls(rows.clone(), keys);
        }
        if side == Side::Back || ends.skips_loops {
            stretches(rows, BLOCK).zip(keys.chunks_mut(BLOCK)).for_each(|(rows, keys)| ends.clear_loops(rows, keys));
        }
    }

    /// The key of every row.
    pub fn keys(&self, reading: Reading) -> Result<Vec<u64>> {
        let mut keys = vec![0; self.len()];
        let fill = |first, keys: &mut [u64]| self.fill(first..first + keys.len(), reading, Side::Forward, keys);
        self.workers.for_each_chunk(&mut keys, MORSEL, fill)?;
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
        let all_count =
            side == Side::Forward && self.ends.as_ref().is_none_or(|ends| !ends.has_nulls && !ends.skips_loops);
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

/// The source and the target of each row.
pub struct Ends {
    pub source: Ids,
    pub target: Ids,
    pub directed: bool,
    pub has_nulls: bool,
    /// Whether a self-loop is no edge.
    pub skips_loops: bool,
}

impl Ends {
    pub fn new(source: Ids, target: Ids, directed: bool) -> Result<Self> {
        // One missing id makes pandas turn a column of integers into floats.
        let (source, target) = match (source.kind(), target.kind()) {
            (IdKind::Integer, IdKind::Float) => (source.among_floats()?, target),
            (IdKind::Float, IdKind::Integer) => (source, target.among_floats()?),
            _ => (source, target),
        };
        let has_nulls = source.has_nulls() || target.has_nulls();
        let ends = Self { source, target, directed, has_nulls, skips_loops: false };
        if !directed {
            ends.check_comparable()?;
        }
        Ok(ends)
    }

    /// Refuses ends whose types would hide that a source and a target are the same node.
    /// A directed network may still run from numbers to names, such as from users to goods.
    pub fn check_comparable(&self) -> Result<()> {
        let kinds = [self.source.kind(), self.target.kind()];
        let all_null = kinds.contains(&IdKind::Other(arrow_schema::DataType::Null));
        if kinds[0] == kinds[1] || all_null || (self.directed && kinds.contains(&IdKind::Text)) {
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
    fn clear_loops(&self, rows: Range<usize>, keys: &mut [u64]) {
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

/// The network that each row belongs to.
pub struct Networks {
    pub of_row: Vec<u32>,
    pub count: usize,
}

impl Networks {
    /// One network for each distinct key, numbered in order of appearance, with its first row.
    pub fn by(key: &[Ids], rows: usize, workers: &Workers) -> Result<(Self, Vec<usize>)> {
        let numbers = Codes::of_key(key, workers)?.numbers(rows, workers)?;
        Ok(Self::in_order_of_appearance(numbers.into_owned()))
    }

    pub fn in_order_of_appearance(mut of_row: Vec<u32>) -> (Self, Vec<usize>) {
        const UNSEEN: u32 = u32::MAX;
        let mut renumbered = vec![UNSEEN; of_row.iter().max().map_or(0, |&most| most as usize + 1)];
        let mut first_rows = Vec::new();
        for (row, number) in of_row.iter_mut().enumerate() {
            let new = &mut renumbered[*number as usize];
            if *new == UNSEEN {
                *new = first_rows.len() as u32;
                first_rows.push(row);
            }
            *number = *new;
        }
        (Self { of_row, count: first_rows.len() }, first_rows)
    }
}

/// The columns that a pass reads. A file need not decode the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub enum Needs {
    /// The weights, and whatever shows which rows are edges, and of which network.
    Weights,
    /// The ids too.
    Ids,
}

/// Edges that can be read any number of times.
pub trait Rows: Sync {
    /// Runs `step` on every stretch of rows, in no fixed order, and returns each thread's state.
    fn fold<S: Send>(
        &self,
        needs: Needs,
        init: impl Fn() -> S + Sync,
        step: impl Fn(&mut S, &Edges, Range<usize>) -> Result<()> + Sync,
    ) -> Result<Vec<S>>;
}

/// Some consecutive rows.
pub struct Span<'a> {
    pub edges: &'a Edges,
    pub rows: Range<usize>,
}

impl Rows for Span<'_> {
    fn fold<S: Send>(
        &self,
        _needs: Needs,
        init: impl Fn() -> S + Sync,
        step: impl Fn(&mut S, &Edges, Range<usize>) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        let Self { edges, rows } = self;
        edges.workers.fold(rows.len().div_ceil(MORSEL), init, |state, index| {
            let own = morsel(index, rows.len());
            step(state, edges, rows.start + own.start..rows.start + own.end)
        })
    }
}

impl Rows for Edges {
    fn fold<S: Send>(
        &self,
        needs: Needs,
        init: impl Fn() -> S + Sync,
        step: impl Fn(&mut S, &Edges, Range<usize>) -> Result<()> + Sync,
    ) -> Result<Vec<S>> {
        Span { edges: self, rows: 0..self.len() }.fold(needs, init, step)
    }
}
