//! One weight of any numeric type, as a key.

use arrow_array::types::{Decimal256Type, DecimalType};
use arrow_buffer::i256;

use crate::mdl::{GREATEST_SCORE, odds};

/// A value of any numeric type.
pub trait Number: Copy {
    /// The key of a whole weight, and whether this is one.
    fn whole(self) -> (u64, bool);
    /// As `whole`, for the size of a negative weight.
    fn whole_size(self) -> (u64, bool);
    fn real(self) -> f64;
    fn show(self) -> String;
}

macro_rules! integers {
    ($($type:ty),+) => {$(
        impl Number for $type {
            #[inline(always)]
            fn whole(self) -> (u64, bool) { (self as u64, u64::try_from(self).is_ok()) }
            fn whole_size(self) -> (u64, bool) { ((self as i64).unsigned_abs(), true) }
            #[inline(always)]
            fn real(self) -> f64 { self as f64 }
            fn show(self) -> String { self.to_string() }
        }
    )+};
}
integers!(i8, i16, i32, i64, u8, u16, u32, u64);

macro_rules! floats {
    ($($type:ty),+) => {$(
        impl Number for $type {
            #[inline(always)]
            fn whole(self) -> (u64, bool) {
                let (real, key) = (self.real(), self.real() as u64);
                (key, (key as f64 == real) & (real < u64::MAX as f64))
            }
            fn whole_size(self) -> (u64, bool) { (-self).whole() }
            #[inline(always)]
            fn real(self) -> f64 { self.into() }
            fn show(self) -> String { format!("{self:?}") }
        }
    )+};
}
floats!(f32, f64);

/// `digits / unit`, where the unit is a power of ten.
#[derive(Clone, Copy)]
pub struct Decimal {
    pub digits: i256,
    pub unit: i128,
}

impl Number for Decimal {
    fn whole(self) -> (u64, bool) {
        let digits = self.digits.to_i128().filter(|digits| digits % self.unit == 0);
        let key = digits.and_then(|digits| u64::try_from(digits / self.unit).ok());
        (key.unwrap_or(0), key.is_some())
    }

    fn whole_size(self) -> (u64, bool) {
        Self { digits: self.digits.wrapping_neg(), ..self }.whole()
    }

    fn real(self) -> f64 {
        match self.digits.to_i128() {
            // Both are exact as floats, so the quotient is rounded once.
            Some(digits) if digits.unsigned_abs() <= 1 << 53 && self.unit <= 10_i128.pow(22) => {
                digits as f64 / self.unit as f64
            }
            Some(digits) => nearest(digits, self.unit),
            None => nearest(self.digits, self.unit),
        }
    }

    fn show(self) -> String {
        Decimal256Type::format_decimal(self.digits, u8::MAX, self.unit.ilog10() as i8)
    }
}

/// The float nearest to `digits / unit`, as Spark and Python take it. Dividing would round twice.
fn nearest(digits: impl std::fmt::Display, unit: i128) -> f64 {
    format!("{digits}e-{}", unit.ilog10()).parse().unwrap_or(f64::NAN)
}

/// The key of a real weight, and whether this is one. Adding zero turns −0 into 0.
#[inline(always)]
pub fn real_key(weight: f64) -> (u64, bool) {
    let key = (weight + 0.0).to_bits();
    (key, key < f64::INFINITY.to_bits())
}

/// As [`real_key`], where a negative weight is a zero.
#[inline(always)]
pub fn positive_key(weight: f64) -> (u64, bool) {
    (real_key(weight.max(0.0)).0, weight.is_finite())
}

/// The key of a similarity, and whether this is one.
#[inline(always)]
pub fn odds_key(similarity: f64, identical: f64) -> (u64, bool) {
    (real_key(odds(similarity.max(0.0), identical)).0, similarity.abs() <= GREATEST_SCORE)
}
