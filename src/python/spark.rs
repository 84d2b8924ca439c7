//! The steps that Spark strings together. Probes and tallies travel as JSON.

use std::sync::Arc;

use arrow_array::{ArrayRef, Float64Array, LargeStringArray, StructArray, UInt32Array};
use polars_core::prelude::*;
use pyo3::prelude::*;
use pyo3_polars::derive::polars_expr;
use serde::Deserialize;

use super::convert::plan::Pickled;
use super::convert::series::to_series;
use super::convert::{from_json, to_json};
use super::expressions::inputs::Inputs;
use crate::error::{Error, Result};
use crate::mdl::{Counter, Model, Probe, Tally, Task, narrow, shortest_first};
use crate::plan::Plan;
use crate::table;
use crate::table::{Side, Threshold};

/// What to fit to each group. `spark/_cuts/fitting.py` builds it.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Fitting {
    plan: Plan,
    /// At least one. They share a domain.
    models: Vec<Model>,
    with_lengths: bool,
}

impl Fitting {
    fn task(&self) -> Task<'_> {
        let domain = self.models.first().copied().unwrap_or_default().domain();
        Task { domain, models: &self.models, rule: self.plan.options.rule(), with_lengths: self.with_lengths }
    }
}

/// How a model reads weights: `"whole"`, `"real"` or `"odds"`.
#[pyfunction]
pub fn domain_of(model: &str) -> Result<String> {
    Ok(format!("{:?}", model.parse::<Model>()?.domain()).to_lowercase())
}

/// The models of a domain among which `"auto"` chooses.
#[pyfunction]
pub fn tried_models(domain: &str) -> Vec<&'static str> {
    Model::tried().map(Model::name).filter(|name| domain_of(name).is_ok_and(|found| found == domain)).collect()
}

#[derive(Deserialize)]
struct Batch {
    fitting: Fitting,
    keys: usize,
}

type RowOf = fn(&Threshold) -> Option<u32>;
const ROW_FIELDS: [(&str, RowOf); 5] = [
    ("row", |cut| Some(cut.row)),
    ("model", |cut| Some(cut.model)),
    ("lightest", |cut| cut.lightest),
    ("last", |cut| cut.last),
    ("quota", |cut| cut.quota),
];

fn cuts_series(cuts: &[Threshold]) -> PolarsResult<Series> {
    let rows =
        ROW_FIELDS.map(|(name, field)| (name, Arc::new(cuts.iter().map(field).collect::<UInt32Array>()) as ArrayRef));
    let lengths = ("length", Arc::new(Float64Array::from_iter_values(cuts.iter().map(|cut| cut.length))) as ArrayRef);
    to_series("cuts", &StructArray::try_from([&rows[..], &[lengths]].concat()).map_err(Error::from)?)
}

fn cuts_type(_: &[Field]) -> PolarsResult<Field> {
    Ok(cuts_series(&[])?.field().into_owned())
}

/// The cut of each group in a batch, under each model.
#[polars_expr(output_type_func = cuts_type)]
fn group_thresholds(inputs: &[Series], kwargs: Batch) -> PolarsResult<Series> {
    let Inputs { edges, keys, .. } = Inputs::new(inputs, Some(kwargs.keys))?;
    cuts_series(&table::group_thresholds(&edges, &keys, kwargs.fitting.task())?)
}

#[derive(Deserialize)]
struct Pass {
    fitting: Fitting,
    probe: String,
}

/// Counts a probe over some weights of one large group.
#[polars_expr(output_type = String)]
fn tally(inputs: &[Series], kwargs: Pass) -> PolarsResult<Series> {
    let edges = Inputs::new(inputs, Some(0))?.edges;
    let probe = from_json(&kwargs.probe)?;
    let mut counter = Counter::new(&probe);
    edges.read(0..edges.len(), kwargs.fitting.task().into(), Side::Forward, |_, keys| counter.add(keys))?;
    to_series("", &LargeStringArray::from(vec![to_json(&counter.finish())]))
}

#[pyfunction]
pub fn merge_tallies(probe: &str, tallies: Vec<String>) -> Result<String> {
    let tallies = tallies.iter().map(|tally| from_json(tally)).collect::<Result<_>>()?;
    Ok(to_json(&from_json::<Probe>(probe)?.merge(tallies)))
}

/// The least key kept, if any; how many of that key stay, or 0 for all; and the length.
type LargeCut = (Option<u64>, u64, f64);

/// Replays the search of a large group on the `tallies` so far. Gives the next probe to count
/// or, when none is needed, each model's cut.
#[pyfunction]
pub fn next_step(fitting: Pickled<Fitting>, tallies: Vec<String>) -> Result<(Option<String>, Vec<LargeCut>)> {
    let mut tallies = tallies.iter();
    let mut wanted = None;
    let fits = narrow(&fitting.0.task(), &mut |probe| match tallies.next() {
        Some(tally) => Ok(vec![from_json::<Tally>(tally)?]),
        None => {
            wanted = Some(to_json(probe));
            Err(Error::Interrupted)
        }
    });
    if wanted.is_some() {
        return Ok((wanted, Vec::new()));
    }
    Ok((None, fits?.iter().map(|fit| (fit.cut.threshold(), fit.cut.ties, fit.lengths.best)).collect()))
}

/// The place of the winner among `(is_local, model, sum of its groups' lengths)`, for one network.
#[pyfunction]
pub fn shortest(candidates: Vec<(bool, String, f64)>, nodes: u64, arcs: u64, weight: u128) -> Result<Option<usize>> {
    let lengths = candidates.iter().enumerate().map(|(place, (is_local, model, length))| {
        let prior =
            if *is_local { model.parse::<Model>()?.strength_prior(nodes, arcs, weight.max(arcs.into())) } else { 0.0 };
        Ok((place, length + prior))
    });
    let mut lengths = lengths.collect::<Result<Vec<_>>>()?;
    shortest_first(&mut lengths, |&(_, length)| length);
    Ok(lengths.first().map(|&(place, _)| place))
}
