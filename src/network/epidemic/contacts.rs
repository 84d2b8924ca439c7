//! The non-backtracking operator, applied without a matrix.

use rayon::prelude::*;

use crate::lists::Lists;
use crate::mdl::ExactSum;
use crate::network::Graph;
use crate::network::graph::Edge;
use crate::simd::prefetch;

/// Arcs in one piece of parallel work.
pub const STRIDE: usize = 1 << 14;

/// The default limit on iterations: many on a small network, which can mix slowly and costs little.
pub fn iteration_limit(given: Option<usize>, arcs: usize) -> usize {
    given.unwrap_or((2_000_000_000 / arcs.max(1)).clamp(2_000, 1_000_000))
}

/// One arc for each ordered pair of different nodes in contact, sorted by source and target.
pub fn distinct_arcs(graph: &Graph) -> Vec<Edge> {
    let mut arcs: Vec<_> = graph.arcs().filter(|arc| arc.source != arc.target).collect();
    arcs.par_sort_unstable_by_key(|arc| (arc.source, arc.target));
    let merged = arcs.chunk_by(|a, b| (a.source, a.target) == (b.source, b.target)).map(|parallel| match parallel {
        [only] => *only,
        _ => Edge { weight: ExactSum::of(parallel.iter().map(|arc| arc.weight)).value().min(f64::MAX), ..parallel[0] },
    });
    merged.collect()
}

pub struct Contacts {
    /// The weight of each arc, listed by source. Values for the arcs come in this order.
    pub weights: Lists<f64>,
    /// For each arc, where `sums` has the total over the arcs that may follow it.
    onward: Vec<usize>,
    /// For each node in turn: for each of its arcs the total over its others, then the total over all.
    sums: Vec<f64>,
}

impl Contacts {
    /// `arcs` are distinct and sorted, and name nodes below `nodes`.
    pub fn new(nodes: usize, arcs: &[Edge]) -> Self {
        let weights = Lists::new(nodes, arcs.iter().map(|arc| (arc.source, arc.weight)));
        let onward = arcs.par_iter().with_min_len(STRIDE).map(|arc| {
            let node = arc.target as usize;
            let places = weights.places(node..node + 1);
            let back = arcs[places.clone()].binary_search_by_key(&arc.source, |next| next.target);
            node + places.start + back.unwrap_or(places.len())
        });
        Self { onward: onward.collect(), sums: vec![0.0; arcs.len() + nodes], weights }
    }

    pub fn transmissibilities(&self, hazard: f64) -> Vec<f64> {
        self.weights.items.par_iter().with_min_len(STRIDE).map(|weight| -(-hazard * weight).exp_m1()).collect()
    }

    /// Adds up `values` at each node, for [`Self::onward`] and [`Self::at_node`].
    pub fn add_up(&mut self, values: &[f64]) {
        add_up(&self.weights, 0..self.weights.len(), values, &mut self.sums);
    }

    /// The total over the arcs that leave the target of `arc` and do not lead straight back.
    #[inline]
    pub fn onward(&self, arc: usize) -> f64 {
        // Callers take the arcs in turn, and each total is a miss of the cache.
        self.onward.get(arc + 96).inspect(|&&later| prefetch(self.sums.as_ptr().wrapping_add(later)));
        self.sums[self.onward[arc]]
    }

    pub fn at_node(&self, node: usize) -> f64 {
        self.sums[node + self.weights.places(node..node + 1).end]
    }
}

/// Sums from the left and from the right. Taking one value from the total instead would lose
/// the rest wherever that one is far the largest.
fn add_up(lists: &Lists<f64>, nodes: std::ops::Range<usize>, values: &[f64], mut sums: &mut [f64]) {
    if sums.len() > 2 * STRIDE && nodes.len() > 1 {
        let (left, right) = (nodes.start..nodes.start.midpoint(nodes.end), nodes.start.midpoint(nodes.end)..nodes.end);
        let (left_sums, right_sums) = sums.split_at_mut(left.len() + lists.places(left.clone()).len());
        rayon::join(|| add_up(lists, left, values, left_sums), || add_up(lists, right, values, right_sums));
        return;
    }
    for node in nodes {
        let values = &values[lists.places(node..node + 1)];
        let own;
        (own, sums) = sums.split_at_mut(values.len() + 1);
        let (mut before, mut after) = (0.0, 0.0);
        for (sum, value) in own.iter_mut().zip(values) {
            (*sum, before) = (before, before + value);
        }
        own[values.len()] = before;
        for (sum, value) in own.iter_mut().zip(values).rev() {
            (*sum, after) = (*sum + after, after + value);
        }
    }
}
