//! Counts the distinct sources and targets of each network.

use std::sync::atomic::{AtomicBool, Ordering};

use super::columns::ids::Ids;
use super::columns::packed::Packed;
use super::columns::reading::Reading;
use super::groups::outcome::{Outcome, Request};
use super::groups::strategy::Grouping;
use super::groups::table::Table;
use super::rows::edges::Side;
use super::rows::passes::Needs;
use crate::error::{Error, Result};
use crate::mdl::{Domain, Rule, Task};
use crate::simd::BLOCK;

pub fn count_nodes(table: &impl Table, reading: Reading, rule: Rule) -> Result<Vec<u64>> {
    if let Some(count) = count_numbered(table, reading)? {
        return Ok(vec![count]);
    }
    let domain = if reading.is_real() { Domain::Real } else { Domain::Whole };
    let task = Task { domain, models: &[], rule, with_lengths: true };
    let outcome = Outcome::new(&task, table.row_count(), table.network_count());
    table.fit_groups(Grouping::BothEnds, &Request { task, reading }, &outcome)?;
    Ok(outcome.finish().1.iter().map(|totals| totals.groups).collect())
}

/// With one bit for each id, if there is one network and its ids are small whole numbers.
/// That takes a tenth of the time of grouping by both ends.
fn count_numbered(table: &impl Table, reading: Reading) -> Result<Option<u64>> {
    if table.network_count() != 1 {
        return Ok(None);
    }
    let limit = table.row_count().min(table.room().unwrap_or(usize::MAX) / 4) as u64;
    let too_large = AtomicBool::new(false);
    let seen = table.fold(Needs::Ids, Vec::<u64>::new, |seen, edges, rows| {
        let ends = edges.require_ends()?;
        let (ends, mut ids) = ([&ends.source, &ends.target], [0; BLOCK]);
        let mut fits = Ids::shared_coding(&ends).is_some();
        edges.read(rows, reading, Side::Forward, |first, keys| {
            for end in ends {
                end.fill_words(first..first + keys.len(), 0, &mut ids);
                ids.iter_mut().zip(keys).for_each(|(id, &key)| *id = if key == 0 { 0 } else { *id });
                let greatest = Packed::span(&ids[..keys.len()]).1;
                fits &= greatest < limit;
                if fits {
                    seen.resize(seen.len().max(greatest as usize / 64 + 1), 0);
                    ids.iter()
                        .zip(keys)
                        .for_each(|(id, &key)| seen[*id as usize / 64] |= u64::from(key != 0) << (id % 64));
                }
            }
        })?;
        too_large.fetch_or(!fits, Ordering::Relaxed);
        if fits { Ok(()) } else { Err(Error::Interrupted) }
    });
    if too_large.into_inner() {
        return Ok(None);
    }
    let seen = seen?;
    let word = |place: usize| seen.iter().filter_map(|words| words.get(place)).fold(0, |all, word| all | word);
    Ok(Some((0..seen.iter().map(Vec::len).max().unwrap_or(0)).map(|place| u64::from(word(place).count_ones())).sum()))
}
