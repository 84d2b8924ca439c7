//! The forest of edges that are read in passes.
//!
//! An edge that the forest of some of the edges leaves out is in no forest of more of them. So the
//! edges can come in any order and in batches, and memory follows the nodes.

use std::hash::BuildHasher;
use std::hint::black_box;
use std::sync::{PoisonError, RwLock};

use arrow_buffer::BooleanBuffer;
use hashbrown::{DefaultHashBuilder, HashTable};
use petgraph::unionfind::UnionFind;

use super::link::RankedEdge;
use crate::error::{Error, Result};
use crate::table::columns::{Cell, Reading, stretches};
use crate::table::groups::Table;
use crate::table::rows::{Edges, Needs, Side};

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
    fn look_up(
        &self,
        nodes: &GrowingNumbering,
        wanted: impl Fn([Option<u32>; 2]) -> bool,
    ) -> Vec<(usize, [Option<u32>; 2])> {
        let mut found = Vec::new();
        for (first, keys) in (0..).step_by(FEW).zip(self.ends.chunks(2 * FEW)) {
            let ends = nodes.find_all(keys);
            found.extend((first..).zip(ends.as_chunks().0.iter().copied()).filter(|&(_, ends)| wanted(ends)));
        }
        found
    }

    fn number(&self, nodes: &mut GrowingNumbering, place: usize, known: [Option<u32>; 2]) -> Result<[u32; 2]> {
        let mut end = |side: usize| known[side].map_or_else(|| nodes.number(self.ends[2 * place + side]), Ok);
        Ok([end(0)?, end(1)?])
    }
}

/// The edges that join the pieces of `backbone`.
pub fn forest(table: &impl Table, backbone: &BooleanBuffer, reading: Reading) -> Result<Vec<RankedEdge>> {
    let check_room = |nodes: &GrowingNumbering, beside: usize| match table.room() {
        Some(room) if nodes.bytes() + beside > room => Err(Error::Data(format!(
            "the memory limit is too small to connect the backbone: it is full at {} nodes; \
             raise it by about 100 bytes for each further node",
            nodes.len()
        ))),
        _ => Ok(()),
    };

    // Threads look nodes up side by side, and take turns only to add what is new.
    let state = RwLock::new((GrowingNumbering::default(), UnionFind::new_empty()));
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
            links.add(RankedEdge::new(key, row, ends), nodes);
        }
        check_room(nodes, links.bytes(nodes))
    };
    for_each_batch(table, reading, |number| !backbone.value(number), link)?;
    let (nodes, links) = state.into_inner().unwrap_or_else(PoisonError::into_inner);
    Ok(links.into_forest(&nodes))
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

/// Fewer than this are not worth thinning.
const FEWEST: usize = 1 << 14;

/// The edges that could join two pieces, thinned to a forest whenever they grow many.
#[derive(Default)]
struct Links {
    links: Vec<RankedEdge>,
    /// How many were left when they were last thinned.
    forest: usize,
    /// The nodes of the links so far, by id.
    in_order: Vec<u32>,
    is_listed: Vec<bool>,
}

impl Links {
    fn add(&mut self, link: RankedEdge, nodes: &GrowingNumbering) {
        self.links.push(link);
        // Thinning takes time for each node too, so it waits for as many new links.
        if self.links.len() >= self.forest + nodes.len().max(FEWEST) {
            self.thin(nodes);
        }
    }

    /// With what thinning takes for each node: its place, its rank and its set.
    fn bytes(&self, nodes: &GrowingNumbering) -> usize {
        (self.forest + nodes.len()).min(self.links.capacity()) * size_of::<RankedEdge>() + 14 * nodes.len()
    }

    fn into_forest(mut self, nodes: &GrowingNumbering) -> Vec<RankedEdge> {
        self.thin(nodes);
        self.links
    }

    fn thin(&mut self, nodes: &GrowingNumbering) {
        if self.links.is_empty() {
            return;
        }
        let Self { links, in_order, is_listed, .. } = self;
        is_listed.resize(nodes.len(), false);
        let (ends, listed) = (links.iter().flat_map(|link| link.ends()), in_order.len());
        in_order.extend(ends.filter(|&node| !std::mem::replace(&mut is_listed[node as usize], true)));
        if in_order.len() > listed {
            in_order.sort_by_key(|&node| nodes.key(node));
        }
        let mut rank = vec![0; nodes.len()];
        (0..).zip(in_order.iter()).for_each(|(place, &node)| rank[node as usize] = place);

        // Ranks stand in for the nodes while the links are sorted, to spare a look-up in each comparison.
        links.iter_mut().for_each(|link| *link = link.with_ends(|node| rank[node as usize]));
        links.sort_unstable();
        let mut joined = UnionFind::new(nodes.len());
        links.retain_mut(|link| {
            *link = link.with_ends(|place| in_order[place as usize]);
            joined.union(nodes.piece(link.ends()[0]), nodes.piece(link.ends()[1]))
        });
        self.forest = self.links.len();
    }
}

