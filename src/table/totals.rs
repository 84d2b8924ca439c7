//! Counts the nodes of each network, and counts and weighs its edges and those of its backbones.

use std::sync::atomic::{AtomicBool, Ordering};

use arrow_buffer::BooleanBuffer;

use super::columns::{Ids, Packed, Reading, for_each_bit};
use super::groups::{Grouping, Outcome, Request, Table};
use super::rows::{Edges, Needs, Side};
use crate::error::{Error, Result};
use crate::mdl::{Domain, ExactSum, Model, Rule, Task};
use crate::simd::BLOCK;

/// Some rows that are edges.
#[derive(Clone, Default)]
pub struct Amount {
    pub edges: u64,
    pub weight: ExactSum,
}

impl Amount {
    fn add(&mut self, keys: &[u64], reading: Reading) {
        self.edges += keys.iter().filter(|&&key| key != 0).count() as u64;
        match (reading.is_real(), keys) {
            (true, [key]) => self.weight.add(f64::from_bits(*key)),
            (true, _) => self.weight.add_bits(keys.iter().copied()),
            _ => self.weight.add_whole(keys.iter().map(|&key| u128::from(key)).sum()),
        }
    }

    fn merge(&mut self, other: &Self) {
        self.edges += other.edges;
        self.weight.merge(&other.weight);
    }
}

#[derive(Clone)]
pub struct Totals {
    pub rows: u64,
    pub all: Amount,
    /// What each mask keeps.
    pub kept: Vec<Amount>,
}

impl Totals {
    fn empty(masks: usize) -> Self {
        Self { rows: 0, all: Amount::default(), kept: vec![Amount::default(); masks] }
    }

    /// All the networks together.
    pub fn total(networks: &[Self], masks: usize) -> Self {
        let mut total = Self::empty(masks);
        networks.iter().for_each(|network| total.merge(network));
        total
    }

    fn merge(&mut self, other: &Self) {
        self.rows += other.rows;
        self.all.merge(&other.all);
        for (ours, theirs) in self.kept.iter_mut().zip(&other.kept) {
            ours.merge(theirs);
        }
    }

    pub fn weight_share(&self, mask: usize) -> f64 {
        self.kept[mask].weight.share_of(&self.all.weight)
    }

    /// Adds consecutive rows, the first of which is row `number` of the masks.
    fn add_block(&mut self, keys: &[u64], reading: Reading, number: usize, masks: &[&BooleanBuffer]) {
        self.rows += keys.len() as u64;
        self.all.add(keys, reading);
        let mut chosen = Vec::with_capacity(keys.len());
        for (kept, mask) in self.kept.iter_mut().zip(masks) {
            let words: Vec<_> = mask.slice(number, keys.len()).bit_chunks().iter_padded().collect();
            chosen.clear();
            for_each_bit(&words, |bit| chosen.push(keys[bit]));
            kept.add(&chosen, reading);
        }
    }

    fn add_row(&mut self, key: u64, reading: Reading, number: usize, masks: &[&BooleanBuffer]) {
        self.rows += 1;
        self.all.add(&[key], reading);
        for (kept, mask) in self.kept.iter_mut().zip(masks) {
            kept.add(&[key * u64::from(mask.value(number))], reading);
        }
    }
}

/// The totals of each network. `models` are those that were named.
pub fn weigh(table: &impl Table, masks: &[&BooleanBuffer], models: Option<&[Model]>) -> Result<Vec<Totals>> {
    let reading = table.sizes(models);
    let blank = || vec![Totals::empty(masks.len()); table.network_count()];
    let partials = table.fold(Needs::Weights, blank, |totals, edges: &Edges, rows| {
        edges.read(rows, reading, Side::Forward, |first, keys| match edges.networks {
            None => totals[0].add_block(keys, reading, edges.number(first), masks),
            Some(_) => {
                for (row, &key) in (first..).zip(keys) {
                    totals[edges.network(row)].add_row(key, reading, edges.number(row), masks);
                }
            }
        })
    })?;
    let merged = partials.into_iter().reduce(|mut sums, partial| {
        sums.iter_mut().zip(&partial).for_each(|(sum, totals)| sum.merge(totals));
        sums
    });
    Ok(merged.unwrap_or_else(blank))
}

/// For each network, whether it has an edge whose weight no whole-number model accepts.
pub fn has_fractions(table: &impl Table) -> Result<Vec<bool>> {
    let blank = || vec![false; table.network_count()];
    if table.has_integer_weights() {
        return Ok(blank());
    }
    let partials = table.fold(Needs::Weights, blank, |found, edges, rows| {
        let (start, mut whole) = (rows.start, vec![0; rows.len()]);
        edges.fill(rows.clone(), Reading::WholeOrSkip, Side::Forward, &mut whole)?;
        edges.read(rows, Reading::Real, Side::Forward, |first, keys| {
            for (row, &key) in (first..).zip(keys) {
                found[edges.network(row)] |= key != 0 && whole[row - start] == 0;
            }
        })
    })?;
    Ok((0..table.network_count()).map(|network| partials.iter().any(|found| found[network])).collect())
}

/// The distinct sources and targets of each network.
pub fn count_nodes(table: &impl Table, reading: Reading, rule: Rule) -> Result<Vec<u64>> {
    if let Some(count) = count_numbered(table, reading)? {
        return Ok(vec![count]);
    }
    let domain = if reading.is_real() { Domain::Real } else { Domain::Whole };
    let task = Task { domain, models: &[], rule, with_lengths: true };
    let outcome = Outcome::new(&task, table.row_count(), table.network_count());
    table.fit_groups(Grouping::BothEnds, &Request { task, reading }, &outcome)?;
    Ok(outcome.finish().1.iter().map(|totals| totals.groups).collect())
}

/// With one bit for each id, if there is one network and its ids are small whole numbers.
/// That takes a tenth of the time of grouping by both ends.
fn count_numbered(table: &impl Table, reading: Reading) -> Result<Option<u64>> {
    if table.network_count() != 1 {
        return Ok(None);
    }
    let limit = table.row_count().min(table.room().unwrap_or(usize::MAX) / 4) as u64;
    let too_large = AtomicBool::new(false);
    let seen = table.fold(Needs::Ids, Vec::<u64>::new, |seen, edges, rows| {
        let ends = edges.require_ends()?;
        let (ends, mut ids) = ([&ends.source, &ends.target], [0; BLOCK]);
        let mut fits = Ids::shared_coding(&ends).is_some();
        edges.read(rows, reading, Side::Forward, |first, keys| {
            for end in ends {
                end.fill_words(first..first + keys.len(), 0, &mut ids);
                ids.iter_mut().zip(keys).for_each(|(id, &key)| *id = if key == 0 { 0 } else { *id });
                let greatest = Packed::span(&ids[..keys.len()]).1;
                fits &= greatest < limit;
                if fits {
                    seen.resize(seen.len().max(greatest as usize / 64 + 1), 0);
                    ids.iter()
                        .zip(keys)
                        .for_each(|(id, &key)| seen[*id as usize / 64] |= u64::from(key != 0) << (id % 64));
                }
            }
        })?;
        too_large.fetch_or(!fits, Ordering::Relaxed);
        if fits { Ok(()) } else { Err(Error::Interrupted) }
    });
    if too_large.into_inner() {
        return Ok(None);
    }
    let seen = seen?;
    let word = |place: usize| seen.iter().filter_map(|words| words.get(place)).fold(0, |all, word| all | word);
    Ok(Some((0..seen.iter().map(Vec::len).max().unwrap_or(0)).map(|place| u64::from(word(place).count_ones())).sum()))
}
