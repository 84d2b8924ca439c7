//! Reading edges again and again, wherever they are.

use std::ops::Range;

use super::edges::Edges;
use crate::error::Result;
use crate::table::columns::chunked::{MORSEL, morsel};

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
