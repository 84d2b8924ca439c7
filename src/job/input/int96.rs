//! INT96, Spark's usual timestamp, has the range of microseconds and the precision of nanoseconds.
//! No Arrow type has both, so the values decide.

use std::sync::Arc;

use arrow_buffer::BooleanBuffer;
use arrow_schema::{DataType, Field, TimeUnit};
use parquet::data_type::Int96;

use super::file::decode;
use super::files::{Files, place_among};
use super::schema::parquet_types::{is_int96, leaf_nodes};
use crate::error::{Error, Result};
use crate::nested::map_leaves;
use crate::table::{MORSEL, stretches};

fn nanoseconds(stamp: &Int96) -> i128 {
    const JULIAN_DAY_OF_1970: i128 = 2_440_588;
    let words = stamp.data();
    let of_day = (i64::from(words[1]) << 32) | i64::from(words[0]);
    (i128::from(words[2] as i32) - JULIAN_DAY_OF_1970) * 86_400_000_000_000 + i128::from(of_day)
}

/// The field of a column with INT96 leaves: in nanoseconds if they fit, and else in microseconds.
pub fn field_that_holds(files: &Files, place: usize) -> Result<Field> {
    let column = &files.columns[place];
    let (mut fits_nanoseconds, mut fits_microseconds) = (true, true);
    for file in files.members.iter().map(|member| &member.file) {
        let (format, handle) = (file.read_footer()?, Arc::new(file.reopen()?));
        let Some(place) = place_among(format.columns(), place, column) else { continue };
        let own = &format.columns()[place];
        let Some(stored) = own.stored.as_ref().filter(|_| own.has_int96) else { continue };
        decode(&file.path, || {
            for (group, size) in format.groups(&handle)?.iter().enumerate() {
                let leaves = format.read_stored(&handle, group, place, stored)?.into_iter().zip(leaf_nodes(stored));
                for (mut leaf, _) in leaves.filter(|(_, node)| is_int96(node)) {
                    for rows in stretches(0..size.rows, MORSEL) {
                        for instant in
                            leaf.read(&BooleanBuffer::new_set(rows.len()))?.timestamps().iter().map(nanoseconds)
                        {
                            fits_nanoseconds &= i64::try_from(instant).is_ok();
                            fits_microseconds &= instant % 1000 == 0 && i64::try_from(instant / 1000).is_ok();
                        }
                    }
                }
            }
            Ok(())
        })?;
    }
    let nodes = match &column.stored {
        _ if fits_nanoseconds => return Ok(column.field.clone()),
        Some(stored) if fits_microseconds => leaf_nodes(stored),
        _ => {
            return Err(Error::Data(format!(
                "column {:?} has INT96 timestamps outside the years 1677 to 2262, and others in nanoseconds, which no \
                 other type holds together; store it in microseconds",
                column.name()
            )));
        }
    };
    let mut nodes = nodes.into_iter();
    Ok(map_leaves(&column.field, &mut |leaf| match (nodes.next().is_some_and(is_int96), leaf.data_type()) {
        (true, DataType::Timestamp(TimeUnit::Nanosecond, zone)) => {
            leaf.clone().with_data_type(DataType::Timestamp(TimeUnit::Microsecond, zone.clone()))
        }
        _ => leaf.clone(),
    }))
}
