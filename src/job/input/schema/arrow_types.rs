//! The Arrow type that holds the values of two others, with nothing lost.

use arrow_schema::DataType::{self, *};
use arrow_schema::extension::{EXTENSION_TYPE_METADATA_KEY, EXTENSION_TYPE_NAME_KEY};
use arrow_schema::{DECIMAL128_MAX_PRECISION, DECIMAL256_MAX_PRECISION, Field};

use super::polars;
use crate::nested::{children, map_leaves, with_children};

/// These only say more about their storage, and some writers leave them out. Others give it its meaning.
const OPTIONAL_EXTENSIONS: [&str; 3] = ["arrow.json", "arrow.uuid", "geoarrow.wkb"];

pub fn is_binary(data_type: &DataType) -> bool {
    matches!(data_type, Binary | LargeBinary | BinaryView)
}

pub fn holds_bytes(data_type: &DataType) -> bool {
    data_type.is_string() || is_binary(data_type)
}

/// The type of the values, whether or not a dictionary codes them.
pub fn values_of(data_type: &DataType) -> &DataType {
    match data_type {
        Dictionary(_, values) => values,
        other => other,
    }
}

/// The field as the job reads it: with codes wide enough for the categories of all its parts.
pub fn with_wide_codes(field: &Field) -> Field {
    map_leaves(field, &mut |leaf| with_codes_for(leaf, i32::MAX as usize))
}

/// A dictionary field with codes that can number `count` categories. Any other field as it is.
pub fn with_codes_for(field: &Field, count: usize) -> Field {
    let Dictionary(codes, values) = field.data_type() else { return field.clone() };
    let fits = |codes: &DataType| (count as u128) < 1 << (bits(codes) - u32::from(codes.is_signed_integer()));
    let wider = if codes.is_signed_integer() { [Int16, Int32] } else { [UInt16, UInt32] };
    let codes = std::iter::once(DataType::clone(codes)).chain(wider).find(fits).unwrap_or(Int64);
    field.clone().with_data_type(Dictionary(codes.into(), values.clone()))
}

/// `None` if some value, or its meaning, would change. Of two layouts, ours wins.
pub fn common_field(ours: &Field, theirs: &Field) -> Option<Field> {
    match (ours.data_type(), theirs.data_type()) {
        (_, Null) => return Some(ours.clone().with_nullable(true)),
        (Null, _) => return Some(theirs.clone().with_name(ours.name()).with_nullable(true)),
        _ => {}
    }
    let extensions =
        [ours, theirs].map(|field| Some((field.extension_type_name()?, field.extension_type_metadata().unwrap_or(""))));
    match extensions {
        [ours, theirs] if ours == theirs => {}
        [Some((name, _)), None] | [None, Some((name, _))] if OPTIONAL_EXTENSIONS.contains(&name) => {}
        _ => return None,
    }
    let mut metadata = ours.metadata().clone();
    metadata.retain(|key, value| theirs.metadata().get(key) == Some(value));
    if !metadata.contains_key(EXTENSION_TYPE_NAME_KEY) {
        metadata.remove(EXTENSION_TYPE_METADATA_KEY);
    }
    let nullable = ours.is_nullable() || theirs.is_nullable();
    let common = Field::new(ours.name(), common_type(ours.data_type(), theirs.data_type())?, nullable)
        .with_dict_is_ordered([ours, theirs].iter().all(|field| field.dict_is_ordered() == Some(true)))
        .with_metadata(metadata);
    Some(match polars::common_categories(ours, theirs) {
        Some((key, value, count)) => {
            let metadata = common.metadata().clone().with(key, value);
            with_codes_for(&common.with_metadata(metadata), count)
        }
        None => common,
    })
}

