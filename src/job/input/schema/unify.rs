//! One schema for many files.

use std::sync::Arc;

use arrow_schema::{DataType, Field, Schema, SchemaRef};

use crate::error::{Error, Result};
use crate::job::input::file::InputFile;

/// The key under which a job describes its run in a footer. It is true of that file alone.
pub const FOOTER_KEY: &str = "polars_backbone";

/// Whether two types differ at most in how a writer chose to lay out the same values.
fn same_values(ours: &DataType, theirs: &DataType) -> bool {
    use DataType::*;
    match (ours, theirs) {
        (Dictionary(_, values), other) | (other, Dictionary(_, values)) => same_values(values, other),
        (Utf8 | LargeUtf8 | Utf8View, Utf8 | LargeUtf8 | Utf8View) => true,
        (Binary | LargeBinary | BinaryView, Binary | LargeBinary | BinaryView) => true,
        (List(ours) | LargeList(ours), List(theirs) | LargeList(theirs)) => {
            same_values(ours.data_type(), theirs.data_type())
        }
        (Struct(ours), Struct(theirs)) => {
            let same =
                |(a, b): (&Arc<Field>, &Arc<Field>)| a.name() == b.name() && same_values(a.data_type(), b.data_type());
            ours.len() == theirs.len() && ours.iter().zip(theirs).all(same)
        }
        _ => ours == theirs,
    }
}

/// The first file's schema, and where each of its columns stands in each file.
/// Files may differ in column order, in nullability, and in layout.
pub fn unify(files: &mut [InputFile]) -> Result<(Schema, Vec<Vec<usize>>)> {
    let (first, first_path) = (files[0].format.schema().clone(), files[0].path.clone());
    let mut fields: Vec<_> = first.fields().iter().map(|field| Field::clone(field)).collect();
    // pandas picks the narrowest codes that suit each file. All must fit those of the table.
    for theirs in files.iter().flat_map(|file| file.format.schema().fields()) {
        let DataType::Dictionary(their_codes, _) = theirs.data_type() else { continue };
        if let Some(ours) = fields.iter_mut().find(|ours| ours.name() == theirs.name())
            && let DataType::Dictionary(codes, values) = ours.data_type()
            && codes.primitive_width() < their_codes.primitive_width()
        {
            ours.set_data_type(DataType::Dictionary(their_codes.clone(), values.clone()));
        }
    }
    let mut places = Vec::new();
    for file in files {
        let schema = file.format.schema().clone();
        let path = file.path.clone();
        let clash = |difference: String| {
            let first = first_path.display();
            Error::file(
                &path,
                format!("does not match {first}: {difference}; give the files the same columns and types"),
            )
        };
        if schema.fields().iter().map(AsRef::as_ref).eq(&fields) {
            places.push((0..fields.len()).collect());
            continue;
        }
        let mut wanted = Vec::new();
        for theirs in schema.fields() {
            let name = theirs.name();
            let ours = fields.iter_mut().find(|ours| ours.name() == name);
            let ours = ours.ok_or_else(|| clash(format!("only this file has the column {name:?}")))?;
            if !same_values(ours.data_type(), theirs.data_type()) {
                return Err(clash(format!(
                    "column {name:?} is {} here and {} there",
                    theirs.data_type(),
                    ours.data_type()
                )));
            }
            ours.set_nullable(ours.is_nullable() || theirs.is_nullable());
            wanted.push(Field::clone(theirs).with_data_type(ours.data_type().clone()));
        }
        let place = |ours: &Field| {
            let missing = |_| clash(format!("this file lacks the column {:?}", ours.name()));
            schema.index_of(ours.name()).map_err(missing)
        };
        places.push(fields.iter().map(place).collect::<Result<_>>()?);
        let wanted = Schema::new(wanted);
        if wanted.fields() != schema.fields() {
            file.format.read_as(Arc::new(wanted)).map_err(|problem| clash(problem.to_string()))?;
        }
    }
    Ok((Schema::new_with_metadata(fields, first.metadata().clone()), places))
}

/// `schema` with more fields, and without the metadata that would then mislead.
pub fn with_fields(schema: &SchemaRef, added: impl IntoIterator<Item = Field>) -> SchemaRef {
    /// Spark believes this over the Parquet schema, and would not see the new fields.
    const SPARK_SCHEMA: &str = "org.apache.spark.sql.parquet.row.metadata";
    let fields: Vec<_> = schema.fields().iter().cloned().chain(added.into_iter().map(Arc::new)).collect();
    let mut metadata = schema.metadata().clone();
    metadata.remove(FOOTER_KEY);
    if fields.len() > schema.fields().len() {
        metadata.remove(SPARK_SCHEMA);
    }
    Arc::new(Schema::new_with_metadata(fields, metadata))
}
