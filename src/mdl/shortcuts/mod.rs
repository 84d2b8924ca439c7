//! Ways to do less than Algorithm 1 does, and get its answer. Each file opens with its reason.
//!
//! | the paper | here |
//! | --- | --- |
//! | tries every `k` | [`run_ends`] tries one for each distinct weight |
//! | sorts a small group | [`counting`] counts its light weights, and sorts only the rest |
//! | sorts a large group | [`narrowing`] takes a [`tally`] of it in blocks, and [`bounds`] rule most out |

pub mod bounds;
pub mod counting;
pub mod narrowing;
pub mod run_ends;
pub mod tally;
