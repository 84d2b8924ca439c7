//! Stress layout by stochastic gradient descent (Zheng, Pawar and Goodman 2019).
//!
//! Two nodes whose shortest path has the length `d` should lie `d` apart, with the weight `1/d²`. The pairs take
//! turns, in random order, to move towards that, by steps that shrink from round to round.
//!
//! A large graph has too many pairs. There each node heeds only those near it, and some pivots that stand for
//! the rest (Ortmann, Klimenta and Brandes 2016).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, RngExt};

use super::Point;
use crate::error::Result;
use crate::lists::Lists;
use crate::parallel::Workers;

/// For the whole graph. Up to 2,000 nodes, these are all the pairs.
const MOST_TERMS: usize = 4_000_000;
const LEAST_PIVOTS: usize = 20;
const NEAR: usize = 50;
const ROUNDS: i32 = 60;
/// At the end, neighbours move by this share of their error.
const LAST_STEP: f64 = 0.02;

/// `node` wants to lie `distance` from `other`.
struct Term {
    node: u32,
    other: u32,
    distance: f32,
    weight: f32,
}

/// How many pivots each node may heed, so that components of these `sizes` share one budget.
///
/// A component with fewer nodes than that has all its pairs, and leaves the rest of its share to the others.
pub fn most_pivots(sizes: &[usize]) -> usize {
    let terms = |pivots: usize| sizes.iter().map(|&size| size * size.min(pivots)).sum::<usize>();
    let candidates: Vec<_> = (LEAST_PIVOTS..=MOST_TERMS.isqrt()).collect();
    let affordable = candidates.partition_point(|&pivots| terms(pivots) <= MOST_TERMS);
    candidates[affordable.saturating_sub(1)]
}

/// `neighbours` has those of each node of a connected graph, with the lengths of the edges.
pub fn layout(
    neighbours: &Lists<(u32, f64)>,
    most_pivots: usize,
    random: &mut impl Rng,
    workers: &Workers,
) -> Result<Vec<Point>> {
    let mut terms = terms(neighbours, most_pivots, random, workers)?;
    let first_step = terms.iter().map(|term| f64::from(term.weight).recip()).fold(1.0, f64::max);
    let mut points: Vec<Point> = (0..neighbours.len()).map(|_| random.random()).collect();
    for round in 0..ROUNDS {
        workers.check()?;
        let step = first_step * (LAST_STEP / first_step).powf(f64::from(round) / f64::from(ROUNDS - 1));
        terms.shuffle(random);
        for term in &terms {
            let ([x, y], [x0, y0]) = (points[term.node as usize], points[term.other as usize]);
            let (dx, dy) = (x - x0, y - y0);
            let apart = (dx * dx + dy * dy).sqrt().max(1e-9);
            let pull = (step * f64::from(term.weight)).min(1.0) * (f64::from(term.distance) / apart - 1.0) / 2.0;
            points[term.node as usize] = [x + pull * dx, y + pull * dy];
        }
    }
    Ok(points)
}

fn terms(
    neighbours: &Lists<(u32, f64)>,
    most_pivots: usize,
    random: &mut impl Rng,
    workers: &Workers,
) -> Result<Vec<Term>> {
    let count = neighbours.len();
    let pivots = most_pivots.min(count);
    let (mut terms, mut is_seen) = (Vec::new(), vec![false; count]);
    let mut add = |node, other, distance: f64, stands_for: f64| {
        terms.push(Term { node, other, distance: distance as f32, weight: (stands_for / distance.powi(2)) as f32 });
    };
    for pivot in rand::seq::index::sample(random, count, pivots).into_iter().map(|pivot| pivot as u32) {
        workers.check()?;
        for (node, distance) in nearest(neighbours, pivot, count, &mut is_seen, random) {
            // From nearby, the nodes around a pivot do not all lie in its direction.
            add(node, pivot, distance, (count as f64 / pivots as f64).min(distance.max(1.0)));
        }
    }
    for node in (0..count as u32).filter(|_| pivots < count) {
        let edges = neighbours[node as usize].iter().copied().filter(|&(other, _)| other != node);
        for (other, distance) in edges.chain(nearest(neighbours, node, NEAR, &mut is_seen, random)) {
            add(node, other, distance, 1.0);
        }
    }
    Ok(terms)
}

/// Dijkstra's algorithm, as far as `most` other nodes. Of a hub's neighbours it follows only that many, by chance.
fn nearest(
    neighbours: &Lists<(u32, f64)>,
    start: u32,
    most: usize,
    is_seen: &mut [bool],
    random: &mut impl Rng,
) -> Vec<(u32, f64)> {
    // The bits of a distance sort as it does.
    let (mut found, mut waiting) = (Vec::new(), BinaryHeap::from([Reverse((0, start))]));
    while let Some(Reverse((bits, node))) = waiting.pop().filter(|_| found.len() <= most) {
        if !std::mem::replace(&mut is_seen[node as usize], true) {
            found.push((node, f64::from_bits(bits)));
            let onward = neighbours[node as usize].sample(random, most).filter(|&&(next, _)| !is_seen[next as usize]);
            waiting.extend(onward.map(|&(next, length)| Reverse(((f64::from_bits(bits) + length).to_bits(), next))));
        }
    }
    found.iter().for_each(|&(node, _)| is_seen[node as usize] = false);
    found.split_off(1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn components_share_one_budget() {
        assert_eq!(most_pivots(&[2_000]), 2_000);
        assert_eq!(most_pivots(&[10_000]), 400);
        assert_eq!(most_pivots(&[2_000; 5]), 400);
        assert_eq!(most_pivots(&[2_000; 500]), LEAST_PIVOTS);
        assert_eq!(most_pivots(&[[2; 1_000].as_slice(), &[4_000]].concat()), 999);
    }
}
