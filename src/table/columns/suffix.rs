//! Text ids that differ only in their last 8 bytes are their own codes, and need no dictionary.
//! Airport codes and ids such as `user_1234567` are like that.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering};

use super::ids::{Cell, IdKind, Ids};
use crate::error::Result;
use crate::parallel::{MORSEL, Workers, morsel};

const WORD: usize = size_of::<u64>();

/// The length of a prefix that all the ids share, if what follows it always fits a word.
pub fn shared_prefix(columns: &[&Ids], workers: &Workers) -> Result<Option<usize>> {
    let first = columns.first().filter(|ids| ids.len() > 0).map(|ids| ids.get(0));
    let (Some(Cell::Bytes(first)), true) = (first, columns.iter().all(|ids| ids.kind() == IdKind::Text)) else {
        return Ok(None);
    };
    let (fits, mut partials) = (AtomicBool::new(true), Vec::new());
    for ids in columns {
        partials.extend(workers.fold(
            ids.len().div_ceil(MORSEL),
            || (first, 0),
            |(prefix, longest), index| {
                if !fits.load(Ordering::Relaxed) {
                    return Ok(());
                }
                // Words are padded with zeros, which would hide a zero at the end of an id.
                let mut ends_in_zero = false;
                ids.for_each(morsel(index, ids.len()), |_, cell| {
                    let Cell::Bytes(bytes) = cell else { return };
                    if !bytes.starts_with(prefix) {
                        *prefix = &prefix[..prefix.iter().zip(bytes).take_while(|(a, b)| a == b).count()];
                    }
                    *longest = bytes.len().max(*longest);
                    ends_in_zero |= bytes.last() == Some(&0);
                });
                if ends_in_zero || *longest > prefix.len() + WORD {
                    fits.store(false, Ordering::Relaxed);
                }
                Ok(())
            },
        )?);
    }
    let prefix = partials.iter().map(|(prefix, _)| prefix.len()).min().unwrap_or(0);
    Ok((fits.into_inner() && partials.iter().all(|&(_, longest)| longest <= prefix + WORD)).then_some(prefix))
}

/// Writes what follows the prefix in each id of `rows`, as words that sort as the ids do.
pub fn fill(ids: &Ids, prefix: usize, rows: Range<usize>, words: &mut [u64]) {
    ids.for_each(rows, |place, cell| {
        words[place] = match cell {
            Cell::Bytes(bytes) => match (bytes.last_chunk::<WORD>(), bytes.len() - prefix) {
                (_, 0) => 0,
                (Some(&last), len) => u64::from_be_bytes(last) << (8 * (WORD - len)),
                (None, len) => {
                    bytes[prefix..].iter().fold(0, |word, &byte| word << 8 | u64::from(byte)) << (8 * (WORD - len))
                }
            },
            _ => 0,
        };
    });
}
