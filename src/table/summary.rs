//! How well each method and model describes a network.

use super::census::weigh;
use super::contest::Contest;
use super::groups::table::Table;
use crate::error::Result;
use crate::mdl::{Domain, Lengths, Model};
use crate::options::{Method, Options};

/// One method under one model, on one network. Lengths are in bits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Local or global.
    pub method: Method,
    /// The weight model.
    pub model: Model,
    /// Distinct sources and targets.
    pub nodes: u64,
    /// Rows that are edges.
    pub edges: u64,
    /// Rows with a null end, or a weight that is zero, null or, under `similarity`, negative.
    pub ignored_rows: u64,
    /// Rows in the backbone.
    pub backbone_edges: u64,
    /// The backbone's share of the weight.
    pub weight_share: f64,
    /// The length with the backbone.
    pub description_length: f64,
    /// The length with no backbone.
    pub empty_description_length: f64,
    /// The length over the longer of the model's two empty lengths. A density has none.
    pub compression_ratio: Option<f64>,
}

/// The summaries of each network, shortest description first.
pub fn summarize(table: &impl Table, options: &Options, models: Option<&[Model]>) -> Result<Vec<Vec<Summary>>> {
    options.check_has_length()?;
    let contest = Contest::hold(table, options, &[Method::Global, Method::Local], models)?;
    let masks: Vec<_> = contest.entrants.iter().map(|entrant| &entrant.mask).collect();
    let summaries = weigh(table, &masks, models)?.into_iter().enumerate().map(|(network, census)| {
        let ranking = contest.ranking(network);
        let summary = |&(index, lengths): &(usize, Lengths)| {
            let entrant = &contest.entrants[index];
            let same_model = ranking.iter().filter(|(other, _)| contest.entrants[*other].model == entrant.model);
            let baseline = same_model.map(|(_, lengths)| lengths.empty).fold(0.0, f64::max);
            Summary {
                method: entrant.method,
                model: entrant.model,
                nodes: contest.nodes[network],
                edges: census.all.edges,
                ignored_rows: census.rows - census.all.edges,
                backbone_edges: census.kept[index].edges,
                weight_share: census.weight_share(index),
                description_length: lengths.best,
                empty_description_length: lengths.empty,
                compression_ratio: compression_ratio(entrant.model, lengths.best, baseline),
            }
        };
        ranking.iter().map(summary).collect()
    });
    Ok(summaries.collect())
}

/// A network without edges takes no bits, and so is not compressed at all.
pub fn compression_ratio(model: Model, length: f64, baseline: f64) -> Option<f64> {
    (model.domain() == Domain::Whole).then(|| if baseline > 0.0 { length / baseline } else { 1.0 })
}
