//! Uses every item of the release cdc34d8, with its type. That it compiles is most of the test.

use std::fmt::{Debug, Display};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use polars_backbone::{Direction, Error, IfEmpty, Job, Merge, Method, Model, Monitor, Options, Report, Result, Ties};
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
    has_words(&[(IfEmpty::Drop, "drop"), (IfEmpty::Keep, "keep")]);
    has_words(&[(Merge::Sum, "sum"), (Merge::Max, "max"), (Merge::Count, "count")]);
    for name in ["microcanonical", "geometric", "poisson", "exponential"] {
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
    for name in ["backbone.parquet", "backbone.arrow"] {
        let job = Job::new([format!("tests/compatibility/cdc34d8/{name}")]);
        let report: Result<Report> = job.extract(folder.path().join(name));
        let report = report.unwrap();
        let Report { method, model, margin_bits, rows, ignored_rows, edges, weight_share, spilled, .. } =
            report.clone();
        assert_eq!((method, model), (String::from("local"), String::from("microcanonical")));
        assert_eq!((margin_bits, ignored_rows, edges, spilled), (None::<f64>, 0_u64, rows, false));
        assert!((0.0..=1.0_f64).contains(&weight_share) && report.backbone_edges < edges);
        assert_eq!(json!(report)["rows"], rows);
    }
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
