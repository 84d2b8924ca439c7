//! Checks and parses, in one pass, the blocks of delimited text that are *regular*.
//!
//! In such a block each line has every field, nothing is padded or a comment, and no value could change the type
//! that its column has so far. Any other block is left to a careful reader, which can name the line of a fault.

use std::borrow::Cow;
use std::sync::Arc;

use arrow_array::builder::{Float64Builder, Int64Builder, StringViewBuilder};
use arrow_array::{ArrayRef, RecordBatch};
use serde::Deserialize;

use crate::error::Result;
use crate::parallel::Workers;

/// What a column may hold, beside empty fields.
#[derive(Deserialize)]
#[serde(tag = "kind", rename_all = "lowercase")]
enum Allowed {
    /// Of at most so many digits, as they print. If they went `through_floats`, also as in `2.0` and `1e+05`.
    Integers {
        digits: usize,
        signed: bool,
        through_floats: bool,
        missing: Vec<String>,
    },
    Floats {
        missing: Vec<String>,
    },
    /// Any, or else only these words.
    Text {
        words: Option<Vec<String>>,
    },
}

#[derive(Deserialize)]
pub struct Grammar {
    columns: Vec<Allowed>,
    separator: u8,
    /// Whether it stands for any run of white space. Then no field is empty or quoted.
    is_whitespace: bool,
    /// The first two names, by which a header that repeats is known.
    header: Option<[String; 2]>,
    longest_line: usize,
}

enum Builder {
    Integers(Int64Builder),
    Floats(Float64Builder),
    Text(StringViewBuilder),
}

/// Fewer bytes are not worth a thread.
const LEAST_PIECE: usize = 1 << 18;

impl Grammar {
    /// The rows of `text`, with columns named by their places. `None` unless it is regular.
    pub fn parse(&self, text: &[u8]) -> Result<Option<Vec<RecordBatch>>> {
        let (size, mut pieces, mut rest) = (LEAST_PIECE.max(text.len() / Workers::ALL.count()), Vec::new(), text);
        while !rest.is_empty() {
            let end = rest.iter().skip(size).position(|&byte| byte == b'\n').map_or(rest.len(), |end| size + end + 1);
            pieces.extend(rest.split_off(..end));
        }
        let batches = Workers::ALL.map(pieces.len(), |(): &mut (), piece| Ok(self.parse_piece(pieces[piece])))?;
        Ok(batches.into_iter().collect::<Option<Vec<_>>>().filter(|batches| !batches.is_empty()))
    }

    fn parse_piece(&self, text: &[u8]) -> Option<RecordBatch> {
        let (rows, mut rest) = (count_lines(text), str::from_utf8(text).ok()?);
        let builders = self.columns.iter().map(|allowed| match allowed {
            Allowed::Integers { .. } => Builder::Integers(Int64Builder::with_capacity(rows)),
            Allowed::Floats { .. } => Builder::Floats(Float64Builder::with_capacity(rows)),
            Allowed::Text { .. } => Builder::Text(StringViewBuilder::with_capacity(rows)),
        });
        let mut builders: Vec<_> = builders.collect();
        while !rest.is_empty() {
            let (before, mut start) = (rest.len(), [""; 2]);
            for (place, (allowed, builder)) in self.columns.iter().zip(&mut builders).enumerate() {
                let end = if place + 1 == self.columns.len() { b'\n' } else { self.separator };
                if let (Allowed::Integers { .. }, Builder::Integers(values)) = (allowed, &mut *builder)
                    && let Some((value, len)) = short_integer(rest.as_bytes(), end)
                {
                    start.get_mut(place).into_iter().for_each(|first| *first = &rest[..len]);
                    values.append_value(value);
                    rest = &rest[len + 1..];
                    continue;
                }
                let (field, is_quoted) = self.take_field(&mut rest, end)?;
                start.get_mut(place).into_iter().for_each(|first| *first = field);
                let could_start_line = !is_quoted && (place == 0 || self.separator.is_ascii_whitespace());
                self.append(field, is_quoted, could_start_line, allowed, builder)?;
            }
            let is_header = self.header.as_ref().is_some_and(|names| start[0] == names[0] && start[1] == names[1]);
            // The careful reader drops a row in which every field is empty.
            if is_header || start.iter().all(|field| field.is_empty()) || before - rest.len() > self.longest_line {
                return None;
            }
        }
        let arrays = builders.into_iter().map(|builder| -> ArrayRef {
            match builder {
                Builder::Integers(mut values) => Arc::new(values.finish()),
                Builder::Floats(mut values) => Arc::new(values.finish()),
                Builder::Text(mut values) => Arc::new(values.finish()),
            }
        });
        RecordBatch::try_from_iter_with_nullable(
            arrays.enumerate().map(|(place, array)| (place.to_string(), array, true)),
        )
        .ok()
    }

