//! One row group for each batch of pending rows.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::sync::{Arc, Mutex};

use arrow_array::ArrayRef;
use arrow_schema::{DataType, Field, Metadata, Schema};
use parquet::arrow::arrow_writer::{ArrowColumnWriter, ArrowRowGroupWriterFactory, compute_leaves};
use parquet::arrow::{ARROW_SCHEMA_META_KEY, ArrowSchemaConverter, encode_arrow_schema};
use parquet::basic::{ColumnOrder, Compression, SortOrder, ZstdLevel};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties, WriterPropertiesPtr};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::{ColumnDescPtr, ColumnDescriptor, SchemaDescriptor, Type, TypePtr};

use super::categorical::CategoricalLeaf;
use super::copied::CopiedLeaf;
use crate::job::input::formats::stored::StoredRows;
use crate::job::input::schema::arrow_types::{values_of, with_wide_codes};
use crate::job::input::schema::column::InputColumn;
use crate::job::input::schema::metadata::FOOTER_KEY;
use crate::job::output::categories::Categories;
use crate::job::output::sink::{Problem, Sink};
use crate::nested::children;
use crate::parallel::{lock, unlock};

pub struct OutputColumn {
    pub input: InputColumn,
    /// Whether its values are not those of the input, and so cannot be copied.
    pub is_rewritten: bool,
    /// For a dictionary column: those that each row group's dictionary must start with.
    pub categories: Option<Categories>,
    /// Integer ids are too many for a dictionary to pay, and trying one takes as long as the rest.
    pub is_end: bool,
}

/// How a column gets into the file.
enum Way {
    Copied,
    Categorical(Categories),
    ThroughArrow(Field),
}

impl OutputColumn {
    /// Its Parquet type, and its way.
    fn plan(&self) -> Result<(TypePtr, Way), Problem> {
        let field = with_wide_codes(&self.input.field);
        let derive = || ArrowSchemaConverter::new().convert(&Schema::new(vec![field.clone()]));
        let derived = || derive().map(|schema| schema.root_schema().get_fields()[0].clone());
        let Some(stored) = self.input.stored.clone() else { return Ok((derived()?, self.encoded(field.clone()))) };
        // Arrow is the faster way, and the deciding columns are in memory as arrays already.
        let values = values_of(field.data_type());
        let is_flat =
            values.is_integer() || values.is_string() || matches!(values, DataType::Float32 | DataType::Float64);
        if is_flat || self.categories.is_some() {
            return Ok((stored, self.encoded(field)));
        }
        if !self.is_rewritten {
            return Ok((stored, Way::Copied));
        }
        let layout = |node: &Type| match *node {
            Type::PrimitiveType { physical_type, type_length, .. } => Some((physical_type, type_length.max(0))),
            Type::GroupType { .. } => None,
        };
        let derived = derived()?;
        let fits = children(field.data_type()).is_empty() && layout(&stored) == layout(&derived);
        Ok((if fits { stored } else { derived }, self.encoded(field.clone())))
    }

    fn encoded(&self, field: Field) -> Way {
        self.categories.clone().map_or(Way::ThroughArrow(field), Way::Categorical)
    }
}

pub struct ParquetSink<'a> {
    file: &'a File,
    /// Each column's way, and its leaves.
    columns: Vec<(Way, Vec<ColumnDescPtr>)>,
    properties: WriterPropertiesPtr,
    writer: Mutex<SerializedFileWriter<&'a File>>,
    /// For the columns that go through Arrow.
    factory: ArrowRowGroupWriterFactory,
}

fn root(columns: impl IntoIterator<Item = TypePtr>) -> Result<TypePtr, Problem> {
    Ok(Type::group_type_builder("schema").with_fields(columns.into_iter().collect()).build()?.into())
}

