//! How much of a network a backbone preserves, by the measures of the paper's Results.

use arrow_buffer::BooleanBuffer;
use petgraph::unionfind::UnionFind;

use super::Graph;
use super::reachability::reachable_pairs;
use crate::error::Result;
use crate::lists::Lists;
use crate::mdl::{Domain, ExactSum, Fitter, Lengths, Model, Task};
use crate::options::{Direction, Options};
use crate::parallel::Workers;
use crate::table::{Edges, compression_ratio, stretches};

/// A measure is `None` where it would divide by zero, or where the model gives no ratio.
pub struct Measures {
    pub backbone_edges: usize,
    pub edge_share: f64,
    pub weight_share: f64,
    pub node_share: f64,
    pub reachability: Option<f64>,
    pub reachability_sampled: bool,
    pub hellinger: Option<f64>,
    pub global_compression_ratio: Option<f64>,
    pub local_compression_ratio: Option<f64>,
    pub largest_component_share: f64,
}

fn share(part: usize, whole: usize) -> f64 {
    part as f64 / whole.max(1) as f64
}

fn total_weight(graph: &Graph) -> ExactSum {
    let mut total = ExactSum::default();
    total.add_bits(graph.edges.iter().map(|edge| edge.weight.to_bits()));
    total
}

/// The size of each weakly connected component that has an edge.
fn component_sizes(graph: &Graph) -> Vec<usize> {
    let (mut pieces, mut used) = (UnionFind::new(graph.nodes), vec![false; graph.nodes]);
    for edge in &graph.edges {
        pieces.union(edge.source, edge.target);
        (used[edge.source as usize], used[edge.target as usize]) = (true, true);
    }
    let mut sizes = vec![0; graph.nodes];
    pieces.into_labeling().into_iter().zip(used).for_each(|(piece, used)| sizes[piece as usize] += usize::from(used));
    sizes.retain(|&size| size > 0);
    sizes
}

/// The square root of each node's share of the strength.
fn root_shares(graph: &Graph, direction: Direction) -> Result<Vec<f64>> {
    let strengths = graph.strengths(direction)?;
    let total = strengths.total();
    graph.workers.collect(graph.nodes, |node| strengths.of(node).share_of(&total).sqrt())
}

/// The measures of each of `masks`. `max_starts` and `seed` are for reachability.
pub fn evaluate(
    table: &Edges,
    masks: &[BooleanBuffer],
    model: Model,
    options: &Options,
    max_starts: usize,
    seed: u64,
) -> Result<Vec<Measures>> {
    let graph = Graph::new(table)?;
    let describer =
        (model.domain() == Domain::Whole).then(|| Describer::new(table, &graph, &model, options)).transpose()?;
    let (weight, roots) = (total_weight(&graph), root_shares(&graph, options.direction)?);
    let pairs = reachable_pairs(&graph, max_starts, seed)?;
    graph.workers.map(masks.len(), |(): &mut (), index| {
        let backbone = graph.only(&masks[index]);
        let kept_pairs = reachable_pairs(&backbone, max_starts, seed)?;
        let kept_roots = root_shares(&backbone, options.direction)?;
        let squares: f64 = roots.iter().zip(kept_roots).map(|(p, q)| (p - q).powi(2)).sum();
        let lengths = describer.as_ref().map(|describer| describer.lengths(&masks[index])).transpose()?;
        let ratio = |method: usize| {
            let [global, local] = lengths?;
            compression_ratio(model, [global, local][method].best, global.empty.max(local.empty))
        };
        let components = component_sizes(&backbone);
        Ok(Measures {
            backbone_edges: backbone.edges.len(),
            edge_share: share(backbone.edges.len(), graph.edges.len()),
            weight_share: total_weight(&backbone).share_of(&weight),
            node_share: share(components.iter().sum(), graph.nodes),
            // Two estimates can put a part above its whole.
            reachability: (pairs.count > 0.0).then(|| (kept_pairs.count / pairs.count).min(1.0)),
            reachability_sampled: pairs.is_sampled || kept_pairs.is_sampled,
            hellinger: (!backbone.edges.is_empty()).then(|| (squares / 2.0).sqrt()),
            global_compression_ratio: ratio(0),
            local_compression_ratio: ratio(1),
            largest_component_share: share(components.into_iter().max().unwrap_or(0), graph.nodes),
        })
    })
}

/// The description lengths of any backbone, not only the best one.
struct Describer<'a> {
    task: Task<'a>,
    /// The key and the row of the arcs at each node.
    groups: Lists<(u64, u32)>,
    strength_prior: f64,
    workers: Workers,
}

impl<'a> Describer<'a> {
    fn new(table: &Edges, graph: &Graph, model: &'a Model, options: &Options) -> Result<Self> {
        let task = Task::cut(model, options.rule());
        let keys = table.keys(task.into())?;
        let groups = graph.at_nodes(options.direction, |arc| (keys[arc.row as usize], arc.row))?;
        let weight = groups.items.iter().map(|&(key, _)| u128::from(key)).sum();
        let strength_prior = model.strength_prior(graph.nodes as u64, groups.items.len() as u64, weight);
        Ok(Self { task, groups, strength_prior, workers: graph.workers.clone() })
    }

    /// The global and the local length in bits, when `mask` is the backbone.
    fn lengths(&self, mask: &BooleanBuffer) -> Result<[Lengths; 2]> {
        // The whole network is one more piece of work, and the first, since it takes the longest.
        let pieces: Vec<_> = stretches(0..self.groups.len(), 1 << 12).collect();
        let lengths = self.workers.map(1 + pieces.len(), |parts: &mut [Vec<u64>; 2], piece| {
            let mut fitter = Fitter::new(self.task);
            let mut length = |arcs: &[(u64, u32)]| {
                parts.iter_mut().for_each(Vec::clear);
                arcs.iter().for_each(|&(key, row)| parts[usize::from(!mask.value(row as usize))].push(key));
                let [kept, dropped] = parts;
                fitter.length(kept, dropped)
            };
            Ok(match piece {
                0 => vec![length(&self.groups.items)],
                _ => pieces[piece - 1].clone().map(|node| length(&self.groups[node])).collect(),
            })
        })?;
        let local = |part: fn(&Lengths) -> f64| {
            self.strength_prior + ExactSum::of(lengths[1..].iter().flatten().map(part)).value()
        };
        Ok([lengths[0][0], Lengths { best: local(|node| node.best), empty: local(|node| node.empty) }])
    }
}
