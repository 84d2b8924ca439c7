//! The kinds of output, and the columns that each would change.

use std::path::Path;

use arrow_schema::{DataType, Field};

use super::for_polars::{can_convert, repeated_name};
use crate::error::{Error, Result};
use crate::job::input::schema::arrow_types::holds_bytes;
use crate::job::input::schema::column::InputColumn;
use crate::job::input::schema::parquet_types::{Loss, UNKNOWN_TYPE};
use crate::job::input::schema::polars::is_from_polars;
use crate::nested::{all_fields, children};
use crate::plan::Format;

/// An output whose name ends in one of these is Arrow IPC, and any other is Parquet.
pub const IPC_SUFFIXES: [&str; 3] = [".arrow", ".ipc", ".feather"];

impl Format {
    pub fn of(path: &Path) -> Self {
        let is_ipc = |found: &std::ffi::OsStr| IPC_SUFFIXES.iter().any(|ipc| found.eq_ignore_ascii_case(&ipc[1..]));
        if path.extension().is_some_and(is_ipc) { Self::Ipc } else { Self::Parquet }
    }

    /// Refuses columns that would not come out as they went in.
    pub fn check<'a>(self, mut columns: impl Iterator<Item = &'a InputColumn> + Clone) -> Result<()> {
        if self == Self::ForPolars
            && let Some(name) = repeated_name(columns.clone().map(|column| &column.field))
        {
            return Err(Error::Data(format!(
                "two columns are named {name:?}; rename one, or write Parquet or Arrow instead"
            )));
        }
        columns.try_for_each(|column| self.check_column(column))
    }

    fn check_column(self, column: &InputColumn) -> Result<()> {
        let refuse = |kind: &dyn std::fmt::Display, why: &str| {
            Err(Error::Data(format!("column '{}' holds the type {kind}, which {why}", column.name().escape_debug())))
        };
        let fields = all_fields(&column.field);
        match (self, column.loss) {
            (_, Some(Loss::Type(UNKNOWN_TYPE))) => refuse(&UNKNOWN_TYPE, "cannot be written; drop the column"),
            (Self::Parquet, _) => {
                let is_changed = |field: &Field| column.stored.is_none() && parquet_would_change(field.data_type());
                let is_ordered = |field: &Field| field.dict_is_ordered() == Some(true) && !is_from_polars(field);
                let odd = fields
                    .iter()
                    .enumerate()
                    .find(|&(depth, field)| is_changed(field) || (depth > 0 && is_ordered(field)));
                odd.map_or(Ok(()), |(_, odd)| {
                    refuse(odd.data_type(), "Parquet output would change; write a .arrow file, or cast it")
                })
            }
            (_, Some(Loss::Type(kind) | Loss::Values(kind))) => {
                refuse(&kind, "only Parquet output can hold; write Parquet instead")
            }
            (Self::Ipc, None) => Ok(()),
            (Self::ForPolars, None) => match fields.iter().find(|field| !can_convert(field)) {
                Some(odd) => refuse(odd.data_type(), "text cannot hold; write Parquet or Arrow instead"),
                None => Ok(()),
            },
        }
    }
}

/// The Arrow types that have no Parquet type, or that readers get back from it as another.
fn parquet_would_change(data_type: &DataType) -> bool {
    use DataType::*;
    match data_type {
        Union(..) | RunEndEncoded(..) | Interval(_) | Date64 | FixedSizeBinary(0) | FixedSizeList(_, 0) => true,
        Decimal32(all, after) | Decimal64(all, after) | Decimal128(all, after) | Decimal256(all, after) => {
            !(0..=i16::from(*all)).contains(&i16::from(*after))
        }
        Dictionary(_, values) => !holds_bytes(values),
        Struct(_) => children(data_type).is_empty(),
        _ => false,
    }
}
