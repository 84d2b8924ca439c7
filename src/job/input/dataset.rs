//! Files as one table of known types, in splits that can be read at the same time.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use arrow_array::{Array, ArrayRef, RecordBatch, UInt32Array, new_null_array};
use arrow_buffer::BooleanBuffer;
use arrow_cast::{CastOptions, cast_with_options};
use arrow_schema::{Field, Schema};

use super::file::decode;
use super::files::{Files, Split, place_among};
use super::formats::format::{Batches, Batching, Format, LEAST_BATCH_ROOM};
use super::formats::stored::{LeafReader, StoredRows};
use super::schema::arrow_types::{in_milliseconds, with_wide_codes};
use super::schema::column::{InputColumn, Nulls};
use super::schema::metadata::TableMetadata;
use super::schema::parquet_types::{Loss, leaf_nodes};
use super::{hive, int96};
use crate::error::{Error, Result};
use crate::message::{Part, message};
use crate::parallel::lock;
use crate::table::stretches;

/// What a table is opened for, which can bear on its types.
#[derive(Default)]
pub struct Purpose<'a> {
    pub ends: [&'a str; 2],
    /// The other columns whose values must be understood. `None` is all of them.
    pub decoded: Option<&'a [String]>,
    pub keeps_every_row: bool,
    /// Whether it is for Parquet, which has no unit of seconds.
    pub needs_milliseconds: bool,
}

/// A file whose footer is in memory.
struct Open {
    format: Box<dyn Format>,
    /// Where each of the table's columns stands in it.
    places: Vec<Option<usize>>,
}

pub struct Dataset {
    pub files: Arc<Files>,
    /// Those that the files hold, and then the Hive columns.
    pub columns: Vec<InputColumn>,
    pub metadata: TableMetadata,
    /// The types in which the columns are read.
    schema: Schema,
    /// For each Hive column, its value in each file.
    partitions: Vec<ArrayRef>,
    /// The files read last, with their numbers. Threads take splits in order, so a few will do.
    open: Mutex<Vec<(usize, Arc<Open>)>>,
}

const OPEN_FILES: usize = 3;

impl Dataset {
    pub fn new(files: &Arc<Files>, purpose: &Purpose) -> Result<Self> {
        let (mut columns, mut metadata) = (files.columns.clone(), files.metadata.clone());
        let is_decoded = |column: &InputColumn| {
            purpose.ends.contains(&column.name().as_str())
                || purpose.decoded.is_some_and(|names| names.contains(column.name()))
        };
        if purpose.keeps_every_row && files.members.len() == 1 {
            columns.retain(|column| !column.is_implied || is_decoded(column));
            if columns.len() < files.columns.len() {
                metadata.restore_range_index();
            }
        }
        for (place, column) in columns.iter_mut().enumerate().filter(|(_, column)| column.has_int96) {
            if is_decoded(column) || purpose.decoded.is_none() || column.stored.is_none() {
                column.field = int96::field_that_holds(files, place)?;
            }
        }
        for column in columns.iter_mut().filter(|column| purpose.needs_milliseconds && column.is_in_seconds()) {
            (column.field, column.hint) = (in_milliseconds(&column.field), None);
        }
        let (fields, partitions): (Vec<_>, _) =
            hive::typed(&files.partitions, &columns, purpose.ends).into_iter().unzip();
        columns.extend(fields.into_iter().map(InputColumn::new));
        let schema = Schema::new(columns.iter().map(|column| with_wide_codes(&column.field)).collect::<Vec<_>>());
        Ok(Self { files: files.clone(), columns, metadata, schema, partitions, open: Mutex::default() })
    }

    pub fn schema(&self) -> &Schema {
        &self.schema
    }

    pub fn len(&self) -> usize {
        self.files.len()
    }

    /// The most that footers take in memory at once.
    pub fn footer_bytes(&self) -> usize {
        self.files.footer_bytes * self.files.members.len().min(OPEN_FILES + 1)
    }

