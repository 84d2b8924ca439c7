//! Criterion benchmarks of the kernels, without Python: `cargo bench`.

// The kernels are private, so their sources are compiled into this program.
#![allow(dead_code, unused_imports)]

#[path = "../src/error.rs"]
mod error;
#[path = "../src/lists.rs"]
mod lists;
#[path = "../src/mdl/mod.rs"]
mod mdl;
#[path = "../src/options.rs"]
mod options;
#[path = "../src/parallel.rs"]
mod parallel;
#[path = "../src/simd.rs"]
mod simd;
#[path = "../src/table/mod.rs"]
mod table;

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, Int64Array, StringViewArray};
use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use mdl::{Domain, Model, Task};
use table::{Column, Edges, Ids, Weights, mask_by};

const ROWS: usize = 2_000_000;

fn masks(criterion: &mut Criterion) {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(0);
    let mut sources: Vec<i64> = (0..ROWS).map(|_| random.random_range(0..ROWS as i64 / 20)).collect();
    let lomax: Vec<f64> =
        (0..ROWS).map(|_| 3.0 * (random.random_range(1e-12..1.0_f64).powf(-1.0 / 1.1) - 1.0)).collect();
    let whole: ArrayRef = Arc::new(Int64Array::from_iter_values(lomax.iter().map(|&weight| weight as i64 + 1)));
    let real: ArrayRef = Arc::new(Float64Array::from(lomax));

    let ids = |array: ArrayRef| vec![Ids::new(&Column::single("source", array)).unwrap()];
    let text = |name: fn(&i64) -> String| ids(Arc::new(StringViewArray::from_iter_values(sources.iter().map(name))));
    let mut keys = vec![
        ("global", Vec::new()),
        ("local, short text", text(|node| format!("node_{node}"))),
        ("local, long text", text(|node| format!("{node}@example.org"))),
        ("local", ids(Arc::new(Int64Array::from(sources.clone())))),
    ];
    sources.sort_unstable();
    keys.push(("local, sorted", ids(Arc::new(Int64Array::from(sources)))));

    for model in Model::all() {
        let weights = if model.domain() == Domain::Whole { &whole } else { &real };
        let weights = Weights::new(&Column::single("weight", weights.clone())).unwrap();
        let edges = Edges::new(weights, None, parallel::Workers::ALL);
        let task = Task::cut(&model, options::Options::default().rule());
        let mut group = criterion.benchmark_group(model.name());
        group.throughput(Throughput::Elements(ROWS as u64)).sample_size(10);
        let mut local_sizes = Vec::new();
        for (name, keys) in &keys {
            local_sizes.push(mask_by(&edges, keys, task).unwrap().count_set_bits());
            group.bench_function(*name, |bench| bench.iter(|| mask_by(&edges, keys, task)));
        }
        assert!(local_sizes[1..4].iter().all(|&size| size > 0 && size == local_sizes[1]), "the type of id mattered");
    }
}

criterion_group!(benches, masks);
criterion_main!(benches);
