//! The list of a table's networks or, if they are too many to hold, a measure of how many.

use std::hash::BuildHasher;

use foldhash::quality::FixedState;
use hashbrown::HashMap;

/// Half this many in a sample give the total to a third of a percent.
const SAMPLE: usize = 200_000;
/// Covers that error many times over, so that the limit which a refusal names does work.
const MARGIN: f64 = 1.03;

pub struct NetworkIndex {
    /// The first row of each network whose key has a hash with `halvings` leading zeros.
    first_rows: HashMap<Vec<u8>, usize>,
    halvings: u32,
    /// What each network will cost, beside its key.
    network_bytes: usize,
    listed_bytes: usize,
    most_bytes: usize,
}

fn is_sampled(key: &[u8], halvings: u32) -> bool {
    halvings == 0 || FixedState::default().hash_one(key).leading_zeros() >= halvings
}

impl NetworkIndex {
    /// The list is whole unless the networks would cost more than `room`.
    pub fn new(network_bytes: usize, room: usize) -> Self {
        let most_bytes = room.max(SAMPLE * network_bytes);
        Self { first_rows: HashMap::new(), halvings: 0, network_bytes, listed_bytes: 0, most_bytes }
    }

    pub fn add(&mut self, key: Vec<u8>, row: usize) {
        if !is_sampled(&key, self.halvings) {
            return;
        }
        let bytes = key.len() + self.network_bytes;
        let first = self.first_rows.entry(key).or_insert_with(|| {
            self.listed_bytes += bytes;
            row
        });
        *first = row.min(*first);
        if self.listed_bytes > self.most_bytes {
            self.halvings += 1;
            self.first_rows.retain(|key, _| is_sampled(key, self.halvings));
            self.listed_bytes = self.first_rows.keys().map(|key| key.len() + self.network_bytes).sum();
        }
    }

    /// What all the networks will cost. It is more than the room if the list is not whole.
    pub fn bytes(&self) -> usize {
        match self.halvings {
            0 => self.listed_bytes,
            _ => ((self.listed_bytes as f64 * f64::from(self.halvings).exp2() * MARGIN) as usize).max(self.most_bytes),
        }
    }

    pub fn in_order_of_appearance(self) -> Vec<(Vec<u8>, usize)> {
        let mut networks: Vec<_> = self.first_rows.into_iter().collect();
        networks.sort_unstable_by_key(|&(_, first)| first);
        networks
    }
}
