//! What a job did.

use serde::Serialize;
use serde_json::{Value, json};

use super::edges::store::Store;
use crate::error::Result;
use crate::plan::Plan;
use crate::table::{Needs, Selection, Totals, Winner, weigh};

/// Raised only when a reader of the old layout would misread the new one.
const FOOTER_VERSION: u32 = 1;

/// What a [`Job`](crate::Job) read and kept.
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
    pub(super) fn new(store: &Store, selection: &Selection, plan: &Plan) -> Result<Self> {
        let options = &plan.options;
        let Selection { mask, winners, split_groups, added_edges } = selection;
        let totals = Totals::total(&weigh(store, &[mask], options.models())?, 1);
        let input = store.streamed.dataset.files.derived.as_ref().and_then(|derived| derived.merged_from.as_ref());
        let input = input.unwrap_or(&totals);
        let common = |name: fn(&Winner) -> String, asked: String| match winners.first().map(name) {
            Some(first) if winners.iter().all(|winner| name(winner) == first) => first,
            Some(_) => "mixed".into(),
            None => asked,
        };
        let (method, model) = match plan.rival {
            None => (options.method.to_string(), options.model_name()),
            Some(rival) => (json!(rival)["method"].as_str().unwrap_or_default().into(), "none"),
        };
        Ok(Self {
            method: common(|winner| winner.method.to_string(), method),
            model: common(|winner| winner.model.name().into(), model.into()),
            margin_bits: winners.iter().filter_map(|winner| winner.margin).reduce(f64::min),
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

    pub(super) fn footer(&self, plan: &Plan) -> String {
        let Plan { columns, weighting, .. } = plan;
        let mut options = json!(plan.options);
        options["model"] = json!(plan.options.model_name());
        options["source"] = json!(columns.source);
        options["target"] = json!(columns.target);
        options["weight"] = json!(columns.weight);
        options["by"] = json!(columns.by);
        options["flag"] = json!(plan.flag);
        options["merge"] = json!(weighting.merge);
        let switches = [
            ("absolute", weighting.absolute),
            ("distances", weighting.distances),
            ("no_self_loops", weighting.no_self_loops),
        ];
        for (name, is_on) in switches {
            if is_on {
                options[name] = true.into();
            }
        }
        if let Value::Object(settings) = json!(plan.rival) {
            options["score"] = json!(plan.score);
            for unused in ["model", "max_fraction", "ties", "if_empty"] {
                options[unused] = Value::Null;
            }
            for (name, value) in settings {
                options[name] = value;
            }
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
