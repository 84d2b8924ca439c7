//! Strongly connected components.

use std::sync::atomic::{AtomicU8, Ordering};

use super::graph::Graph;
use crate::error::Result;
use crate::lists::Lists;

/// As [`strong_components`], but faster where most nodes are in one component, as in most networks.
///
/// A depth-first search misses the cache at each step. So the nodes around a hub become one node first.
pub fn components_of(graph: &Graph) -> Result<(Vec<u32>, usize)> {
    let mut count = 0;
    let mut shared = None;
    let mut number = |is_near_hub| {
        let number = if is_near_hub { *shared.get_or_insert(count) } else { count };
        count += u32::from(number == count);
        number
    };
    let numbers: Vec<_> = around_hub(graph)?.map(&mut number).collect();
    let (component, count) = strong_components(&links_between(graph, &numbers, count as usize)?);
    Ok((numbers.into_iter().map(|number| component[number as usize]).collect(), count))
}

/// For each of `count` parts, those that its arcs lead to. `part` gives each node's.
pub fn links_between(graph: &Graph, part: &[u32], count: usize) -> Result<Lists<u32>> {
    let links = graph.workers.map_morsels(graph.edges.len(), |edges| {
        let links = graph.arcs_among(edges).map(|arc| (part[arc.source as usize], part[arc.target as usize]));
        links.filter(|(from, to)| from != to).collect::<Vec<_>>()
    })?;
    Ok(Lists::new(count, links.iter().flatten().copied()))
}

/// For each node, whether a few sweeps over the edges find a path from a hub to it, and one back.
fn around_hub(graph: &Graph) -> Result<impl Iterator<Item = bool>> {
    const MOST_SWEEPS: usize = 12;
    const FROM_HUB: u8 = 1;
    const TO_HUB: u8 = 2;
    let mut degrees = vec![[0_u32; 2]; graph.nodes];
    for edge in graph.edges.iter().step_by(1 + graph.edges.len() / (4 * graph.nodes + 1)) {
        degrees[edge.source as usize][0] += 1;
        degrees[edge.target as usize][1] += 1;
    }
    let hub = (0..graph.nodes).max_by_key(|&node| u64::from(degrees[node][0]) * u64::from(degrees[node][1]));
    let paths: Vec<_> =
        (0..graph.nodes).map(|node| AtomicU8::new(if Some(node) == hub { FROM_HUB | TO_HUB } else { 0 })).collect();
    let mut found = 0;
    for _ in 0..MOST_SWEEPS {
        let sweep = graph.workers.map_morsels(graph.edges.len(), |edges| {
            let news = graph.arcs_among(edges).filter(|arc| {
                let [source, target] = [arc.source, arc.target].map(|node| &paths[node as usize]);
                let [before, after] = [source, target].map(|paths| paths.load(Ordering::Relaxed));
                let (onward, back) = (before & !after & FROM_HUB, after & !before & TO_HUB);
                // A mark that another thread overwrites only leaves a little more to the search.
                if onward | back != 0 {
                    target.store(after | onward, Ordering::Relaxed);
                    source.store(before | back, Ordering::Relaxed);
                }
                onward | back != 0
            });
            news.count()
        });
        let news: usize = sweep?.into_iter().sum();
        found += news;
        if news <= found / 50 {
            break;
        }
    }
    Ok(paths.into_iter().map(|paths| paths.into_inner() == FROM_HUB | TO_HUB))
}

/// The component of each node, and their count. An arc never leads to a higher number.
///
/// Tarjan's algorithm with a stack of its own. petgraph's recurses, so a long path would overflow the thread's
/// stack. Its iterative `kosaraju_scc` took five times as long on 5M arcs, and twice the memory.
pub fn strong_components(successors: &Lists<u32>) -> (Vec<u32>, usize) {
    const NONE: u32 = u32::MAX;
    let (mut component, mut count) = (vec![NONE; successors.len()], 0);
    // For each node seen: its place on `open`, lowered to the least place that it can reach.
    let mut lowest = vec![NONE; successors.len()];
    let (mut open, mut path) = (Vec::new(), Vec::new());
    for root in 0..successors.len() {
        let mut next = (lowest[root] == NONE).then_some(root);
        loop {
            if let Some(node) = next.take() {
                lowest[node] = open.len() as u32;
                path.push((node, open.len(), successors[node].iter().peekable()));
                open.push(node);
            }
            let Some((node, place, ahead)) = path.last_mut() else { break };
            // A successor is looked at again once it has been explored, to take over what it reaches.
            while let Some(&seen) = ahead.next_if(|&&successor| lowest[successor as usize] != NONE) {
                if component[seen as usize] == NONE {
                    lowest[*node] = lowest[*node].min(lowest[seen as usize]);
                }
            }
            next = ahead.peek().map(|&&successor| successor as usize);
            if next.is_none() {
                if lowest[*node] as usize == *place {
                    open.drain(*place..).for_each(|member| component[member] = count);
                    count += 1;
                }
                path.pop();
            }
        }
    }
    (component, count as usize)
}
