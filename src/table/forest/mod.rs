//! Joins the pieces of a backbone with the heaviest edges that can: Kruskal's algorithm.
//!
//! An edge that the forest of some of the edges leaves out is in no forest of more of them. So the
//! edges can come in any order and in batches, and memory follows the nodes.

mod links;
mod nodes;

use std::sync::{PoisonError, RwLock};

use arrow_buffer::BooleanBuffer;
use petgraph::unionfind::UnionFind;

use self::links::{Link, Links};
use self::nodes::{Key, Nodes};
use super::columns::chunked::stretches;
use super::columns::mask::Mask;
use super::columns::reading::Reading;
use super::groups::table::Table;
use super::rows::edges::{Edges, Side};
use super::rows::passes::Needs;
use crate::error::{Error, Result};

/// How many edges are looked up at once: few enough that their nodes stay in the cache.
const FEW: usize = 256;

/// Some rows that are edges.
#[derive(Default)]
struct Batch<'a> {
    /// The weight's key and the number of each row.
    rows: Vec<(u64, usize)>,
    /// Two for each row.
    ends: Vec<Key<'a>>,
}

impl Batch<'_> {
    /// The places of the rows that are `wanted`, with the numbers of those of their ends that are known.
    fn look_up(&self, nodes: &Nodes, wanted: impl Fn([Option<u32>; 2]) -> bool) -> Vec<(usize, [Option<u32>; 2])> {
        let mut found = Vec::new();
        for (first, keys) in (0..).step_by(FEW).zip(self.ends.chunks(2 * FEW)) {
            let ends = nodes.find_all(keys);
            found.extend((first..).zip(ends.as_chunks().0.iter().copied()).filter(|&(_, ends)| wanted(ends)));
        }
        found
    }

    fn number(&self, nodes: &mut Nodes, place: usize, known: [Option<u32>; 2]) -> Result<[u32; 2]> {
        let mut end = |side: usize| known[side].map_or_else(|| nodes.number(self.ends[2 * place + side]), Ok);
        Ok([end(0)?, end(1)?])
    }
}

/// `backbone` with the edges that join its pieces, and their count.
pub fn connect(table: &impl Table, backbone: BooleanBuffer, reading: Reading) -> Result<(BooleanBuffer, u64)> {
    let check_room = |nodes: &Nodes, beside: usize| match table.room() {
        Some(room) if nodes.bytes() + beside > room => Err(Error::Data(format!(
            "the memory limit is too small to connect the backbone: it is full at {} nodes; \
             raise it by about 100 bytes for each further node",
            nodes.len()
        ))),
        _ => Ok(()),
    };

    // Threads look nodes up side by side, and take turns only to add what is new.
    let state = RwLock::new((Nodes::default(), UnionFind::new_empty()));
    let join = |kept: &Batch| {
        let found = kept.look_up(&state.read().unwrap_or_else(PoisonError::into_inner).0, |_| true);
        let (nodes, pieces) = &mut *state.write().unwrap_or_else(PoisonError::into_inner);
        for (place, known) in found {
            let [source, target] = kept.number(nodes, place, known)?;
            while pieces.len() < nodes.len() {
                pieces.new_set();
            }
            pieces.union(source, target);
        }
        check_room(nodes, 10 * pieces.len())
    };
    for_each_batch(table, reading, |number| backbone.value(number), join)?;
    let (mut nodes, pieces) = state.into_inner().unwrap_or_else(PoisonError::into_inner);
    nodes.set_pieces(pieces.into_labeling());

    let state = RwLock::new((nodes, Links::default()));
    let link = |others: &Batch| {
        let crossing = {
            let nodes = &state.read().unwrap_or_else(PoisonError::into_inner).0;
            others.look_up(nodes, |[one, other]| one.zip(other).is_none_or(|(a, b)| nodes.piece(a) != nodes.piece(b)))
        };
        if crossing.is_empty() {
            return Ok(());
        }
        let (nodes, links) = &mut *state.write().unwrap_or_else(PoisonError::into_inner);
        for (place, known) in crossing {
            let ((key, row), ends) = (others.rows[place], others.number(nodes, place, known)?);
            links.add(Link { key, row, ends }, nodes);
        }
        check_room(nodes, links.bytes(nodes))
    };
    for_each_batch(table, reading, |number| !backbone.value(number), link)?;
    let (nodes, links) = state.into_inner().unwrap_or_else(PoisonError::into_inner);
    let rows = links.into_forest(&nodes);
    let mut mask = Mask::of(backbone.len(), rows.iter().map(|link| link.row));
    mask |= &backbone;
    Ok((mask, rows.len() as u64))
}

/// Calls `visit` with the edges whose row numbers are `wanted`, a few thousand at a time.
fn for_each_batch(
    table: &impl Table,
    reading: Reading,
    wanted: impl Fn(usize) -> bool + Sync,
    visit: impl Fn(&Batch) -> Result<()> + Sync,
) -> Result<()> {
    const BATCH: usize = 1 << 12;
    let step = |(): &mut (), edges: &Edges, rows| {
        let (ends, mut batch) = (edges.require_ends()?, Batch::default());
        ends.check_comparable()?;
        for rows in stretches(rows, BATCH) {
            batch.rows.clear();
            batch.ends.clear();
            edges.read(rows, reading, Side::Forward, |first, keys| {
                for (row, &key) in (first..).zip(keys).filter(|&(row, &key)| key != 0 && wanted(edges.number(row))) {
                    let network = edges.network(row) as u32;
                    batch.rows.push((key, edges.number(row)));
                    batch.ends.extend([(network, ends.source.get(row)), (network, ends.target.get(row))]);
                }
            })?;
            visit(&batch)?;
        }
        Ok(())
    };
    table.fold(Needs::Ids, || (), step).map(drop)
}
