//! Arrow columns in, a mask or a summary out: checks, grouping, direction and ties.
//!
//! Count the weights, find the cut, filter the rows. The steps are written against [`Table`], so
//! the same code serves columns in memory and files that are too large to load.

mod census;
mod columns;
mod contest;
mod groups;
mod merge;
mod rows;
mod select;
mod summary;
mod thresholds;
mod weights_only;

use std::ops::Range;

pub(crate) use self::census::{Census, weigh};
pub(crate) use self::columns::chunked::{Column, stretches};
pub(crate) use self::columns::codes::{Codes, Networks};
pub(crate) use self::columns::ids::Ids;
pub(crate) use self::columns::mask::Mask;
pub(crate) use self::columns::packed::Packed;
pub(crate) use self::columns::weights::{Reading, Weights};
pub(crate) use self::groups::outcome::{Outcome, Request};
pub(crate) use self::groups::single::solve_single;
pub(crate) use self::groups::ties::compare as compare_ties;
pub(crate) use self::merge::{MergedWeights, Merger};
pub(crate) use self::rows::edges::{Edges, Ends, RowNumbers, Side};
pub(crate) use self::select::{Choice, select};
pub(crate) use self::summary::{Summary, compression_ratio, summarize};
pub(crate) use self::thresholds::{GroupCut, group_cuts};
pub(crate) use self::weights_only::{fit_column, length_curve, mask_by};

use crate::error::Result;

/// Rows in one piece of work. A row's place within it fits in 16 bits.
pub(crate) const MORSEL: usize = 1 << 16;

/// The columns that a pass reads. A file need not decode the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd)]
pub(crate) enum Needs {
    /// The weights, and whatever shows which rows are edges, and of which network.
    Weights,
    /// The ids too.
    Ids,
}

/// What makes a group within a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Grouping {
    Network,
    Source,
    Target,
    /// Each row joins the groups of both its ends.
    BothEnds,
}

/// Edges that can be read any number of times.
pub(crate) trait Rows: Sync {
    /// Runs `step` on every stretch of rows, in no fixed order, and returns each thread's state.
    fn fold<S: Send>(
        &self,
        needs: Needs,
        init: impl Fn() -> S + Sync,
        step: impl Fn(&mut S, &Edges, Range<usize>) -> Result<()> + Sync,
    ) -> Result<Vec<S>>;
}

/// One or more networks, whose edges can be brought together in groups.
pub(crate) trait Table: Rows {
    fn row_count(&self) -> usize;

    fn network_count(&self) -> usize;

    /// Whether the type of the weights rules out fractions.
    fn has_integer_weights(&self) -> bool;

    /// Fits every group, and records the results in `outcome`.
    fn solve(&self, grouping: Grouping, request: &Request, outcome: &Outcome) -> Result<()>;
}
