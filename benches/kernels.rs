//! Criterion benchmarks of the kernels, without Python: `cargo bench`.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, RecordBatch, StringViewArray};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use polars_backbone::{Method, Options, mask};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

const ROWS: usize = 2_000_000;

fn masks(criterion: &mut Criterion) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut sources: Vec<i64> = (0..ROWS).map(|_| random.random_range(0..ROWS as i64 / 20)).collect();
    let lomax: Vec<f64> =
        (0..ROWS).map(|_| 3.0 * (random.random_range(1e-12..1.0_f64).powf(-1.0 / 1.1) - 1.0)).collect();
    let whole: ArrayRef = Arc::new(Int64Array::from_iter_values(lomax.iter().map(|&weight| weight as i64 + 1)));
    let real: ArrayRef = Arc::new(Float64Array::from(lomax));

    let text = |name: fn(&i64) -> String| Arc::new(StringViewArray::from_iter_values(sources.iter().map(name)));
    let numbers: ArrayRef = Arc::new(Int64Array::from(sources.clone()));
    let mut cases = vec![
        ("global", Method::Global, numbers.clone()),
        ("local, short text", Method::Local, text(|node| format!("node_{node}"))),
        ("local, long text", Method::Local, text(|node| format!("{node}@example.org"))),
        ("local", Method::Local, numbers),
    ];
    sources.sort_unstable();
    cases.push(("local, sorted", Method::Local, Arc::new(Int64Array::from(sources))));

    for (model, weights) in
        [("microcanonical", &whole), ("geometric", &whole), ("poisson", &whole), ("exponential", &real)]
    {
        let mut group = criterion.benchmark_group(model);
        group.throughput(Throughput::Elements(ROWS as u64)).sample_size(10);
        let mut sizes = Vec::new();
        for (name, method, ids) in &cases {
            let batches = [RecordBatch::try_from_iter([("id", ids.clone()), ("weight", weights.clone())]).unwrap()];
            let mut options = Options::default();
            (options.method, options.model) = (*method, Some(model.parse().unwrap()));
            let kept = || mask(&batches, ["id", "id", "weight"], &options).unwrap();
            sizes.push(kept()[0].true_count());
            group.bench_function(*name, |bench| bench.iter(kept));
        }
        assert!(sizes[1..4].iter().all(|&size| size > 0 && size == sizes[1]), "the type of id mattered");
    }
}

criterion_group!(benches, masks);
criterion_main!(benches);
