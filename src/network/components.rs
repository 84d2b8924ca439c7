//! Strongly connected components.

use crate::lists::Lists;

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
