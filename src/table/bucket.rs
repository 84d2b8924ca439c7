//! Solves the groups in one bucket of arcs.

use hashbrown::HashMap;

use super::edges::Edges;
use super::outcome::{Outcome, Request, Totals};
use super::partition::Arcs;
use super::ties;
use crate::error::Result;
use crate::mdl::{Cut, Solver};
use crate::parallel::lock;

/// One thread's solver, with scratch space that serves bucket after bucket.
pub struct Bucket<'a> {
    pub arcs: Arcs,
    edges: &'a Edges,
    outcome: &'a Outcome,
    with_lengths: bool,
    solver: Solver<'a>,
    group_of_code: HashMap<u64, u32>,
    group_of_arc: Vec<u32>,
    /// For each group: one of its rows, and where its keys end in `grouped_keys`.
    groups: Vec<(u32, usize)>,
    grouped_keys: Vec<u64>,
    /// For each model, the cut of each group.
    cuts: Vec<Vec<Cut>>,
    kept: Vec<u32>,
    /// The group and the row of each arc that lies on a cut.
    tied: Vec<(u32, u32)>,
}

impl<'a> Bucket<'a> {
    pub fn new(edges: &'a Edges, request: &Request<'a>, outcome: &'a Outcome) -> Self {
        Self {
            arcs: Arcs::default(),
            edges,
            outcome,
            with_lengths: request.task.with_lengths,
            solver: Solver::new(request.task),
            group_of_code: HashMap::new(),
            group_of_arc: Vec::new(),
            groups: Vec::new(),
            grouped_keys: Vec::new(),
            cuts: vec![Vec::new(); request.task.models.len()],
            kept: Vec::new(),
            tied: Vec::new(),
        }
    }

    /// Fits the groups in `self.arcs`, and records the results.
    pub fn solve(&mut self) -> Result<()> {
        self.group();
        self.fit()?;
        for model in 0..self.cuts.len() {
            self.edges.workers.check()?;
            self.mark(model);
        }
        Ok(())
    }

    /// A counting sort of the keys by group.
    fn group(&mut self) {
        let Self { arcs, group_of_code, group_of_arc, groups, grouped_keys, .. } = self;
        group_of_code.clear();
        group_of_arc.clear();
        groups.clear();
        group_of_arc.extend(arcs.codes.iter().zip(&arcs.rows).map(|(&code, &row)| {
            let group = *group_of_code.entry(code).or_insert_with(|| {
                groups.push((row, 0));
                groups.len() as u32 - 1
            });
            groups[group as usize].1 += 1;
            group
        }));
        let mut total = 0;
        for (_, next) in groups.iter_mut() {
            (*next, total) = (total, total + *next);
        }
        grouped_keys.resize(total, 0);
        for (&key, &group) in arcs.keys.iter().zip(group_of_arc.iter()) {
            let next = &mut groups[group as usize].1;
            grouped_keys[*next] = key;
            *next += 1;
        }
    }

    fn fit(&mut self) -> Result<()> {
        self.cuts.iter_mut().for_each(Vec::clear);
        let mut totals = HashMap::<usize, Totals>::new();
        let mut start = 0;
        for &(row, end) in &self.groups {
            let fits = self.solver.fit(&mut self.grouped_keys[start..end])?;
            start = end;
            for (cuts, fit) in self.cuts.iter_mut().zip(fits) {
                cuts.push(fit.cut);
            }
            if self.with_lengths {
                totals.entry(self.edges.network(row as usize)).or_default().add_group(fits);
            }
        }
        for (network, totals) in totals {
            self.outcome.add(network, &totals);
        }
        Ok(())
    }

    fn mark(&mut self, model: usize) {
        let Self { arcs, edges, kept, tied, .. } = self;
        let cuts = &self.cuts[model];
        kept.resize(arcs.rows.len(), 0);
        tied.clear();
        let mut count = 0;
        for ((&key, &row), &group) in arcs.keys.iter().zip(&arcs.rows).zip(&self.group_of_arc) {
            let cut = cuts[group as usize];
            // Always writing, and then moving on or not, spares a branch that cannot be predicted.
            kept[count] = row;
            count += usize::from(key > cut.floor);
            if (key ^ cut.floor) | u64::from(cut.ties == 0) == 0 {
                tied.push((group, row));
            }
        }
        kept.truncate(count);

        tied.sort_unstable_by_key(|&(group, _)| group);
        for equals in tied.chunk_by_mut(|a, b| a.0 == b.0) {
            let wanted = cuts[equals[0].0 as usize].ties as usize;
            equals.select_nth_unstable_by(wanted - 1, |a, b| ties::compare(edges, a.1 as usize, b.1 as usize));
            kept.extend(equals[..wanted].iter().map(|&(_, row)| row));
        }

        let mut mask = lock(&self.outcome.masks[model]);
        for &row in kept.iter() {
            mask.set(edges.number(row as usize));
        }
    }
}
