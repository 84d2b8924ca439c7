//! Brings the arcs of each group together, and fits it. [`table`] chooses how.

mod bucket;
mod consecutive;
mod listing;
mod outcome;
mod partition;
mod single;
mod sorted;
mod table;
pub mod ties;

pub use self::listing::Grouped;
pub use self::outcome::{FitTotals, Outcome, Request};
pub use self::partition::{Arcs, for_each_bucket};
pub use self::single::{fit_single, single_fits};
pub use self::table::{Grouping, Table, fit_by};
