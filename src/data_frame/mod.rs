//! The method on a Polars `DataFrame`, behind the `polars` feature.

mod columns;

use polars_arrow::bitmap::Bitmap;
use polars_core::prelude::{BooleanChunked, DataFrame};

pub(crate) use self::columns::to_column;
use crate::error::{Error, Result};
use crate::in_memory::edges_of;
use crate::options::Options;
use crate::table::{self, Column};

/// Marks the backbone of the one network in a Polars `frame`, as [`mask`](crate::mask) does for record batches.
///
/// ```
/// use polars_backbone::polars::df;
/// use polars_backbone::{Options, mask_frame};
///
/// let routes = df!("from" => ["a"; 4], "to" => ["b", "c", "d", "e"], "seats" => [1, 90, 2, 1])?;
/// let mask = mask_frame(&routes, ["from", "to", "seats"], &Options::default())?;
/// assert_eq!(routes.filter(&mask)?, routes.slice(1, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// On a bad option, a bad weight, or a column that is missing.
pub fn mask_frame(frame: &DataFrame, columns: [&str; 3], options: &Options) -> Result<BooleanChunked> {
    let edges = edges_of(columns.map(|name| column(frame, name)), options);
    let kept = edges.and_then(|edges| table::select(&edges, options)).map_err(Error::public)?.mask;
    Ok(BooleanChunked::from_bitmap("kept".into(), Bitmap::from_u8_slice(kept.sliced().as_slice(), kept.len())))
}

fn column(frame: &DataFrame, name: &str) -> Result<Column> {
    let column = frame.column(name).map_err(|_| {
        let names: Vec<_> = frame.get_column_names().into_iter().map(|name| name.as_str()).collect();
        Error::Data(format!("the frame has no column {name:?}; name one of {names:?}"))
    })?;
    to_column(column.as_materialized_series())
}
