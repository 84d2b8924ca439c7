//! Arrow arrays as plain words: weights as keys, ids as codes, and rows as bits.

mod chunked;
mod codes;
mod ids;
mod intern;
mod mask;
mod number;
mod packed;
mod reading;
mod suffix;
mod weights;

pub use self::chunked::{Column, stretches};
pub use self::codes::Codes;
pub use self::ids::{Cell, IdKind, Ids};
pub use self::intern::check_fits;
pub use self::mask::{Mask, for_each_bit, push_bits};
pub use self::packed::Packed;
pub use self::reading::Reading;
pub use self::weights::Weights;
pub(crate) use crate::parallel::{MORSEL, morsel};
