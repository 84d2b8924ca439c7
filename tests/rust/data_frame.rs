//! `mask_frame` agrees with `mask`, whatever way Polars stores the columns.

use arrow_array::{Int64Array, RecordBatch, StringArray};
use polars_backbone::polars::prelude::*;
use polars_backbone::{Error, Options, mask, mask_frame};

const COLUMNS: [&str; 3] = ["source", "target", "weight"];

#[test]
fn chunks_slices_and_nulls_give_the_mask_of_record_batches() {
    let sources: Vec<_> = (0..200).map(|row| (row % 17 != 0).then(|| format!("node {}", row % 7))).collect();
    let targets: Vec<_> = (0..200).map(|row| format!("node {}", row * row % 31)).collect();
    let weights: Vec<_> = (0..200_i64).map(|row| (row % 23 != 0).then_some(600 / (1 + row * 37 % 101))).collect();
    let whole = df!("source" => &sources, "target" => &targets, "weight" => &weights).unwrap();
    let frame = whole.slice(3, 70).vstack(&whole.slice(73, 127)).unwrap();
    let batch = RecordBatch::try_from_iter([
        ("source", Arc::new(StringArray::from(sources)) as arrow_array::ArrayRef),
        ("target", Arc::new(StringArray::from(targets))),
        ("weight", Arc::new(Int64Array::from(weights))),
    ])
    .unwrap();

    for directed in [true, false] {
        let mut options = Options::default();
        options.directed = directed;
        let expected = &mask(&[batch.slice(3, 197)], COLUMNS, &options).unwrap()[0];
        assert!(expected.true_count() > 0);
        assert!(mask_frame(&frame, COLUMNS, &options).unwrap().iter().eq(expected.iter()));
    }
}

#[test]
fn a_missing_column_and_a_bad_weight_are_errors_about_data() {
    let frame = df!("source" => [1], "target" => [2], "weight" => [-1]).unwrap();
    for (columns, words) in [(["source", "target", "w"], "no column \"w\""), (COLUMNS, "negative")] {
        let result = mask_frame(&frame, columns, &Options::default());
        assert!(matches!(result, Err(Error::Data(message)) if message.contains(words)));
    }
}
