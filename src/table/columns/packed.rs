//! Words stored as their distance from the least, in as few bytes as the greatest needs.

use std::ops::Range;

use crate::simd::{prefetch_all, vectorised};

macro_rules! widths {
    ($($variant:ident($type:ty)),+) => {
        enum Distances { $($variant(Vec<$type>),)+ }

        impl Distances {
            #[inline(always)]
            fn new(greatest: u64, distances: impl Iterator<Item = u64>) -> Self {
                $(if <$type>::try_from(greatest).is_ok() {
                    return Self::$variant(distances.map(|distance| distance as $type).collect());
                })+
                Self::Eight(distances.collect())
            }

            fn unpack_bytes(base: u64, width: usize, bytes: &[u8], words: &mut Vec<u64>) -> Option<()> {
                $(if width == size_of::<$type>() {
                    let distances = bytes.as_chunks().0.iter().map(|&bytes| <$type>::from_ne_bytes(bytes));
                    words.extend(distances.map(|distance| base + u64::from(distance)));
                    return Some(());
                })+
                None
            }

            fn as_bytes(&self) -> (usize, &[u8]) {
                match self { $(Self::$variant(distances) => (size_of::<$type>(), bytemuck::cast_slice(distances)),)+ }
            }

            #[inline]
            fn unpack<T>(&self, base: u64, places: Range<usize>, words: &mut Vec<T>, convert: impl Fn(u64) -> T) {
                match self {
                    $(Self::$variant(distances) => words.extend(distances[places].iter().map(|&distance| convert(base + u64::from(distance)))),)+
                }
            }
        }
    };
}
widths!(One(u8), Two(u16), Four(u32), Eight(u64));

pub struct Packed {
    base: u64,
    distances: Distances,
}

impl Packed {
    /// The least and the greatest of `words`.
    pub fn span(words: &[u64]) -> (u64, u64) {
        Self::span_of(words.iter().copied())
    }

    pub fn span_of(words: impl Iterator<Item = u64>) -> (u64, u64) {
        vectorised(
            #[inline(always)]
            || words.fold((u64::MAX, 0), |(min, max), word| (word.min(min), word.max(max))),
        )
    }

    /// Packs words that lie within `span`.
    #[inline]
    pub fn new((base, greatest): (u64, u64), words: impl Iterator<Item = u64>) -> Self {
        let distances = Distances::new(greatest.saturating_sub(base), words.map(|word| word - base));
        Self { base, distances }
    }

    /// Appends the words at `places`.
    #[inline]
    pub fn unpack(&self, places: Range<usize>, words: &mut Vec<u64>) {
        self.unpack_as(places, words, |word| word);
    }

    #[inline]
    pub fn unpack_as<T>(&self, places: Range<usize>, words: &mut Vec<T>, convert: impl Fn(u64) -> T) {
        self.distances.unpack(self.base, places, words, convert);
    }

    #[inline]
    pub fn prefetch(&self, places: Range<usize>) {
        let (width, bytes) = self.distances.as_bytes();
        prefetch_all(&bytes[places.start * width..places.end * width]);
    }

    /// Appends a form that only this process reads back.
    pub fn write(&self, out: &mut Vec<u8>) {
        let (width, bytes) = self.distances.as_bytes();
        out.extend(self.base.to_ne_bytes());
        out.push(width as u8);
        out.extend(bytes);
    }

    /// Moves `count` words, as [`Self::write`] left them, from the front of `bytes` to the end of `words`.
    pub fn read(bytes: &mut &[u8], count: usize, words: &mut Vec<u64>) -> Option<()> {
        let base = u64::from_ne_bytes(bytes.split_off(..8)?.try_into().ok()?);
        let width = usize::from(*bytes.split_off_first()?);
        Distances::unpack_bytes(base, width, bytes.split_off(..width * count)?, words)
    }
}
