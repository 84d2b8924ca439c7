//! One pass over the keys of a large group. What it counts merges exactly across chunks,
//! threads, files and machines.

use hashbrown::HashMap;
use serde::{Deserialize, Serialize};

use crate::mdl::models::Model;
use crate::mdl::numbers::{Block, Domain, ExactSum, MANTISSA_BITS, Part};
use crate::simd::prefetch_next_block;

/// The keys `min..=max`, counted in slots of `2^shift`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Window {
    pub min: u64,
    pub max: u64,
    pub shift: u32,
}

/// What to count in a pass. Windows are disjoint and ascending.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Probe {
    /// Every key, in slots whose width is a fixed share of the weight.
    Survey(Domain),
    /// The keys inside these windows.
    Zoom(Vec<Window>),
    /// A model's edge costs inside these windows, under the best and the empty backbone.
    Costs { windows: Vec<Window>, model: Model, floor: u64, parts: [Part<u128>; 2], group: Part<u128> },
}

/// What a pass counted in some share of the keys.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Tally {
    pub blocks: Vec<Block>,
    /// In nats, under the best and the empty backbone.
    pub costs: [ExactSum; 2],
}

/// A survey splits each doubling of weight into `2^9` slots. Fewer would leave more rows to zoom
/// in on, and more would push the slots in use out of cache.
const SLOT_BITS: u32 = 9;
type Page = [Block; 1 << SLOT_BITS];

/// Whole weights below this have a slot each, and need only a count.
const SMALL: usize = 1 << (SLOT_BITS + 1);
/// Neighbouring keys count into different tables, so that equal ones do not wait for each other.
const LANES: usize = 2;

#[inline]
fn survey_slot(key: u64, domain: Domain) -> usize {
    let bits = match domain {
        Domain::Whole => (key as f64).to_bits(),
        Domain::Real | Domain::Odds => key,
    };
    (bits >> (MANTISSA_BITS - SLOT_BITS)) as usize
}

#[inline]
fn window_of(windows: &[Window], key: u64) -> Option<&Window> {
    let window = windows.get(windows.partition_point(|window| window.max < key))?;
    (window.min <= key).then_some(window)
}

impl Probe {
    /// A number that the keys of one slot share, and that grows with them.
    #[inline]
    fn slot(&self, key: u64) -> Option<u64> {
        match self {
            Self::Survey(domain) => Some(survey_slot(key, *domain) as u64),
            Self::Zoom(windows) | Self::Costs { windows, .. } => {
                window_of(windows, key).map(|window| window.min + ((key - window.min) >> window.shift << window.shift))
            }
        }
    }

    /// Joins tallies into one, with its blocks heaviest first.
    pub fn merge(&self, tallies: Vec<Tally>) -> Tally {
        let mut merged = Tally::default();
        for tally in tallies {
            merged.blocks.extend(tally.blocks);
            for (sum, cost) in merged.costs.iter_mut().zip(&tally.costs) {
                sum.merge(cost);
            }
        }
        merged.blocks.sort_unstable_by_key(|block| std::cmp::Reverse(block.min));
        merged.blocks.dedup_by(|next, block| {
            let same = self.slot(next.min) == self.slot(block.min);
            if same {
                block.merge(*next);
            }
            same
        });
        merged
    }
}

/// One thread's count of a [`Probe`].
pub struct Counter<'a> {
    probe: &'a Probe,
    small: Box<[[u64; SMALL]; LANES]>,
    /// A page of slots for each doubling of weight, made when first needed.
    pages: Vec<Option<Box<Page>>>,
    zoomed: HashMap<u64, Block>,
    costs: [ExactSum; 2],
}

impl<'a> Counter<'a> {
    pub fn new(probe: &'a Probe) -> Self {
        Self {
            probe,
            small: Box::new([[0; SMALL]; LANES]),
            pages: vec![None; 1 << (u64::BITS - MANTISSA_BITS)],
            zoomed: HashMap::new(),
            costs: Default::default(),
        }
    }

    /// Counts `keys`, of which zeros are passed over.
    pub fn add(&mut self, keys: &[u64]) {
        let probe = self.probe;
        match probe {
            Probe::Survey(Domain::Whole) => self.survey_whole(keys),
            Probe::Survey(Domain::Real | Domain::Odds) => {
                for &key in keys.iter().filter(|&&key| key != 0) {
                    self.survey(key, Domain::Real);
                }
            }
            Probe::Zoom(windows) => {
                for key in within_reach(windows, keys) {
                    if let Some(slot) = probe.slot(key) {
                        let block = self.zoomed.entry(slot).or_insert(Block::EMPTY);
                        block.merge(Block::run(key, 1));
                    }
                }
            }
            Probe::Costs { windows, model, floor, parts, group } => {
                let Some(cost) = model.edge_cost() else { return };
                for key in within_reach(windows, keys).filter(|&key| probe.slot(key).is_some()) {
                    self.costs[0].add(cost(key, parts[usize::from(key <= *floor)]));
                    self.costs[1].add(cost(key, *group));
                }
            }
        }
    }

    fn survey_whole(&mut self, keys: &[u64]) {
        let (eights, rest) = keys.as_chunks::<8>();
        for eight in eights {
            prefetch_next_block(eight);
            if eight.iter().fold(0, |all, key| all | key) < SMALL as u64 {
                for (lane, &key) in eight.iter().enumerate() {
                    self.small[lane % LANES][key as usize % SMALL] += 1;
                }
            } else {
                self.survey_mixed(eight);
            }
        }
        self.survey_mixed(rest);
    }

    #[inline(never)]
    fn survey_mixed(&mut self, keys: &[u64]) {
        for &key in keys {
            if key < SMALL as u64 {
                self.small[0][key as usize] += 1;
            } else {
                self.survey(key, Domain::Whole);
            }
        }
    }

    #[inline(always)]
    fn survey(&mut self, key: u64, domain: Domain) {
        #[cold]
        fn blank_page() -> Box<Page> {
            Box::new([Block::EMPTY; _])
        }
        let slot = survey_slot(key, domain);
        let page = self.pages[slot >> SLOT_BITS].get_or_insert_with(blank_page);
        page[slot % (1 << SLOT_BITS)].merge(Block::run(key, 1));
    }

    pub fn finish(self) -> Tally {
        let small = (1..SMALL).map(|key| Block::run(key as u64, self.small.iter().map(|lane| lane[key]).sum()));
        let paged = self.pages.iter().flatten().flat_map(|page| page.iter().copied());
        let blocks = small.chain(paged).chain(self.zoomed.into_values());
        Tally { blocks: blocks.filter(|block| block.count > 0).collect(), costs: self.costs }
    }
}

/// The keys from the start of the first window to the end of the last: a cheap first sieve.
fn within_reach(windows: &[Window], keys: &[u64]) -> impl Iterator<Item = u64> {
    let min = windows.first().map_or(0, |window| window.min);
    let span = windows.last().map_or(0, |window| window.max) - min;
    keys.iter().copied().filter(move |key| key.wrapping_sub(min) <= span)
}
