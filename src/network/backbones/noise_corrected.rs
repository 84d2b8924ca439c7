//! The noise-corrected backbone of Coscia and Neffke (2017).
//!
//! An edge of weight `w` between strengths `a` and `b` has the lift `L = wN / ab`, where `N` is the
//! sum of the strengths. It stays if `z = score / sd` is large:
//!
//! ```text
//! score = (L − 1)/(L + 1)        sd = √(Nq(1 − q)) · 2L |1 + w/N − w/a − w/b| / (w (L + 1)²)
//! q = (w + mc)/(N + c)           m = ab/N²        c = (1 − m)(N − 1) / ((1 − a/N)(1 − b/N)) − 1
//! ```
//!
//! `q` is the edge's share of the weight under a beta prior with the mean `m` and the size `c`.

use super::scores::{EdgeWithStrengths, Scores};
use crate::error::{Error, Result};
use crate::table::{Edges, Reading};

fn z_score(EdgeWithStrengths { weight: w, strengths: [a, b] }: EdgeWithStrengths, n: f64) -> f64 {
    // In this order the lift is exactly 1 where one node holds all the weight, and a tie is one either way round.
    let (a, b) = (a.min(b), a.max(b));
    let lift = (w / a) * (n / b);
    if lift == 1.0 {
        return 0.0;
    }
    let m = (a / n) * (b / n);
    let c = (1.0 - m) * (n - 1.0) / ((1.0 - a / n) * (1.0 - b / n)) - 1.0;
    let q = if c.is_finite() { (w + m * c) / (n + c) } else { m };
    let slope = (1.0 - w / a) + (w / n - w / b);
    (lift - lift.recip()) * w / (2.0 * slope.abs() * (n * q * (1.0 - q)).sqrt())
}

/// Gives `−z`.
pub fn score(table: &Edges) -> Result<Scores<'_>> {
    let scores = Scores::new(table, Reading::Real)?;
    let n = scores.total_strength()?;
    // The prior's size would be negative.
    if n < 2.0 && scores.fraction().is_some() {
        return Err(Error::Data(format!(
            "the strengths in column {:?} add up to only {n}, and the noise-corrected backbone reads them \
             as counts; multiply shares by the number of observations behind them",
            table.weights.name()
        )));
    }
    scores.between_nodes(|link| -z_score(link, n))
}
