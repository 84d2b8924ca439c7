//! The fast searches against the paper's literal one. The Python tests check the formulas
//! themselves against 50-digit arithmetic.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::numbers::Block;
use super::*;

fn random_keys(random: &mut Xoshiro256PlusPlus, count: usize, domain: Domain) -> Vec<u64> {
    let unit = 10_f64.powf(random.random_range(0.0..7.0));
    let tail = random.random_range(0.05..1.2);
    let mut key = || {
        let weight = unit * random.random_range(1e-6..1.0_f64).powf(-tail);
        match domain {
            Domain::Whole => weight as u64,
            Domain::Real => weight.to_bits(),
            Domain::Odds => odds(weight / (weight + 30.0 * unit), super::IDENTICAL).min(1e6).to_bits(),
        }
    };
    (0..count).map(|_| key()).collect()
}

/// Algorithm 1: the length at every `k` up to the cap.
fn every_length(model: Model, rule: Rule, keys: &[u64]) -> Vec<f64> {
    let mut edges: Vec<_> = keys.iter().map(|&key| Block::run(key, 1)).collect();
    edges.sort_by_key(|edge| std::cmp::Reverse(edge.min));
    let search = model.search(rule);
    (0..=rule.cap(keys.len() as u64)).map(|k| search.lengths_of_blocks(&edges, k).best).collect()
}

fn in_batches(task: &Task, keys: &[u64], size: usize) -> GroupFit {
    let fits = narrow(task, &mut |probe| {
        let count = |keys| {
            let mut counter = Counter::new(probe);
            counter.add(keys);
            counter.finish()
        };
        Ok(keys.chunks(size).map(count).collect())
    });
    fits.unwrap()[0]
}

#[test]
fn sorting_and_narrowing_both_find_the_literal_minimum() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    for case in 0..60 {
        for model in Model::all() {
            let rule = Rule::capped_at([0.5, 1.0, 0.1][case % 3]);
            let task = Task { with_lengths: true, ..Task::cut(&model, rule) };
            let count = random.random_range(1..120);
            let mut keys = random_keys(&mut random, count, task.domain);
            let lengths = every_length(model, rule, &keys);
            let least = lengths.iter().copied().fold(f64::INFINITY, f64::min);
            let narrowed = in_batches(&task, &keys, 50);
            let sorted = Fitter::new(task).fit(&mut keys).unwrap()[0];
            assert_eq!(narrowed.backbone_edges, sorted.backbone_edges, "{model:?} {keys:?}");
            for found in [lengths[sorted.backbone_edges as usize], sorted.lengths.best, narrowed.lengths.best] {
                assert!((found - least).abs() <= 2e-9 + 1e-12 * least.abs(), "{model:?} {keys:?}");
            }
        }
    }
}

#[test]
fn narrowing_rules_out_no_block_that_holds_the_minimum() {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(2);
    for case in 0..12 {
        for model in Model::all() {
            let task = Task::cut(&model, Rule::capped_at([0.5, 1.0, 0.01][case % 3]));
            let mut keys = random_keys(&mut random, Fitter::MOST_SORTED, task.domain);
            let narrowed = in_batches(&task, &keys, 3000);
            let sorted = Fitter::new(task).fit(&mut keys).unwrap()[0];
            assert_eq!(narrowed.cut, sorted.cut, "{model:?}, case {case}");
        }
    }
}

#[test]
fn exact_sums_ignore_order_and_survive_overflow() {
    let sum = |terms: &[f64]| ExactSum::of(terms.iter().copied());
    assert_eq!(sum(&[1e300, 0.1, -1e300, 0.2]).value(), 0.1 + 0.2);
    assert_eq!(sum(&[0.1; 10]).value(), 1.0);
    assert_eq!(sum(&[5e-324; 2]).value(), 1e-323);
    assert_eq!(sum(&[f64::MAX; 2]).share_of(&sum(&[f64::MAX; 8])), 0.25);
}
