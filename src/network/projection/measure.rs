//! The weight of a pair.

use serde::Deserialize;

#[derive(Clone, Copy, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Measure {
    Cosine,
    Jaccard,
    Count,
}

impl Measure {
    /// For two nodes that are in `a` and `b` groups, and share `w`. In these forms, ties stay ties.
    #[inline(always)]
    pub fn weight(self, w: f64, a: f64, b: f64) -> f64 {
        match self {
            Self::Cosine => w / (a * b).sqrt(),
            Self::Jaccard => w / (a + b - w),
            Self::Count => w,
        }
    }
}