fn common_type(ours: &DataType, theirs: &DataType) -> Option<DataType> {
    let with_common_children = || {
        let pairs = children(ours).iter().zip(children(theirs));
        Some(with_children(ours, pairs.map(|(a, b)| common_field(a, b)).collect::<Option<Vec<_>>>()?))
    };
    match (ours, theirs) {
        (Dictionary(codes, values), Dictionary(their_codes, their_values)) => {
            let codes = if bits(codes) < bits(their_codes) { their_codes } else { codes };
            Some(Dictionary(codes.clone(), common_type(values, their_values)?.into()))
        }
        (Dictionary(codes, values), values_type) => {
            Some(Dictionary(codes.clone(), common_type(values, values_type)?.into()))
        }
        (values_type, Dictionary(_, values)) => common_type(values_type, values),
        (List(_) | LargeList(_), List(_) | LargeList(_)) | (Map(..), Map(..)) => with_common_children(),
        (FixedSizeList(_, size), FixedSizeList(_, their_size)) if size == their_size => with_common_children(),
        (Struct(a), Struct(b)) if a.iter().map(|field| field.name()).eq(b.iter().map(|field| field.name())) => {
            with_common_children()
        }
        _ if ours == theirs || (ours.is_string() && theirs.is_string()) || (is_binary(ours) && is_binary(theirs)) => {
            Some(ours.clone())
        }
        (Timestamp(unit, zone), Timestamp(their_unit, their_zone))
            if zone == their_zone || (is_utc(zone.as_deref()) && is_utc(their_zone.as_deref())) =>
        {
            Some(Timestamp(*unit.max(their_unit), zone.clone()))
        }
        (Time32(unit) | Time64(unit), Time32(their_unit) | Time64(their_unit)) => {
            Some(if unit < their_unit { theirs } else { ours }.clone())
        }
        (Duration(unit), Duration(their_unit)) => Some(Duration(*unit.max(their_unit))),
        _ => common_decimal(ours, theirs).or_else(|| {
            let numbers = [Int8, UInt8, Int16, UInt16, Int32, UInt32, Int64, UInt64, Float32, Float64];
            numbers.into_iter().find(|wide| holds(wide, ours) && holds(wide, theirs))
        }),
    }
}

fn is_utc(zone: Option<&str>) -> bool {
    matches!(zone, Some("UTC" | "Etc/UTC" | "+00:00" | "Z"))
}

fn bits(number: &DataType) -> u32 {
    8 * number.primitive_width().unwrap_or(0) as u32
}

/// Whether every value of one type of number is a value of the other.
fn holds(wide: &DataType, narrow: &DataType) -> bool {
    match (wide.is_floating(), narrow.is_floating()) {
        (_, false) if !narrow.is_integer() => false,
        (false, true) => false,
        (true, true) => bits(wide) >= bits(narrow),
        (true, false) => bits(wide) > bits(narrow),
        (false, false) if wide.is_signed_integer() == narrow.is_signed_integer() => bits(wide) >= bits(narrow),
        (false, false) => wide.is_signed_integer() && bits(wide) > bits(narrow),
    }
}

fn common_decimal(ours: &DataType, theirs: &DataType) -> Option<DataType> {
    let digits = |decimal: &DataType| match *decimal {
        Decimal32(all, after) | Decimal64(all, after) | Decimal128(all, after) | Decimal256(all, after) => {
            Some((i16::from(all) - i16::from(after), after))
        }
        _ => None,
    };
    let (ours, theirs) = (digits(ours)?, digits(theirs)?);
    let scale = ours.1.max(theirs.1);
    match u8::try_from(ours.0.max(theirs.0) + i16::from(scale)).ok()? {
        precision @ ..=DECIMAL128_MAX_PRECISION => Some(Decimal128(precision, scale)),
        precision => (precision <= DECIMAL256_MAX_PRECISION).then_some(Decimal256(precision, scale)),
    }
}

/// With milliseconds in place of seconds in its times and timestamps.
pub fn in_milliseconds(field: &Field) -> Field {
    use arrow_schema::TimeUnit::{Millisecond, Second};
    crate::nested::map_leaves(field, &mut |leaf| match leaf.data_type() {
        Timestamp(Second, zone) => leaf.clone().with_data_type(Timestamp(Millisecond, zone.clone())),
        Time32(Second) => leaf.clone().with_data_type(Time32(Millisecond)),
        _ => leaf.clone(),
    })
}
