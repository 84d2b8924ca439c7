//! Fits the groups in one bucket of arcs.

use hashbrown::HashMap;

use super::consecutive::Consecutive;
use super::outcome::{Outcome, Request};
use super::partition::Arcs;
use super::ties;
use crate::error::Result;
use crate::parallel::lock;
use crate::table::columns::Packed;
use crate::table::rows::Edges;

/// One thread's scratch space, which serves bucket after bucket.
pub struct Bucket<'a> {
    edges: &'a Edges,
    outcome: &'a Outcome,
    consecutive: Consecutive<'a>,
    group_of_code: HashMap<u64, u32>,
    group_of_arc: Vec<u32>,
    /// For each group: one of its rows if there are networks, and where its keys end in `grouped_keys`.
    groups: Vec<(u32, usize)>,
    grouped_keys: Vec<u64>,
    next: Vec<u32>,
    /// For each group, the greatest key that cannot stay.
    floors: Vec<u64>,
    kept: Vec<u32>,
    /// The group and the row of each arc that lies on a cut.
    tied: Vec<(u32, u32)>,
}

impl<'a> Bucket<'a> {
    pub fn new(edges: &'a Edges, request: &Request<'a>, outcome: &'a Outcome) -> Self {
        Self {
            edges,
            outcome,
            consecutive: Consecutive::new(edges, request, outcome),
            group_of_code: HashMap::new(),
            group_of_arc: Vec::new(),
            groups: Vec::new(),
            grouped_keys: Vec::new(),
            next: Vec::new(),
            floors: Vec::new(),
            kept: Vec::new(),
            tied: Vec::new(),
        }
    }

    /// Fits the groups in `arcs`, and records the results.
    pub fn fit(&mut self, arcs: &Arcs) -> Result<()> {
        self.group(arcs);
        self.consecutive.fit(&mut self.grouped_keys, &self.groups)?;
        for model in 0..self.consecutive.cuts.len() {
            self.edges.workers.check()?;
            self.mark(arcs, model);
        }
        Ok(())
    }

    /// A counting sort of the keys by group. Dense codes number their groups themselves, and may
    /// leave some empty.
    #[inline(never)]
    fn group(&mut self, arcs: &Arcs) {
        let Self { group_of_code, group_of_arc, groups, grouped_keys, .. } = self;
        group_of_arc.clear();
        groups.clear();
        let (least, greatest) = Packed::span(&arcs.codes);
        if greatest.wrapping_sub(least) < arcs.codes.len() as u64 {
            group_of_arc.extend(arcs.codes.iter().map(|code| (code - least) as u32));
            groups.resize((greatest - least) as usize + 1, (0, 0));
        } else {
            group_of_code.clear();
            group_of_arc.extend(arcs.codes.iter().map(|&code| match group_of_code.get(&code) {
                Some(&group) => group,
                None => {
                    let group = group_of_code.len() as u32;
                    group_of_code.insert(code, group);
                    group
                }
            }));
            groups.resize(group_of_code.len(), (0, 0));
        }
        // Counts are narrow so that those of all the groups stay in the fastest cache.
        let next = &mut self.next;
        next.clear();
        next.resize(groups.len(), 0);
        group_of_arc.iter().for_each(|&group| next[group as usize] += 1);
        let mut total = 0;
        for (next, (_, end)) in next.iter_mut().zip(groups.iter_mut()) {
            (*next, total) = (total, total + *next);
            *end = total as usize;
        }
        grouped_keys.resize(total as usize, 0);
        let (next, grouped_keys) = (&mut next[..], &mut grouped_keys[..]);
        for (&key, &group) in arcs.keys.iter().zip(group_of_arc.iter()) {
            let next = &mut next[group as usize];
            grouped_keys[*next as usize] = key;
            *next += 1;
        }
        if self.edges.networks.is_some() {
            group_of_arc.iter().zip(&arcs.rows).for_each(|(&group, &row)| groups[group as usize].0 = row);
        }
    }

    #[inline(never)]
    fn mark(&mut self, arcs: &Arcs, model: usize) {
        let Self { edges, kept, tied, .. } = self;
        let cuts = &self.consecutive.cuts[model];
        self.floors.clear();
        self.floors.extend(cuts.iter().map(|cut| cut.floor - u64::from(cut.ties > 0)));
        kept.resize(arcs.keys.len(), 0);
        let (floors, places, mut count) = (&self.floors[..], &mut kept[..], 0);
        for (place, (&key, &group)) in (0..).zip(arcs.keys.iter().zip(&self.group_of_arc)) {
            // Always writing, and then moving on or not, spares a branch that cannot be predicted.
            places[count] = place;
            count += usize::from(key > floors[group as usize]);
        }
        kept.truncate(count);

        tied.clear();
        kept.retain_mut(|arc| {
            let (key, group, row) =
                (arcs.keys[*arc as usize], self.group_of_arc[*arc as usize], arcs.rows[*arc as usize]);
            let is_tied = key == cuts[group as usize].floor;
            tied.extend(is_tied.then_some((group, row)));
            *arc = row;
            !is_tied
        });
        tied.sort_unstable_by_key(|&(group, _)| group);
        for equals in tied.chunk_by_mut(|a, b| a.0 == b.0) {
            let count = cuts[equals[0].0 as usize].ties;
            kept.extend(ties::first(edges, equals, count, |&(_, row)| row as usize).iter().map(|&(_, row)| row));
        }

        // Both the numbers and the mask are far apart in memory. In loops of their own, the misses overlap.
        let numbers: Vec<_> = kept.iter().map(|&row| edges.number(row as usize)).collect();
        let mut mask = lock(&self.outcome.masks[model]);
        numbers.into_iter().for_each(|number| mask.set(number));
    }
}
