//! The forest of edges in memory, by Filter-Kruskal (Osipov, Sanders and Singler 2009).
//!
//! Kruskal's algorithm sorts every edge. But once the heaviest few have been taken, most others lie within one
//! piece. So each round sorts only the heaviest of those that still run between two.

use arrow_buffer::BooleanBuffer;
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;

use super::link::RankedEdge;
use crate::error::Result;
use crate::parallel::on_pool;
use crate::table::columns::Reading;
use crate::table::nodes::NodeNumbers;
use crate::table::rows::Edges;

/// The rows from which a round estimates where to stop.
const SAMPLE: usize = 1 << 14;

/// The edges that join the pieces of `backbone`.
pub fn forest(edges: &Edges, backbone: &BooleanBuffer, reading: Reading) -> Result<Vec<RankedEdge>> {
    let keys = edges.keys(reading)?;
    let nodes = NodeNumbers::new(edges, &keys)?;
    let (mut pieces, mut forest) = (UnionFind::new(nodes.count), Vec::new());
    let mut joins = 0;
    for [source, target] in backbone.set_indices().filter(|&row| keys[row] != 0).map(|row| nodes.of_row(row)) {
        joins += usize::from(pieces.union(source, target));
    }
    let stride = keys.len().div_ceil(SAMPLE).max(1);
    let mut wanted = (nodes.count - joins).max(SAMPLE);
    loop {
        let piece = pieces.clone().into_labeling();
        let link = |row: usize| RankedEdge::new(keys[row], row, nodes.of_row(row));
        let crosses = |link: &RankedEdge| piece[link.ends()[0] as usize] != piece[link.ends()[1] as usize];
        let is_edge = |&row: &usize| keys[row] != 0;
        let mut sample: Vec<_> = (0..keys.len()).step_by(stride).filter(is_edge).map(link).filter(crosses).collect();
        sample.sort_unstable();
        let last = sample.get(wanted / stride).copied();

        let lightest = last.map_or(1, |last| keys[last.row()]);
        let links = edges.workers.map_morsels(keys.len(), |rows| {
            let heavy = rows.filter(|&row| keys[row] >= lightest).map(link).filter(crosses);
            heavy.filter(|link| last.is_none_or(|last| *link <= last)).collect::<Vec<_>>()
        });
        let mut links = links?.concat();
        on_pool(|| links.par_sort_unstable());
        forest.extend(links.into_iter().filter(|link| pieces.union(link.ends()[0], link.ends()[1])));
        if last.is_none() {
            return Ok(forest);
        }
        // So that the rounds are few, whatever the weights.
        wanted += wanted / 2;
    }
}
