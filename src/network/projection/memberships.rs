//! Which nodes are in which groups, and the row of pairs that each node has.

use crate::error::Result;
use crate::lists::Lists;
use crate::parallel::Workers;

pub struct Memberships {
    /// Those of each group, each once.
    pub members: Lists<u32>,
    groups_of: Lists<u32>,
    /// How many groups each node is in.
    pub degrees: Vec<u32>,
}

impl Memberships {
    /// From the number of each row's node and group. A group of more than `largest` members is left empty.
    pub fn new(nodes: &[u32], groups: &[u32], largest: usize, workers: &Workers) -> Result<Self> {
        let count = |numbers: &[u32]| numbers.iter().max().map_or(0, |&greatest| greatest as usize + 1);
        let (node_count, group_count) = (count(nodes), count(groups));
        let mut rows = Lists::build(group_count, nodes.len(), workers, |rows| rows.map(|at| (groups[at], nodes[at])))?;
        rows.sort_each_by_key(|&node| node);
        let distinct = |group: usize| rows[group].chunk_by(u32::eq).map(move |same| (group as u32, same[0]));
        let small = |groups: std::ops::Range<usize>| {
            groups.filter(|&group| distinct(group).count() <= largest).flat_map(distinct)
        };
        let members = Lists::build(group_count, group_count, workers, small)?;
        let groups_of = Lists::build(node_count, group_count, workers, |groups| {
            groups.flat_map(|group| members[group].iter().map(move |&node| (node, group as u32)))
        })?;
        let degrees = groups_of.iter().map(|groups| groups.len() as u32).collect();
        Ok(Self { members, groups_of, degrees })
    }

    /// The additions that one node's row takes.
    pub fn work_at(&self, node: u32) -> usize {
        self.groups_of[node as usize].iter().map(|&group| self.members[group as usize].len()).sum()
    }

    pub fn work(&self) -> usize {
        self.members.iter().map(|members| members.len().pow(2)).sum()
    }
}

/// The nodes with which one shares a group, in no order, and how many groups it shares with each.
#[derive(Clone, Copy)]
pub struct Row<'a> {
    pub node: u32,
    pub others: &'a [u32],
    pub shared: &'a [u32],
}

/// Scratch space for one row after another.
pub struct Counter<'a> {
    table: &'a Memberships,
    /// Zero between rows.
    counts: Vec<u32>,
    others: Vec<u32>,
    shared: Vec<u32>,
}

impl<'a> Counter<'a> {
    pub fn new(table: &'a Memberships) -> Self {
        let zeros = || vec![0; table.degrees.len()];
        Self { table, counts: zeros(), others: zeros(), shared: zeros() }
    }

    /// The loops always write, and then move on or not: whether a node is new cannot be predicted.
    pub fn row(&mut self, node: u32) -> Row<'_> {
        let (counts, others, shared) = (&mut self.counts[..], &mut self.others[..], &mut self.shared[..]);
        let groups = self.table.groups_of[node as usize].iter().map(|&group| &self.table.members[group as usize]);
        let mut found = 0;
        if self.table.work_at(node) >= counts.len() {
            // Looking through all the counts afterwards is then cheaper than noting which are new.
            groups.for_each(|members| members.iter().for_each(|&other| counts[other as usize] += 1));
            counts[node as usize] = 0;
            for (count, other) in counts.iter_mut().zip(0..) {
                (others[found], shared[found]) = (other, *count);
                found += usize::from(std::mem::take(count) > 0);
            }
        } else {
            counts[node as usize] = 1;
            for members in groups {
                for &other in members {
                    let count = &mut counts[other as usize];
                    others[found] = other;
                    found += usize::from(*count == 0);
                    *count += 1;
                }
            }
            counts[node as usize] = 0;
            for (shared, &other) in shared.iter_mut().zip(&others[..found]) {
                *shared = std::mem::take(&mut counts[other as usize]);
            }
        }
        Row { node, others: &others[..found], shared: &shared[..found] }
    }
}
