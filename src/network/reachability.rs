//! Counts the ordered pairs of different nodes that a path joins.
//!
//! Within a strongly connected component every pair counts. Between components, 64 starting
//! components at a time are pushed down the acyclic graph of components as the bits of a word.

use super::components::{components_of, links_between};
use super::{Graph, seeded};
use crate::error::Result;

pub struct Pairs {
    pub count: f64,
    pub is_sampled: bool,
}

/// Exact, unless more than `max_starts` components lead to others. Then that many of their
/// nodes are sampled as starts.
pub fn reachable_pairs(graph: &Graph, max_starts: usize, seed: u64) -> Result<Pairs> {
    let (component, count) = components_of(graph)?;
    let mut sizes = vec![0_u64; count];
    component.iter().for_each(|&component| sizes[component as usize] += 1);
    let within: u64 = sizes.iter().map(|size| size * (size - 1)).sum();
    let links = links_between(graph, &component, count)?;

    // Each start is a component, and the number of its nodes that it stands for.
    let leads_on = |&component: &usize| !links[component].is_empty();
    let mut starts: Vec<_> = (0..count).filter(leads_on).map(|component| (component, sizes[component])).collect();
    let (is_sampled, mut scale) = (starts.len() > max_starts, 1.0);
    if is_sampled {
        let nodes: Vec<_> = component.iter().map(|&component| component as usize).filter(leads_on).collect();
        let sample = rand::seq::index::sample(&mut seeded(seed), nodes.len(), max_starts);
        let mut sample: Vec<_> = sample.iter().map(|node| nodes[node]).collect();
        sample.sort_unstable();
        starts = sample.chunk_by(|a, b| a == b).map(|same| (same[0], same.len() as u64)).collect();
        scale = nodes.len() as f64 / max_starts as f64;
    }

    let batches: Vec<_> = starts.chunks(64).collect();
    let between = graph.workers.map(batches.len(), |reached_by: &mut Vec<u64>, batch| {
        let starts = batches[batch];
        reached_by.resize(count, 0);
        // `nodes_in[b][byte]`: the nodes that the starts in byte `b` of a word stand for.
        let mut nodes_in = [[0; 256]; 8];
        for (bit, &(start, nodes)) in starts.iter().enumerate() {
            reached_by[start] |= 1 << bit;
            (0..256).filter(|byte| byte >> (bit % 8) & 1 == 1).for_each(|byte| nodes_in[bit / 8][byte] += nodes);
        }
        let mut pairs = 0;
        for component in (0..=starts[starts.len() - 1].0).rev() {
            let word = std::mem::take(&mut reached_by[component]);
            if word != 0 {
                let from: u64 =
                    word.to_le_bytes().iter().zip(&nodes_in).map(|(&byte, table)| table[usize::from(byte)]).sum();
                pairs += from * sizes[component];
                links[component].iter().for_each(|&next| reached_by[next as usize] |= word);
            }
        }
        Ok(pairs - starts.iter().map(|&(start, nodes)| nodes * sizes[start]).sum::<u64>())
    })?;
    Ok(Pairs { count: within as f64 + scale * between.iter().sum::<u64>() as f64, is_sampled })
}
