//! Corrections for testing many edges at once. For `m` tests with ascending p-values `p₁, p₂, …`:
//!
//! | correction | keeps |
//! | --- | --- |
//! | Bonferroni | each `i` with `m pᵢ < alpha` |
//! | Holm (1979) | those before the first `i` with `(m − i + 1) pᵢ ≥ alpha` |
//! | false discovery rate (Benjamini and Hochberg 1995) | those up to the last `i` with `m pᵢ / i < alpha` |

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Correction {
    Bonferroni,
    Holm,
    Fdr,
}

/// Whether `p < alpha`, given `ln p`. Whole weights often give a `p` that equals `alpha` but for rounding.
pub fn is_below(alpha: f64) -> impl Fn(f64) -> bool {
    let limit = alpha.ln() - 2e-10 * (1.0 - alpha);
    move |ln_p| ln_p < limit
}

impl Correction {
    /// The greatest `ln p` that stays, among `tests` in all.
    ///
    /// `ascending` has each `ln p` with the number of tests that gave it. Those not below `alpha` may be left out.
    pub fn limit(self, alpha: f64, tests: f64, ascending: impl Iterator<Item = (f64, u64)>) -> Option<f64> {
        let (is_below, mut before, mut limit) = (is_below(alpha), 0.0, None);
        for (ln_p, count) in ascending {
            let factor = match self {
                Self::Bonferroni => tests,
                Self::Holm => tests - before,
                Self::Fdr => tests / (before + count as f64),
            };
            if is_below(ln_p + factor.ln()) {
                limit = Some(ln_p);
            } else if self != Self::Fdr {
                break;
            }
            before += count as f64;
        }
        limit
    }
}
