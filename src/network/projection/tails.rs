//! The exact tail of a sum of binomials.
//!
//! Adding `B` to `W` gives `P(W + B ≥ w) = P(B ≥ w) + Σ P(B = t) P(W ≥ w − t)`, over `t < w`. No term is negative, so a
//! tiny tail keeps its digits, and nothing beyond the greatest `w` is needed. A normal approximation would keep
//! thousands of pairs that are only chance on a sparse table.

use crate::simd::vectorised;

/// Chances below this count as 0.
const LEAST: f64 = 1e-300;
/// Tails are held as multiples of `LEAST`, so that no product is subnormal, which is slow.
const ONE: f64 = 1.0 / LEAST;

/// Scratch space for one sum after another.
#[derive(Default)]
pub struct Tails {
    /// `P(W ≥ w)` from `w = 0`, as far as it is wanted and not 0.
    tails: Vec<f64>,
    next: Vec<f64>,
    chances: Vec<f64>,
}

impl Tails {
    /// `P(W ≥ w)` for any `w` up to `greatest`, where `W` is the sum of `binomials`: each a count and a chance.
    pub fn of(&mut self, binomials: impl Iterator<Item = (u64, f64)>, greatest: usize) -> impl Fn(usize) -> f64 {
        self.tails.clear();
        self.tails.push(ONE);
        vectorised(
            #[inline(always)]
            || {
                for (trials, chance) in binomials.filter(|&(_, chance)| chance > 0.0) {
                    let first = self.binomial(trials as usize, chance, greatest);
                    self.add(first, greatest);
                }
            },
        );
        |w| self.tails.get(w).map_or(0.0, |tail| (tail / ONE).min(1.0))
    }

    /// Sets `chances` to those of each outcome that matters, and returns the first such outcome.
    #[inline(always)]
    fn binomial(&mut self, trials: usize, chance: f64, greatest: usize) -> usize {
        self.chances.clear();
        if chance >= 1.0 {
            self.chances.push(1.0);
            return trials;
        }
        // Outwards from the mode, since the chance of 0 may underflow.
        let (odds, mode) = (chance / (1.0 - chance), (((trials + 1) as f64 * chance) as usize).min(trials));
        let ratio = |t: usize| odds * (trials - t) as f64 / (t + 1) as f64;
        let (mut first, mut term) = (mode, 1.0);
        while first > 0 && term > LEAST {
            first -= 1;
            term /= ratio(first);
            self.chances.push(term);
        }
        self.chances.reverse();
        let (mut term, mut enough) = (1.0, LEAST);
        for t in mode..=trials {
            self.chances.push(term);
            if t == greatest.max(mode) {
                // The rest only add to this one's tail.
                enough = enough.max(term * 1e-18);
            }
            term *= ratio(t);
            if term < enough {
                break;
            }
        }
        let scale = self.chances.iter().sum::<f64>().recip();
        self.chances.iter_mut().for_each(|chance| *chance *= scale);
        first
    }

    #[inline(always)]
    fn add(&mut self, first: usize, greatest: usize) {
        let Self { tails, next, chances } = self;
        next.clear();
        next.resize((tails.len() + first + chances.len() - 1).min(greatest + 1), 0.0);
        let mut beyond = 0.0;
        for (t, &chance) in (first..first + chances.len()).zip(chances.iter()).rev() {
            beyond += chance;
            if let Some((own, later)) = next.get_mut(t..).and_then(<[_]>::split_first_mut) {
                *own += beyond * ONE;
                later.iter_mut().zip(&tails[1..]).for_each(|(next, tail)| *next += chance * tail);
            }
        }
        next.iter_mut().take(first).for_each(|tail| *tail = ONE);
        while next.pop_if(|tail| *tail < 1.0).is_some() {}
        std::mem::swap(tails, next);
    }
}
