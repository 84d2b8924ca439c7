//! Arcs as bytes and back.
//!
//! Every spilled arc is directed, from a near end to a far one. Ids of all types become words or
//! bytes that sort as the ids do, and every column of words is packed narrow.

use std::ops::Range;
use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, LargeBinaryArray, UInt64Array};
use arrow_buffer::OffsetBuffer;

use crate::error::Result;
use crate::parallel::Workers;
use crate::table::{Column, Edges, Ends, Ids, Networks, Packed, Reading, RowNumbers, Weights};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Id<'a> {
    Word(u64),
    Bytes(&'a [u8]),
}

/// The sources of some rows, followed by their targets.
pub struct EndIds {
    /// The ids themselves, or the offsets of their bytes.
    words: Vec<u64>,
    bytes: Option<Vec<u8>>,
}

impl EndIds {
    pub fn new(ends: &Ends, rows: Range<usize>) -> Self {
        let columns = [&ends.source, &ends.target];
        if let Some(bias) = Ids::shared_bias(&columns) {
            let mut words = vec![0; 2 * rows.len()];
            for (ids, words) in columns.iter().zip(words.chunks_mut(rows.len().max(1))) {
                ids.fill_words(rows.clone(), bias, words);
            }
            return Self { words, bytes: None };
        }
        let (mut words, mut bytes) = (vec![0], Vec::new());
        for ids in columns {
            ids.for_each(rows.clone(), |_, cell| {
                cell.write(&mut bytes);
                words.push(bytes.len() as u64);
            });
        }
        Self { words, bytes: Some(bytes) }
    }

    #[inline]
    fn bytes_of<'a>(&self, bytes: &'a [u8], place: u32) -> &'a [u8] {
        &bytes[self.words[place as usize] as usize..self.words[place as usize + 1] as usize]
    }

    #[inline]
    pub fn get(&self, place: u32) -> Id<'_> {
        match &self.bytes {
            None => Id::Word(self.words[place as usize]),
            Some(bytes) => Id::Bytes(self.bytes_of(bytes, place)),
        }
    }
}

/// An arc of a batch: its row in the batch, and the places of its ends among the [`EndIds`].
#[derive(Clone, Copy)]
pub struct BatchArc {
    pub row: u32,
    pub near: u32,
    pub far: u32,
}

/// Appends `arcs` to `out`, and returns the size of their ids as bytes, if they are such.
/// The batch starts at row `first` of `edges`.
pub fn write(edges: &Edges, first: usize, keys: &[u64], ids: &EndIds, arcs: &[BatchArc], out: &mut Vec<u8>) -> usize {
    fn pack(words: &mut Vec<u64>, values: impl Iterator<Item = u64>, out: &mut Vec<u8>) {
        words.clear();
        words.extend(values);
        Packed::new(Packed::span(words), words.iter().copied()).write(out);
    }
    let words = &mut Vec::with_capacity(arcs.len());
    out.extend(arcs.len().to_ne_bytes());
    out.push(ids.bytes.is_some().into());
    let rows = arcs.iter().map(|arc| arc.row as usize);
    pack(words, rows.clone().map(|row| keys[row]), out);
    pack(words, rows.clone().map(|row| edges.number(first + row) as u64), out);
    if edges.networks.is_some() {
        pack(words, rows.map(|row| edges.network(first + row) as u64), out);
    }
    let mut id_bytes = 0;
    for is_near in [true, false] {
        let places = arcs.iter().map(|arc| if is_near { arc.near } else { arc.far });
        let Some(bytes) = &ids.bytes else {
            pack(words, places.map(|place| ids.words[place as usize]), out);
            continue;
        };
        let texts = places.map(|place| ids.bytes_of(bytes, place));
        pack(words, texts.clone().map(|text| text.len() as u64), out);
        for text in texts {
            out.extend(text);
            id_bytes += text.len();
        }
    }
    id_bytes
}

/// The arcs of one chunk of a spill file.
pub struct Chunk {
    keys: Vec<u64>,
    numbers: Vec<u64>,
    networks: Vec<u64>,
    ends: [ArrayRef; 2],
}

impl Chunk {
    /// Parses any number of pieces, as [`write`] left them.
    pub fn parse(mut bytes: &[u8], has_networks: bool) -> Option<Self> {
        let bytes = &mut bytes;
        let (mut keys, mut numbers, mut networks, mut is_text) = (Vec::new(), Vec::new(), Vec::new(), false);
        let (mut ends, size) = (<[(Vec<u64>, Vec<u8>); 2]>::default(), bytes.len());
        while !bytes.is_empty() {
            let count = usize::from_ne_bytes(bytes.split_off(..size_of::<usize>())?.try_into().ok()?);
            is_text = *bytes.split_off_first()? != 0;
            Packed::read(bytes, count, &mut keys)?;
            Packed::read(bytes, count, &mut numbers)?;
            if has_networks {
                Packed::read(bytes, count, &mut networks)?;
            }
            for (words, text) in &mut ends {
                Packed::read(bytes, count, words)?;
                if is_text {
                    let len: u64 = words[words.len() - count..].iter().sum();
                    text.extend(bytes.split_off(..len as usize)?);
                }
            }
            if keys.len() == count && !bytes.is_empty() {
                // The first piece tells how much room the others need.
                let more = count * bytes.len() / (size - bytes.len()) * 9 / 8;
                let [(near, _), (far, _)] = &mut ends;
                [&mut keys, &mut numbers, near, far].into_iter().for_each(|words| words.reserve_exact(more));
            }
        }
        let ends = ends.map(|(words, text)| -> ArrayRef {
            if !is_text {
                return Arc::new(UInt64Array::from(words));
            }
            let offsets = OffsetBuffer::from_lengths(words.iter().map(|&len| len as usize));
            Arc::new(LargeBinaryArray::new(offsets, text.into(), None))
        });
        Some(Self { keys, numbers, networks, ends })
    }

    /// One or more chunks as directed edges whose weights give the same keys under `reading`.
    pub fn into_edges(chunks: Vec<Self>, reading: Reading, networks: Option<usize>, workers: Workers) -> Result<Edges> {
        let rows = chunks.iter().map(|chunk| chunk.keys.len()).sum();
        let (mut numbers, mut of_row) = (Vec::with_capacity(rows), Vec::new());
        let mut columns = <[Vec<ArrayRef>; 3]>::default();
        for Self { keys, numbers: more, networks, ends: [near, far] } in chunks {
            numbers.extend(more);
            of_row.extend(networks.into_iter().map(|network| network as u32));
            columns[0].push(if reading.is_real() {
                Arc::new(Float64Array::from(bytemuck::cast_vec::<_, f64>(keys)))
            } else {
                Arc::new(UInt64Array::from(keys))
            });
            columns[1].push(near);
            columns[2].push(far);
        }
        let [weights, near, far] =
            columns.map(|chunks| Column { name: String::new(), data_type: chunks[0].data_type().clone(), chunks });
        let ends = Ends::new(Ids::new(&near)?, Ids::new(&far)?, true)?;
        Ok(Edges {
            networks: networks.map(|count| Networks { of_row, count }),
            numbers: RowNumbers::Listed(numbers),
            ..Edges::new(Weights::new(&weights)?.of_keys(), Some(ends), workers)
        })
    }
}
