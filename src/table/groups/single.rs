//! The backbone of rows that are all one group, in passes over them and in little memory.

use std::sync::Mutex;

use super::last_kept::last_kept;
use super::outcome::{FitTotals, Outcome, Request};
use crate::error::Result;
use crate::mdl::{Counter, Cut, GroupFit, narrow};
use crate::table::columns::mask::{Mask, for_each_bit, push_bits};
use crate::table::columns::reading::Reading;
use crate::table::rows::edges::Side;
use crate::table::rows::passes::{Needs, Rows};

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
