//! All that is known of a column, in one file or in all of them.

use arrow_schema::{DataType, Field};
use parquet::schema::types::TypePtr;
use serde_json::Value;

use super::arrow_types::{common_field, in_milliseconds};
use super::parquet_types::{Loss, common_stored, has_utc_time, optional};
use super::{geo, pandas};
use crate::nested::leaves;

#[derive(Clone)]
pub struct InputColumn {
    /// As Arrow readers see it.
    pub field: Field,
    /// The Parquet type, if every file's values can be copied under it.
    pub stored: Option<TypePtr>,
    /// The entry in the Arrow schema that Parquet files carry, if they all have the same.
    pub hint: Option<Field>,
    pub loss: Option<Loss>,
    pub has_int96: bool,
    pub nulls: Nulls,
    /// Whether it is only a range in pandas' metadata, in every file.
    pub is_implied: bool,
    /// What the metadata of pandas, Spark and GeoParquet says of it.
    pub pandas: Option<Value>,
    pub spark: Option<Value>,
    pub geo: Option<Value>,
}

/// What the footers show.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Nulls {
    None,
    Perhaps,
    Only,
}

impl InputColumn {
    pub fn new(field: Field) -> Self {
        let nulls = match field.data_type() {
            DataType::Null => Nulls::Only,
            _ if field.is_nullable() => Nulls::Perhaps,
            _ => Nulls::None,
        };
        Self {
            field,
            nulls,
            stored: None,
            hint: None,
            loss: None,
            has_int96: false,
            is_implied: false,
            pandas: None,
            spark: None,
            geo: None,
        }
    }

    pub fn name(&self) -> &String {
        self.field.name()
    }

    /// Whether it has times in seconds, which have no Parquet type yet.
    pub fn is_in_seconds(&self) -> bool {
        self.stored.is_none() && in_milliseconds(&self.field) != self.field
    }

    /// The column that holds both, or how they differ: theirs "here" and ours "there".
    pub fn merge(&self, theirs: &Self) -> Result<Self, String> {
        let nulls = if self.nulls == theirs.nulls { self.nulls } else { Nulls::Perhaps };
        // Tools guess at the type of a column that has no values.
        if (self.field.data_type(), self.loss) != (theirs.field.data_type(), theirs.loss) {
            let typed = match (self.nulls, theirs.nulls) {
                (Nulls::Only, _) if !theirs.field.data_type().is_null() => Some(theirs),
                (_, Nulls::Only) => Some(self),
                _ => None,
            };
            if let Some(typed) = typed {
                let nullable = |field: &Field| field.clone().with_nullable(true);
                let (stored, hint) = (typed.stored.as_ref().and_then(optional), typed.hint.as_ref().map(nullable));
                let pandas = typed.pandas.as_ref().map(|entry| pandas::with_gaps(entry, typed.field.data_type()));
                return Ok(Self { field: nullable(&typed.field), stored, hint, nulls, pandas, ..typed.clone() });
            }
        }

        let stored = self.stored.as_ref().zip(theirs.stored.as_ref()).and_then(|(a, b)| common_stored(a, b));
        let field = common_field(&self.field, &theirs.field);
        let loss = self.loss.max(theirs.loss);
        // Arrow's own writers label every time so. From others it is a time with a zone, which Arrow lacks.
        let has_zoned_time =
            |column: &Self| column.hint.is_none() && column.stored.as_deref().is_some_and(has_utc_time);
        let needs_stored = loss.is_some() || has_zoned_time(self) || has_zoned_time(theirs);
        let Some(field) = field.filter(|_| stored.is_some() || !needs_stored) else {
            return Err(match (theirs.describe(), self.describe()) {
                (here, there) if here == there => format!("is another kind of {here} here than there"),
                (here, there) => format!("is {here} here and {there} there"),
            });
        };
        let alike = [self, theirs].into_iter().filter(|column| column.field.data_type() == field.data_type());
        Ok(Self {
            // Values can be stored alike and still need converting, as durations in two units do.
            stored: stored.filter(|_| loss.is_some() || !needs_scaling(&self.field, &theirs.field)),
            hint: self.hint.clone().filter(|hint| is_same(hint, theirs.hint.as_ref())),
            loss,
            has_int96: self.has_int96 || theirs.has_int96,
            nulls,
            is_implied: self.is_implied && theirs.is_implied,
            pandas: match [self, theirs]
                .into_iter()
                .flat_map(|column| &column.pandas)
                .find(|entry| pandas::allows_gaps(entry))
            {
                Some(entry) => Some(pandas::with_gaps(entry, field.data_type())),
                None => alike.clone().find_map(|column| column.pandas.clone()),
            },
            spark: alike.clone().find_map(|column| column.spark.clone()),
            geo: geo::merge(self.geo.as_ref(), theirs.geo.as_ref())?,
            field,
        })
    }

    fn describe(&self) -> String {
        match (self.loss, self.field.extension_type_name()) {
            (Some(Loss::Type(name) | Loss::Values(name)), _) | (None, Some(name)) => name.to_owned(),
            (None, None) => self.field.data_type().to_string(),
        }
    }
}

/// Arrow's own comparison ignores whether categories are ordered.
fn is_same(ours: &Field, theirs: Option<&Field>) -> bool {
    theirs.is_some_and(|theirs| ours == theirs && ours.dict_is_ordered() == theirs.dict_is_ordered())
}

fn needs_scaling(ours: &Field, theirs: &Field) -> bool {
    let mut pairs = leaves(ours).into_iter().zip(leaves(theirs));
    pairs.any(|(ours, theirs)| ours.data_type().is_temporal() && ours.data_type() != theirs.data_type())
}
