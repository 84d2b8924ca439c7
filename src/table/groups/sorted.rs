//! A shortcut for rows that are sorted by group: they are fitted where they stand.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::consecutive::Consecutive;
use super::outcome::{Outcome, Request};
use super::single::fit_single;
use super::ties;
use crate::error::Result;
use crate::mdl::Cut;
use crate::simd::vectorised;
use crate::table::columns::{Codes, for_each_bit, push_bits};
use crate::table::rows::{Edges, Side, Span};

/// Rows that fit in a core's own cache, with their scratch space.
const STRETCH: usize = 1 << 13;
/// A group of more rows is a stretch to itself, and is counted where it stands. Other stretches
/// are shorter than this and one `STRETCH` together.
const LARGE_GROUP: usize = 1 << 16;

/// If the codes never fall: the starts of stretches of whole groups, and then the end of the last.
pub fn stretches(edges: &Edges, codes: &Codes) -> Result<Option<Vec<usize>>> {
    let is_sorted = AtomicBool::new(true);
    let changes = edges.workers.map(edges.len().div_ceil(STRETCH), |words: &mut Vec<u64>, index| {
        if !is_sorted.load(Ordering::Relaxed) {
            return Ok(None);
        }
        // One row more, to compare this stretch with the next.
        let rows = index * STRETCH..edges.len().min((index + 1) * STRETCH + 1);
        words.resize(rows.len(), 0);
        codes.fill(rows.clone(), words);
        if !vectorised(
            #[inline(always)]
            || words.iter().zip(&words[1..]).fold(true, |all, (a, b)| all & (a <= b)),
        ) {
            is_sorted.store(false, Ordering::Relaxed);
        }
        let first = words.iter().position(|&code| code != words[0]);
        let last = words.iter().rposition(|&code| code != words[words.len() - 1]);
        Ok(first.zip(last).map(|(first, last)| [rows.start + first, rows.start + last + 1]))
    })?;
    let (mut starts, mut last_group) = (vec![0], 0);
    for [first, last] in changes.into_iter().flatten().chain([[edges.len(); 2]]) {
        if first - last_group > LARGE_GROUP {
            starts.push(last_group);
        }
        starts.push(first);
        last_group = last;
    }
    starts.dedup();
    Ok(is_sorted.into_inner().then_some(starts))
}

pub fn fit_groups(edges: &Edges, codes: &Codes, starts: &[usize], request: &Request, outcome: &Outcome) -> Result<()> {
    let init = || (Consecutive::new(edges, request, outcome), Stretch::default());
    let fitted = edges.workers.fold(starts.len() - 1, init, |(consecutive, stretch), index| {
        let rows = starts[index]..starts[index + 1];
        if rows.len() > LARGE_GROUP + STRETCH {
            return fit_single(&Span { edges, rows: rows.clone() }, edges.network(rows.start), request, outcome);
        }
        stretch.keys.resize(rows.len(), 0);
        edges.fill(rows.clone(), request.reading, Side::Forward, &mut stretch.keys)?;
        stretch.find_groups(codes, rows.clone());
        consecutive.fit(&mut stretch.scratch, &stretch.groups)?;
        for (cuts, mask) in consecutive.cuts.iter().zip(&outcome.masks) {
            edges.mark(rows.start, stretch.kept(edges, rows.start, cuts), mask);
        }
        Ok(())
    });
    fitted.map(drop)
}

#[derive(Default)]
struct Stretch {
    /// One for each row, arc or not.
    keys: Vec<u64>,
    /// Where each group's rows end.
    ends: Vec<usize>,
    /// For [`Consecutive::fit`], which finds the arcs' keys in `scratch`.
    groups: Vec<(u32, usize)>,
    scratch: Vec<u64>,
    words: Vec<u64>,
}

impl Stretch {
    fn find_groups(&mut self, codes: &Codes, rows: Range<usize>) {
        let Self { keys, ends, groups, scratch, words } = self;
        scratch.resize(rows.len(), 0);
        codes.fill(rows.clone(), scratch);
        for place in 1..rows.len() {
            scratch[place - 1] ^= scratch[place];
        }
        scratch[rows.len() - 1] = 1;
        words.clear();
        push_bits(scratch, words, |change| change != 0);
        ends.clear();
        for_each_bit(words, |last| ends.push(last + 1));

        groups.clear();
        let last_row = |end: usize| (rows.start + end - 1) as u32;
        if keys.contains(&0) {
            scratch.clear();
            for (&start, &end) in [0].iter().chain(ends.iter()).zip(ends.iter()) {
                scratch.extend(keys[start..end].iter().filter(|&&key| key != 0));
                groups.push((last_row(end), scratch.len()));
            }
        } else {
            scratch.copy_from_slice(keys);
            groups.extend(ends.iter().map(|&end| (last_row(end), end)));
        }
    }

    /// A bit for each row from `first_row` on.
    fn kept(&mut self, edges: &Edges, first_row: usize, cuts: &[Cut]) -> &[u64] {
        /// Floors are written this many at a time, past a group's end if need be: the next group
        /// overwrites them, and a loop of fixed length is not mispredicted.
        const WIDTH: usize = 32;
        let Self { keys, ends, scratch: floors, words, .. } = self;
        floors.resize(keys.len() + WIDTH, 0);
        let (mut start, mut tied) = (0, Vec::new());
        vectorised(
            #[inline(always)]
            || {
                for (&end, cut) in ends.iter().zip(cuts) {
                    for place in (start..end).step_by(WIDTH) {
                        floors[place..place + WIDTH].fill(cut.floor);
                    }
                    if cut.ties > 0 {
                        tied.clear();
                        tied.extend((start..end).filter(|&place| keys[place] == cut.floor));
                        ties::first(edges, &mut tied, cut.ties, |place| first_row + place)
                            .iter()
                            .for_each(|&place| floors[place] = 0);
                    }
                    start = end;
                }
                floors.iter_mut().zip(keys.iter()).for_each(|(floor, key)| *floor = u64::from(key > floor));
            },
        );
        words.clear();
        push_bits(&floors[..keys.len()], words, |is_kept| is_kept != 0);
        words
    }
}
