//! What many files hold, taken together. Each footer is read in turn and let go: thousands would not fit in memory.

use std::ops::Range;

use super::discover::Found;
use super::file::{InputFile, decode};
use super::formats::format::Group;
use super::hive::{self, HiveColumn};
use super::schema::column::InputColumn;
use super::schema::metadata::TableMetadata;
use super::schema::pandas::{RangeIndex, UNNAMED_INDEX};
use crate::error::{Error, Result};
use crate::table::{Totals, stretches};
use crate::temporary::Temporary;

/// A huge row group is split so that threads can share it. Each split must skip the pages
/// before it, so splits are neither short nor many.
const LEAST_SPLIT_ROWS: usize = 1 << 20;
const MOST_SPLITS: usize = 32;

/// Some rows of one group, which one thread reads.
#[derive(Clone)]
pub struct Split {
    pub(super) file: usize,
    pub(super) group: usize,
    pub(super) in_group: Range<usize>,
    /// Its rows in the whole table.
    pub rows: Range<usize>,
}

pub(super) struct Member {
    pub file: InputFile,
    pub first_row: usize,
    pub index: Option<RangeIndex>,
}

#[derive(Default)]
pub struct Files {
    pub(super) members: Vec<Member>,
    pub columns: Vec<InputColumn>,
    pub(super) metadata: TableMetadata,
    pub partitions: Vec<HiveColumn>,
    pub splits: Vec<Split>,
    /// About the most that a row takes once decoded.
    pub row_bytes: usize,
    /// The most that one footer takes in memory.
    pub(super) footer_bytes: usize,
    pub has_arrow_schema: bool,
    pub derived: Option<Derived>,
}

/// A job's own copy of the edges, weighed by overlap or merged.
pub struct Derived {
    pub _file: Temporary,
    /// The totals of the rows that were merged.
    pub merged_from: Option<Totals>,
}

impl Files {
    pub fn open(found: &[Found]) -> Result<Self> {
        let mut files = Self::default();
        found.iter().try_for_each(|found| files.add(InputFile::open(found.path.clone())?))?;
        if RangeIndex::are_default(files.members.iter().flat_map(|member| &member.index).collect()) {
            files.columns.retain(|column| !column.is_implied);
        }
        files.partitions = hive::partitions(found, |name| files.columns.iter().any(|column| column.name() == name))?;
        Ok(files)
    }

    fn add(&mut self, file: InputFile) -> Result<()> {
        let (format, handle, first_row) = (file.read_footer()?, file.reopen()?, self.len());
        self.add_groups(&decode(&file.path, || format.groups(&handle))?);
        self.footer_bytes = self.footer_bytes.max(format.footer_bytes());
        self.has_arrow_schema |= format.has_arrow_schema();

        let mut columns = format.columns().to_vec();
        let (metadata, index) = TableMetadata::of_file(format.metadata(), &mut columns, self.len() - first_row);
        if self.members.is_empty() {
            (self.columns, self.metadata) = (columns, metadata);
        } else {
            self.merge_columns(&columns).and_then(|()| self.metadata.merge(metadata, &columns)).map_err(
                |difference| {
                    let first = self.members[0].file.path.display();
                    Error::file(
                        &file.path,
                        format!("does not match {first}: {difference}; give the files the same columns and types"),
                    )
                },
            )?;
        }
        self.members.push(Member { file, first_row, index });
        Ok(())
    }

    fn add_groups(&mut self, groups: &[Group]) {
        for (group, size) in groups.iter().enumerate().filter(|(_, size)| size.rows > 0) {
            let splits = if size.divisible { (size.rows / LEAST_SPLIT_ROWS).clamp(1, MOST_SPLITS) } else { 1 };
            for in_group in stretches(0..size.rows, size.rows.div_ceil(splits)) {
                let rows = self.len()..self.len().saturating_add(in_group.len());
                self.splits.push(Split { file: self.members.len(), group, in_group, rows });
            }
            self.row_bytes = self.row_bytes.max(size.bytes / size.rows);
        }
    }

    /// Fails with how they differ. A nameless range index that is not in every file is dropped.
    fn merge_columns(&mut self, theirs: &[InputColumn]) -> Result<(), String> {
        let is_dispensable = |column: &InputColumn| column.is_implied && column.name() == UNNAMED_INDEX;
        let is_new = |&(place, column): &(usize, &InputColumn)| place_among(&self.columns, place, column).is_none();
        if let Some((_, new)) = theirs.iter().enumerate().filter(is_new).find(|(_, column)| !is_dispensable(column)) {
            return Err(format!("only this file has the column {:?}", new.name()));
        }
        let merged = self.columns.iter().enumerate().filter_map(|(place, ours)| {
            let name = ours.name();
            match place_among(theirs, place, ours) {
                Some(place) => {
                    Some(ours.merge(&theirs[place]).map_err(|difference| format!("column {name:?} {difference}")))
                }
                None => (!is_dispensable(ours)).then(|| Err(format!("this file lacks the column {name:?}"))),
            }
        });
        self.columns = merged.collect::<Result<_, _>>()?;
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.splits.last().map_or(0, |split| split.rows.end)
    }

    pub fn column_names(&self) -> Vec<String> {
        let partitions = self.partitions.iter().map(|partition| &partition.name);
        self.columns.iter().map(InputColumn::name).chain(partitions).cloned().collect()
    }

    /// The result of `work`. A file that changes can cause any error, so that is the first thing to name.
    pub fn unless_changed<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        let result = work();
        self.members.iter().try_for_each(|member| member.file.reopen().map(drop)).and(result)
    }
}

/// Where a column stands among `columns`. It is looked for at `usual` first, since names can repeat.
pub(super) fn place_among(columns: &[InputColumn], usual: usize, wanted: &InputColumn) -> Option<usize> {
    let mut places = std::iter::once(usual).chain(0..columns.len());
    places.find(|&place| columns.get(place).is_some_and(|column| column.name() == wanted.name()))
}
