//! The methods under which a node keeps its heaviest pairs: weights as keys, and what a cut leaves of a row.

use std::cmp::Reverse;

use super::measure::Measure;
use super::memberships::{Memberships, Row};
use super::pairs::Pair;
use crate::mdl::{Cut, Domain, IDENTICAL, odds};
use crate::simd::vectorised;

/// Scratch space for one row after another.
#[derive(Default)]
pub struct PairKeys {
    keys: Vec<u64>,
    degrees: Vec<u32>,
    tied: Vec<usize>,
}

impl PairKeys {
    pub fn fill(&mut self, table: &Memberships, row: Row, measure: Measure, domain: Domain) -> &[u64] {
        self.degrees.clear();
        self.degrees.extend(row.others.iter().map(|&other| table.degrees[other as usize]));
        self.keys.resize(row.others.len(), 0);
        let degree = table.degrees[row.node as usize].into();
        vectorised(
            #[inline(always)]
            || {
                let weights = self.keys.iter_mut().zip(row.shared.iter().zip(&self.degrees));
                weights.for_each(|(key, (&shared, &other))| {
                    *key = measure.weight(shared.into(), degree, other.into()).to_bits();
                });
                match domain {
                    Domain::Whole => self.keys.iter_mut().zip(row.shared).for_each(|(key, &w)| *key = w.into()),
                    Domain::Odds => {
                        self.keys.iter_mut().for_each(|key| *key = odds(f64::from_bits(*key), IDENTICAL).to_bits());
                    }
                    Domain::Real => {}
                }
            },
        );
        &self.keys
    }

    /// Adds what `cut` keeps of the row that was filled in last. Ties go to the smaller id.
    pub fn keep(&mut self, row: Row, cut: Cut, kept: &mut Vec<Pair>) {
        self.tied.clear();
        for (place, &key) in self.keys.iter().enumerate().filter(|&(_, &key)| key >= cut.floor) {
            if key > cut.floor { kept.push(Pair::at(row, place)) } else { self.tied.push(place) }
        }
        if (cut.ties as usize) < self.tied.len() {
            self.tied.select_nth_unstable_by_key(cut.ties as usize, |&place| row.others[place]);
        }
        kept.extend(self.tied.iter().take(cut.ties as usize).map(|&place| Pair::at(row, place)));
    }
}

/// The cut that keeps `k` of `keys`, for `k > 0`. `best` is scratch space.
pub fn top(keys: &[u64], k: usize, best: &mut Vec<u64>) -> Cut {
    let prune = |best: &mut Vec<u64>| {
        let floor = *best.select_nth_unstable_by_key(k - 1, |&key| Reverse(key)).1;
        best.truncate(k);
        floor
    };
    if keys.len() <= k {
        return Cut { floor: 0, ties: 0 };
    }
    // Once `k` are known, few others are heavier than the lightest of those.
    let mut floor = 0;
    best.clear();
    for &key in keys {
        if key > floor {
            best.push(key);
            if best.len() == 2 * k {
                floor = prune(best);
            }
        }
    }
    let floor = prune(best);
    Cut { floor, ties: best.iter().filter(|&&key| key == floor).count() as u64 }
}
