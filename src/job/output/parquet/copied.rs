//! Encodes stored values into a column chunk in memory.

use std::sync::{Arc, Mutex};

use bytes::Bytes;
use parquet::column::page::{CompressedPage, PageWriteSpec, PageWriter};
use parquet::column::writer::{ColumnCloseResult, ColumnWriter, get_column_writer};
use parquet::errors::Result;
use parquet::file::properties::WriterPropertiesPtr;
use parquet::file::writer::{SerializedPageWriter, TrackedWrite};
use parquet::schema::types::ColumnDescPtr;

use crate::job::input::formats::stored::StoredRows;
use crate::parallel::lock;

/// The bytes of a column chunk, shared with the writer that fills them.
#[derive(Clone)]
pub struct Pages(Arc<Mutex<TrackedWrite<Vec<u8>>>>);

impl Pages {
    pub fn new() -> Self {
        Self(Arc::new(Mutex::new(TrackedWrite::new(Vec::new()))))
    }

    pub fn take(&self) -> Result<Bytes> {
        Ok(std::mem::replace(&mut *lock(&self.0), TrackedWrite::new(Vec::new())).into_inner()?.into())
    }
}

impl PageWriter for Pages {
    fn write_page(&mut self, page: CompressedPage) -> Result<PageWriteSpec> {
        SerializedPageWriter::new(&mut lock(&self.0)).write_page(page)
    }

    fn close(&mut self) -> Result<()> {
        Ok(())
    }
}

pub struct CopiedLeaf {
    writer: ColumnWriter<'static>,
    pages: Pages,
    shared_bytes: usize,
}

impl CopiedLeaf {
    pub fn new(leaf: ColumnDescPtr, properties: WriterPropertiesPtr) -> Self {
        let pages = Pages::new();
        Self { writer: get_column_writer(leaf, properties, Box::new(pages.clone())), pages, shared_bytes: 0 }
    }

    /// Returns about how many bytes it now holds.
    pub fn write(&mut self, rows: &StoredRows) -> Result<usize> {
        rows.write(&mut self.writer)?;
        self.shared_bytes += rows.shared_bytes();
        Ok(self.shared_bytes + lock(&self.pages.0).bytes_written())
    }

    pub fn close(self) -> Result<(Bytes, ColumnCloseResult)> {
        let closed = self.writer.close()?;
        Ok((self.pages.take()?, closed))
    }
}
