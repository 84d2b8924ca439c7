//! Many files as one table, in parts that can be read at the same time.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow_array::{ArrayRef, RecordBatch, UInt32Array};
use arrow_schema::{Schema, SchemaRef};

use super::categories::safe_field;
use super::discover::discover;
use super::file::{InputFile, decode};
use super::formats::format;
use super::{hive, schema};
use crate::error::{Error, Result};
use crate::table::stretches;

/// A huge row group is split so that threads can share it. Each part must skip the pages
/// before it, so parts are neither short nor many.
const LEAST_SPLIT_ROWS: usize = 1 << 20;
const MOST_SPLITS: usize = 32;

pub struct Part {
    file: usize,
    group: usize,
    in_group: Range<usize>,
    /// Its rows in the whole table.
    pub rows: Range<usize>,
}

pub struct Dataset {
    files: Vec<InputFile>,
    schema: SchemaRef,
    /// For each file, where each stored column stands in it.
    places: Vec<Vec<usize>>,
    /// For each Hive column, its value in each file. These columns come last.
    partitions: Vec<ArrayRef>,
    pub parts: Vec<Part>,
    /// About the most that a row takes once decoded.
    pub row_bytes: usize,
}

impl Dataset {
    pub fn open(inputs: &[PathBuf]) -> Result<Self> {
        let found = discover(inputs)?;
        let files = found.iter().map(|found| InputFile::open(found.path.clone()));
        let mut files = files.collect::<Result<Vec<_>>>()?;
        let (schema, places) = schema::unify::unify(&mut files)?;
        let (fields, partitions): (Vec<_>, _) = hive::columns(&found, &schema)?.into_iter().unzip();
        let schema = schema::unify::with_fields(&Arc::new(schema), fields);

        let (mut parts, mut rows, mut row_bytes) = (Vec::new(), 0_usize, 0);
        for (index, file) in files.iter().enumerate() {
            for (group, size) in file.format.groups().into_iter().enumerate().filter(|(_, size)| size.rows > 0) {
                let splits = if size.divisible { (size.rows / LEAST_SPLIT_ROWS).clamp(1, MOST_SPLITS) } else { 1 };
                for in_group in stretches(0..size.rows, size.rows.div_ceil(splits)) {
                    let start = rows;
                    rows = rows.saturating_add(in_group.len());
                    parts.push(Part { file: index, group, in_group, rows: start..rows });
                }
                row_bytes = row_bytes.max(size.bytes / size.rows);
            }
        }
        Ok(Self { files, schema, places, partitions, parts, row_bytes })
    }

    pub fn schema(&self) -> &SchemaRef {
        &self.schema
    }

    pub fn len(&self) -> usize {
        self.parts.last().map_or(0, |part| part.rows.end)
    }

    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        self.files.iter().map(|file| file.path.as_path())
    }

    pub fn check_unchanged(&self) -> Result<()> {
        self.files.iter().try_for_each(|file| file.reopen().map(drop))
    }

    /// The place of the column `name`, which the job uses as `role`.
    pub fn column(&self, name: &str, role: &str) -> Result<usize> {
        self.schema.index_of(name).map_err(|_| {
            let names: Vec<_> = self.schema.fields().iter().map(|field| field.name()).collect();
            let count = if role == "weight" { ", or merge by \"count\" to count the rows of each pair" } else { "" };
            Error::file(&self.files[0].path, format!("has no column {name:?}; set {role} to one of {names:?}{count}"))
        })
    }

    /// The schema of `columns`, in types that let rows from any parts share an array.
    pub fn joinable_schema(&self, columns: &[usize]) -> SchemaRef {
        Arc::new(Schema::new(columns.iter().map(|&column| safe_field(self.schema.field(column))).collect::<Vec<_>>()))
    }

    pub fn may_have_nulls(&self, column: usize) -> bool {
        let mut files = self.files.iter().zip(&self.places);
        files.any(|(file, places)| places.get(column).is_none_or(|&place| file.format.may_have_nulls(place)))
    }

    /// Some columns in full or, given `rows`, for that many rows at most: fewer if they are wide.
    #[cfg(feature = "python")]
    pub fn load(&self, columns: &[usize], rows: Option<usize>) -> Result<RecordBatch> {
        const MOST_BYTES: usize = 1 << 24;
        let rows = rows.map_or(self.len(), |rows| rows.min(MOST_BYTES / self.row_bytes.max(1)).max(1));
        let (schema, mut batches) = (self.joinable_schema(columns), Vec::new());
        for part in self.parts.iter().take_while(|part| part.rows.start < rows) {
            let len = part.rows.len().min(rows - part.rows.start);
            let start = Part { in_group: part.in_group.start..part.in_group.start + len, rows: 0..len, ..*part };
            self.read(&start, columns, len, &mut |_, arrays| {
                batches.push(RecordBatch::try_new(
                    schema.clone(),
                    super::categories::safe_arrays(arrays, schema.fields())?,
                )?);
                Ok(())
            })?;
        }
        Ok(arrow_select::concat::concat_batches(&schema, &batches)?)
    }

    /// Calls `visit` with the rows and the `columns` of each batch of `part`.
    pub fn read(
        &self,
        part: &Part,
        columns: &[usize],
        batch_rows: usize,
        visit: &mut dyn FnMut(Range<usize>, Vec<ArrayRef>) -> Result<()>,
    ) -> Result<()> {
        let (file, places) = (&self.files[part.file], &self.places[part.file]);
        let mut stored: Vec<_> = columns.iter().filter_map(|&column| places.get(column).copied()).collect();
        stored.sort_unstable();
        stored.dedup();
        let handle = file.reopen()?;
        let open = || file.format.read(handle, part.group, part.in_group.clone(), &stored, batch_rows);
        let mut batches = (!stored.is_empty()).then(|| decode(&file.path, open)).transpose()?;
        for rows in stretches(part.rows.clone(), batch_rows) {
            let next = |batches: &mut format::Batches| {
                decode(&file.path, || match batches.next().transpose()? {
                    Some(batch) if batch.num_rows() == rows.len() => Ok(batch),
                    _ => Err("it holds other rows than its footer lists".into()),
                })
            };
            let batch: Option<RecordBatch> = batches.as_mut().map(next).transpose()?;
            let arrays = columns.iter().map(|&column| match (places.get(column), &batch) {
                (Some(place), Some(batch)) => Ok(batch.column(stored.partition_point(|other| other < place)).clone()),
                _ => {
                    let this_file = UInt32Array::from_value(part.file as u32, rows.len());
                    Ok(arrow_select::take::take(&self.partitions[column - places.len()], &this_file, None)?)
                }
            });
            visit(rows.clone(), arrays.collect::<Result<_>>()?)?;
        }
        Ok(())
    }
}
