//! Polars keeps an Enum's categories, and a Categorical's kind, in the field's metadata.

use arrow_schema::Field;
use hashbrown::HashMap;

/// Each category is written as its length in bytes, a semicolon, and its text. The second key is older.
const ENUM_KEYS: [&str; 2] = ["_PL_ENUM_VALUES2", "_PL_ENUM_VALUES"];
const CATEGORICAL_KEY: &str = "_PL_CATEGORICAL2";
/// No name, no namespace, and 32-bit codes.
const DEFAULT_CATEGORICAL: &str = "0;0;u32;";

/// Whether the metadata describes the categories, so that the dictionaries need not.
pub fn is_from_polars(field: &Field) -> bool {
    field.metadata().keys().any(|key| key.starts_with("_PL_"))
}

fn categories(field: &Field) -> Option<Vec<&str>> {
    let mut rest = ENUM_KEYS.iter().find_map(|key| field.metadata().get(key))?.as_str();
    let mut categories = Vec::new();
    while !rest.is_empty() {
        let (length, after) = rest.split_once(';')?;
        let category;
        (category, rest) = after.split_at_checked(length.parse().ok()?)?;
        categories.push(category);
    }
    Some(categories)
}

/// Where the two fields differ: the key and value that cover both, and how many categories the codes must number.
pub fn common_categories(ours: &Field, theirs: &Field) -> Option<(&'static str, String, usize)> {
    if !is_from_polars(ours) || ours.metadata() == theirs.metadata() {
        return None;
    }
    let Some((ours, theirs)) = categories(ours).zip(categories(theirs)) else {
        return Some((CATEGORICAL_KEY, DEFAULT_CATEGORICAL.into(), u32::MAX as usize));
    };
    let all = interleave(&ours, &theirs);
    Some((ENUM_KEYS[0], all.iter().map(|category| format!("{};{category}", category.len())).collect(), all.len()))
}

/// Our order, with each new category just before the one that follows it in theirs.
fn interleave<'a>(ours: &[&'a str], theirs: &[&'a str]) -> Vec<&'a str> {
    let places: HashMap<_, _> = ours.iter().zip(0..).collect();
    let mut placed: Vec<_> = ours.iter().zip(0..).map(|(&category, place)| ((place, usize::MAX), category)).collect();
    let mut next = ours.len();
    for (rank, category) in theirs.iter().enumerate().rev() {
        match places.get(category) {
            Some(&place) => next = place,
            None => placed.push(((next, rank), category)),
        }
    }
    placed.sort_unstable();
    placed.into_iter().map(|(_, category)| category).collect()
}
