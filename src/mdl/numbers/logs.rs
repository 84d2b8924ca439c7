//! Logarithms of factorials and binomials, in forms that do not cancel.
//!
//! `ln a! − ln b! − ln (a − b)!` loses every digit once `a` nears 10^15. Writing
//! `ln x! = x ln x − x + stirling(x)` lets the large terms cancel on paper instead.

use std::f64::consts::TAU;
use std::sync::LazyLock;

/// Up to here a difference of tabled values is good to 1e-10, and the tables fit in cache.
const TABLED: usize = 1 << 13;

/// For each whole `x` below [`TABLED`].
pub struct Tables {
    ln_factorials: [f64; TABLED],
    lns: [f64; TABLED],
}

static TABLES: LazyLock<Box<Tables>> = LazyLock::new(|| {
    Box::new(Tables {
        ln_factorials: std::array::from_fn(|x| libm::lgamma(x as f64 + 1.0)),
        lns: std::array::from_fn(|x| (x as f64).ln()),
    })
});

/// The remainders change nothing, and spare the bounds checks.
impl Tables {
    /// The tables, if they reach to `greatest`. Asking once for a group keeps the test out of its loop.
    #[inline(always)]
    pub fn up_to(greatest: u128) -> Option<&'static Self> {
        (greatest < TABLED as u128).then(|| &**TABLES)
    }

    #[inline(always)]
    pub fn ln_factorial(&self, x: u128) -> f64 {
        self.ln_factorials[x as usize % TABLED]
    }

    #[inline(always)]
    pub fn ln_choose(&self, a: u128, b: u128) -> f64 {
        self.ln_factorial(a) - (self.ln_factorial(b) + self.ln_factorial(a - b))
    }
}

/// `x` as a float. Converting through 64 bits is several times faster where it is possible.
#[inline]
pub fn float(x: u128) -> f64 {
    // Inlined, this would be worked out on both paths.
    #[inline(never)]
    fn wide(x: u128) -> f64 {
        x as f64
    }
    i64::try_from(x).map_or_else(|_| wide(x), |x| x as f64)
}

#[inline(always)]
pub fn ln_whole(x: u128) -> f64 {
    Tables::up_to(x).map_or_else(|| float(x).ln(), |tables| tables.lns[x as usize % TABLED])
}

/// `ln x! − (x ln x − x) − ½ ln 2πx`, for `x > 0`.
#[inline]
fn stirling_error(x: f64) -> f64 {
    const SERIES_FROM: usize = 32;
    #[inline(never)]
    fn as_written(x: f64) -> f64 {
        libm::lgamma(x + 1.0) - (x * x.ln() - x) - 0.5 * (TAU * x).ln()
    }
    static SMALL: LazyLock<[f64; SERIES_FROM]> = LazyLock::new(|| std::array::from_fn(|x| as_written(x as f64)));
    if x < SERIES_FROM as f64 {
        return if x as u8 as f64 == x { SMALL[x as usize] } else { as_written(x) };
    }
    let inverse = x.recip();
    let square = inverse * inverse;
    inverse * (1.0 / 12.0 - square * (1.0 / 360.0 - square * (1.0 / 1260.0 - square / 1680.0)))
}

/// `ln x! − (x ln x − x)`, for `x ≥ 0`.
#[inline]
pub fn stirling(x: f64) -> f64 {
    if x == 0.0 {
        return 0.0;
    }
    0.5 * (TAU * x).ln() + stirling_error(x)
}

/// `ln C(a, b)`, for `b ≤ a`.
#[inline(always)]
pub fn ln_choose(a: u128, b: u128) -> f64 {
    match Tables::up_to(a) {
        Some(tables) => tables.ln_choose(a, b),
        None => ln_choose_large(a, b.min(a - b)),
    }
}

#[inline(never)]
fn ln_choose_large(a: u128, fewer: u128) -> f64 {
    if fewer == 0 {
        return 0.0;
    }
    let (a, b, c) = (float(a), float(fewer), float(a - fewer));
    (b + 0.5) * (a / b).ln() - (c + 0.5) * (-b / a).ln_1p() - 0.5 * (TAU * a).ln()
        + (stirling_error(a) - stirling_error(b) - stirling_error(c))
}

/// `ln(a / b)` for positive numbers, even where the quotient is out of range.
#[inline]
pub fn ln_ratio(a: f64, b: f64) -> f64 {
    let ratio = a / b;
    if ratio.is_normal() { ratio.ln() } else { a.ln() - b.ln() }
}

/// The Poisson deviance `x ln(x / mean) − x + mean`.
///
/// `excess` is `x − mean`, which callers know more exactly than a subtraction here would.
pub fn deviance(x: f64, mean: f64, excess: f64) -> f64 {
    if x == 0.0 {
        return mean;
    }
    let v = excess / (x + mean);
    if v.abs() > 0.25 {
        return x * ln_ratio(x, mean) - excess;
    }
    // ln(x / mean) = 2 artanh v. The first term of that series cancels against the excess.
    let square = v * v;
    let tail = (1..=14).rev().fold(0.0, |tail, term| (tail + 1.0 / f64::from(2 * term + 1)) * square);
    v * (excess + 2.0 * x * tail)
}
