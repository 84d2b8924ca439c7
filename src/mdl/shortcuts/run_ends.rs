//! Only the ends of runs need trying.
//!
//! Along a run of equal weights, `B` rises in step with `k`. `L` is concave in `(k, B)`, so on that
//! straight stretch it is least at an end. That leaves 0, 1, the cap, and the end of each run. (The
//! microcanonical model has a small convex term too; property tests hold it to the literal search.)

use crate::mdl::algorithm::Candidates;
use crate::mdl::cut::Cut;
use crate::mdl::formula::Formula;
use crate::mdl::group::{Sorted, Split};
use crate::mdl::numbers::{Block, Part};

/// The splits up to `cap` that the blocks show. Those inside a block of unequal weights are not among them.
pub struct RunEnds<'a, F: Formula, B> {
    pub sorted: &'a Sorted<'a, F, B>,
    pub cap: u64,
}

impl<F: Formula, B: Copy + Into<Block>> Candidates<F::Weight> for RunEnds<'_, F, B> {
    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(Split<F::Weight>, Cut)) {
        let (sorted, cap, group) = (self.sorted, self.cap, &self.sorted.group);
        let (mut before, first): (_, Block) = (Part::default(), sorted.blocks[0].into());
        visit([before, group.total], Cut::NONE);
        if first.is_run() && first.count.min(cap) > 1 {
            visit(group.split(before, first, 1, sorted.after(0, before, first)), Cut { floor: first.min, ties: 1 });
        }
        for (place, &block) in sorted.blocks.iter().enumerate() {
            let (block, room): (Block, _) = (block.into(), cap - before.edges);
            let after = sorted.after(place, before, block);
            if block.count > room {
                if block.is_run() && room > 0 {
                    visit(group.split(before, block, room, after), Cut { floor: block.min, ties: room });
                }
                break;
            }
            before = before.plus(block, group.scale);
            visit([before, after], Cut::down_to(block.min));
        }
    }
}