impl<'a> ParquetSink<'a> {
    /// An Arrow schema is stored only `with_arrow_schema`, so that readers infer what they did from the input.
    pub fn new(
        file: &'a File,
        columns: &[OutputColumn],
        mut metadata: Metadata,
        note: Option<&str>,
        with_arrow_schema: bool,
    ) -> Result<Self, Problem> {
        let (types, ways): (Vec<_>, Vec<_>) = columns.iter().map(OutputColumn::plan).collect::<Result<_, _>>()?;
        if with_arrow_schema {
            let hints = columns.iter().zip(&types).map(|(OutputColumn { input, .. }, written)| {
                input.hint.as_ref().filter(|_| input.stored.as_ref() == Some(written)).unwrap_or(&input.field).clone()
            });
            let schema = Schema::new_with_metadata(hints.collect::<Vec<_>>(), metadata.clone());
            metadata.insert(ARROW_SCHEMA_META_KEY, encode_arrow_schema(&schema));
        }
        let footer = metadata.into_iter().chain(note.map(|note| (FOOTER_KEY.into(), note.into())));
        // A file without a note is the job's own, and is read once.
        let compression = note.map_or(Compression::UNCOMPRESSED, |_| Compression::ZSTD(ZstdLevel::default()));
        let mut properties = WriterProperties::builder()
            .set_compression(compression)
            .set_key_value_metadata(Some(footer.map(|(key, value)| KeyValue::new(key, value)).collect()));

        let schema = SchemaDescriptor::new(root(types.clone())?);
        let mut leaves = vec![Vec::new(); columns.len()];
        for (index, leaf) in schema.columns().iter().enumerate() {
            let place = schema.get_column_root_idx(index);
            leaves[place].push(leaf.clone());
            let is_integer_id = columns[place].is_end && columns[place].input.field.data_type().is_integer();
            if !has_classic_order(leaf) {
                properties = properties.set_column_statistics_enabled(leaf.path().clone(), EnabledStatistics::None);
            }
            // Spark also skips a row group by its dictionary, in which it would not find 0 as −0.
            if is_integer_id || values_of(columns[place].input.field.data_type()).is_floating() {
                properties = properties.set_column_dictionary_enabled(leaf.path().clone(), false);
            }
        }
        let properties = Arc::new(properties.build());

        let through_arrow = ways.iter().zip(types).filter_map(|(way, written)| match way {
            Way::ThroughArrow(field) => Some((field.clone(), written)),
            _ => None,
        });
        let (fields, arrow_types): (Vec<_>, Vec<_>) = through_arrow.unzip();
        let stand_in = SerializedFileWriter::new(io::sink(), root(arrow_types)?, properties.clone())?;
        Ok(Self {
            file,
            factory: ArrowRowGroupWriterFactory::try_new(&stand_in, Schema::new(fields).into())?,
            writer: Mutex::new(SerializedFileWriter::new(file, schema.root_schema_ptr(), properties.clone())?),
            columns: ways.into_iter().zip(leaves).collect(),
            properties,
        })
    }
}

/// The writers of a row group's leaves, by their way.
pub struct RowGroup {
    copied: Vec<CopiedLeaf>,
    categorical: Vec<CategoricalLeaf>,
    through_arrow: Vec<ArrowColumnWriter>,
}