    /// The place of the column `name`, which the job uses as `role`.
    pub fn column(&self, name: &str, role: &str) -> Result<usize> {
        let path = &self.files.members[0].file.path;
        let refuse = |problem| Error::file(path, problem);
        let place = self.schema.index_of(name).map_err(|_| {
            let names: Vec<_> = self.columns.iter().map(InputColumn::name).collect();
            let mut problem =
                message![format!("has no column {name:?}; set "), Part::option(role), format!(" to one of {names:?}")];
            if role == "weight" {
                let count = Part::setting("merge", "count", "merge \"count\"");
                problem = problem.followed_by(message![", or use ", count, " to count the rows of each pair"]);
            }
            Error::bad_file(path, problem)
        })?;
        match self.columns[place].loss {
            Some(Loss::Values(kind)) => Err(refuse(format!(
                "has the column {name:?} of the Parquet type {kind}, which cannot serve as {role}; cast it to a number or to text"
            ))),
            _ => Ok(place),
        }
    }

    fn open(&self, file: usize) -> Result<Arc<Open>> {
        let mut open = lock(&self.open);
        if let Some((_, found)) = open.iter().find(|(number, _)| *number == file) {
            return Ok(found.clone());
        }
        if open.len() == OPEN_FILES {
            open.remove(0);
        }
        let input = &self.files.members[file].file;
        let mut format = input.read_footer()?;
        let held = self.columns.iter().take(self.first_partition()).enumerate();
        let places: Vec<_> = held.map(|(usual, column)| place_among(format.columns(), usual, column)).collect();
        let mut wanted = vec![None; format.columns().len()];
        for (place, field) in places.iter().zip(self.schema.fields()) {
            place.iter().for_each(|&place| wanted[place] = Some(field.as_ref()));
        }
        decode(&input.path, || format.prefer(&wanted))?;
        let found = Arc::new(Open { format, places });
        open.push((file, found.clone()));
        Ok(found)
    }

    fn first_partition(&self) -> usize {
        self.columns.len() - self.partitions.len()
    }

    /// Calls `visit` with the rows and the `columns` of each batch of `split`.
    pub fn read(
        &self,
        split: &Split,
        columns: &[usize],
        batching: &Batching,
        visit: &mut dyn FnMut(Range<usize>, Vec<ArrayRef>) -> Result<()>,
    ) -> Result<()> {
        if columns.is_empty() {
            return stretches(split.rows.clone(), batching.rows).try_for_each(|rows| visit(rows, Vec::new()));
        }
        let (file, open) = (&self.files.members[split.file].file, self.open(split.file)?);
        let place = |column: usize| open.places.get(column).copied().flatten();
        let mut stored: Vec<_> = columns.iter().copied().filter_map(place).collect();
        stored.sort_unstable();
        stored.dedup();
        let handle = file.reopen()?;
        let start = || open.format.read(handle, split.group, split.in_group.clone(), &stored, batching);
        let mut batches = (!stored.is_empty()).then(|| decode(&file.path, start)).transpose()?;
        for rows in stretches(split.rows.clone(), batching.rows) {
            let next = |batches: &mut Batches| {
                decode(&file.path, || match batches.next().transpose()? {
                    Some(batch) if batch.num_rows() == rows.len() => Ok(batch),
                    _ => Err("it holds other rows than its footer lists".into()),
                })
            };
            let batch: Option<RecordBatch> = batches.as_mut().map(next).transpose()?;
            let arrays = columns.iter().map(|&column| {
                let array = match place(column).zip(batch.as_ref()) {
                    Some((place, batch)) => batch.column(stored.partition_point(|&other| other < place)).clone(),
                    None => self.implied(column, split.file, rows.clone())?,
                };
                widen(array, self.schema.field(column)).map_err(|problem| Error::file(&file.path, problem))
            });
            visit(rows.clone(), arrays.collect::<Result<_>>()?)?;
        }
        Ok(())
    }

