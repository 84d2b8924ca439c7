//! Why a weight cannot be used, and what to do.

use arrow_schema::DataType;

use super::column::Column;
use crate::error::Error;

#[cold]
pub fn bad_weight(column: &str, weight: f64, shown: &str, are_scores: bool) -> Error {
    let problem = if weight.is_nan() {
        "which is not a number; drop those rows, or make their weight null".into()
    } else if weight.is_infinite() {
        "which is infinite; weights must be finite, so drop or cap those rows".into()
    } else if weight < 0.0 {
        "which is negative; drop those rows, or use the absolute value".into()
    } else if weight >= u64::MAX as f64 {
        format!(
            "which is above {}, the largest whole weight; use the \"exponential\" model, or a larger unit",
            u64::MAX
        )
    } else {
        "which has a fraction, and this model needs whole numbers; \
         use the \"exponential\" or \"auto\" model, or scale and round the weights"
            .into()
    };
    let hint = if are_scores { ". For cosines or correlations, use the \"similarity\" model" } else { "" };
    Error::Data(format!("column {column:?} has the weight {shown}, {problem}{hint}"))
}

pub fn not_numeric(column: &Column, data_type: &DataType) -> Error {
    let kind = if data_type.is_string() {
        let text = super::ids::Ids::new(column).ok().and_then(|ids| ids.first_text());
        text.map_or("text".into(), |text| format!("text, such as {text:?}"))
    } else {
        format!("values of type {data_type}")
    };
    Error::Data(format!(
        "column {:?} holds {kind}, but weights must be numeric; \
         cast it to a number type, or name another column as the weight",
        column.name
    ))
}

#[cold]
pub fn not_a_score(column: &str, shown: &str) -> Error {
    Error::Data(format!(
        "column {column:?} has the weight {shown}, but a similarity lies between -1 and 1; \
         rescale the weights, or use the \"normal\" model"
    ))
}
