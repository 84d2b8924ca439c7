//! Edges that can be fitted group by group, in memory or not.

use super::bucket::Bucket;
use super::outcome::{Outcome, Request};
use super::partition::for_each_bucket;
use super::single::fit_single;
use super::sorted;
use crate::error::Result;
use crate::mdl::{Fitter, Model};
use crate::table::columns::{Codes, MORSEL, Reading, check_fits};
use crate::table::rows::{Edges, Rows, Side};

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

    /// The edges, if they are in memory with their ids and there is room to work on them all at once.
    fn loaded(&self) -> Option<&Edges>;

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

    fn loaded(&self) -> Option<&Edges> {
        check_fits(2 * self.len()).is_ok().then_some(self)
    }

    fn fit_groups(&self, grouping: Grouping, request: &Request, outcome: &Outcome) -> Result<()> {
        fit_groups(self, grouping, request, outcome)
    }
}

/// What makes a group within a network.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grouping {
    Network,
    Source,
    Target,
    /// Each row joins the groups of both its ends.
    BothEnds,
}

/// Chooses how to bring the groups together, for edges in memory.
fn fit_groups(edges: &Edges, grouping: Grouping, request: &Request, outcome: &Outcome) -> Result<()> {
    let columns = match grouping {
        Grouping::Network => return fit_by(edges, &[edges.network_codes()], request, outcome),
        Grouping::Source => vec![&edges.require_ends()?.source],
        Grouping::Target => vec![&edges.require_ends()?.target],
        Grouping::BothEnds => {
            let ends = edges.require_ends()?;
            ends.check_comparable()?;
            vec![&ends.source, &ends.target]
        }
    };
    let nodes = Codes::shared(&columns, &edges.workers)?;
    let groups = edges.network_codes().paired_with(nodes, edges.len(), &edges.workers)?;
    fit_by(edges, &groups, request, outcome)
}

/// Fits the groups that `codes` mark out: one list for all arcs, or one for each side.
pub fn fit_by(edges: &Edges, codes: &[Codes], request: &Request, outcome: &Outcome) -> Result<()> {
    let sides: Vec<_> = match codes {
        [Codes::Same] if edges.len() > Fitter::MOST_SORTED => {
            return fit_single(edges, 0, request, outcome);
        }
        [all] => edges.sides().iter().map(|&side| (all, side)).collect(),
        each => each.iter().zip([Side::Forward, Side::Back]).collect(),
    };
    check_fits(edges.len())?;
    if let [(codes, _)] = sides[..]
        && edges.len() > MORSEL
        && let Some(starts) = sorted::stretches(edges, codes)?
    {
        return sorted::fit_groups(edges, codes, &starts, request, outcome);
    }
    for_each_bucket(edges, request.reading, &sides, || Bucket::new(edges, request, outcome), Bucket::fit)
}
