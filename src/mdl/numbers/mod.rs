//! Arithmetic that stays exact, or nearly so, at any size and in any order.

mod block;
mod domain;
mod logs;
mod sum;
mod total;

pub use self::block::{Block, Run};
pub use self::domain::{BEYOND_ODDS, Domain, GREATEST_SCORE, IDENTICAL, odds};
pub use self::logs::{Tables, deviance, float, ln_choose, ln_ratio, ln_whole, stirling};
pub use self::sum::{Compensated, ExactSum, ExactSums, MANTISSA_BITS};
pub use self::total::{Part, Scale, Total};
