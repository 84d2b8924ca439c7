//! Fits groups whose keys lie one group after another.

use hashbrown::HashMap;

use super::outcome::{FitTotals, Outcome, Request};
use crate::error::Result;
use crate::mdl::{Cut, Fitter};
use crate::table::rows::Edges;

pub struct Consecutive<'a> {
    edges: &'a Edges,
    outcome: &'a Outcome,
    with_lengths: bool,
    fitter: Fitter<'a>,
    /// For each model, the cut of each group.
    pub cuts: Vec<Vec<Cut>>,
}

impl<'a> Consecutive<'a> {
    pub fn new(edges: &'a Edges, request: &Request<'a>, outcome: &'a Outcome) -> Self {
        let task = request.task;
        Self {
            edges,
            outcome,
            with_lengths: task.with_lengths,
            fitter: Fitter::new(task),
            cuts: vec![Vec::new(); task.models.len()],
        }
    }

    /// Fills `cuts`, and records the lengths. Each group is one of its rows, and where its keys end.
    pub fn fit(&mut self, keys: &mut [u64], groups: &[(u32, usize)]) -> Result<()> {
        self.cuts.iter_mut().for_each(Vec::clear);
        let mut totals = HashMap::<usize, FitTotals>::new();
        let mut start = 0;
        for &(row, end) in groups {
            if start == end {
                self.cuts.iter_mut().for_each(|cuts| cuts.push(Cut::NONE));
                continue;
            }
            let fits = self.fitter.fit(&mut keys[start..end])?;
            start = end;
            for (cuts, fit) in self.cuts.iter_mut().zip(fits) {
                cuts.push(fit.cut);
            }
            if self.with_lengths {
                totals.entry(self.edges.network(row as usize)).or_default().add_group(fits);
            }
        }
        if !self.with_lengths {
            let split = |cuts: &Vec<Cut>| cuts.iter().filter(|cut| cut.ties > 0).count() as u64;
            totals.entry(0).or_default().add_split_groups(self.cuts.iter().map(split));
        }
        for (network, totals) in totals {
            self.outcome.add(network, &totals);
        }
        Ok(())
    }
}
