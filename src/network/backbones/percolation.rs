//! The percolation backbone: every edge at least as heavy as the lightest that joins two pieces.

use arrow_buffer::BooleanBuffer;
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use crate::error::Result;
use crate::network::Graph;
use crate::parallel::on_pool;
use crate::table::{Edges, Table};

/// Kruskal's algorithm. The last edge of a maximum spanning forest sets the threshold. Any such forest
/// will do, so this is four times as fast as `connect`, which breaks ties by id in bounded memory.
pub fn backbone(table: &Edges) -> Result<BooleanBuffer> {
    let keys = table.keys(table.sizes(None))?;
    let graph = Graph::new(table)?;
    let mut edges: Vec<_> =
        graph.edges.iter().map(|edge| (keys[edge.row as usize], edge.source, edge.target)).collect();
    on_pool(|| edges.par_sort_unstable_by_key(|&(key, ..)| std::cmp::Reverse(key)));
    let mut pieces = UnionFind::new(graph.nodes);
    let threshold =
        edges.into_iter().filter(|&(_, source, target)| pieces.union(source, target)).map(|(key, ..)| key).min();
    Ok(BooleanBuffer::collect_bool(keys.len(), |row| threshold.is_some_and(|threshold| keys[row] >= threshold)))
}
