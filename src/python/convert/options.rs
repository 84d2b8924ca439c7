//! Options as Python writes them.

use pyo3::prelude::*;
use serde::Deserialize;

use crate::error::{Error, Result};
use crate::mdl::Model;
use crate::options::{self, Merge, Options};

/// A dictionary of options. Polars pickles it for an expression, and PyO3 passes it as it is.
#[derive(Deserialize, FromPyObject)]
#[pyo3(from_item_all)]
pub struct RawOptions {
    method: String,
    model: String,
    models: Option<Vec<String>>,
    directed: bool,
    direction: String,
    max_fraction: f64,
    ties: String,
    if_empty: String,
    prior_rate: Option<f64>,
    connected: bool,
    identical: f64,
    merge: Option<String>,
}

impl RawOptions {
    pub fn parse(&self) -> Result<Options> {
        let options = Options {
            method: self.method.parse()?,
            model: (self.model != "auto").then(|| self.model.parse()).transpose()?,
            directed: self.directed,
            direction: self.direction.parse()?,
            max_fraction: self.max_fraction,
            ties: self.ties.parse()?,
            if_empty: self.if_empty.parse()?,
            prior_rate: self.prior_rate,
            connected: self.connected,
            identical: self.identical,
        };
        options.check()?;
        Ok(options)
    }

    /// The one model that an expression fits.
    pub fn model(&self) -> Result<Model> {
        self.model.parse()
    }

    /// The models that a summary compares, if they were named.
    pub fn models(&self) -> Result<Option<Vec<Model>>> {
        match self.models.as_deref() {
            Some([]) => Err(Error::Option("models is empty; name a model, or pass None".into())),
            names => names.map(|names| names.iter().map(|name| name.parse()).collect()).transpose(),
        }
    }

    pub fn merge(&self) -> Result<Option<Merge>> {
        self.merge.as_deref().map(str::parse).transpose()
    }
}

/// Raises `ValueError` for a bad option, so that it fails at the call and not in the query.
#[pyfunction]
pub fn check_options(options: RawOptions, usage: &str) -> Result<()> {
    if usage == "expression" {
        options.model()?;
    }
    let parsed = options.parse()?;
    if usage == "summary" {
        parsed.check_has_length()?;
    }
    options.models()?;
    options.merge().map(drop)
}

#[pyfunction]
pub fn check_mergeable(roles: [String; 3], by: Vec<String>) -> Result<()> {
    options::check_mergeable(roles.each_ref(), &by)
}

#[pyfunction]
pub fn check_new_columns(columns: Vec<String>, flag: Option<String>, score: Option<String>) -> Result<()> {
    options::check_new_columns(columns.iter(), flag.as_ref(), score.as_ref())
}