/// A network and an id, which sort as ties are broken.
type Key<'a> = (u32, Cell<'a>);

#[derive(Clone, Copy)]
struct Node {
    /// The id itself, or if negative the complement of its place in `Stored::long_ids`.
    word: i64,
    network: u32,
    /// The number of a node that stands for this one's piece of the backbone.
    piece: u32,
}

#[derive(Default)]
struct Stored {
    nodes: Vec<Node>,
    /// For each id that fits no word: whether it is an integer, its length, and its bytes.
    long_ids: Vec<u8>,
}

impl Stored {
    fn push(&mut self, network: u32, id: Cell) {
        let integer;
        let (is_integer, bytes): (_, &[u8]) = match id {
            Cell::Integer(id) => {
                integer = id.to_ne_bytes();
                (true, &integer)
            }
            Cell::Bytes(bytes) => (false, bytes),
            Cell::Null => (false, &[]),
        };
        let word = match id {
            Cell::Integer(word @ 0..=0x7fff_ffff_ffff_ffff) => word as i64,
            _ => {
                let start = self.long_ids.len();
                self.long_ids.extend(((bytes.len() as u64) << 1 | u64::from(is_integer)).to_ne_bytes());
                self.long_ids.extend(bytes);
                !(start as i64)
            }
        };
        self.nodes.push(Node { word, network, piece: self.nodes.len() as u32 });
    }

    #[inline]
    fn key(&self, node: u32) -> Key<'_> {
        let Node { word, network, .. } = self.nodes[node as usize];
        if word >= 0 {
            return (network, Cell::Integer(word.into()));
        }
        let (head, rest) = self.long_ids[!word as usize..].split_at(8);
        let head: u64 = bytemuck::pod_read_unaligned(head);
        let bytes = &rest[..(head >> 1) as usize];
        (network, if head & 1 == 1 { Cell::Integer(bytemuck::pod_read_unaligned(bytes)) } else { Cell::Bytes(bytes) })
    }
}

/// Numbers the nodes of all networks as they come, and keeps their ids beyond any batch.
#[derive(Default)]
struct GrowingNumbering {
    stored: Stored,
    numbers: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl GrowingNumbering {
    fn len(&self) -> usize {
        self.stored.nodes.len()
    }

    /// With room for the table's copy while it grows.
    fn bytes(&self) -> usize {
        self.len() * size_of::<Node>() + self.stored.long_ids.len() + self.numbers.allocation_size() * 3 / 2
    }

    #[inline]
    fn key(&self, node: u32) -> Key<'_> {
        self.stored.key(node)
    }

    fn piece(&self, node: u32) -> u32 {
        self.stored.nodes[node as usize].piece
    }

    fn set_pieces(&mut self, pieces: Vec<u32>) {
        self.stored.nodes.iter_mut().zip(pieces).for_each(|(node, piece)| node.piece = piece);
    }

    #[inline]
    fn find(&self, key: Key) -> Option<u32> {
        self.numbers.find(hash(&self.hasher, key), |&node| self.key(node) == key).copied()
    }

    /// The number of each node that is known.
    ///
    /// A look-up misses the cache three times in a row. In loops as short as these, the misses of many overlap.
    fn find_all(&self, keys: &[Key]) -> Vec<Option<u32>> {
        let hashes: Vec<_> = keys.iter().map(|&key| hash(&self.hasher, key)).collect();
        let places: Vec<_> = hashes.iter().map(|&hash| self.numbers.find(hash, |_| true)).collect();
        let mut likely: Vec<_> = places.into_iter().map(Option::<&u32>::copied).collect();
        black_box(likely.iter().flatten().fold(0, |all, &node| all ^ self.stored.nodes[node as usize].word));
        for (node, &key) in likely.iter_mut().zip(keys) {
            if node.is_some_and(|node| self.key(node) != key) {
                *node = self.find(key);
            }
        }
        likely
    }

    /// A node that is new is a piece by itself.
    fn number(&mut self, key: Key) -> Result<u32> {
        if let Some(node) = self.find(key) {
            return Ok(node);
        }
        let Self { stored, numbers, hasher } = self;
        let Some(node) = u32::try_from(stored.nodes.len()).ok().filter(|&node| node < u32::MAX) else {
            return Err(Error::Data("there are more than 2^32 nodes to connect; split the table".into()));
        };
        stored.push(key.0, key.1);
        numbers.insert_unique(hash(hasher, key), node, |&node| hash(hasher, stored.key(node)));
        Ok(node)
    }
}

#[inline(always)]
fn hash(hasher: &DefaultHashBuilder, (network, id): Key) -> u64 {
    match id {
        Cell::Integer(id) => hasher.hash_one(id ^ i128::from(network) << 96),
        _ => hasher.hash_one((network, id)),
    }
}
