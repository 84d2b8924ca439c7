//! The parts of a network that can sustain an epidemic.
//!
//! Trees cannot, and nor can a single cycle: along it an outbreak never multiplies. What can is a
//! strongly connected piece that, with its hanging trees cut off, has more links than nodes.

use crate::lists::Lists;
use crate::network::components::strong_components;
use crate::network::graph::Edge;

/// One such piece.
pub struct Core {
    /// Its nodes' numbers in the whole network, ascending.
    pub nodes: Vec<u32>,
    /// Its arcs, sorted, between places in `nodes`.
    pub arcs: Vec<Edge>,
}

/// `arcs` are distinct and sorted.
pub fn cores(nodes: usize, arcs: &[Edge], directed: bool) -> Vec<Core> {
    let successors = Lists::new(nodes, arcs.iter().map(|arc| (arc.source, arc.target)));
    let (component, count) = strong_components(&successors);
    let inner = arcs.iter().filter(|arc| component[arc.source as usize] == component[arc.target as usize]);
    let one_way =
        inner.clone().filter(|arc| directed && successors[arc.target as usize].binary_search(&arc.source).is_err());
    let links = inner.clone().map(|arc| (arc.source, arc.target)).chain(one_way.map(|arc| (arc.target, arc.source)));
    let degrees = without_trees(&Lists::new(nodes, links));

    let stays = |node: u32| degrees[node as usize] >= 2;
    let members =
        Lists::new(count, (0..nodes as u32).filter(|&node| stays(node)).map(|node| (component[node as usize], node)));
    let mut place = vec![0; nodes];
    for (index, &node) in members.iter().flat_map(|members| (0..).zip(members)) {
        place[node as usize] = index;
    }
    let renumbered = inner.filter(|arc| stays(arc.source) && stays(arc.target)).map(|arc| {
        let (source, target) = (place[arc.source as usize], place[arc.target as usize]);
        (component[arc.source as usize], Edge { source, target, ..*arc })
    });
    let arcs = Lists::new(count, renumbered);
    let branching =
        members.iter().zip(arcs.iter()).filter(|(members, _)| members.iter().any(|&node| degrees[node as usize] > 2));
    branching.map(|(members, arcs)| Core { nodes: members.to_vec(), arcs: arcs.to_vec() }).collect()
}

/// Each node's degree once leaves have been removed, again and again. A removed node has under 2.
fn without_trees(neighbours: &Lists<u32>) -> Vec<usize> {
    let mut degrees: Vec<_> = neighbours.iter().map(<[_]>::len).collect();
    let mut leaves: Vec<_> = (0..degrees.len()).filter(|&node| degrees[node] == 1).collect();
    while let Some(leaf) = leaves.pop() {
        for &neighbour in &neighbours[leaf] {
            let degree = &mut degrees[neighbour as usize];
            if *degree == 2 {
                leaves.push(neighbour as usize);
            }
            *degree = degree.saturating_sub(1);
        }
    }
    degrees
}

/// For each node, whether a path leads from it to a core.
pub fn leads_to_a_core(nodes: usize, arcs: &[Edge], directed: bool) -> Vec<bool> {
    let predecessors = Lists::new(nodes, arcs.iter().map(|arc| (arc.target, arc.source)));
    let mut found = vec![false; nodes];
    let mut frontier: Vec<_> = cores(nodes, arcs, directed).iter().map(|core| core.nodes[0]).collect();
    while let Some(node) = frontier.pop() {
        if !std::mem::replace(&mut found[node as usize], true) {
            frontier.extend(predecessors[node as usize].iter().filter(|&&before| !found[before as usize]));
        }
    }
    found
}
