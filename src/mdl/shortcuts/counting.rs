//! Reduces a small group to its runs of equal keys.
//!
//! `L` depends on how many edges have each weight, never on which, so counts serve as well as a sort.

use crate::mdl::numbers::Run;

/// Keys below this are counted, not sorted: one word then shows which of them occur. In most
/// networks with whole weights that is nearly all the edges.
const SMALL: u64 = u64::BITS as u64;

/// Scratch space for one group after another.
pub struct Runs {
    runs: Vec<Run>,
    /// Zero between groups. Large keys count into the unused slot 0.
    counts: [u32; SMALL as usize],
}

impl Default for Runs {
    fn default() -> Self {
        Self { runs: Vec::new(), counts: [0; _] }
    }
}

impl Runs {
    /// The runs of non-zero `keys`, heaviest first. Overwrites `keys`.
    ///
    /// The loops have no branches, since whether a key is large, or new, is as good as random.
    #[inline]
    pub fn of(&mut self, keys: &mut [u64]) -> &[Run] {
        if self.runs.len() <= keys.len() {
            self.runs.resize(keys.len() + 1, Run::default());
        }
        let (mut present, mut large) = (0_u64, 0);
        for place in 0..keys.len() {
            let key = keys[place];
            let slot = std::hint::select_unpredictable(key < SMALL, key, 0);
            self.counts[(slot % SMALL) as usize] = self.counts[(slot % SMALL) as usize].wrapping_add(1);
            present |= 1 << slot;
            keys[large] = key;
            large += usize::from(key >= SMALL);
        }

        let large = &mut keys[..large];
        large.sort_unstable();
        let (mut last, mut run) = (0, Run::default());
        for &key in large.iter().rev() {
            let same = key == run.key;
            last += usize::from(!same);
            run = Run { key, count: run.count * u64::from(same) + 1 };
            self.runs[last] = run;
        }
        present &= !1;
        while present != 0 {
            let key = present.ilog2();
            present ^= 1 << key;
            last += 1;
            self.runs[last] = Run { key: key.into(), count: std::mem::take(&mut self.counts[key as usize]).into() };
        }
        &self.runs[1..=last]
    }
}
