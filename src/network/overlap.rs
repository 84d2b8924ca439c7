//! Weights for a network that has none: how far the neighbourhoods of an edge's ends overlap.
//!
//! ```text
//! overlap = (t + 2) / (degree(u) + degree(v) − t)
//! ```
//!
//! for an edge u-v in `t` triangles, with the network taken as simple and undirected. It is the Jaccard index of
//! the two neighbourhoods, each with its own node.
//!
//! Comparing the neighbours of both ends would take a hub's degree for each of its edges. So each edge points to
//! its end of higher degree, which leaves no node more than √(2m) arcs, and each triangle is found once, from its
//! lowest corner (Chiba and Nishizeki 1985).

use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use arrow_array::Float64Array;
use arrow_buffer::NullBuffer;

use crate::error::Result;
use crate::lists::Lists;
use crate::parallel::Workers;
use crate::simd::prefetch_all;
use crate::table::{Edges, Mask, NodeNumbers, Reading, stretches};

/// Nodes in one piece of work.
const STRIDE: usize = 1 << 8;

/// One value for each row: null for a self-loop, or a row with a null end. The weights only tell which are edges.
pub fn overlap(edges: &Edges) -> Result<Float64Array> {
    let (keys, workers) = (edges.keys(Reading::Real)?, &edges.workers);
    let nodes = NodeNumbers::new(edges, &keys)?;
    let is_link = |row: usize| keys[row] != 0 && nodes.ends[0][row] != nodes.ends[1][row];

    // Rows stand in for degrees here. Any order of the nodes gives the right counts.
    let mut rows_at = vec![0_u32; nodes.count];
    (0..keys.len()).filter(|&row| is_link(row)).flat_map(|row| nodes.of_row(row)).for_each(|node| {
        rows_at[node as usize] += 1;
    });
    let upward = |row: usize| {
        let [a, b] = nodes.of_row(row).map(|node| (rows_at[node as usize], node));
        (a.min(b).1, (a.max(b).1, row as u32))
    };
    let mut rows = Lists::build(nodes.count, keys.len(), workers, |rows| rows.filter(|&row| is_link(row)).map(upward))?;
    rows.sort_each_by_key(|&(higher, _)| higher);
    let pairs_at = |node: usize| rows[node].chunk_by(|a, b| a.0 == b.0);
    let arcs = Lists::new(
        nodes.count,
        (0..nodes.count).flat_map(|node| pairs_at(node).map(move |pair| (node as u32, pair[0].0))),
    );
    let mut degrees: Vec<_> = arcs.iter().map(|higher| higher.len() as u32).collect();
    arcs.items.iter().for_each(|&higher| degrees[higher as usize] += 1);

    let triangles = count_triangles(&arcs, workers)?;
    let values: Vec<_> = (0..keys.len()).map(|_| AtomicU64::new(0)).collect();
    workers.map_morsels(nodes.count, |nodes| {
        for node in nodes {
            for (pair, shared) in pairs_at(node).zip(&triangles[arcs.places(node..node + 1)]) {
                let shared = f64::from(shared.load(Relaxed));
                let either = f64::from(degrees[node]) + f64::from(degrees[pair[0].0 as usize]) - shared;
                pair.iter()
                    .for_each(|&(_, row)| values[row as usize].store(((shared + 2.0) / either).to_bits(), Relaxed));
            }
        }
    })?;
    let values: Vec<_> = values.into_iter().map(|bits| f64::from_bits(bits.into_inner())).collect();
    Ok(Float64Array::new(values.into(), Some(NullBuffer::new(Mask::by(keys.len(), workers, is_link)?))))
}

/// For each of `arcs`, which form no cycle, the triangles that it is in.
fn count_triangles(arcs: &Lists<u32>, workers: &Workers) -> Result<Vec<AtomicU32>> {
    let counts: Vec<_> = arcs.items.iter().map(|_| AtomicU32::new(0)).collect();
    let pieces: Vec<_> = stretches(0..arcs.len(), STRIDE).collect();
    workers.begin("counting triangles", pieces.len());
    // For each node, one more than its place among the current node's arcs; and the triangles of those arcs.
    let scratch = || (vec![0_u32; arcs.len()], Vec::new());
    workers.fold(pieces.len(), scratch, |(marks, own), piece| {
        for node in pieces[piece].clone().filter(|&node| arcs[node].len() > 1) {
            workers.check()?;
            own.resize(arcs[node].len(), 0);
            for (&middle, mark) in arcs[node].iter().zip(1..) {
                marks[middle as usize] = mark;
                prefetch_all(&arcs[middle as usize][..arcs[middle as usize].len().min(16)]);
            }
            for (first, &middle) in arcs[node].iter().enumerate() {
                let onward = arcs.places(middle as usize..middle as usize + 1);
                for (&top, count) in arcs.items[onward.clone()].iter().zip(&counts[onward]) {
                    if let Some(second) = marks[top as usize].checked_sub(1) {
                        count.fetch_add(1, Relaxed);
                        own[first] += 1;
                        own[second as usize] += 1;
                    }
                }
            }
            arcs[node].iter().for_each(|&middle| marks[middle as usize] = 0);
            let found = counts[arcs.places(node..node + 1)].iter().zip(own.drain(..));
            found.filter(|&(_, own)| own > 0).for_each(|(count, own)| _ = count.fetch_add(own, Relaxed));
        }
        workers.advance(1);
        Ok(())
    })?;
    Ok(counts)
}