    /// Takes a field, and the byte `end` after it, from the front of `rest`. Says whether it was in quotes.
    #[inline(always)]
    fn take_field<'a>(&self, rest: &mut &'a str, end: u8) -> Option<(&'a str, bool)> {
        let bytes = rest.as_bytes();
        let mut stop = bytes.iter().position(|&byte| byte == self.separator || byte == b'\n' || byte == b'"')?;
        let is_quoted = stop == 0 && bytes[0] == b'"' && !self.is_whitespace;
        while is_quoted && bytes[stop] == b'"' {
            stop += bytes[stop + 1..].iter().position(|&byte| byte == b'"' || byte == b'\n')? + 2;
            (bytes[stop - 1] == b'"' && stop < bytes.len()).then_some(())?;
        }
        let field = if is_quoted { &rest[1..stop - 1] } else { &rest[..stop] };
        (bytes[stop] == end && !(field.is_empty() && (is_quoted || self.is_whitespace))).then_some(())?;
        *rest = &rest[stop + 1..];
        Some((field, is_quoted))
    }

    #[inline(always)]
    fn append(
        &self,
        field: &str,
        is_quoted: bool,
        could_start_line: bool,
        allowed: &Allowed,
        to: &mut Builder,
    ) -> Option<()> {
        let is_among = |words: &[String]| field.is_empty() || words.iter().any(|word| word == field);
        match (allowed, to) {
            (Allowed::Integers { digits, signed, through_floats, missing }, Builder::Integers(values)) => {
                match integer(field, *digits, *signed, *through_floats) {
                    Some(value) => values.append_value(value),
                    None => is_among(missing).then(|| values.append_null())?,
                }
            }
            (Allowed::Floats { missing }, Builder::Floats(values)) => match float(field) {
                Some(value) => values.append_value(value),
                None => is_among(missing).then(|| values.append_null())?,
            },
            (Allowed::Text { .. }, Builder::Text(values)) if field.is_empty() => values.append_null(),
            (Allowed::Text { words }, Builder::Text(values)) => {
                let is_stripped = |letter: char| letter.is_whitespace() || matches!(letter, '\u{feff}' | '\x1a');
                let is_odd = field.starts_with(is_stripped)
                    || field.ends_with(is_stripped)
                    || (self.is_whitespace && field.contains(is_stripped))
                    || (could_start_line && field.starts_with(['#', '%']));
                (!is_odd && words.as_deref().is_none_or(is_among)).then_some(())?;
                let has_quotes = is_quoted && field.contains('"');
                values.append_value(if has_quotes { Cow::from(field.replace("\"\"", "\"")) } else { field.into() });
            }
            _ => return None,
        }
        Some(())
    }
}

/// The usual field, with no branch for each digit: up to seven of them before `end`. Gives their count too.
#[inline(always)]
fn short_integer(bytes: &[u8], end: u8) -> Option<(i64, usize)> {
    /// A 1 in each byte.
    const EACH: u64 = u64::MAX / 0xff;
    const TOP_BIT: u64 = 0x80;
    /// Added to a byte, this sets its top bit exactly if the byte is 10 or more.
    const PAST_NINE: u64 = TOP_BIT - 10;
    // Digits become 0 to 9, so the lowest top bit that is then set marks the first byte that is no digit.
    // A carry starts only in such a byte, and spoils only later ones.
    let word = u64::from_le_bytes(*bytes.first_chunk()?) ^ (EACH * u64::from(b'0'));
    let not_digits = (word.wrapping_add(EACH * PAST_NINE) | word) & (EACH * TOP_BIT);
    let len = (not_digits.trailing_zeros() / 8) as usize;
    let has_leading_zero = len > 1 && bytes[0] == b'0';
    if !(1..8).contains(&len) || bytes[len] != end || has_leading_zero {
        return None;
    }
    // Neighbouring digits become pairs, then fours, then one number.
    let pairs = (word << (64 - 8 * len)).wrapping_mul(10 << 8 | 1) >> 8 & 0x00ff_00ff_00ff_00ff;
    let fours = pairs.wrapping_mul(100 << 16 | 1) >> 16 & 0x0000_ffff_0000_ffff;
    Some(((fours.wrapping_mul(10_000 << 32 | 1) >> 32) as i64, len))
}

#[inline(always)]
fn integer(field: &str, most_digits: usize, signed: bool, through_floats: bool) -> Option<i64> {
    let size = field.strip_prefix('-').filter(|_| signed).unwrap_or(field).as_bytes();
    let (mut value, mut digits) = (0_i64, 0);
    while let Some(digit @ b'0'..=b'9') = size.get(digits) {
        (value, digits) = (value.wrapping_mul(10).wrapping_add(i64::from(digit - b'0')), digits + 1);
    }
    let is_negative = size.len() < field.len();
    ((1..=most_digits).contains(&digits) && (size[0] != b'0' || (digits == 1 && !is_negative))).then_some(())?;
    let scale = match &size[digits..] {
        [] => 1,
        [b'.', zeros @ ..] if through_floats && !zeros.is_empty() && zeros.iter().all(|&zero| zero == b'0') => 1,
        [b'e', b'+', b'0', power @ b'0'..=b'9'] if through_floats && digits == 1 => 10_i64.pow((power - b'0').into()),
        _ => return None,
    };
    Some(if is_negative { -value * scale } else { value * scale })
}

/// Only with a digit on both sides of any point, and no plus sign in front.
fn float(field: &str) -> Option<f64> {
    let size = field.strip_prefix('-').unwrap_or(field);
    let has_digit = |text: &str| text.starts_with(|letter: char| letter.is_ascii_digit());
    field.parse().ok().filter(|_| has_digit(size) && size.split_once('.').is_none_or(|(_, rest)| has_digit(rest)))
}

/// The last need not end.
pub fn count_lines(text: &[u8]) -> usize {
    let ends = |bytes: &[u8]| usize::from(bytes.iter().map(|&byte| u8::from(byte == b'\n')).sum::<u8>());
    text.chunks(128).map(ends).sum::<usize>() + usize::from(text.last().is_some_and(|&last| last != b'\n'))
}
