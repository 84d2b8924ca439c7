//! The backbone of rows that are all one group, in passes over them and in little memory.

use std::hash::BuildHasher;
use std::sync::Mutex;

use foldhash::quality::FixedState;

use super::outcome::{FitTotals, Outcome, Request};
use super::ties::Place;
use crate::error::{Error, Result};
use crate::mdl::{Counter, Cut, GroupFit, narrow};
use crate::table::columns::{Mask, Reading, for_each_bit, push_bits};
use crate::table::rows::{Edges, Needs, Rows, Side};

/// One fit for each model of the request.
pub fn single_fits(rows: &impl Rows, request: &Request) -> Result<Vec<GroupFit>> {
    narrow(&request.task, &mut |probe| {
        let counters = rows.fold(
            Needs::Weights,
            || Counter::new(probe),
            |counter, edges, rows| {
                let count = |&side| edges.read(rows.clone(), request.reading, side, |_, keys| counter.add(keys));
                edges.sides().iter().try_for_each(count)
            },
        )?;
        Ok(counters.into_iter().map(Counter::finish).collect())
    })
}

/// Fits the group, which belongs to `network`, and records the result in `outcome`.
pub fn fit_single(rows: &impl Rows, network: usize, request: &Request, outcome: &Outcome) -> Result<()> {
    let fits = single_fits(rows, request)?;
    let mut totals = FitTotals::default();
    totals.add_group(&fits);
    outcome.add(network, &totals);
    for (fit, mask) in fits.iter().zip(&outcome.masks) {
        if fit.cut != Cut::NONE {
            mark(rows, request.reading, fit.cut, mask)?;
        }
    }
    Ok(())
}

fn mark(rows: &impl Rows, reading: Reading, cut: Cut, mask: &Mutex<Mask>) -> Result<()> {
    let last = (cut.ties > 0).then(|| last_kept(rows, reading, cut)).transpose()?;
    let needs = if last.is_some() { Needs::Ids } else { Needs::Weights };
    rows.fold(needs, <[Vec<u64>; 2]>::default, |[kept, tied], edges, rows| {
        kept.clear();
        tied.clear();
        let first = rows.start;
        edges.read(rows, reading, Side::Forward, |_, keys| {
            push_bits(keys, kept, |key| key > cut.floor);
            if last.is_some() {
                push_bits(keys, tied, |key| key == cut.floor);
            }
        })?;
        if let Some(last) = &last {
            for_each_bit(tied, |bit| {
                kept[bit / 64] |= u64::from(last.covers(edges, first + bit)) << (bit % 64);
            });
        }
        edges.mark(first, kept, mask);
        Ok(())
    })?;
    Ok(())
}

/// The places after `after`, up to and with `until`. `None` is no limit.
#[derive(Clone, Default)]
struct Interval {
    after: Option<Place>,
    until: Option<Place>,
}

/// Each pass narrows the interval by about a quarter of the square root of this.
const SAMPLE: usize = 1 << 15;

/// What one pass saw of the tied arcs.
struct TiesSeen {
    before: u64,
    inside: u64,
    /// Every arc inside whose row has a hash of at most `greatest_hash`.
    sample: Vec<(u64, Place)>,
    greatest_hash: u64,
}

impl TiesSeen {
    const EMPTY: Self = Self { before: 0, inside: 0, sample: Vec::new(), greatest_hash: u64::MAX };

    fn see(&mut self, interval: &Interval, edges: &Edges, row: usize) {
        if interval.after.as_ref().is_some_and(|after| after.covers(edges, row)) {
            self.before += 1;
        } else if interval.until.as_ref().is_none_or(|until| until.covers(edges, row)) {
            self.inside += 1;
            let hash = FixedState::default().hash_one(edges.number(row));
            if hash <= self.greatest_hash {
                self.sample.push((hash, Place::of(edges, row)));
                self.thin();
            }
        }
    }

    fn thin(&mut self) {
        while self.sample.len() > 2 * SAMPLE {
            self.greatest_hash /= 2;
            self.sample.retain(|(hash, _)| *hash <= self.greatest_hash);
        }
    }

    fn merge(mut self, other: Self) -> Self {
        self.before += other.before;
        self.inside += other.inside;
        self.greatest_hash = self.greatest_hash.min(other.greatest_hash);
        self.sample.extend(other.sample);
        self.sample.retain(|(hash, _)| *hash <= self.greatest_hash);
        self.thin();
        self
    }

    fn take(rows: &impl Rows, reading: Reading, key: u64, interval: &Interval) -> Result<Self> {
        let surveys = rows.fold(
            Needs::Ids,
            || Self::EMPTY,
            |survey, edges, rows| {
                let mut tied = Vec::new();
                edges.sides().iter().try_for_each(|&side| {
                    edges.read(rows.clone(), reading, side, |first, keys| {
                        tied.clear();
                        push_bits(keys, &mut tied, |other| other == key);
                        for_each_bit(&tied, |bit| survey.see(interval, edges, first + bit));
                    })
                })
            },
        )?;
        Ok(surveys.into_iter().fold(Self::EMPTY, Self::merge))
    }
}

/// The place of the last tied arc that `cut` keeps, where all of `rows` are one group.
///
/// Any number of arcs may be tied, so this is Floyd and Rivest's selection: a sample suggests a
/// narrow interval around the wanted rank, and the next pass counts and samples within that.
fn last_kept(rows: &impl Rows, reading: Reading, cut: Cut) -> Result<Place> {
    let (mut known, mut guess) = (Interval::default(), Interval::default());
    loop {
        let survey = TiesSeen::take(rows, reading, cut.floor, &guess)?;
        if cut.ties <= survey.before {
            guess = Interval { after: known.after.take(), until: guess.after };
        } else if cut.ties > survey.before + survey.inside {
            guess = Interval { after: Some(guess.until.ok_or_else(Error::input_changed)?), until: known.until.take() };
        } else {
            known = guess;
            let mut sample: Vec<_> = survey.sample.into_iter().map(|(_, place)| place).collect();
            sample.sort_unstable();
            let rank = cut.ties - survey.before - 1;
            if sample.len() as u64 == survey.inside {
                return Ok(sample.swap_remove(rank as usize));
            }
            let expected = (rank as f64 / survey.inside as f64 * sample.len() as f64) as usize;
            // Four standard deviations of the rank within the sample.
            let margin = 2 * sample.len().isqrt();
            let after = expected.checked_sub(margin).and_then(|at| sample.get(at));
            guess = Interval {
                after: after.or(known.after.as_ref()).cloned(),
                until: sample.get(expected + margin).or(known.until.as_ref()).cloned(),
            };
        }
    }
}
