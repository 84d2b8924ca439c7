//! The priority queue of Dijkstra's algorithm.
//!
//! A heap of all the nodes that wait spends its time on comparisons that cannot be predicted. Here they wait in
//! buckets by distance, and only those of the nearest bucket are in a heap. They leave in the same order.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// They are used in a circle, of which the longest step spans less than the whole.
const BUCKETS: usize = 1 << 10;

pub struct Queue {
    buckets_per_length: f64,
    /// An entry is the bits of a distance above a node: as one number, they compare without a branch.
    buckets: Vec<Vec<u128>>,
    /// The numbers of the buckets that are not empty, and of the one that `nearest` holds.
    waiting: BinaryHeap<Reverse<usize>>,
    current: usize,
    nearest: BinaryHeap<Reverse<u128>>,
}

impl Queue {
    pub fn new(longest_step: f64) -> Self {
        Self {
            buckets_per_length: (BUCKETS - 2) as f64 / longest_step,
            buckets: vec![Vec::new(); BUCKETS],
            waiting: BinaryHeap::new(),
            current: 0,
            nearest: BinaryHeap::new(),
        }
    }

    /// The distance is 0 at the start, and then at most one step beyond that of the node that left last.
    #[inline]
    pub fn push(&mut self, distance: f64, node: u32) {
        let entry = u128::from(distance.to_bits()) << 64 | u128::from(node);
        let number = (distance * self.buckets_per_length) as usize;
        if number <= self.current {
            return self.nearest.push(Reverse(entry));
        }
        let bucket = &mut self.buckets[number % BUCKETS];
        if bucket.is_empty() {
            self.waiting.push(Reverse(number));
        }
        bucket.push(entry);
    }

    /// The nearest node. Shortly before its turn, each is asked whether it `is_wanted` at its distance.
    #[inline]
    pub fn pop(&mut self, is_wanted: impl Fn(f64, u32) -> bool) -> Option<u32> {
        while self.nearest.is_empty() {
            let next = self.waiting.pop();
            self.current = next.map_or(0, |Reverse(number)| number);
            let entries = self.buckets[next?.0 % BUCKETS].drain(..);
            let wanted = entries.filter(|&entry| is_wanted(f64::from_bits((entry >> 64) as u64), entry as u32));
            wanted.for_each(|entry| self.nearest.push(Reverse(entry)));
        }
        self.nearest.pop().map(|Reverse(entry)| entry as u32)
    }
}
