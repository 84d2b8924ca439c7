//! One word for each row, equal for two rows exactly when their keys are.

use std::borrow::Cow;
use std::ops::Range;

use super::chunked::stretches;
use super::ids::Ids;
use super::intern::{Interner, Name, check_fits};
use super::packed::Packed;
use super::suffix;
use crate::error::Result;
use crate::parallel::{MORSEL, Workers};
use crate::simd::BLOCK;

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
    /// Two numbers for each row. Unless they are `ordered`, it does not matter which is which.
    Pairs {
        ends: [Vec<u32>; 2],
        ordered: bool,
    },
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
        let interner = Interner::new(rows);
        let pair = |other: Self| Ok(Self::Numbers(other.intern(&interner, rows, workers, |row| first[row])?.into()));
        others.into_iter().map(pair).collect()
    }

    /// The codes as small numbers that can index an array.
    pub fn numbers(self, rows: usize, workers: &Workers) -> Result<Cow<'a, [u32]>> {
        Ok(match self {
            Self::Numbers(numbers) => numbers,
            other => Self::joint_numbers(vec![other], rows, workers)?.remove(0).into(),
        })
    }

    /// Shared codes as numbers that are still shared. They are below the count of the codes, and may leave gaps.
    pub fn joint_numbers(shared: Vec<Self>, rows: usize, workers: &Workers) -> Result<Vec<Vec<u32>>> {
        check_fits(rows)?;
        let count = (rows * shared.len()).min(u32::MAX as usize);
        let mut spans = Vec::new();
        for codes in shared.iter().filter(|codes| !matches!(codes, Self::Numbers(_))) {
            spans.extend(match codes {
                Self::Suffix { .. } => vec![(0, u64::MAX)],
                _ => workers.map_morsels(rows, |rows| codes.span(rows))?,
            });
        }
        let (least, greatest) = spans.into_iter().reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let interner = Interner::new(rows);
        let numbers = shared.into_iter().map(|codes| match codes {
            Self::Numbers(numbers) => Ok(numbers.into_owned()),
            // Most integer ids lie close together, and need no dictionary.
            _ if greatest - least < count as u64 => codes.distances(least, rows, workers),
            _ => codes.intern(&interner, rows, workers, |_| 0),
        });
        numbers.collect()
    }

    /// The least and the greatest code of `rows`.
    fn span(&self, rows: Range<usize>) -> (u64, u64) {
        let mut codes = [0; BLOCK];
        stretches(rows, BLOCK).fold((u64::MAX, 0), |span, rows| {
            self.fill(rows.clone(), &mut codes[..rows.len()]);
            let (least, greatest) = Packed::span(&codes[..rows.len()]);
            (least.min(span.0), greatest.max(span.1))
        })
    }

    fn distances(&self, least: u64, rows: usize, workers: &Workers) -> Result<Vec<u32>> {
        let mut numbers = vec![0; rows];
        workers.for_each_chunk(&mut numbers, MORSEL, |first, numbers| {
            let mut codes = [0; BLOCK];
            for (numbers, first) in numbers.chunks_mut(BLOCK).zip((first..).step_by(BLOCK)) {
                self.fill(first..first + numbers.len(), &mut codes[..numbers.len()]);
                numbers.iter_mut().zip(codes).for_each(|(number, code)| *number = (code - least) as u32);
            }
            Ok(())
        })?;
        Ok(numbers)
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
            Self::Pairs { ends: [first, second], ordered } => {
                for (code, (&a, &b)) in codes.iter_mut().zip(first[rows.clone()].iter().zip(&second[rows])) {
                    let (a, b) = if *ordered { (a, b) } else { (a.min(b), a.max(b)) };
                    *code = u64::from(a) << 32 | u64::from(b);
                }
            }
        }
    }
}
