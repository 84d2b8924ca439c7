//! The backbone of a co-occurrence network, from a table of which nodes are in which groups.
//!
//! Two nodes are joined if they share a group. The pairs can outnumber the memberships many thousandfold, so they
//! are never stored. Each thread counts one node's whole row of them, a method judges that row, and only what it
//! keeps goes on. That takes `Σ d²` additions, for groups of `d` members.

mod chances;
mod heaviest;
mod measure;
mod memberships;
mod pairs;
mod sdsm;
mod tails;

use std::sync::Arc;

use serde::Deserialize;

use self::heaviest::{PairKeys, top};
use self::measure::Measure;
pub use self::memberships::Memberships;
use self::memberships::Row;
use self::pairs::{Pair, gather};
use self::sdsm::Sdsm;
use super::correction::Correction;
use crate::error::Result;
use crate::mdl::{Domain, Fitter, Task};
use crate::options::Options;
use crate::parallel::Workers;

/// What a user asks of a projection. `_projection/plan.py` builds it.
#[cfg_attr(feature = "python", derive(Deserialize), serde(deny_unknown_fields))]
pub struct ProjectionPlan {
    /// A method that chooses instead of MDL.
    rival: Option<PairRival>,
    /// For MDL, which judges each node's pairs as a group.
    options: Options,
    measure: Measure,
    /// Larger groups are left out.
    pub max_group_size: Option<usize>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "method", rename_all = "kebab-case", deny_unknown_fields)]
enum PairRival {
    TopK { k: usize },
    Sdsm { alpha: f64, correction: Option<Correction> },
    All {},
}

/// Some of the pairs that stay, as columns.
pub struct Batch {
    pub sources: Vec<u32>,
    pub targets: Vec<u32>,
    pub weights: Vec<f64>,
    pub shared: Vec<i64>,
    pub p_values: Option<Vec<f64>>,
}

pub struct Projection {
    memberships: Arc<Memberships>,
    measure: Measure,
    sdsm: Option<Sdsm>,
    /// The last comes first, so that each batch can give its memory back.
    pairs: Vec<Pair>,
}

impl Projection {
    /// Refuses a result of more than `most` pairs.
    pub fn new(memberships: Arc<Memberships>, plan: &ProjectionPlan, most: usize, workers: &Workers) -> Result<Self> {
        let table = &*memberships;
        let measure = plan.measure;
        let mut sdsm = None;
        let pairs = match plan.rival {
            None => {
                let model = plan.options.one_model()?;
                let task = Task::cut(&model, plan.options.rule());
                gather(table, most, workers, || {
                    let (mut keys, mut fitter, mut copy) = (PairKeys::default(), Fitter::new(task), Vec::new());
                    move |row: Row, kept: &mut Vec<Pair>| {
                        keys.fill(table, row, measure, task.domain).clone_into(&mut copy);
                        keys.keep(row, fitter.fit(&mut copy)?[0].cut, kept);
                        Ok(())
                    }
                })
            }
            Some(PairRival::TopK { k }) => gather(table, most, workers, || {
                let (mut keys, mut best) = (PairKeys::default(), Vec::new());
                move |row: Row, kept: &mut Vec<Pair>| {
                    let cut = top(keys.fill(table, row, measure, Domain::Real), k, &mut best);
                    keys.keep(row, cut, kept);
                    Ok(())
                }
            }),
            Some(PairRival::Sdsm { alpha, correction }) => {
                let test = &*sdsm.insert(Sdsm::new(table, alpha, correction, workers)?);
                symmetric(table, most, workers, |pair| test.passes(pair))
            }
            Some(PairRival::All {}) => symmetric(table, most, workers, |_| true),
        }?;
        Ok(Self { memberships, measure, sdsm, pairs })
    }

    pub fn len(&self) -> usize {
        self.pairs.len()
    }

    /// Takes the next pairs, in order of source and then target.
    pub fn take(&mut self, count: usize) -> Batch {
        let rest = self.pairs.len().saturating_sub(count);
        let pairs = self.pairs[rest..].iter().rev();
        let degree = |node: u32| self.memberships.degrees[node as usize].into();
        let weight = |pair: &Pair| self.measure.weight(pair.shared.into(), degree(pair.source), degree(pair.target));
        let batch = Batch {
            sources: pairs.clone().map(|pair| pair.source).collect(),
            targets: pairs.clone().map(|pair| pair.target).collect(),
            weights: pairs.clone().map(weight).collect(),
            shared: pairs.clone().map(|pair| pair.shared.into()).collect(),
            p_values: self.sdsm.as_ref().map(|test| pairs.map(|&pair| test.p_value(pair)).collect()),
        };
        self.pairs.truncate(rest);
        self.pairs.shrink_to_fit();
        batch
    }
}

/// For a test on which both ends agree, so that the smaller can decide alone.
fn symmetric(
    table: &Memberships,
    most: usize,
    workers: &Workers,
    passes: impl Fn(Pair) -> bool + Sync,
) -> Result<Vec<Pair>> {
    gather(table, most, workers, || {
        |row: Row, kept: &mut Vec<Pair>| {
            let later = (0..row.others.len()).filter(|&place| row.others[place] > row.node);
            kept.extend(later.map(|place| Pair::at(row, place)).filter(|&pair| passes(pair)));
            Ok(())
        }
    })
}
