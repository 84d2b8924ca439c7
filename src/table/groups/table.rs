//! Edges that can be fitted group by group, in memory or not.

use super::outcome::{Outcome, Request};
use super::strategy::{Grouping, fit_groups};
use crate::error::Result;
use crate::mdl::Model;
use crate::table::columns::reading::Reading;
use crate::table::rows::edges::Edges;
use crate::table::rows::passes::Rows;

/// One or more networks, whose edges can be brought together in groups.
pub trait Table: Rows {
    fn row_count(&self) -> usize;

    fn network_count(&self) -> usize;

    /// Whether the type of the weights rules out fractions.
    fn has_integer_weights(&self) -> bool;

    /// See [`Reading::of_sizes`].
    fn sizes(&self, models: Option<&[Model]>) -> Reading {
        Reading::of_sizes(self.has_integer_weights(), models)
    }

    /// The bytes that may be held beside the edges, if there is a limit.
    fn room(&self) -> Option<usize> {
        None
    }

    /// Fits every group, and records the results in `outcome`.
    fn fit_groups(&self, grouping: Grouping, request: &Request, outcome: &Outcome) -> Result<()>;
}

impl Table for Edges {
    fn row_count(&self) -> usize {
        self.len()
    }

    fn network_count(&self) -> usize {
        self.networks.as_ref().map_or(1, |networks| networks.count)
    }

    fn has_integer_weights(&self) -> bool {
        self.weights.data_type().is_integer()
    }

    fn fit_groups(&self, grouping: Grouping, request: &Request, outcome: &Outcome) -> Result<()> {
        fit_groups(self, grouping, request, outcome)
    }
}
