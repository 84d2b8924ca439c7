//! Arrow columns in, a mask or a summary out: checks, grouping, direction and ties.
//!
//! Count the weights, find the cut, filter the rows. The steps are written against [`Table`], so
//! the same code serves columns in memory and files that are too large to load.

mod columns;
mod forest;
mod groups;
mod memory;
mod merge;
mod model_selection;
mod nodes;
mod rows;
mod select;
mod summary;
mod thresholds;
mod totals;
mod weights_only;

pub(crate) use self::columns::{Codes, Column, Ids, MORSEL, Mask, Packed, Reading, Weights, stretches};
pub(crate) use self::forest::connect;
pub(crate) use self::groups::ties::compare as compare_ties;
pub(crate) use self::groups::{Grouped, Grouping, Outcome, Request, Table, fit_single};
pub(crate) use self::memory::{BYTES_TO_GROUP_AN_ARC, arcs_per_row, bytes_to_select};
pub(crate) use self::merge::{MergedWeights, Merger, with_signs_if_needed};
pub(crate) use self::nodes::{NodeNumbers, nodes_reached};
pub(crate) use self::rows::{Edges, Ends, Needs, Networks, RowNumbers, Rows, Side};
pub(crate) use self::select::{Selection, Winner, select};
pub use self::summary::Summary;
pub(crate) use self::summary::{compression_ratio, summarize};
pub(crate) use self::thresholds::{Threshold, group_thresholds};
pub(crate) use self::totals::{Totals, has_fractions, weigh};
pub(crate) use self::weights_only::{fit_stretches, length_curve, mask_by};
