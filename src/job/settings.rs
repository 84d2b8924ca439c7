//! What a job is to do, and how its caller follows or stops it.

use std::path::PathBuf;
use std::sync::Arc;

use crate::error::Result;
use crate::network::backbones::Algorithm;
use crate::options::{Merge, Options, check_mergeable};
use crate::parallel::{Progress, Workers};

/// Finds the backbone of the edges in some files. Make one with [`Job::new`], and set its fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Job {
    /// Parquet or Arrow IPC files, folders of them, or glob patterns.
    pub inputs: Vec<PathBuf>,
    /// The column of source ids.
    pub source: String,
    /// The column of target ids.
    pub target: String,
    /// The column of weights.
    pub weight: String,
    /// Columns that split the table into separate networks.
    pub by: Vec<String>,
    /// If set, every row is written, with a Boolean column of this name that marks the backbone.
    pub flag: Option<String>,
    /// If set, the rows of each pair become one edge first, and other columns are dropped.
    pub merge: Option<Merge>,
    /// Whether a weight counts by its size. It is written with its sign.
    pub(crate) absolute: bool,
    /// Whether a weight counts by its reciprocal. It is written as it is.
    pub(crate) distances: bool,
    /// Whether a self-loop is no edge.
    pub(crate) skips_loops: bool,
    /// Whether the column `weight` is still to be made, from overlap.
    pub(crate) overlap: bool,
    /// For overlap: a column in which a zero or a null marks a row that is no edge.
    pub(crate) presence: Option<String>,
    /// Whether the weights that are merged may be negative.
    pub(crate) merges_signs: bool,
    /// How to choose the backbone.
    pub options: Options,
    pub(crate) algorithm: Algorithm,
    /// The name of a column for a rival's scores.
    pub(crate) score: Option<String>,
    /// In bytes. The default is half of the memory available, within any container's limit.
    pub memory_limit: Option<u64>,
    /// Where to spill. The default is the system's temporary folder.
    pub temp_dir: Option<PathBuf>,
    /// Lets another thread follow the job, or stop it.
    pub monitor: Arc<Monitor>,
}

impl Job {
    /// The default options, on columns named `source`, `target` and `weight`.
    pub fn new(inputs: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Self {
            inputs: inputs.into_iter().map(Into::into).collect(),
            source: "source".into(),
            target: "target".into(),
            weight: "weight".into(),
            by: Vec::new(),
            flag: None,
            merge: None,
            absolute: false,
            distances: false,
            skips_loops: false,
            overlap: false,
            presence: None,
            merges_signs: false,
            options: Options::default(),
            algorithm: Algorithm::Mdl,
            score: None,
            memory_limit: None,
            temp_dir: None,
            monitor: Arc::default(),
        }
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.merge.is_some() {
            check_mergeable([&self.source, &self.target, &self.weight], &self.by)?;
        }
        self.options.check()
    }

    pub(super) fn temp_dir(&self) -> PathBuf {
        self.temp_dir.clone().unwrap_or_else(std::env::temp_dir)
    }
}

/// Follows a [`Job`](crate::Job) from another thread, or stops it.
#[derive(Debug, Default)]
pub struct Monitor {
    progress: Arc<Progress>,
}

impl Monitor {
    /// Makes the job tidy up and return [`Error::Interrupted`](crate::Error::Interrupted).
    pub fn cancel(&self) {
        self.progress.stop();
    }

    /// The current phase in words, the rows done in it, and the rows it has in all (0 if unknown).
    pub fn progress(&self) -> (&'static str, u64, u64) {
        self.progress.phase()
    }

    pub(crate) fn workers(&self) -> Workers {
        Workers::ALL.followed_by(self.progress.clone())
    }
}
