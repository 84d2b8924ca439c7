//! The normal model on the odds `s / (1 − s)` of scores that are at most 1.
//!
//! Similarities crowd together below 1, and their odds pull the closest pairs apart.

use crate::mdl::formula::{Formula, Sample};
use crate::mdl::numbers::{Block, Compensated, Domain, Part, Scale};
use super::normal::Normal;

pub struct Similarity(Normal);

impl Formula for Similarity {
    const NAME: &'static str = "similarity";
    type Weight = Compensated;
    const DOMAIN: Domain = Domain::Odds;
    const IS_TRIED: bool = false;

    fn scale(lightest: u64, heaviest: u64) -> Scale {
        Normal::scale(lightest, heaviest)
    }

    fn new(group: Sample<Compensated, impl Copy + Into<Block>>) -> Self {
        Self(Normal::new(group))
    }

    #[inline]
    fn split(&self, heavy: Part<Compensated>, light: Part<Compensated>) -> f64 {
        self.0.split(heavy, light)
    }

    fn is_void(&self) -> bool {
        self.0.is_void()
    }

    fn weights(&self, heavy: Part<Compensated>, light: Part<Compensated>) -> f64 {
        self.0.weights(heavy, light)
    }
}