impl Sink for ParquetSink<'_> {
    type Pending = RowGroup;

    fn copies(&self, place: usize) -> bool {
        matches!(self.columns[place].0, Way::Copied)
    }

    fn begin(&self) -> Result<RowGroup, Problem> {
        // The row group's index matters only for encryption.
        let through_arrow = self.factory.create_column_writers(0)?;
        let mut group = RowGroup { copied: Vec::new(), categorical: Vec::new(), through_arrow };
        for (way, leaf) in
            self.columns.iter().flat_map(|(way, leaves)| leaves.iter().map(move |leaf| (way, leaf.clone())))
        {
            match way {
                Way::Copied => group.copied.push(CopiedLeaf::new(leaf, self.properties.clone())),
                Way::Categorical(categories) => group.categorical.push(CategoricalLeaf::new(leaf, categories.clone())),
                Way::ThroughArrow(_) => {}
            }
        }
        Ok(group)
    }

    fn encode(&self, group: &mut RowGroup, arrays: Vec<ArrayRef>, leaves: Vec<StoredRows>) -> Result<usize, Problem> {
        let mut bytes = 0;
        for (writer, rows) in group.copied.iter_mut().zip(&leaves) {
            bytes += writer.write(rows)?;
        }
        let (mut categorical, mut through_arrow) = (group.categorical.iter_mut(), group.through_arrow.iter_mut());
        let ways = self.columns.iter().map(|(way, _)| way).filter(|way| !matches!(way, Way::Copied));
        for (way, array) in ways.zip(&arrays) {
            let Way::ThroughArrow(field) = way else {
                bytes += categorical.next().map_or(Ok(0), |writer| writer.write(array))?;
                continue;
            };
            for (leaf, writer) in compute_leaves(field, array)?.iter().zip(&mut through_arrow) {
                writer.write(leaf)?;
                bytes += writer.get_estimated_total_bytes();
            }
        }
        Ok(bytes)
    }

    fn append(&self, group: RowGroup, wait: &dyn Fn()) -> Result<(), Problem> {
        let mut copied = group.copied.into_iter().map(CopiedLeaf::close).collect::<Result<Vec<_>, _>>()?.into_iter();
        let mut categorical =
            group.categorical.into_iter().map(CategoricalLeaf::close).collect::<Result<Vec<_>, _>>()?.into_iter();
        let mut through_arrow =
            group.through_arrow.into_iter().map(ArrowColumnWriter::close).collect::<Result<Vec<_>, _>>()?.into_iter();
        wait();
        let mut writer = lock(&self.writer);
        let mut row_group = writer.next_row_group()?;
        for (way, leaves) in &self.columns {
            let chunks = match way {
                Way::Copied => &mut copied,
                Way::Categorical(_) => &mut categorical,
                Way::ThroughArrow(_) => {
                    through_arrow
                        .by_ref()
                        .take(leaves.len())
                        .try_for_each(|chunk| chunk.append_to_row_group(&mut row_group))?;
                    continue;
                }
            };
            chunks.take(leaves.len()).try_for_each(|(bytes, closed)| row_group.append_column(&bytes, closed))?;
        }
        row_group.close()?;
        Ok(())
    }

    fn finish(self) -> Result<(), Problem> {
        let leaves = unlock(self.writer).close()?.file_metadata().schema_descr().num_columns();
        Ok(declare_classic_orders(self.file, leaves)?)
    }
}

/// Whether the leaf's statistics are true under the column orders that every reader knows.
///
/// The `parquet` crate labels floats and INT96 with newer orders, and has no setting for that. Polars
/// 1.40 and earlier refuse a whole file that names one. So those columns get no statistics, and then
/// any order is true of them.
fn has_classic_order(leaf: &ColumnDescriptor) -> bool {
    let order =
        ColumnOrder::column_order_for_type(leaf.logical_type_ref(), leaf.converted_type(), leaf.physical_type());
    matches!(order, ColumnOrder::TYPE_DEFINED_ORDER(SortOrder::SIGNED | SortOrder::UNSIGNED))
}

/// The orders are the footer's last field: three bytes for each leaf, in Thrift's compact encoding.
fn declare_classic_orders(mut file: &File, leaves: usize) -> io::Result<()> {
    const CLASSIC: [u8; 3] = [0x1c, 0, 0];
    const NEWER: [[u8; 3]; 2] = [[0x2c, 0, 0], [0x3c, 0, 0]];
    /// The footer's stop byte, its length, and the magic number.
    const TRAILER: usize = 9;
    let mut orders = vec![[0; 3]; leaves];
    let start = file.seek(SeekFrom::End(-((3 * leaves + TRAILER) as i64)))?;
    file.read_exact(orders.as_flattened_mut())?;
    if orders.iter().all(|order| *order == CLASSIC || NEWER.contains(order)) {
        file.seek(SeekFrom::Start(start))?;
        file.write_all(&CLASSIC.repeat(leaves))?;
    }
    Ok(())
}
