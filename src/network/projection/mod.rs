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

use self::heaviest::{Keys, top};
use self::measure::Measure;
pub use self::memberships::Memberships;
use self::memberships::Row;
use self::pairs::{Pair, gather};
use self::sdsm::Sdsm;
use super::correction::Correction;
use crate::error::Result;
use crate::mdl::{Domain, Fitter, Task};
use crate::options::{IfEmpty, Options};
use crate::parallel::Workers;

#[derive(Clone, Copy, Deserialize)]
#[serde(tag = "method", rename_all = "snake_case")]
pub enum Method {
    Local,
    TopK { k: usize },
    Sdsm { alpha: f64, correction: Option<Correction> },
    All,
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
    pub fn new(
        memberships: Arc<Memberships>,
        method: Method,
        measure: Measure,
        most: usize,
        workers: &Workers,
    ) -> Result<Self> {
        let (table, mut sdsm) = (&*memberships, None);
        let pairs = match method {
            Method::Local => {
                let model = if measure == Measure::Count { "microcanonical" } else { "similarity" }.parse()?;
                let task = Task::cut(&model, Options { if_empty: IfEmpty::Heaviest, ..Options::default() }.rule());
                gather(table, most, workers, || {
                    let (mut keys, mut fitter, mut copy) = (Keys::default(), Fitter::new(task), Vec::new());
                    move |row: Row, kept: &mut Vec<Pair>| {
                        keys.fill(table, row, measure, task.domain).clone_into(&mut copy);
                        keys.keep(row, fitter.fit(&mut copy)?[0].cut, kept);
                        Ok(())
                    }
                })
            }
            Method::TopK { k } => gather(table, most, workers, || {
                let (mut keys, mut best) = (Keys::default(), Vec::new());
                move |row: Row, kept: &mut Vec<Pair>| {
                    let cut = top(keys.fill(table, row, measure, Domain::Real), k, &mut best);
                    keys.keep(row, cut, kept);
                    Ok(())
                }
            }),
            Method::Sdsm { alpha, correction } => {
                let test = &*sdsm.insert(Sdsm::new(table, alpha, correction, workers)?);
                symmetric(table, most, workers, |pair| test.passes(pair))
            }
            Method::All => symmetric(table, most, workers, |_| true),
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
