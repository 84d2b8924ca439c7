//! Fits several methods and models to each network, so that their lengths can be compared.

use arrow_buffer::BooleanBuffer;

use super::columns::Reading;
use super::groups::{FitTotals, Grouping, Outcome, Request, Table};
use super::totals::{count_nodes, has_fractions};
use crate::error::Result;
use crate::mdl::{Domain, Lengths, Model, Task, shortest_first};
use crate::options::{Direction, Method, Options};

/// Runs a request for one method: a mask for each model, and totals for each network.
pub fn run(
    table: &impl Table,
    method: Method,
    options: &Options,
    request: &Request,
) -> Result<(Vec<BooleanBuffer>, Vec<FitTotals>)> {
    let groupings: &[Grouping] = match (method, options.directed, options.direction) {
        (Method::Global, ..) => &[Grouping::Network],
        (_, false, _) => &[Grouping::BothEnds],
        (_, true, Direction::Out) => &[Grouping::Source],
        (_, true, Direction::In) => &[Grouping::Target],
        (_, true, Direction::Both) => &[Grouping::Source, Grouping::Target],
    };
    let outcome = Outcome::new(&request.task, table.row_count(), table.network_count());
    for &grouping in groupings {
        table.fit_groups(grouping, request, &outcome)?;
    }
    Ok(outcome.finish())
}

/// One method under one model.
pub struct Candidate {
    pub method: Method,
    pub model: Model,
    pub mask: BooleanBuffer,
    /// For each network; `None` where the model is not the kind for its weights.
    pub lengths: Vec<Option<Lengths>>,
    /// For each network, the groups whose cut fell among equal weights.
    pub split_groups: Vec<u64>,
}

pub struct ModelSelection {
    pub candidates: Vec<Candidate>,
    /// For each network; empty unless the local method took part.
    pub nodes: Vec<u64>,
}

impl ModelSelection {
    /// Without `named` models, a network gets the whole-number ones, or the real ones if it must.
    pub fn fit(table: &impl Table, options: &Options, methods: &[Method], named: Option<&[Model]>) -> Result<Self> {
        let fractions = named.is_none().then(|| has_fractions(table)).transpose()?;
        let mut fitted = Self { candidates: Vec::new(), nodes: Vec::new() };
        for domain in [Domain::Whole, Domain::Real, Domain::Odds] {
            let applies =
                |network: usize| fractions.as_ref().is_none_or(|found| found[network] == (domain == Domain::Real));
            let entered = |model: &Model| {
                model.domain() == domain
                    && named.map_or_else(|| Model::tried().any(|tried| tried == *model), |named| named.contains(model))
            };
            let models: Vec<_> = Model::all().filter(entered).collect();
            if models.is_empty() || !(0..table.network_count()).any(applies) {
                continue;
            }
            let task = Task { domain, models: &models, rule: options.rule(), with_lengths: true };
            let reading = match domain {
                Domain::Whole if fractions.is_some() => Reading::WholeOrSkip,
                _ => task.into(),
            };
            for &method in methods {
                let (masks, totals) = run(table, method, options, &Request { task, reading })?;
                if method == Method::Local && fitted.nodes.is_empty() {
                    fitted.nodes = match (options.directed, &fractions) {
                        // Each node was a group just now, unless some edges were skipped.
                        (false, found) if found.as_ref().is_none_or(|found| !found.contains(&true)) => {
                            totals.iter().map(|totals| totals.groups).collect()
                        }
                        _ => count_nodes(table, table.sizes(named), options.rule())?,
                    };
                }
                for (index, (&model, mask)) in models.iter().zip(masks).enumerate() {
                    let lengths = totals.iter().enumerate().map(|(network, totals)| {
                        let Lengths { best, empty } = applies(network).then(|| totals.lengths(index))?;
                        let prior = match method {
                            Method::Local => model.strength_prior(fitted.nodes[network], totals.arcs, totals.key_sum),
                            _ => 0.0,
                        };
                        Some(Lengths { best: best + prior, empty: empty + prior })
                    });
                    let split_groups = totals.iter().map(|totals| totals.split_groups(index)).collect();
                    fitted.candidates.push(Candidate { method, model, mask, lengths: lengths.collect(), split_groups });
                }
            }
        }
        Ok(fitted)
    }

    /// The candidates for a network with their lengths, shortest first. A density compares only
    /// with its like, so real models follow whole ones.
    pub fn ranking(&self, network: usize) -> Vec<(usize, Lengths)> {
        let candidates = self.candidates.iter().enumerate();
        let mut ranking: Vec<_> =
            candidates.filter_map(|(index, candidate)| Some((index, candidate.lengths[network]?))).collect();
        let domain = |&(index, _): &(usize, Lengths)| self.candidates[index].model.domain();
        for comparable in ranking.chunk_by_mut(|a, b| domain(a) == domain(b)) {
            shortest_first(comparable, |(_, lengths)| lengths.best);
        }
        ranking
    }
}
