//! Positions for a picture: each component is laid out by stress, and then they are packed side by side.

mod packing;
mod stress;

use petgraph::unionfind::UnionFind;

use super::{Graph, seeded};
use crate::error::Result;
use crate::lists::Lists;

pub type Point = [f64; 2];

/// The weights of `graph` are the lengths that its edges should have. Their directions do not matter.
pub fn positions(graph: &Graph, seed: u64) -> Result<Vec<Point>> {
    let mut pieces = UnionFind::new(graph.nodes);
    graph.edges.iter().for_each(|edge| _ = pieces.union(edge.source, edge.target));
    let piece = pieces.into_labeling();
    let members = Lists::new(graph.nodes, piece.iter().copied().zip(0_u32..));
    let edges = Lists::new(graph.nodes, graph.edges.iter().map(|&edge| (piece[edge.source as usize], edge)));
    let mut components: Vec<_> = members.iter().zip(edges.iter()).filter(|(nodes, _)| !nodes.is_empty()).collect();
    components.sort_by_key(|(nodes, _)| std::cmp::Reverse(nodes.len()));

    let most_pivots = stress::most_pivots(&components.iter().map(|(nodes, _)| nodes.len()).collect::<Vec<_>>());
    let mut drawings = graph.workers.map(components.len(), |(): &mut (), index| {
        let (nodes, edges) = components[index];
        let place = |node: u32| nodes.partition_point(|&other| other < node) as u32;
        let arcs = edges.iter().flat_map(|&edge| [edge, edge.reversed()]);
        let neighbours = Lists::new(nodes.len(), arcs.map(|arc| (place(arc.source), (place(arc.target), arc.weight))));
        stress::layout(&neighbours, most_pivots, &mut seeded(seed), &graph.workers)
    })?;
    packing::pack(&mut drawings);
    let mut points = vec![Point::default(); graph.nodes];
    for ((nodes, _), drawing) in components.iter().zip(drawings) {
        nodes.iter().zip(drawing).for_each(|(&node, point)| points[node as usize] = point);
    }
    Ok(points)
}
