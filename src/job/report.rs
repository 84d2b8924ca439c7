//! What a job did.

use serde::Serialize;
use serde_json::{Value, json};

use super::edges::store::Store;
use super::settings::Job;
use crate::error::Result;
use crate::network::backbones::Algorithm;
use crate::table::{Choice, Needs, Selection, Totals, weigh};

/// Raised only when a reader of the old layout would misread the new one.
const FOOTER_VERSION: u32 = 1;

/// What a [`Job`] read and kept.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Report {
    /// The method used, or `"mixed"` if the networks chose different ones.
    pub method: String,
    /// The model used, or `"mixed"`.
    pub model: String,
    /// Where the choice was automatic: the winner's lead in bits, or the least of the networks' leads.
    pub margin_bits: Option<f64>,
    /// Rows read.
    pub rows: u64,
    /// Rows with a null end, or a weight that is zero, null or, under `similarity`, negative.
    pub ignored_rows: u64,
    /// Edges, after any merging.
    pub edges: u64,
    /// Edges kept.
    pub backbone_edges: u64,
    /// The share of the weight that was kept.
    pub weight_share: f64,
    /// Whether the columns that decide were too large to load.
    pub spilled: bool,
    /// Those of the edges kept that `connected` added.
    pub added_edges: u64,
    /// Nodes, or networks under the global method, whose cut fell among equal weights.
    pub split_groups: u64,
}

impl Report {
    pub(super) fn new(store: &Store, selection: &Selection, job: &Job) -> Result<Self> {
        let options = &job.options;
        let Selection { mask, choices, split_groups, added_edges } = selection;
        let totals = Totals::total(&weigh(store, &[mask], options.models())?, 1);
        let input = store.streamed.dataset.files.derived.as_ref().and_then(|derived| derived.merged_from.as_ref());
        let input = input.unwrap_or(&totals);
        let common = |name: fn(&Choice) -> String, asked: String| match choices.first().map(name) {
            Some(first) if choices.iter().all(|choice| name(choice) == first) => first,
            Some(_) => "mixed".into(),
            None => asked,
        };
        let (method, model) = match job.algorithm {
            Algorithm::Mdl => (options.method.to_string(), options.model_name()),
            rival => (json!(rival)["method"].as_str().unwrap_or_default().into(), "none"),
        };
        Ok(Self {
            method: common(|choice| choice.method.to_string(), method),
            model: common(|choice| choice.model.name().into(), model.into()),
            margin_bits: choices.iter().filter_map(|choice| choice.margin).reduce(f64::min),
            rows: input.rows,
            ignored_rows: input.rows - input.all.edges,
            edges: totals.all.edges,
            backbone_edges: totals.kept[0].edges,
            weight_share: totals.weight_share(0),
            spilled: store.in_memory(Needs::Weights).is_none(),
            added_edges: *added_edges,
            split_groups: *split_groups,
        })
    }

    pub(super) fn footer(&self, job: &Job) -> String {
        let mut options = json!(job.options);
        options["model"] = json!(job.options.model_name());
        options["source"] = json!(job.source);
        options["target"] = json!(job.target);
        options["weight"] = json!(job.weight);
        options["by"] = json!(job.by);
        options["flag"] = json!(job.flag);
        options["merge"] = json!(job.merge);
        for (name, is_set) in
            [("absolute", job.absolute), ("distances", job.distances), ("no_self_loops", job.skips_loops)]
        {
            if is_set {
                options[name] = true.into();
            }
        }
        if job.algorithm != Algorithm::Mdl
            && let Value::Object(settings) = json!(job.algorithm)
        {
            options["score"] = json!(job.score);
            let unused = ["model", "max_fraction", "ties", "if_empty"].map(|name| (name.to_owned(), Value::Null));
            unused.into_iter().chain(settings).for_each(|(name, value)| options[name] = value);
        }
        let footer = json!({
            "format_version": FOOTER_VERSION,
            "library_version": env!("CARGO_PKG_VERSION"),
            "options": options,
            "report": self,
        });
        footer.to_string()
    }
}
