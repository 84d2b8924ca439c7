//! The paper's Algorithm 1.
//!
//! ```text
//! sort the edges, heaviest first
//! for k from 0 to the cap, which is n/2 in the paper:
//!     B = the weight of the first k edges
//!     work out L(k)
//! keep the first k edges, for the k with the least L
//! ```
//!
//! Its Algorithm 2, the local backbone, runs this on the edges at each node.

use std::f64::consts::LN_2;
use std::hint::select_unpredictable;

use super::cut::Cut;
use super::formula::Formula;
use super::group::{Group, Split};

/// The best `k`, and the cut that keeps exactly that many.
pub type Best = (u64, Cut);

/// The splits to try, by ascending `k`. The paper tries them all; the shortcuts leave most out.
pub trait Candidates<W> {
    fn for_each(&self, visit: impl FnMut(Split<W>, Cut));
}

/// The first split that is as short as any, and the price above which no other could matter.
#[inline(always)]
pub fn shortest<F: Formula>(group: &Group<F>, candidates: &impl Candidates<F::Weight>) -> (Best, f64) {
    let (mut best, mut least, mut least_before) = ((0, Cut::NONE), f64::INFINITY, f64::INFINITY);
    candidates.for_each(
        #[inline(always)]
        |[heavy, light], cut| {
            let price = group.price(heavy, light);
            (best, least_before) =
                select_unpredictable(price < least, ((heavy.edges, cut), least), (best, least_before));
            least = if price < least { price } else { least };
        },
    );
    // Terms of opposite sign cancel by no more than a few nats for each edge.
    let slack = tolerance(least.abs() + 2.0 * group.total.edges as f64, LN_2);
    if least_before <= least + slack {
        candidates.for_each(|[heavy, light], cut| {
            if heavy.edges < best.0 && group.price(heavy, light) <= least + slack {
                best = (heavy.edges, cut);
            }
        });
    }
    (best, least + 2.0 * slack)
}

/// How far apart two lengths can be and still count as equal, given the size of the terms that
/// were added to make them. `unit` is one bit in the unit of those terms.
#[inline]
fn tolerance(magnitude: f64, unit: f64) -> f64 {
    (1e-9 * unit).max(8.0 * f64::EPSILON * magnitude)
}

/// Sorts by a length in bits. Lengths that are equal to within rounding keep their order.
pub fn shortest_first<T>(items: &mut [T], bits: impl Fn(&T) -> f64) {
    for start in 0..items.len() {
        let rest = &mut items[start..];
        let least = rest.iter().map(&bits).fold(f64::INFINITY, f64::min);
        let enough = least + tolerance(least.abs(), 1.0);
        let first = rest.iter().position(|item| bits(item) <= enough);
        rest[..=first.unwrap_or(0)].rotate_right(1);
    }
}
