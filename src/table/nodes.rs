//! From ids to dense numbers: the one step on which all work on a graph stands.

use std::sync::atomic::{AtomicU32, Ordering};

use arrow_buffer::BooleanBuffer;
use rayon::prelude::*;

use super::columns::{Codes, MORSEL, Reading, check_fits};
use super::rows::Edges;
use crate::error::Result;
use crate::parallel::on_pool;

/// The nodes that have an edge, numbered from 0 by ascending id. So nothing depends on the order of the rows.
///
/// Each network has nodes of its own.
pub struct NodeNumbers {
    pub count: usize,
    /// The source and the target of each row. Those of a row that is no edge mean nothing.
    pub ends: [Vec<u32>; 2],
}

impl NodeNumbers {
    /// The edges are the rows whose key is not 0.
    pub fn new(edges: &Edges, keys: &[u64]) -> Result<Self> {
        const UNSEEN: u32 = u32::MAX;
        let (ends, rows, workers) = (edges.require_ends()?, edges.len(), &edges.workers);
        ends.check_comparable()?;
        check_fits(2 * rows)?;
        let columns = [&ends.source, &ends.target];
        let mut codes = codes(edges)?;

        // Any one place where each code stands will do to look up its id.
        let places: Vec<_> = (0..limit(&codes)).map(|_| AtomicU32::new(UNSEEN)).collect();
        for (end, codes) in codes.iter().enumerate() {
            workers.map_morsels(rows, |rows| {
                for row in rows.filter(|&row| keys[row] != 0) {
                    let place = &places[codes[row] as usize];
                    if place.load(Ordering::Relaxed) == UNSEEN {
                        place.store((2 * row + end) as u32, Ordering::Relaxed);
                    }
                }
            })?;
        }
        let mut numbers: Vec<_> = places.into_iter().map(AtomicU32::into_inner).collect();
        let mut nodes: Vec<_> = (0..numbers.len() as u32).filter(|&code| numbers[code as usize] != UNSEEN).collect();
        on_pool(|| {
            let id = |code: u32| {
                let place = numbers[code as usize] as usize;
                columns[place % 2].get(place / 2)
            };
            let mut ids: Vec<_> = nodes.par_iter().map(|&code| (id(code).head(), code)).collect();
            ids.par_sort_unstable_by(|a, b| a.0.cmp(&b.0).then_with(|| id(a.1).cmp(&id(b.1))));
            nodes.iter_mut().zip(ids).for_each(|(node, (_, code))| *node = code);
        });

        nodes.iter().zip(0..).for_each(|(&code, number)| numbers[code as usize] = number);
        for codes in &mut codes {
            workers.for_each_chunk(codes, MORSEL, |_, codes| {
                codes.iter_mut().for_each(|code| *code = numbers[*code as usize]);
                Ok(())
            })?;
        }
        Ok(Self { count: nodes.len(), ends: codes })
    }

    #[inline]
    pub fn of_row(&self, row: usize) -> [u32; 2] {
        [self.ends[0][row], self.ends[1][row]]
    }
}

/// A small number for the source and the target of each row, in no order and with gaps.
pub fn codes(edges: &Edges) -> Result<[Vec<u32>; 2]> {
    let (ends, rows, workers) = (edges.require_ends()?, edges.len(), &edges.workers);
    let ids = Codes::shared(&[&ends.source, &ends.target], workers)?;
    let mut codes = Codes::joint_numbers(edges.network_codes().paired_with(ids, rows, workers)?, rows, workers)?;
    Ok([codes.remove(0), codes.remove(0)])
}

fn limit(codes: &[Vec<u32>; 2]) -> usize {
    codes.iter().filter_map(|codes| codes.iter().copied().max()).max().map_or(0, |greatest| greatest as usize + 1)
}

/// How many nodes have an edge, and how many have one in `backbone`.
pub fn nodes_reached(edges: &Edges, reading: Reading, backbone: &BooleanBuffer) -> Result<[usize; 2]> {
    let (keys, codes) = (edges.keys(reading)?, codes(edges)?);
    let counts = edges.workers.map(2, |(): &mut (), only_kept| {
        let mut seen = vec![false; limit(&codes)];
        let mut see = |row: usize| codes.iter().for_each(|codes| seen[codes[row] as usize] = true);
        match only_kept {
            0 => (0..keys.len()).filter(|&row| keys[row] != 0).for_each(&mut see),
            _ => backbone.set_indices().for_each(&mut see),
        }
        Ok(seen.into_iter().filter(|&seen| seen).count())
    })?;
    Ok([counts[0], counts[1]])
}
