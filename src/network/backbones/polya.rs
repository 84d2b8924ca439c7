//! The Pólya filter of Marcaccioli and Livan (2019).
//!
//! A node of degree `k` hands out its strength `s` one unit at a time, and each unit makes its edge
//! likelier by the reinforcement `r`. A weight is then beta-binomial`(s, 1/r, (k − 1)/r)`, and an
//! edge's `p` is the chance of at least its own. As `s` grows, `w/s` follows that beta itself.

use super::disparity;
use super::scores::Scores;
use super::tails::ln_beta_below;
use crate::error::Result;
use crate::mdl::{ExactSum, ln_choose};
use crate::options::Direction;
use crate::table::{Edges, Reading};

/// Up to here a float holds every whole number.
const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;

/// Adding up the chances takes a step for each unit of strength. Past this the limit stands in.
fn most_steps(degree: f64) -> f64 {
    1e5 + 1e3 * degree
}

/// With `r = 1` every way to split the strength is as likely, so `p` is a ratio of counts.
fn by_counting(keys: &[u64], strength: f64, out: &mut Vec<f64>) {
    let bars = keys.len() as u128 - 1;
    let ln_splits = |units: f64| ln_choose(units as u128 + bars, bars);
    let ln_all = ln_splits(strength);
    out.extend(keys.iter().map(|&key| ln_splits(strength - f64::from_bits(key)) - ln_all));
}

/// Adds up the chances from the greatest weight down, each as a multiple of the one before.
fn by_adding(keys: &[u64], strength: f64, r: f64, out: &mut Vec<f64>) {
    const LARGE: f64 = 1e200;
    let others = (keys.len() - 1) as f64;
    let (mut x, mut chance, mut tail, mut ln_unit) = (strength, 1.0, 1.0_f64, 0.0);
    let mut ln_tail_from = |weight: f64| {
        while x > weight {
            chance *= x * (r * (strength - x) + others) / ((strength - x + 1.0) * (r * (x - 1.0) + 1.0));
            (tail, x) = (tail + chance, x - 1.0);
            if tail > LARGE {
                (chance, tail, ln_unit) = (chance / LARGE, tail / LARGE, ln_unit + LARGE.ln());
            }
        }
        (tail.ln(), ln_unit)
    };
    let tails: Vec<_> = keys.iter().map(|&key| ln_tail_from(f64::from_bits(key))).collect();
    let all = ln_tail_from(0.0);
    out.extend(tails.iter().map(|tail| (tail.0 - all.0) + (tail.1 - all.1)));
}

/// Gives `ln p`. If any weight has a fraction, the limit serves for all.
pub fn score(table: &Edges, direction: Direction, r: f64) -> Result<Scores<'_>> {
    let scores = Scores::new(table, Reading::Real)?;
    let are_counts = scores.fraction().is_none();
    scores.in_order(direction, |keys, out| {
        let weights = keys.iter().map(|&key| f64::from_bits(key));
        let exact = ExactSum::of(weights.clone());
        let (degree, strength) = (keys.len() as f64, exact.value());
        let shares = weights.map(|weight| disparity::shares(weight, strength, || exact.clone()));
        match (keys.len(), r == 1.0) {
            (1, _) => out.push(0.0),
            (_, true) if are_counts && strength < EXACT => by_counting(keys, strength, out),
            (_, true) => out.extend(shares.map(|shares| disparity::ln_pvalue(degree, shares))),
            _ if are_counts && strength <= most_steps(degree) => by_adding(keys, strength, r, out),
            _ => {
                let shapes = [(degree - 1.0) / r, r.recip()];
                out.extend(shares.map(|(share, rest)| ln_beta_below(shapes, [rest, share])));
            }
        }
    })
}
