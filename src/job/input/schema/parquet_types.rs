//! Parquet's own types, which say more than Arrow's can.

use std::sync::Arc;

use parquet::basic::{ConvertedType, LogicalType, Repetition, Type as Physical};
use parquet::schema::types::{Type, TypePtr};

/// What a column would lose on its way through Arrow. Each variant has the name of the type.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Loss {
    Type(&'static str),
    Values(&'static str),
}

pub const UNKNOWN_TYPE: &str = "of a newer Parquet version";

/// The type and all that it holds, depth first.
pub fn all_nodes(node: &Type) -> Vec<&Type> {
    std::iter::once(node).chain(fields(node).iter().flat_map(|field| all_nodes(field))).collect()
}

pub fn leaf_nodes(node: &Type) -> Vec<&Type> {
    all_nodes(node).into_iter().filter(|node| node.is_primitive()).collect()
}

fn fields(node: &Type) -> &[TypePtr] {
    if node.is_group() { node.get_fields() } else { &[] }
}

fn repetition(node: &Type) -> Repetition {
    let info = node.get_basic_info();
    if info.has_repetition() { info.repetition() } else { Repetition::REQUIRED }
}

pub fn is_int96(node: &Type) -> bool {
    node.is_primitive() && node.get_physical_type() == Physical::INT96
}

pub fn has_utc_time(column: &Type) -> bool {
    let is_utc = |leaf: &&Type| matches!(leaf.get_basic_info().logical_type_ref(), Some(LogicalType::Time(time)) if time.is_adjusted_to_u_t_c);
    leaf_nodes(column).iter().any(is_utc)
}

pub fn loss(column: &Type) -> Option<Loss> {
    let losses = all_nodes(column).into_iter().map(Type::get_basic_info).map(|info| {
        match (info.logical_type_ref(), info.converted_type()) {
            // Arrow's reader drops the months.
            (_, ConvertedType::INTERVAL) => Some(Loss::Values("INTERVAL")),
            (_, ConvertedType::BSON) => Some(Loss::Type("BSON")),
            (Some(LogicalType::Geometry(_)), _) => Some(Loss::Type("GEOMETRY")),
            (Some(LogicalType::Geography(_)), _) => Some(Loss::Type("GEOGRAPHY")),
            (Some(LogicalType::Variant(_)), _) => Some(Loss::Type("VARIANT")),
            (Some(LogicalType::File), _) => Some(Loss::Type("FILE")),
            (Some(LogicalType::_Unknown { .. }), _) => Some(Loss::Type(UNKNOWN_TYPE)),
            _ => None,
        }
    });
    losses.max().flatten()
}

/// The type under which the stored values of both can be copied. They may differ in what can be null.
pub fn common_stored(ours: &TypePtr, theirs: &TypePtr) -> Option<TypePtr> {
    if ours == theirs {
        return Some(ours.clone());
    }
    let annotation = |node: &Type| {
        let info = node.get_basic_info();
        let layout = match *node {
            Type::PrimitiveType { physical_type, type_length, scale, precision, .. } => {
                Ok((physical_type, type_length.max(0), scale.max(0), precision.max(0)))
            }
            Type::GroupType { ref fields, .. } => Err(fields.len()),
        };
        (info.name().to_owned(), info.logical_type_ref().cloned(), info.converted_type(), layout)
    };
    let repetition = match (repetition(ours), repetition(theirs)) {
        (ours, theirs) if ours == theirs => ours,
        (Repetition::REPEATED, _) | (_, Repetition::REPEATED) => return None,
        _ => Repetition::OPTIONAL,
    };
    if annotation(ours) != annotation(theirs) {
        return None;
    }
    let fields = fields(ours).iter().zip(fields(theirs)).map(|(ours, theirs)| common_stored(ours, theirs));
    rebuilt(ours, repetition, fields.collect::<Option<_>>()?)
}

/// The same type, able to be null throughout a file.
pub fn optional(column: &TypePtr) -> Option<TypePtr> {
    match repetition(column) {
        Repetition::REPEATED => None,
        _ => rebuilt(column, Repetition::OPTIONAL, fields(column).to_vec()),
    }
}

fn rebuilt(node: &Type, repetition: Repetition, fields: Vec<TypePtr>) -> Option<TypePtr> {
    let info = node.get_basic_info();
    let (id, logical) = (info.has_id().then(|| info.id()), info.logical_type_ref().cloned());
    let rebuilt = match *node {
        Type::PrimitiveType { physical_type, type_length, scale, precision, .. } => {
            Type::primitive_type_builder(info.name(), physical_type)
                .with_length(type_length)
                .with_scale(scale)
                .with_precision(precision)
                .with_repetition(repetition)
                .with_converted_type(info.converted_type())
                .with_logical_type(logical)
                .with_id(id)
                .build()
        }
        Type::GroupType { .. } => Type::group_type_builder(info.name())
            .with_fields(fields)
            .with_repetition(repetition)
            .with_converted_type(info.converted_type())
            .with_logical_type(logical)
            .with_id(id)
            .build(),
    };
    rebuilt.ok().map(Arc::new)
}

/// For each leaf of `own`: what each of its definition levels becomes under `common`.
pub fn level_maps(own: &Type, common: &Type) -> Vec<Vec<i16>> {
    fn descend(own: &Type, common: &Type, mut levels: Vec<i16>, mut depth: i16, maps: &mut Vec<Vec<i16>>) {
        // A value that is missing at this node is defined as far as the one above.
        if repetition(own) != Repetition::REQUIRED {
            levels.push(depth);
        }
        depth += i16::from(repetition(common) != Repetition::REQUIRED);
        for (own, common) in fields(own).iter().zip(fields(common)) {
            descend(own, common, levels.clone(), depth, maps);
        }
        if own.is_primitive() {
            levels.push(depth);
            maps.push(levels);
        }
    }
    let mut maps = Vec::new();
    descend(own, common, Vec::new(), 0, &mut maps);
    maps
}
