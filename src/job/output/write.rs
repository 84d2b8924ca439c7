//! Settles the output's schema and metadata, and writes it in its format.

use arrow_array::ArrayRef;
use arrow_schema::{DataType, Field, Schema};

use super::categories::Categories;
use super::file::Output;
use super::for_polars::{convert, converted};
use super::ipc::IpcSink;
use super::parquet::sink::{OutputColumn, ParquetSink};
use super::stream::{Contents, Stream};
use crate::error::Result;
use crate::job::edges::store::Store;
use crate::job::input::schema::arrow_types::{holds_bytes, with_codes_for, with_wide_codes};
use crate::job::input::schema::column::InputColumn;
use crate::job::input::schema::polars::is_from_polars;
use crate::nested::{leaves, map_leaf_arrays, map_leaves};
use crate::plan::Format;

/// Each Parquet row group repeats up to this many categories. If there are more, it has only those of its own input.
const MOST_REPEATED: usize = 1 << 16;

pub fn write(store: &Store, contents: &Contents, format: Format, output: &Output) -> Result<()> {
    let (dataset, stream) = (&store.streamed.dataset, Stream { store, contents, output });
    let kept = contents.columns.iter().map(|&column| dataset.columns[column].clone());
    let mut columns: Vec<_> =
        kept.chain(contents.added.iter().map(|(field, _)| InputColumn::new(field.clone()))).collect();
    let has_new_columns = !(contents.added.is_empty() && dataset.files.partitions.is_empty());
    let metadata = dataset.metadata.describe(&columns, has_new_columns);
    let (file, note) = (&output.handle, contents.note.as_deref());
    let failed = |problem| output.error(problem);
    match format {
        Format::ForPolars => {
            let fields: Vec<_> = columns.iter().map(|column| converted(&column.field)).collect();
            let sink = IpcSink::new(file, Schema::new(fields.clone()), None).map_err(failed)?;
            stream.write(sink, &|place, array| convert(&array, &fields[place]))
        }
        Format::Ipc => {
            let mut dictionaries = Vec::new();
            for (place, column) in columns.iter_mut().enumerate() {
                let gathered = gather(store, &contents.sources(place), column, |_| Some(usize::MAX))?
                    .into_iter()
                    .zip(leaves(&column.field));
                let with_values =
                    gathered.map(|(found, leaf)| found.map(|mut found| Ok((found.values(leaf)?, found))).transpose());
                dictionaries.push(with_values.collect::<Result<Vec<_>>>()?);
            }
            let fields: Vec<_> = columns.into_iter().map(|column| column.field).collect();
            let sink = IpcSink::new(file, Schema::new_with_metadata(fields.clone(), metadata), note).map_err(failed)?;
            stream.write(sink, &|place, array| {
                let mut dictionaries = dictionaries.get(place).into_iter().flatten();
                map_leaf_arrays(&array, &fields[place], &mut |leaf, field| match dictionaries.next() {
                    Some(Some((all, categories))) => categories.recode(leaf, all, field.data_type()),
                    _ => Ok(leaf.clone()),
                })
            })
        }
        Format::Parquet => {
            let columns =
                columns.into_iter().enumerate().map(|(place, input)| for_parquet(store, contents, place, input));
            let columns = columns.collect::<Result<Vec<_>>>()?;
            let sink =
                ParquetSink::new(file, &columns, metadata, note, dataset.files.has_arrow_schema).map_err(failed)?;
            stream.write(sink, &|_, array| Ok(array))
        }
    }
}

fn for_parquet(store: &Store, contents: &Contents, place: usize, mut input: InputColumn) -> Result<OutputColumn> {
    let (index, is_rewritten) = (contents.columns.get(place), contents.rewrites(place));
    let is_end = index.is_some_and(|index| store.streamed.ends.contains(index));
    let most = |leaf: &Field| match leaf.dict_is_ordered() {
        _ if is_from_polars(leaf) => None,
        Some(true) => Some(usize::MAX),
        _ => Some(MOST_REPEATED),
    };
    let gathered = gather(store, &contents.sources(place), &mut input, most)?;
    let is_categorical = matches!(input.field.data_type(), DataType::Dictionary(_, values) if holds_bytes(values));
    let categories = gathered.into_iter().next().flatten().filter(|_| is_categorical);
    Ok(OutputColumn { input, is_rewritten, categories, is_end })
}

/// A first pass over a column's `sources`, for the categories of each leaf that has a dictionary and a `most`.
/// Past that many, none are kept. Rewrites the column's field so that it is true of them.
fn gather(
    store: &Store,
    sources: &[usize],
    column: &mut InputColumn,
    most: impl Fn(&Field) -> Option<usize>,
) -> Result<Vec<Option<Categories>>> {
    let wanted = |leaf: &Field| most(leaf).filter(|_| matches!(leaf.data_type(), DataType::Dictionary(..)));
    let mut gathered: Vec<_> =
        leaves(&column.field).into_iter().map(|leaf| Some((Categories::default(), wanted(leaf)?))).collect();
    if gathered.iter().all(Option::is_none) {
        return Ok(Vec::new());
    }
    let field = with_wide_codes(&column.field);
    for split in &store.streamed.dataset.files.splits {
        if gathered.iter().flatten().all(|(found, most)| found.len() > *most) {
            break;
        }
        store.streamed.read(split, sources, &mut |_, arrays| {
            store.streamed.budget.workers.check()?;
            arrays.iter().try_for_each(|array| {
                let mut gathered = gathered.iter_mut();
                let mut add = |leaf: &ArrayRef, _: &Field| {
                    if let Some(Some((found, most))) = gathered.next()
                        && found.len() <= *most
                    {
                        found.add(leaf)?;
                    }
                    Ok(leaf.clone())
                };
                map_leaf_arrays(array, &field, &mut add).map(drop)
            })
        })?;
    }
    let mut each = gathered.iter();
    column.field = map_leaves(&column.field, &mut |leaf| match each.next() {
        Some(Some((found, most))) if found.len() > *most => with_codes_for(leaf, i32::MAX as usize),
        Some(Some((found, _))) => found.describe(leaf),
        _ => leaf.clone(),
    });
    column.hint = None;
    let within = |(found, most): (Categories, usize)| if found.len() > most { Categories::default() } else { found };
    Ok(gathered.into_iter().map(|leaf| leaf.map(within)).collect())
}
