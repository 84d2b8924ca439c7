//! Sums of floats that do not drift.

use serde::{Deserialize, Serialize};

/// A running sum that carries its own rounding error: about 100 bits of precision.
#[derive(Clone, Copy, Debug, Default)]
pub struct Compensated {
    sum: f64,
    error: f64,
}

impl Compensated {
    /// Knuth's two-sum.
    #[inline]
    pub fn plus(self, term: f64) -> Self {
        let sum = self.sum + term;
        let taken = sum - self.sum;
        let lost = (self.sum - (sum - taken)) + (term - taken);
        Self { sum, error: self.error + lost }
    }

    #[inline]
    pub fn value(self) -> f64 {
        self.sum + self.error
    }
}

pub const MANTISSA_BITS: u32 = 52;

/// The bits of a non-negative float as `(mantissa, exponent)`: `mantissa · 2^(exponent − 1075)`.
#[inline]
pub fn split_float(bits: u64) -> (u64, u32) {
    let exponent = ((bits >> MANTISSA_BITS) as u32).max(1);
    (bits - (u64::from(exponent - 1) << MANTISSA_BITS), exponent)
}

/// Exponents that share a bin. A term then takes 85 bits, which leaves room for 2^42 terms.
const BIN_WIDTH: u32 = 32;
const BINS: usize = 2048 / BIN_WIDTH as usize;

/// A sum of finite floats, held exactly, so that the order of its terms cannot matter.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct ExactSum {
    /// The bins in use, ascending, each with the sum of its mantissas.
    bins: Vec<(u32, i128)>,
}

#[inline]
fn binned(bits: u64) -> (u32, i128) {
    let (mantissa, exponent) = split_float(bits);
    (exponent / BIN_WIDTH, i128::from(mantissa) << (exponent % BIN_WIDTH))
}

impl ExactSum {
    pub fn of(terms: impl IntoIterator<Item = f64>) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|term| sum.add(term));
        sum
    }

    pub fn add(&mut self, term: f64) {
        let (bin, amount) = binned(term.abs().to_bits());
        self.add_to_bin(bin, if term < 0.0 { -amount } else { amount });
    }

    /// Adds many non-negative floats, given as their bits.
    pub fn add_bits(&mut self, terms: impl Iterator<Item = u64>) {
        let mut dense = [0_i128; BINS];
        for bits in terms {
            let (bin, amount) = binned(bits);
            dense[bin as usize % BINS] += amount;
        }
        for (bin, amount) in (0..).zip(dense) {
            self.add_to_bin(bin, amount);
        }
    }

    pub fn add_whole(&mut self, term: u128) {
        // The exponent at which a mantissa counts ones.
        const ONE: u32 = 1075;
        self.add_scaled(term, ONE);
    }

    /// Adds `mantissa · 2^(exponent − 1075)`.
    fn add_scaled(&mut self, mantissa: u128, exponent: u32) {
        for (bin, digit) in (exponent / BIN_WIDTH..).zip(0..u128::BITS / BIN_WIDTH) {
            self.add_to_bin(bin, i128::from((mantissa >> (digit * BIN_WIDTH)) as u32) << (exponent % BIN_WIDTH));
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for &(bin, amount) in &other.bins {
            self.add_to_bin(bin, amount);
        }
    }

    #[inline]
    fn add_to_bin(&mut self, bin: u32, amount: i128) {
        if amount == 0 {
            return;
        }
        match self.bins.binary_search_by_key(&bin, |&(bin, _)| bin) {
            Ok(at) => self.bins[at].1 += amount,
            Err(at) => self.bins.insert(at, (bin, amount)),
        }
    }

    pub fn value(&self) -> f64 {
        let top = self.top_bin();
        libm::scalbn(self.in_units_of(top), (top * BIN_WIDTH) as i32 - 1075)
    }

    /// `self / whole`, even where the sums themselves overflow a float. A share of nothing is 0.
    pub fn share_of(&self, whole: &Self) -> f64 {
        if whole.bins.is_empty() {
            return 0.0;
        }
        self.in_units_of(whole.top_bin()) / whole.in_units_of(whole.top_bin())
    }

    fn top_bin(&self) -> u32 {
        self.bins.last().map_or(0, |&(bin, _)| bin)
    }

    fn in_units_of(&self, unit: u32) -> f64 {
        let mut sum = Compensated::default();
        for &(bin, amount) in &self.bins {
            let shift = (bin as i32 - unit as i32) * BIN_WIDTH as i32;
            let high = amount as f64;
            let low = (amount - high as i128) as f64;
            sum = sum.plus(libm::scalbn(low, shift)).plus(libm::scalbn(high, shift));
        }
        sum.value()
    }
}

/// Many exact sums of fewer than 2^33 positive floats, in one array. Each has just the bins that the terms need.
pub struct ExactSums {
    least_exponent: u32,
    bins: usize,
    amounts: Vec<u128>,
}

impl ExactSums {
    /// One bin is then enough for most tables.
    const BIN_WIDTH: u32 = 42;

    /// For terms whose bits lie from `least` to `greatest`.
    pub fn new(count: usize, (least, greatest): (u64, u64)) -> Self {
        let least_exponent = split_float(least.min(greatest)).1;
        let bins = ((split_float(greatest).1 - least_exponent) / Self::BIN_WIDTH + 1) as usize;
        Self { least_exponent, bins, amounts: vec![0; count * bins] }
    }

    pub fn bins(&self) -> usize {
        self.bins
    }

    #[inline]
    pub fn address(&self, sum: usize) -> *const u128 {
        self.amounts.as_ptr().wrapping_add(sum * self.bins)
    }

    #[inline]
    pub fn add(&mut self, sum: usize, bits: u64) {
        let (mantissa, exponent) = split_float(bits);
        let above = exponent - self.least_exponent;
        self.amounts[sum * self.bins + (above / Self::BIN_WIDTH) as usize] +=
            u128::from(mantissa) << (above % Self::BIN_WIDTH);
    }

    pub fn merge(&mut self, other: &Self) {
        self.amounts.iter_mut().zip(&other.amounts).for_each(|(ours, theirs)| *ours += theirs);
    }

    pub fn total(&self) -> ExactSum {
        let bin = |bin: usize| self.amounts.iter().skip(bin).step_by(self.bins).sum();
        Self { amounts: (0..self.bins).map(bin).collect(), ..*self }.get(0)
    }

    pub fn get(&self, sum: usize) -> ExactSum {
        let (mut found, exponents) = (ExactSum::default(), (self.least_exponent..).step_by(Self::BIN_WIDTH as usize));
        let amounts = &self.amounts[sum * self.bins..][..self.bins];
        amounts.iter().zip(exponents).for_each(|(&amount, exponent)| found.add_scaled(amount, exponent));
        found
    }

    pub fn value(&self, sum: usize) -> f64 {
        match self.bins {
            1 => libm::scalbn(self.amounts[sum] as f64, self.least_exponent as i32 - 1075),
            _ => self.get(sum).value(),
        }
    }
}