    /// Some columns in full or, given `rows`, for that many rows at most: fewer if they are wide.
    pub fn load(&self, columns: &[usize], rows: Option<usize>, temp_dir: PathBuf) -> Result<RecordBatch> {
        const MOST_BYTES: usize = 1 << 24;
        let end = rows.map_or(self.len(), |rows| rows.min(MOST_BYTES / self.files.row_bytes.max(1)).max(1));
        let (schema, mut batches) = (Arc::new(self.schema().project(columns)?), Vec::new());
        let batching = Batching { rows: 0, room: rows.map_or(usize::MAX, |_| LEAST_BATCH_ROOM), temp_dir };
        for split in self.files.splits.iter().take_while(|split| split.rows.start < end) {
            let (rows, first) = (split.rows.start..split.rows.end.min(end), split.in_group.start);
            let (batching, in_group) = (Batching { rows: rows.len(), ..batching.clone() }, first..first + rows.len());
            self.read(&Split { in_group, rows, ..*split }, columns, &batching, &mut |_, arrays| {
                batches.push(RecordBatch::try_new(schema.clone(), arrays)?);
                Ok(())
            })?;
        }
        Ok(arrow_select::concat::concat_batches(&schema, &batches)?)
    }

    /// Some rows of a column that a file does not hold: a Hive column, or pandas' index.
    fn implied(&self, column: usize, file: usize, rows: Range<usize>) -> Result<ArrayRef> {
        if let Some(partition) = column.checked_sub(self.first_partition()) {
            let this_file = UInt32Array::from_value(file as u32, rows.len());
            return Ok(arrow_select::take::take(&self.partitions[partition], &this_file, None)?);
        }
        let member = &self.files.members[file];
        let index = member.index.as_ref().ok_or_else(Error::input_changed)?;
        Ok(Arc::new(index.labels(rows.start - member.first_row..rows.end - member.first_row)))
    }

    /// The leaves of those of `columns` that have a stored type, from the start of `split`.
    pub fn read_stored(&self, split: &Split, columns: &[usize]) -> Result<StoredLeaves<'_>> {
        let (file, mut readers) = (&self.files.members[split.file].file, Vec::new());
        if !columns.is_empty() {
            let (open, handle) = (self.open(split.file)?, Arc::new(file.reopen()?));
            for (place, common) in
                columns.iter().filter_map(|&column| open.places[column].zip(self.columns[column].stored.as_ref()))
            {
                readers.extend(match open.format.columns()[place].nulls {
                    Nulls::Only if common.is_optional() => {
                        leaf_nodes(common).iter().map(|_| LeafReader::of_nulls()).collect()
                    }
                    _ => decode(&file.path, || open.format.read_stored(&handle, split.group, place, common))?,
                });
            }
        }
        let mut leaves = StoredLeaves { path: &file.path, readers };
        leaves.skip(split.in_group.start)?;
        Ok(leaves)
    }
}

/// A file's values in the type of the whole table.
fn widen(array: ArrayRef, field: &Field) -> Result<ArrayRef, String> {
    if array.data_type() == field.data_type() {
        return Ok(array);
    }
    if array.logical_null_count() == array.len() {
        return Ok(new_null_array(field.data_type(), array.len()));
    }
    cast_with_options(&array, field.data_type(), &CastOptions { safe: false, ..CastOptions::default() }).map_err(|error| {
        format!(
            "has a value in the column {:?} that does not fit {}, the type of other files or of the output ({error}); give the files one type, or write Arrow",
            field.name(),
            field.data_type()
        )
    })
}

pub struct StoredLeaves<'a> {
    path: &'a std::path::Path,
    readers: Vec<LeafReader>,
}

impl StoredLeaves<'_> {
    pub fn skip(&mut self, rows: usize) -> Result<()> {
        decode(self.path, || Ok(self.readers.iter_mut().try_for_each(|reader| reader.skip(rows))?))
    }

    /// Of the next rows of each leaf, those that are `wanted`.
    pub fn read(&mut self, wanted: &BooleanBuffer) -> Result<Vec<StoredRows>> {
        decode(self.path, || self.readers.iter_mut().map(|reader| Ok(reader.read(wanted)?)).collect())
    }
}
