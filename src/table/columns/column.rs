//! An Arrow column as a caller hands it over.

use arrow_array::ArrayRef;
use arrow_schema::DataType;

/// A named Arrow column.
#[derive(Clone, Debug)]
pub struct Column {
    pub name: String,
    pub data_type: DataType,
    pub chunks: Vec<ArrayRef>,
}

impl Column {
    pub fn single(name: &str, array: ArrayRef) -> Self {
        Self { name: name.to_owned(), data_type: array.data_type().clone(), chunks: vec![array] }
    }
}
