//! Goes through the rows on all threads, and gathers the pairs that either end keeps.

use std::cmp::Reverse;
use std::sync::Mutex;

use rand::RngExt;
use rayon::prelude::*;

use super::memberships::{Counter, Memberships, Row};
use crate::error::{Error, Result};
use crate::message::{Part, message};
use crate::network::seeded;
use crate::parallel::{Workers, lock, on_pool, unlock};

/// Nodes in one piece of work.
pub const STRIDE: usize = 1 << 6;

#[derive(Clone, Copy, PartialEq)]
pub struct Pair {
    /// The smaller of the two.
    pub source: u32,
    pub target: u32,
    pub shared: u32,
}

impl Pair {
    #[inline]
    pub fn at(row: Row, place: usize) -> Self {
        let other = row.others[place];
        Self { source: row.node.min(other), target: row.node.max(other), shared: row.shared[place] }
    }
}

fn too_many(pairs: usize, most: usize) -> Error {
    let [pairs, most] = [pairs, most].map(|count| count as f64 / 1e6);
    Error::bad_data(message![
        format!(
            "the result would have at least {pairs:.1} million pairs, and only {most:.1} million fit in memory; use "
        ),
        Part::setting("method", "top-k", "the \"top_k\" method"),
        " with a small ",
        Part::option("k"),
        ", or leave out large groups with ",
        Part::option("max_group_size"),
    ])
}

/// How many rows are judged to estimate the size of the result.
const SAMPLE: usize = 64;

#[derive(Clone, Copy)]
struct Sampled {
    node: u32,
    /// How many nodes like it there are.
    stands_for: f64,
}

fn evenly_by_node(table: &Memberships) -> Vec<Sampled> {
    let nodes = table.degrees.len();
    let step = nodes.div_ceil(SAMPLE).max(1);
    (0..nodes).step_by(step).map(|node| Sampled { node: node as u32, stands_for: step as f64 }).collect()
}

/// This finds the members of one huge group, though they are a small share of the nodes.
fn evenly_by_work(table: &Memberships) -> Vec<Sampled> {
    let step = table.work().div_ceil(SAMPLE).max(1);
    // One point by chance in each step, since fixed ones could keep missing members that come at regular intervals.
    let mut random = seeded(0);
    let mut points = (0..SAMPLE).map(|place| place * step + random.random_range(0..step)).peekable();
    let mut sample = Vec::new();
    let mut work_so_far = 0;
    for node in 0..table.degrees.len() as u32 {
        let work = table.work_at(node);
        work_so_far += work;
        while points.next_if(|&point| point < work_so_far).is_some() {
            sample.push(Sampled { node, stands_for: step as f64 / work as f64 });
        }
    }
    sample
}

/// The pairs, each once, and the last first. `judge` makes each thread's way to add those that a row keeps.
pub fn gather<J: FnMut(Row, &mut Vec<Pair>) -> Result<()> + Send>(
    table: &Memberships,
    most: usize,
    workers: &Workers,
    judge: impl Fn() -> J + Sync,
) -> Result<Vec<Pair>> {
    let (nodes, work) = (table.degrees.len(), table.work());
    let scratch = || (Counter::new(table), judge(), Vec::new());
    if work / 2 > most {
        // A few rows show a result that is far too large, long before it fills the memory.
        for sample in [evenly_by_node(table), evenly_by_work(table)] {
            let sizes = Mutex::new(Vec::new());
            workers.fold(sample.len(), scratch, |(counter, judge, kept), index| {
                let Sampled { node, stands_for } = sample[index];
                judge(counter.row(node), kept)?;
                lock(&sizes).push(stands_for * kept.drain(..).filter(|pair| pair.source == node).count() as f64);
                Ok(())
            })?;
            // A hub must not stand for the nodes around it.
            let mut sizes = unlock(sizes);
            sizes.sort_unstable_by(f64::total_cmp);
            let estimate = sizes.iter().rev().skip(SAMPLE / 8).sum::<f64>() as usize;
            if estimate > most {
                return Err(too_many(estimate, most));
            }
        }
    }

    workers.begin("choosing pairs", work);
    let pairs = Mutex::new(Vec::new());
    workers.fold(nodes.div_ceil(STRIDE), scratch, |(counter, judge, kept), piece| {
        let stretch = (piece * STRIDE) as u32..nodes.min((piece + 1) * STRIDE) as u32;
        stretch.clone().try_for_each(|node| workers.check().and_then(|()| judge(counter.row(node), kept)))?;
        workers.advance(stretch.map(|node| table.work_at(node)).sum());
        let mut pairs = lock(&pairs);
        pairs.append(kept);
        if pairs.len() / 2 > most { Err(too_many(pairs.len() / 2, most)) } else { Ok(()) }
    })?;
    workers.begin("sorting pairs", 0);
    let mut pairs = unlock(pairs);
    on_pool(|| pairs.par_sort_unstable_by_key(|pair| Reverse(u64::from(pair.source) << 32 | u64::from(pair.target))));
    pairs.dedup();
    if pairs.len() > most { Err(too_many(pairs.len(), most)) } else { Ok(pairs) }
}
