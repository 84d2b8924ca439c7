//! The tail of the beta distribution, as a logarithm.
//!
//! statrs 0.19 has no logarithm of a tail, so it cannot rank edges whose `p` underflows, and its
//! `beta_reg` loses its digits once a network's total weight passes about 10⁹.

use crate::mdl::{deviance, stirling};

/// `ln P(X ≤ x)` for X beta`(a, b)`. `y` is `1 − x`, which callers know more exactly than a subtraction would.
pub fn ln_beta_below([a, b]: [f64; 2], [x, y]: [f64; 2]) -> f64 {
    if x == 0.0 || y == 0.0 {
        return x.ln();
    }
    // The continued fraction converges quickly below the mean.
    if a * y - b * x > x - y { ln_lower_tail(a, b, x, y) } else { (-ln_lower_tail(b, a, y, x).exp().min(1.0)).ln_1p() }
}

/// `xᵃ yᵇ / B(a, b)` in Loader's form, over the continued fraction of DiDonato and Morris (1992).
fn ln_lower_tail(a: f64, b: f64, x: f64, y: f64) -> f64 {
    let (n, excess) = (a + b, a * y - b * x);
    let ln_front = (a * b / n).ln() + (stirling(n) - stirling(a) - stirling(b))
        - deviance(a, n * x, excess)
        - deviance(b, n * y, -excess);

    // Lentz's method.
    let mut fraction = a * (excess + 1.0) / (a + 1.0);
    let (mut upper, mut lower) = (fraction, 0.0);
    for m in (1..=MOST_TERMS).map(f64::from) {
        let (before, both) = (a + 2.0 * m - 1.0, m * (b - m) * x);
        let numerator = (a + m - 1.0) * (n + m - 1.0) * both * x / (before * before);
        let denominator = m + both / before + (a + m) * (excess + 1.0 + m * (1.0 + y)) / (before + 2.0);
        (upper, lower) = (denominator + numerator / upper, (denominator + numerator * lower).recip());
        fraction *= upper * lower;
        if (upper * lower - 1.0).abs() < 1e-14 {
            break;
        }
    }
    ln_front - fraction.ln()
}

/// The terms needed grow as the cube root of the smaller shape, and only very near the mean.
const MOST_TERMS: u32 = 1 << 22;
