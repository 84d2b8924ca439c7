//! Fits several methods and models to each network, so that their lengths can be compared.

use arrow_buffer::BooleanBuffer;

use super::census::has_fractions;
use super::columns::reading::Reading;
use super::groups::outcome::{Outcome, Request, Totals};
use super::groups::strategy::Grouping;
use super::groups::table::Table;
use super::nodes::count_nodes;
use crate::error::Result;
use crate::mdl::{Domain, Lengths, Model, Task, shortest_first};
use crate::options::{Direction, Method, Options};

/// Runs a request for one method: a mask for each model, and totals for each network.
pub fn run(
    table: &impl Table,
    method: Method,
    options: &Options,
    request: &Request,
) -> Result<(Vec<BooleanBuffer>, Vec<Totals>)> {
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
pub struct Entrant {
    pub method: Method,
    pub model: Model,
    pub mask: BooleanBuffer,
    /// For each network; `None` where the model is not the kind for its weights.
    pub lengths: Vec<Option<Lengths>>,
    /// For each network, the groups whose cut fell among equal weights.
    pub split_groups: Vec<u64>,
}

pub struct Contest {
    pub entrants: Vec<Entrant>,
    /// For each network; empty unless the local method took part.
    pub nodes: Vec<u64>,
}

impl Contest {
    /// Without `named` models, a network gets the whole-number ones, or the real ones if it must.
    pub fn hold(table: &impl Table, options: &Options, methods: &[Method], named: Option<&[Model]>) -> Result<Self> {
        let fractions = named.is_none().then(|| has_fractions(table)).transpose()?;
        let mut contest = Self { entrants: Vec::new(), nodes: Vec::new() };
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
                _ => domain.into(),
            };
            for &method in methods {
                let (masks, totals) = run(table, method, options, &Request { task, reading })?;
                if method == Method::Local && contest.nodes.is_empty() {
                    contest.nodes = match (options.directed, &fractions) {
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
                            Method::Local => model.strength_prior(contest.nodes[network], totals.arcs, totals.key_sum),
                            _ => 0.0,
                        };
                        Some(Lengths { best: best + prior, empty: empty + prior })
                    });
                    let split_groups = totals.iter().map(|totals| totals.split_groups(index)).collect();
                    contest.entrants.push(Entrant { method, model, mask, lengths: lengths.collect(), split_groups });
                }
            }
        }
        Ok(contest)
    }

    /// The entrants for a network with their lengths, shortest first. A density compares only
    /// with its like, so real models follow whole ones.
    pub fn ranking(&self, network: usize) -> Vec<(usize, Lengths)> {
        let entrants = self.entrants.iter().enumerate();
        let mut ranking: Vec<_> =
            entrants.filter_map(|(index, entrant)| Some((index, entrant.lengths[network]?))).collect();
        let domain = |&(index, _): &(usize, Lengths)| self.entrants[index].model.domain();
        for comparable in ranking.chunk_by_mut(|a, b| domain(a) == domain(b)) {
            shortest_first(comparable, |(_, lengths)| lengths.best);
        }
        ranking
    }
}
