//! One word for each row, equal for two rows exactly when their keys are.

use std::borrow::Cow;
use std::ops::Range;

use super::ids::Ids;
use super::intern::{Interner, Name};
use super::suffix;
use crate::error::{Error, Result};
use crate::parallel::Workers;

pub enum Codes<'a> {
    /// Every row has the same key.
    Same,
    /// The ids are integers already, and are read in place.
    Native {
        ids: &'a Ids,
        bias: u64,
    },
    /// The ids are text that is short after a shared prefix, and are read in place.
    Suffix {
        ids: &'a Ids,
        prefix: usize,
    },
    /// The groups lie one after another. These are their first rows, and then the number of rows.
    Stretches(&'a [usize]),
    Numbers(Cow<'a, [u32]>),
}

/// Row numbers and codes in memory take 32 bits.
pub fn check_fits(rows: usize) -> Result<()> {
    if rows >= u32::MAX as usize {
        return Err(Error::Data(format!(
            "{rows} ids are too many to group in memory; for an MDL backbone, backbone_parquet has no such limit"
        )));
    }
    Ok(())
}

impl<'a> Codes<'a> {
    /// Codes for columns that draw on one set of ids. Null ids get any code.
    pub fn shared(columns: &[&'a Ids], workers: &Workers) -> Result<Vec<Self>> {
        if let Some(bias) = Ids::shared_coding(columns) {
            return Ok(columns.iter().map(|ids| Self::Native { ids, bias }).collect());
        }
        if let Some(prefix) = suffix::shared_prefix(columns, workers)? {
            return Ok(columns.iter().map(|ids| Self::Suffix { ids, prefix }).collect());
        }
        Self::interned(columns, workers)
    }

    /// Codes for a key of several columns, in which null is a value like any other.
    pub fn of_key(columns: &'a [Ids], workers: &Workers) -> Result<Self> {
        let mut key = Self::Same;
        for ids in columns {
            let next = if ids.has_nulls() { Self::interned(&[ids], workers)? } else { Self::shared(&[ids], workers)? };
            key = key.paired_with(next, ids.len(), workers)?.remove(0);
        }
        Ok(key)
    }

    pub fn of_stretches(starts: &'a [usize]) -> Self {
        if starts.len() > 2 { Self::Stretches(starts) } else { Self::Same }
    }

    fn interned(columns: &[&'a Ids], workers: &Workers) -> Result<Vec<Self>> {
        let rows = columns.iter().map(|ids| ids.len()).sum();
        check_fits(rows)?;
        // Only the pages that get used take memory.
        let mut room = vec![0; rows * size_of::<u64>()];
        let interner = Interner::with_room(rows, &mut room);
        let codes = columns.iter().map(|ids| {
            let numbers = interner.intern(ids.len(), workers, &|rows, names| {
                ids.for_each(rows, |_, cell| names.push(cell.into()));
            })?;
            Ok(Self::Numbers(numbers.into()))
        });
        codes.collect()
    }

    /// Shared codes for the pairs of `self` with each of `others`.
    pub fn paired_with(self, others: Vec<Self>, rows: usize, workers: &Workers) -> Result<Vec<Self>> {
        if matches!(self, Self::Same) {
            return Ok(others);
        }
        let first = self.numbers(rows, workers)?;
        check_fits(rows * others.len())?;
        let interner = Interner::new(rows);
        let pair = |other: Self| Ok(Self::Numbers(other.intern(&interner, rows, workers, |row| first[row])?.into()));
        others.into_iter().map(pair).collect()
    }

    /// The codes as small numbers that can index an array.
    pub fn numbers(self, rows: usize, workers: &Workers) -> Result<Cow<'a, [u32]>> {
        check_fits(rows)?;
        Ok(match self {
            Self::Same => vec![0; rows].into(),
            Self::Numbers(numbers) => numbers,
            _ => self.intern(&Interner::new(rows), rows, workers, |_| 0)?.into(),
        })
    }

    /// Shared codes as small numbers that are still shared.
    pub fn joint_numbers(shared: Vec<Self>, rows: usize, workers: &Workers) -> Result<Vec<Vec<u32>>> {
        check_fits(rows * shared.len())?;
        let interner = Interner::new(rows);
        let numbers = shared.into_iter().map(|codes| match codes {
            Self::Numbers(numbers) => Ok(numbers.into_owned()),
            other => other.intern(&interner, rows, workers, |_| 0),
        });
        numbers.collect()
    }

    fn intern(
        &self,
        interner: &Interner,
        rows: usize,
        workers: &Workers,
        first: impl Fn(usize) -> u32 + Sync,
    ) -> Result<Vec<u32>> {
        interner.intern(rows, workers, &|rows, names| {
            let mut codes = vec![0; rows.len()];
            self.fill(rows.clone(), &mut codes);
            names.extend(rows.zip(codes).map(|(row, code)| Name::pair(first(row), code)));
        })
    }

    pub fn fill(&self, rows: Range<usize>, codes: &mut [u64]) {
        match self {
            Self::Same => codes.fill(0),
            Self::Native { ids, bias } => ids.fill_words(rows, *bias, codes),
            Self::Suffix { ids, prefix } => suffix::fill(ids, *prefix, rows, codes),
            Self::Stretches(starts) => {
                let (mut group, mut row) = (starts.partition_point(|&start| start <= rows.start), rows.start);
                while row < rows.end {
                    let end = starts[group].min(rows.end);
                    codes[row - rows.start..end - rows.start].fill(group as u64);
                    (group, row) = (group + 1, end);
                }
            }
            Self::Numbers(numbers) => {
                for (code, &number) in codes.iter_mut().zip(&numbers[rows]) {
                    *code = number.into();
                }
            }
        }
    }
}
