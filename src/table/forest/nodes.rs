//! Numbers the nodes of all networks as they come, and keeps their ids beyond any batch.

use std::hash::BuildHasher;
use std::hint::black_box;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::error::{Error, Result};
use crate::table::columns::ids::Cell;

/// A network and an id, which sort as ties are broken.
pub type Key<'a> = (u32, Cell<'a>);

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

#[derive(Default)]
pub struct Nodes {
    stored: Stored,
    numbers: HashTable<u32>,
    hasher: DefaultHashBuilder,
}

impl Nodes {
    pub fn len(&self) -> usize {
        self.stored.nodes.len()
    }

    /// With room for the table's copy while it grows.
    pub fn bytes(&self) -> usize {
        self.len() * size_of::<Node>() + self.stored.long_ids.len() + self.numbers.allocation_size() * 3 / 2
    }

    #[inline]
    pub fn key(&self, node: u32) -> Key<'_> {
        self.stored.key(node)
    }

    pub fn piece(&self, node: u32) -> u32 {
        self.stored.nodes[node as usize].piece
    }

    pub fn set_pieces(&mut self, pieces: Vec<u32>) {
        self.stored.nodes.iter_mut().zip(pieces).for_each(|(node, piece)| node.piece = piece);
    }

    #[inline]
    fn find(&self, key: Key) -> Option<u32> {
        self.numbers.find(hash(&self.hasher, key), |&node| self.key(node) == key).copied()
    }

    /// The number of each node that is known.
    ///
    /// A look-up misses the cache three times in a row. In loops as short as these, the misses of many overlap.
    pub fn find_all(&self, keys: &[Key]) -> Vec<Option<u32>> {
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
    pub fn number(&mut self, key: Key) -> Result<u32> {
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
