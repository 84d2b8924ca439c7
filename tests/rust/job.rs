//! The job on files.

use std::fs::File;
use std::path::Path;
use std::sync::Arc;

use arrow_array::{ArrayRef, Int64Array, RecordBatch};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReader;
use polars_backbone::{Error, Job};

fn edges(rows: &[[i64; 3]]) -> RecordBatch {
    let column = |place: usize| Arc::new(Int64Array::from_iter_values(rows.iter().map(|row| row[place]))) as ArrayRef;
    RecordBatch::try_from_iter([("source", column(0)), ("target", column(1)), ("weight", column(2))]).unwrap()
}

fn job_in(folder: &Path) -> Job {
    let batch = edges(&[[1, 2, 1], [1, 3, 90], [1, 4, 2], [1, 5, 1], [2, 1, 7]]);
    let mut writer = ArrowWriter::try_new(File::create(folder.join("in")).unwrap(), batch.schema(), None).unwrap();
    writer.write(&batch).unwrap();
    writer.close().unwrap();
    Job::new([folder.join("in")])
}

#[test]
fn writes_the_backbone() {
    let folder = tempfile::tempdir().unwrap();
    let mut job = job_in(folder.path());
    job.options.model = Some("geometric".parse().unwrap());
    let report = job.extract(folder.path().join("out")).unwrap();
    assert_eq!((report.edges, report.backbone_edges, report.model.as_str()), (5, 1, "geometric"));
    let mut batches = ParquetRecordBatchReader::try_new(File::open(folder.path().join("out")).unwrap(), 10).unwrap();
    assert_eq!(batches.next().unwrap().unwrap().columns(), edges(&[[1, 3, 90]]).columns());
}

#[test]
fn tables_with_a_log_are_refused_by_name() {
    for (name, marker) in [
        ("Delta", "_delta_log/0.json"),
        ("Iceberg", "metadata/v1.metadata.json"),
        ("Hudi", ".hoodie/hoodie.properties"),
    ] {
        let folder = tempfile::tempdir().unwrap();
        let (table, output) = (folder.path().join("table"), folder.path().join("out"));
        std::fs::create_dir_all(table.join("data")).unwrap();
        let one_file = job_in(&table.join("data"));
        std::fs::create_dir(table.join(marker).parent().unwrap()).unwrap();
        File::create(table.join(marker)).unwrap();
        for input in [table.clone(), table.join("data"), table.join("*/i?"), folder.path().join("t*")] {
            let error = Job::new([input]).extract(&output).unwrap_err().to_string();
            assert!(error.contains(&format!("{name} table")), "{error}");
        }
        assert_eq!(one_file.extract(&output).unwrap().rows, 5);
    }
}

#[test]
fn a_cancelled_job_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let job = job_in(folder.path());
    job.monitor.cancel();
    assert!(matches!(job.extract(folder.path().join("out")), Err(Error::Interrupted)));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn merging_refuses_a_network_for_each_weight() {
    let folder = tempfile::tempdir().unwrap();
    let mut job = job_in(folder.path());
    (job.merge, job.by) = (Some(polars_backbone::Merge::Count), vec![job.weight.clone()]);
    assert!(job.extract(folder.path().join("out")).unwrap_err().to_string().contains("by must not include"));
}

#[test]
fn an_output_in_the_input_folder_is_left_out() {
    let folder = tempfile::tempdir().unwrap();
    let (input, output) = (folder.path().join("in.parquet"), folder.path().join("out.parquet"));
    std::fs::copy("tests/compatibility/cdc34d8/backbone.parquet", &input).unwrap();
    let rows = [(); 2].map(|()| Job::new([folder.path()]).extract(&output).unwrap().rows);
    assert_eq!(rows[0], rows[1]);
    assert!(Job::new([&input, &output]).extract(&output).unwrap_err().to_string().contains("same file"));
}
