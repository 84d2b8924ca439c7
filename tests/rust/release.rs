//! Uses every item of the releases cdc34d8, a8dc1e7 and 62b2c53, with its type. That it compiles is most of the test.

use std::fmt::{Debug, Display};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use arrow_array::{BooleanArray, RecordBatch, record_batch};
use polars_backbone::{Direction, Error, IfEmpty, Job, Merge, Method, Model, Monitor, Options, Report, Result, Ties};
use polars_backbone::{Fit, Summary, Weight, fit, mask, summarize};
use serde::Serialize;
use serde_json::json;

fn has_words<T>(choices: &[(T, &str)])
where
    T: Copy + Debug + Display + Eq + FromStr<Err = Error> + Serialize + Send + Sync,
{
    for &(choice, word) in choices {
        assert_eq!(word.parse::<T>().unwrap(), choice);
        assert_eq!((choice.to_string().as_str(), json!(choice)), (word, json!(word)));
    }
    assert!(matches!("other".parse::<T>(), Err(Error::Option(_))));
}

#[test]
fn choices_keep_their_words() {
    has_words(&[(Method::Local, "local"), (Method::Global, "global"), (Method::Auto, "auto")]);
    has_words(&[(Direction::Out, "out"), (Direction::In, "in"), (Direction::Both, "both")]);
    has_words(&[(Ties::Break, "break"), (Ties::Keep, "keep")]);
    has_words(&[(IfEmpty::Drop, "drop"), (IfEmpty::Keep, "keep"), (IfEmpty::Heaviest, "heaviest")]);
    has_words(&[(Merge::Sum, "sum"), (Merge::Max, "max"), (Merge::Count, "count")]);
    for name in ["microcanonical", "geometric", "poisson", "exponential", "normal", "similarity"] {
        let model: Model = name.parse().unwrap();
        assert_eq!((model.name(), json!(model)), (name, json!(name)));
        assert_eq!(serde_json::from_value::<Model>(json!(name)).unwrap(), model);
    }
}

#[test]
fn a_job_keeps_its_fields_and_defaults() {
    fn is_shareable<T: Clone + Debug + Send + Sync + Unpin + std::panic::UnwindSafe>(value: T) -> T {
        value
    }
    let Job { inputs, source, target, weight, by, flag, merge, options, memory_limit, temp_dir, monitor, .. } =
        is_shareable(Job::new(["edges"]));
    assert_eq!(inputs, [PathBuf::from("edges")]);
    assert_eq!([source, target, weight], ["source", "target", "weight"].map(String::from));
    assert_eq!((by, flag, merge), (Vec::<String>::new(), None::<String>, None::<Merge>));
    assert_eq!((memory_limit, temp_dir), (None::<u64>, None::<PathBuf>));

    assert_eq!(json!(options), json!(Options::default()));
    assert_eq!((options.connected, options.identical), (false, 0.999999_f64));
    let Options { method, model, directed, direction, max_fraction, ties, if_empty, prior_rate, .. } = options;
    assert_eq!((method, directed, direction), (Method::Local, true, Direction::Out));
    assert_eq!((model, Model::default().name()), (Some(Model::default()), "microcanonical"));
    assert_eq!((max_fraction, ties, if_empty, prior_rate), (0.5_f64, Ties::Break, IfEmpty::Drop, None::<f64>));

    let monitor: Arc<Monitor> = monitor;
    let progress: (&'static str, u64, u64) = monitor.progress();
    assert_eq!(progress, Monitor::default().progress());
    monitor.cancel();
}

#[test]
fn a_stored_output_gives_a_report() {
    let folder = tempfile::tempdir().unwrap();
    let outputs =
        ["cdc34d8", "a8dc1e7", "62b2c53"].map(|at| ["parquet", "arrow"].map(|end| format!("{at}/backbone.{end}")));
    for name in outputs.concat() {
        let job = Job::new([format!("tests/compatibility/{name}")]);
        let report: Result<Report> = job.extract(folder.path().join(name.replace('/', "-")));
        let report = report.unwrap();
        let Report { method, model, margin_bits, rows, ignored_rows, edges, weight_share, spilled, .. } =
            report.clone();
        assert_eq!((method, model), (String::from("local"), String::from("microcanonical")));
        assert_eq!((margin_bits, ignored_rows, edges, spilled), (None::<f64>, 0_u64, rows, false));
        assert!((0.0..=1.0_f64).contains(&weight_share) && report.backbone_edges < edges);
        assert_eq!(json!(report)["rows"], rows);
        assert!(report.added_edges == 0_u64 && report.split_groups <= rows);
    }
}

#[test]
fn the_functions_in_memory_keep_their_types() {
    fn threshold<W: Weight + From<u8>>() -> Option<W> {
        let found: Result<Fit<W>> = fit(&[1, 90, 2, 1].map(W::from), &Options::default());
        let Fit { model, edges, backbone_edges, threshold, description_length, empty_description_length, .. } =
            found.unwrap();
        assert_eq!((model, [edges, backbone_edges]), (Model::default(), [4_u64, 1]));
        assert!(f64::lt(&description_length, &empty_description_length));
        threshold
    }
    assert_eq!((threshold(), threshold(), threshold()), (Some(90_i32), Some(90_u32), Some(90_f32)));
    assert_eq!((threshold(), threshold(), threshold()), (Some(90_i64), Some(90_u64), Some(90_f64)));

    let batches: [RecordBatch; 1] =
        [record_batch!(("s", Int32, [1, 1, 1, 1]), ("t", Int32, [2, 3, 4, 5]), ("w", Int64, [1, 90, 2, 1])).unwrap()];
    let masks: Vec<BooleanArray> = mask(&batches, ["s", "t", "w"], &Options::default()).unwrap();
    assert_eq!(masks, [vec![false, true, false, false].into()]);
    let summaries: Vec<Summary> = summarize(&batches, ["s", "t", "w"], &Options::default()).unwrap();
    let Summary { method, model, nodes, edges, ignored_rows, backbone_edges, .. } = summaries[0].clone();
    assert_eq!((method, model), (Method::Global, Model::default()));
    assert_eq!([nodes, edges, ignored_rows, backbone_edges], [5_u64, 4, 0, 1]);
    let Summary { weight_share, description_length, empty_description_length, compression_ratio, .. } = summaries[0];
    let shares: [Option<f64>; 3] =
        [Some(weight_share), Some(description_length / empty_description_length), compression_ratio];
    assert!(shares.iter().all(|share| share.is_some_and(|share| 0.0 < share && share < 1.0)));
}

#[test]
fn errors_keep_their_variants() {
    let file = Error::File { path: PathBuf::from("edges"), problem: String::from("is absent") };
    let arrow = Error::from(arrow_schema::ArrowError::DivideByZero);
    assert!(matches!(arrow, Error::Data(_)));
    for error in [Error::Option(String::from("bad")), arrow, file, Error::Interrupted] {
        let error: Box<dyn std::error::Error + Send + Sync> = error.into();
        assert!(!error.to_string().is_empty());
    }
}
