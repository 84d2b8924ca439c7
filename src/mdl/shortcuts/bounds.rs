//! A block of unequal weights can be ruled out without sorting it.
//!
//! Whatever the order inside, the points `(k, B)` of its splits lie in a polygon. The corners are
//! the first and last splits, and the two between which taking the greatest weight each time must
//! give way to taking the least. A concave function is least at a corner, so if no corner beats the
//! best split known, no split inside does.

use crate::mdl::formula::Formula;
use crate::mdl::group::{Group, Sorted};
use crate::mdl::numbers::{Block, Part};

/// Marks in `open` each block that starts before `cap` and could hold a split priced at most `enough`.
pub fn mark_open<F: Formula>(sorted: &Sorted<F, Block>, cap: u64, enough: f64, open: &mut [bool]) {
    let mut before = Part::default();
    for (place, (&block, open)) in sorted.blocks.iter().zip(open).enumerate() {
        if before.edges >= cap {
            break;
        }
        *open |= !block.is_run() && floor(&sorted.group, before, block, sorted.after(place, before, block)) <= enough;
        before = before.plus(block, sorted.group.scale);
    }
}

/// A floor under the price of every split inside `block`, which has at least two weights.
fn floor<F: Formula>(group: &Group<F>, before: Part<F::Weight>, block: Block, after: Part<F::Weight>) -> f64 {
    let last = block.count - 1;
    let spare = block.key_sum - Block::run(block.min, block.count).key_sum;
    let bend = (spare / u128::from(block.max - block.min)) as u64;
    let corners = [1, bend.min(last), (bend + 1).min(last), last].map(|count| group.split(before, block, count, after));
    let drift = |side: usize| (F::convex_term(corners[0][side]) - F::convex_term(corners[3][side])).abs();
    let prices = corners.iter().map(|&[heavy, light]| group.price(heavy, light));
    prices.fold(f64::INFINITY, f64::min) - drift(0) - drift(1)
}
