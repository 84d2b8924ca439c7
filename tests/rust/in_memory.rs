//! Weights and record batches in memory.

use arrow_array::{BooleanArray, RecordBatch, record_batch};
use polars_backbone::{Error, IfEmpty, Method, Options, fit, mask, summarize};

const COLUMNS: [&str; 3] = ["source", "target", "weight"];

fn routes() -> RecordBatch {
    record_batch!(
        (
            "source",
            Utf8,
            [Some("a"), Some("b"), Some("a"), Some("b"), Some("a"), None, Some("a"), Some("b"), Some("b")]
        ),
        ("target", Utf8, ["b", "c", "c", "d", "d", "a", "e", "e", "a"]),
        ("weight", Float64, [100., 1., 9000., 40., 100., 5000., 100., 1., 1.])
    )
    .unwrap()
}

fn with(change: impl Fn(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn rows(masks: Vec<BooleanArray>) -> Vec<usize> {
    masks.iter().flat_map(|mask| mask.values()).enumerate().filter(|&(_, kept)| kept).map(|(row, _)| row).collect()
}

#[test]
fn a_fit_has_the_lengths_of_the_formula() {
    // L(1) = log 5 + log C(4, 1) + log 91 + log C(89, 0) + log C(3, 2), and L(0) = log 5 + log 91 + log C(93, 3).
    let found = fit(&[1_u64, 0, 90, 2, 1], &Options::default()).unwrap();
    assert_eq!((found.edges, found.backbone_edges, found.threshold), (4, 1, Some(90)));
    assert!((found.description_length - f64::log2(5. * 4. * 91. * 3.)).abs() < 1e-9);
    assert!((found.empty_description_length - f64::log2(5. * 91. * 129_766.)).abs() < 1e-9);
}

#[test]
fn a_fit_chooses_its_model_and_refuses_bad_weights() {
    let fractions = [0.5, 900.25, 0.25, 1.0];
    let found = fit(&fractions, &with(|options| options.model = None)).unwrap();
    assert_eq!((found.model.name(), found.threshold), ("exponential", Some(900.25)));
    assert!(matches!(fit(&fractions, &Options::default()), Err(Error::Data(_))));
    assert!(matches!(fit(&[-1], &Options::default()), Err(Error::Data(_))));
    assert!(matches!(fit(&[1], &with(|options| options.max_fraction = 2.0)), Err(Error::Option(_))));
    assert_eq!(fit::<f32>(&[], &with(|options| options.model = None)).unwrap().edges, 0);
    assert_eq!(fit(&[2, 1], &with(|options| options.if_empty = IfEmpty::Keep)).unwrap().threshold, None);
}

#[test]
fn masks_do_not_depend_on_the_batches() {
    let pieces = [routes().slice(0, 3), routes().slice(3, 0), routes().slice(3, 6)];
    for batches in [&[routes()][..], &pieces] {
        let masks = mask(batches, COLUMNS, &Options::default()).unwrap();
        assert!(masks.iter().map(BooleanArray::len).eq(batches.iter().map(RecordBatch::num_rows)));
        assert_eq!(rows(masks), [2, 3]);
        assert_eq!(rows(mask(batches, COLUMNS, &with(|options| options.method = Method::Global)).unwrap()), [2]);
    }
    assert!(mask(&[], COLUMNS, &with(|options| options.method = Method::Auto)).unwrap().is_empty());
}

#[test]
fn summaries_count_the_rows() {
    let summaries = summarize(&[routes()], COLUMNS, &Options::default()).unwrap();
    assert_eq!(summaries.len(), 2);
    let local = summaries.iter().find(|summary| summary.method == Method::Local).unwrap();
    assert_eq!((local.nodes, local.edges, local.ignored_rows, local.backbone_edges), (5, 8, 1, 2));
    assert_eq!(local.weight_share, 9040. / 9343.);
}

#[test]
fn bad_columns_are_named() {
    let error = mask(&[routes()], ["source", "target", "seats"], &Options::default()).unwrap_err();
    assert!(error.to_string().contains(r#"no column "seats""#));
    let other = record_batch!(("source", Utf8, ["a"]), ("target", Utf8, ["b"]), ("weight", Int8, [1])).unwrap();
    let error = mask(&[routes(), other], COLUMNS, &Options::default()).unwrap_err();
    assert!(error.to_string().contains("Float64 in one batch and Int8 in another"));
}
