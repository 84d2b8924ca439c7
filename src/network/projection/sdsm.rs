//! The stochastic degree sequence model (Neal 2014): pairs that share more groups than chance allows.
//!
//! Under the null of `chances`, two nodes share a group with the product of their chances. So the number that they
//! share is a sum of binomials, one for each size of group, and its tail depends only on their two degrees. A first
//! pass counts the pairs of each kind, and each kind is tested once.

use std::sync::Mutex;

use hashbrown::HashMap;

use super::chances::{Class, chances};
use super::memberships::{Counter, Memberships};
use super::pairs::{Pair, STRIDE};
use super::tails::Tails;
use crate::error::Result;
use crate::network::correction::{Correction, is_below};
use crate::parallel::{Workers, lock};

/// Among the pairs of one class of nodes: the class at the other end, which is no earlier, and the groups shared.
type PairClass = (u32, u32);

struct Test {
    kind: PairClass,
    pairs: u64,
    p: f64,
}

pub struct Sdsm {
    class_of: Vec<u32>,
    /// For each class, the kinds of pair that stay, in order.
    tests: Vec<Vec<Test>>,
    /// For each two classes, the fewest groups that a pair must share to stay.
    fewest: Vec<Vec<u32>>,
}

impl Sdsm {
    pub fn new(table: &Memberships, alpha: f64, correction: Option<Correction>, workers: &Workers) -> Result<Self> {
        let nodes = Class::all(table.degrees.iter().map(|&degree| degree as usize));
        let groups = Class::all(table.members.iter().map(<[_]>::len));
        let class = |&degree: &u32| nodes.partition_point(|class| class.degree > degree.into()) as u32;
        let class_of: Vec<_> = table.degrees.iter().map(class).collect();
        workers.begin("fitting the null model", 0);
        let chances = chances(&nodes, &groups, workers)?;
        let kinds = count_kinds(table, &class_of, nodes.len(), workers)?;

        workers.begin("testing pairs", nodes.len());
        let is_below = is_below(alpha);
        let mut tests = workers.map(nodes.len(), |tails: &mut Tails, class| {
            let (mut kinds, mut tests): (Vec<_>, _) =
                (std::mem::take(&mut *lock(&kinds[class])).into_iter().collect(), Vec::new());
            kinds.sort_unstable();
            for same in kinds.chunk_by(|a, b| a.0.0 == b.0.0) {
                workers.check()?;
                let ((other, greatest), _) = same[same.len() - 1];
                let both = chances[class].iter().zip(&chances[other as usize]).map(|(a, b)| a * b);
                let tail = tails.of(groups.iter().map(|group| group.count).zip(both), greatest as usize);
                let tested = same.iter().map(|&(kind, pairs)| Test { kind, pairs, p: tail(kind.1 as usize) });
                tests.extend(tested.filter(|test| is_below(test.p.ln())));
            }
            workers.advance(1);
            Ok(tests)
        })?;

        if let Some(correction) = correction {
            let mut ascending: Vec<_> = tests.iter().flatten().map(|test| (test.p.ln(), test.pairs)).collect();
            ascending.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            // Pairs that share nothing were tested too.
            let n = nodes.iter().map(|class| class.count).sum::<u64>() as f64;
            let limit = correction.limit(alpha, n * (n - 1.0) / 2.0, ascending.into_iter());
            tests.iter_mut().for_each(|tests| tests.retain(|test| Some(test.p.ln()) <= limit));
        }
        let mut fewest = vec![vec![u32::MAX; nodes.len()]; nodes.len()];
        for (fewest, tests) in fewest.iter_mut().zip(&tests) {
            tests.iter().rev().for_each(|&Test { kind: (other, shared), .. }| fewest[other as usize] = shared);
        }
        Ok(Self { class_of, tests, fewest })
    }

    #[inline]
    fn kind(&self, pair: Pair) -> (usize, PairClass) {
        let [a, b] = [pair.source, pair.target].map(|node| self.class_of[node as usize]);
        (a.min(b) as usize, (a.max(b), pair.shared))
    }

    #[inline]
    pub fn passes(&self, pair: Pair) -> bool {
        let (class, (other, shared)) = self.kind(pair);
        shared >= self.fewest[class][other as usize]
    }

    /// For a pair that passes.
    pub fn p_value(&self, pair: Pair) -> f64 {
        let (class, kind) = self.kind(pair);
        self.tests[class][self.tests[class].partition_point(|test| test.kind <= kind) - 1].p
    }
}

/// For each class, how many pairs it has of each kind.
fn count_kinds(
    table: &Memberships,
    class_of: &[u32],
    classes: usize,
    workers: &Workers,
) -> Result<Vec<Mutex<HashMap<PairClass, u64>>>> {
    let place = |node: u32| (class_of[node as usize], node);
    let mut nodes: Vec<_> = (0..class_of.len() as u32).filter(|&node| table.degrees[node as usize] > 0).collect();
    nodes.sort_unstable_by_key(|&node| place(node));
    // Within one class the kinds are few enough to stay in cache.
    let pieces: Vec<_> =
        nodes.chunk_by(|&a, &b| place(a).0 == place(b).0).flat_map(|same| same.chunks(STRIDE)).collect();
    let kinds: Vec<_> = (0..classes).map(|_| Mutex::new(HashMap::new())).collect();
    workers.begin("counting pairs", table.work());
    let scratch = || (Counter::new(table), HashMap::<PairClass, u64>::new());
    workers.fold(pieces.len(), scratch, |(counter, own), piece| {
        for &node in pieces[piece] {
            workers.check()?;
            let row = counter.row(node);
            for (&other, &shared) in row.others.iter().zip(row.shared).filter(|&(&other, _)| place(other) > place(node))
            {
                *own.entry((place(other).0, shared)).or_default() += 1;
            }
        }
        workers.advance(pieces[piece].iter().map(|&node| table.work_at(node)).sum());
        let mut all = lock(&kinds[place(pieces[piece][0]).0 as usize]);
        own.drain().for_each(|(kind, pairs)| *all.entry(kind).or_default() += pairs);
        Ok(())
    })?;
    Ok(kinds)
}
