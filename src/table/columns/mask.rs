//! One bit for each row.

use arrow_buffer::{BooleanBuffer, Buffer};

use crate::error::Result;
use crate::parallel::{MORSEL, Workers};
use crate::simd::{prefetch_next_block, vectorised};

pub struct Mask {
    words: Vec<u64>,
    len: usize,
}

impl Mask {
    pub fn none(len: usize) -> Self {
        // The spare word lets `set_words` spill over without a check.
        Self { words: vec![0; len.div_ceil(64) + 1], len }
    }

    /// `len` bits, of which those of `rows` are set.
    pub fn of(len: usize, rows: impl IntoIterator<Item = usize>) -> BooleanBuffer {
        let mut mask = Self::none(len);
        rows.into_iter().for_each(|row| mask.set(row));
        mask.finish()
    }

    /// `len` bits, of which those that pass `test` are set.
    pub fn by(len: usize, workers: &Workers, test: impl Fn(usize) -> bool + Sync) -> Result<BooleanBuffer> {
        let mut mask = Self::none(len);
        workers.for_each_chunk(&mut mask.words, MORSEL / 64, |first, words| {
            for (word, start) in words.iter_mut().zip((64 * first..len).step_by(64)) {
                (start..len.min(start + 64)).for_each(|row| *word |= u64::from(test(row)) << (row - start));
            }
            Ok(())
        })?;
        Ok(mask.finish())
    }

    #[inline]
    pub fn set(&mut self, row: usize) {
        self.words[row / 64] |= 1 << (row % 64);
    }

    /// Sets the rows from `first` on whose bits are set in `words`.
    pub fn set_words(&mut self, first: usize, words: &[u64]) {
        let (ours, shift) = (&mut self.words[first / 64..], first % 64);
        for (ours, word) in ours.iter_mut().zip(words) {
            *ours |= word << shift;
        }
        if shift > 0 {
            for (ours, word) in ours[1..].iter_mut().zip(words) {
                *ours |= word >> (64 - shift);
            }
        }
    }

    pub fn finish(mut self) -> BooleanBuffer {
        self.words.iter_mut().for_each(|word| *word = word.to_le());
        BooleanBuffer::new(Buffer::from_vec(self.words), 0, self.len)
    }
}

/// Appends one bit for each key: whether it passes `test`.
#[inline(always)]
pub fn push_bits(keys: &[u64], words: &mut Vec<u64>, test: impl Fn(u64) -> bool) {
    #[inline(always)]
    fn word_of(keys: &[u64], test: &impl Fn(u64) -> bool) -> u64 {
        let mut word = 0;
        for (bit, &key) in keys.iter().enumerate() {
            word |= u64::from(test(key)) << bit;
        }
        word
    }
    vectorised(
        #[inline(always)]
        || {
            let (whole, rest) = keys.as_chunks::<64>();
            for keys in whole {
                prefetch_next_block(keys);
                words.push(word_of(keys, &test));
            }
            if !rest.is_empty() {
                words.push(word_of(rest, &test));
            }
        },
    );
}

/// Calls `visit` with the place of each set bit.
#[inline(always)]
pub fn for_each_bit(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, mut word) in words.iter().copied().enumerate() {
        while word != 0 {
            visit(index * 64 + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}
